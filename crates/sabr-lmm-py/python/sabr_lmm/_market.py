"""One day's curve and volatility quotes."""

from __future__ import annotations

import csv
import io
from collections.abc import Callable
from typing import TYPE_CHECKING

from . import _convert, _native
from ._result import Result, warn

if TYPE_CHECKING:
    import pandas as pd

    from ._convert import Table
    from ._types import FilePath, Setting


class Market(Result):
    """A market, with the account of how it was read. Made by ``read_market`` or ``Market.from_tables``."""

    def __init__(self, native: _native.Market) -> None:
        super().__init__(native.describe())
        self._native = native

    def __reduce__(self) -> tuple[Callable[[str], Market], tuple[str]]:
        return _unpickled, (self._native.to_json(),)

    @staticmethod
    def from_tables(
        curve: Table,
        *,
        caps: Table | None = None,
        caplets: Table | None = None,
        swaptions: Table | None = None,
        cms: Table | None = None,
        **settings: Setting,
    ) -> Market:
        """Builds a market from tables with the columns of the CSV files.

        The settings are the keys of ``market.toml``, of which ``date`` and ``index`` are needed.
        """
        tables = {"curve": curve, "caps": caps, "caplets": caplets, "swaptions": swaptions, "cms": cms}
        files = [(f"{name}.csv", _to_csv(table)) for name, table in tables.items() if table is not None]
        market = Market(_native.Market.from_texts(files, _convert.settings(settings)))
        warn(market.warnings)
        return market

    @property
    def conventions(self) -> dict[str, str]:
        """The date, the index and every convention in force."""
        return dict(self._data["conventions"])

    @property
    def inferences(self) -> list[str]:
        """Every inference made and everything passed over, each with its place."""
        return list(self._data["inferences"])

    @property
    def passed_over(self) -> list[str]:
        """The files, sheets, tables and curves that were left out."""
        return list(self._data["passed_over"])

    @property
    def description(self) -> str:
        """The text of a ``market.toml`` that describes every table as it was read."""
        return str(self._data["description"])

    def to_frame(self) -> pd.DataFrame:
        """The quotes, in decimals."""
        return _convert.frame(self._data["quotes"])

    def cms_frame(self) -> pd.DataFrame:
        """The CMS quotes, with the columns of ``cms.csv``."""
        return _convert.frame(self._data["cms_quotes"])

    def curve_frame(self) -> pd.DataFrame:
        """The curve's pillars."""
        return _convert.frame(self._data["curve"])


def _to_csv(table: Table) -> str:
    rows = [_convert.plain(row) for row in _convert.rows(table)]
    text = io.StringIO()
    writer = csv.DictWriter(text, list({name: None for row in rows for name in row}))
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()


def read_market(path: FilePath, **settings: Setting) -> Market:
    """Reads a folder, a workbook or an Open Source Risk Engine file. The settings are the keys of ``market.toml``."""
    market = Market(_native.Market.read(path, _convert.settings(settings)))
    warn(market.warnings)
    return market


def sample_market() -> Market:
    """A synthetic SOFR market to 30 years."""
    return Market(_native.Market.sample())


def native_or_none(market: Market | None) -> _native.Market | None:
    if market is not None and not isinstance(market, Market):
        raise TypeError(f"market must be a Market, such as read_market gives, not {type(market).__name__}")
    return None if market is None else market._native


def _unpickled(snapshot: str) -> Market:
    return Market(_native.Market.from_json(snapshot))
