"""Prices and risk."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, Unpack

from . import _cluster, _convert, _native, _trades
from ._errors import InputError
from ._result import TableResult, warn

if TYPE_CHECKING:
    import pandas as pd
    from distributed import Client

    from ._model import Model
    from ._trades import Fixings, Trades
    from ._types import PriceOptions


class Prices(TableResult):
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
        return {trade["id"]: trade["error"] for trade in self._data["skipped"]}

    def __getitem__(self, trade_id: str) -> dict[str, Any]:
        return dict(self._trades[trade_id])

    def __iter__(self) -> Iterator[str]:
        return iter(self._trades)

    def to_frame(self) -> pd.DataFrame:
        """By trade: the price, its error and any normal volatility, with the bounds and smile risk if asked for."""
        return _convert.frame([_scalars(trade) for trade in self._trades.values()]).set_index("id")

    def greeks_frame(self) -> pd.DataFrame:
        """By trade and forward: the derivatives by that forward and by its ``k``."""
        names = ["delta", "delta_std_error", "vega", "vega_std_error"]
        rows = [
            (trade["id"], forward, *values)
            for trade in self._with_greeks()
            for forward, values in enumerate(zip(*(trade[f"{name}s"] for name in names), strict=True))
        ]
        return _convert.frame(rows, ["id", "forward", *names]).set_index(["id", "forward"])

    def risk_frame(self) -> pd.DataFrame:
        """By trade and pillar: the change in price for 1 bp of par rate, and of at-the-money normal volatility."""
        rows = [
            (
                trade["id"],
                rate["pillar"],
                rate["time"],
                rate["value"],
                rate["std_error"],
                vol["value"],
                vol["std_error"],
            )
            for trade in self._with_greeks()
            for rate, vol in zip(trade["curve_risk"], trade["vol_risk"], strict=True)
        ]
        names = ["id", "pillar", "time", "curve_risk", "curve_risk_std_error", "vol_risk", "vol_risk_std_error"]
        return _convert.frame(rows, names).set_index(["id", "pillar"])

    def exercise_frame(self) -> pd.DataFrame:
        """Each exercise right, with the chance that it is used."""
        rows = [{"id": name, **right} for name, trade in self._trades.items() for right in trade.get("exercise", [])]
        return _convert.frame(rows, ["id", "time", "date", "probability"])

    def _with_greeks(self) -> list[dict[str, Any]]:
        trades = list(self._trades.values())
        if "deltas" not in trades[0]:
            raise InputError("these prices have no Greeks; price with greeks=True")
        return trades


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
    client: Client | None = None,
    **options: Unpack[PriceOptions],
) -> Prices:
    """Prices trades, given as mappings with the trade file's keys, as a frame, or as a file's path.

    Seasoned trades need ``fixings``: a file, a table with ``date`` and ``rate``, or rates by date.

    With a Dask ``client`` its workers simulate the paths. On one kind of processor the result equals a local run's,
    bit for bit.
    """
    book, file_warnings = _trades.document(trades, fixings)
    if client is None:
        prices = Prices(_native.price(model._native, book, {**options}))
    else:
        prices = Prices(_cluster.price(client, model._native, book, {**options}))
    warn([*file_warnings, *prices.warnings])
    return prices
