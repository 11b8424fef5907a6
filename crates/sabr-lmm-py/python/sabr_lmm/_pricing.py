"""Prices and risk."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, Unpack

from . import _cluster, _convert, _native, _scenarios, _trades
from ._errors import InputError
from ._market import Market, native_or_none
from ._result import warn
from ._risk import RiskResult, rows_of

if TYPE_CHECKING:
    import pandas as pd
    from distributed import Client

    from ._model import Model
    from ._scenarios import Scenarios
    from ._trades import Fixings, Trades
    from ._types import PriceOptions


class Prices(RiskResult):
    """A priced book. It iterates over the ids, and ``prices[id]`` is that trade's entry in the JSON."""

    def __init__(self, outcome: tuple[str, str, str]) -> None:
        super().__init__(outcome)
        self._trades: dict[str, dict[str, Any]] = {trade["id"]: trade for trade in self._data["trades"]}

    @property
    def paths(self) -> int:
        """The number of paths; 0 by formula."""
        return int(self._data["paths"])

    @property
    def seconds(self) -> float:
        """The time spent simulating; on a cluster, the sum over its tasks."""
        return float(self._data["seconds"])

    @property
    def total(self) -> float:
        """The sum of the prices."""
        return float(self._data["total"]["value"])

    @property
    def total_std_error(self) -> float:
        """Its standard error, which allows for the trades sharing their paths."""
        return float(self._data["total"]["std_error"])

    @property
    def skipped(self) -> dict[str, str]:
        """With ``skip_bad=True``, why each trade that is left out could not be priced."""
        return {trade["id"]: trade["reason"] for trade in self._data["skipped"]}

    def __getitem__(self, trade_id: str | int) -> dict[str, Any]:
        return dict(self._trades[_convert.text_id(trade_id)])

    def __iter__(self) -> Iterator[str]:
        return iter(self._trades)

    def to_frame(self) -> pd.DataFrame:
        """By trade: the price, its error, any normal volatility and each other single figure that was asked for."""
        return _convert.frame([_scalars(trade) for trade in self._trades.values()]).set_index("id")

    def book_frame(self) -> pd.DataFrame:
        """The same for the whole book and then each of its groups, with ``book_risk=True`` or ``group_by``."""
        if "book" not in self._data:
            raise InputError("these prices have no book's risk; price with book_risk=True")
        return _convert.frame([_scalars(position) for position in self._book_and_groups()]).set_index("id")

    def exercise_frame(self) -> pd.DataFrame:
        """Each exercise right, with the chance that it is used."""
        rows = [{"id": name, **right} for name, trade in self._trades.items() for right in trade.get("exercise", [])]
        return _convert.frame(rows, ["id", "time", "date", "probability"])

    def correlation_frame(self) -> pd.DataFrame:
        """For each id: the risk to all the correlations together, and to each of their parameters."""
        return self._listed("correlation_risk", "correlation risk; price with greeks=True and smile_risk=True")

    def scenario_frame(self) -> pd.DataFrame:
        """The profit or loss of each trade in each scenario, and then that of any book and groups."""
        if "scenarios" not in self._data:
            raise InputError("these prices have no scenarios; price with scenarios=…")
        return rows_of([*self._data["trades"], *self._book_and_groups()], "scenarios")

    def _book_and_groups(self) -> list[dict[str, Any]]:
        return [self._data["book"], *self._data.get("groups", [])] if "book" in self._data else []

    def _positions(self, key: str, lacking: str) -> list[dict[str, Any]]:
        positions = self._book_and_groups() or self._data["trades"]
        if key not in positions[0]:
            raise InputError(f"these prices have no {lacking}")
        return positions


def _scalars(trade: dict[str, Any]) -> dict[str, Any]:
    row: dict[str, Any] = {}
    for key, value in trade.items():
        if isinstance(value, dict):
            row |= {key: value["value"], f"{key}_std_error": value["std_error"]}
        elif not isinstance(value, list):
            row[key] = value
    return row


def price(
    model: Model,
    trades: Trades,
    *,
    fixings: Fixings | None = None,
    market: Market | None = None,
    scenarios: Scenarios | None = None,
    client: Client | None = None,
    **options: Unpack[PriceOptions],
) -> Prices:
    """Prices trades, given as mappings with the trade file's keys, as a frame, or as a file's path.

    Seasoned trades need ``fixings``: a file, a table with ``date`` and ``rate``, or rates by date.

    With the ``market`` that the model was calibrated to, each price gets its risk to every quote. ``scenarios`` are a
    file, or a table with ``name``, ``type``, ``move`` and ``at``.

    With a Dask ``client`` its workers simulate the paths. On one kind of processor the result equals a local run's,
    bit for bit.
    """
    book, file_warnings = _trades.document(trades, fixings)
    native_market = native_or_none(market)
    keywords = {**options, "scenarios": None if scenarios is None else _scenarios.document(scenarios)}
    if client is None:
        prices = Prices(_native.price(model._native, book, {**keywords, "market": native_market}))
    else:
        prices = Prices(_cluster.run(client, _native.Job, model._native, book, native_market, keywords))
    warn([*file_warnings, *prices.warnings])
    return prices
