"""Trades, as mappings with the keys of the trade file."""

import json
import os
from collections.abc import Mapping
from typing import Any, TypeAlias

from . import _convert, _native
from ._convert import Table
from ._payoff import Payoff
from ._result import warn
from ._types import FilePath, Setting

Trades: TypeAlias = "FilePath | Table | Payoff"
Fixings: TypeAlias = "FilePath | Table | Mapping[Any, float]"
"""A file, a table with ``date`` and ``rate``, or rates by date, as in a mapping or a series."""


def read_trades(path: FilePath, **settings: Setting) -> list[dict[str, Any]]:
    """Reads and checks a trade file: TOML, JSON, CSV, TSV or a workbook. Any fixings that it names are left out."""
    text, warnings = _native.read_trades(path, _convert.settings(settings), False)
    warn(warnings)
    trades: list[dict[str, Any]] = json.loads(text)["trade"]
    return trades


def read_fixings(path: FilePath, **settings: Setting) -> list[dict[str, Any]]:
    """Reads past fixings: a plain table, or a download from the New York Fed, the ECB or the Bank of England."""
    return _rows(_native.read_fixings(path, _convert.settings(settings)))


def sample_trades(*, dated: bool = False) -> list[dict[str, Any]]:
    """Vanilla and exotic trades for the sample market. The dated ones need ``sample_fixings()``."""
    return _rows(_native.sample_trades(dated))


def sample_fixings() -> list[dict[str, Any]]:
    """Synthetic fixings for the two years before the sample market's date."""
    return _rows(_native.sample_fixings())


def _rows(text: str) -> list[dict[str, Any]]:
    rows: list[dict[str, Any]] = json.loads(text)
    return rows


def _fixing_rows(fixings: Any) -> list[dict[str, Any]]:
    if isinstance(fixings, str | os.PathLike):
        return read_fixings(fixings)
    is_a_series = getattr(fixings, "ndim", None) == 1
    if is_a_series or (isinstance(fixings, Mapping) and "rate" not in fixings):
        by_date = fixings.dropna() if is_a_series else fixings
        return [{"date": date, "rate": rate} for date, rate in by_date.items()]
    return _convert.rows(fixings)


def write_trades(path: FilePath, trades: Trades, *, fixings: "Fixings | None" = None) -> None:
    """Checks trades, payoffs among them, and writes them as a TOML or JSON file that the command can price."""
    book, warnings = document(trades, fixings)
    _native.write_trades(path, book)
    warn(warnings)


def _trade_rows(trades: "Table | Payoff") -> list[dict[str, Any]]:
    return _convert.rows([trades] if isinstance(trades, Payoff) else trades)


def _with_a_text_id(trade: dict[str, Any]) -> dict[str, Any]:
    return {**trade, "id": _convert.text_id(trade["id"])} if "id" in trade else trade


def document(trades: Trades, fixings: "Fixings | None") -> tuple[str, list[str]]:
    """The trades, bad ones included, as a JSON trade file; and the warnings about any file that they came from."""
    warnings: list[str] = []
    if isinstance(trades, str | os.PathLike):
        text, warnings = _native.read_trades(trades, [], True)
        book = json.loads(text)
    else:
        book = {"format": 1, "trade": [_with_a_text_id(trade) for trade in _trade_rows(trades)]}
    if fixings is not None:
        book["fixings"] = _fixing_rows(fixings)
    return _convert.to_json(book), warnings
