"""Model risk: one book in several models."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Unpack

from . import _convert, _native, _trades
from ._model import Model
from ._result import TableResult, warn

if TYPE_CHECKING:
    import pandas as pd

    from ._market import Market
    from ._trades import Fixings, Trades
    from ._types import ComparisonOptions


class Comparison(TableResult):
    """A book under several models. ``models`` has each calibrated model by its name."""

    def __init__(self, models: Iterable[Model], outcome: tuple[str, str, str]) -> None:
        super().__init__(outcome)
        self.models: dict[str, Model] = dict(zip((it["name"] for it in self._data["models"]), models, strict=True))

    def to_frame(self) -> pd.DataFrame:
        """By trade: its price in each model, the highest less the lowest, and that spread's standard error."""
        rows = [
            {
                "id": spread["id"],
                **{model["name"]: model["trades"][n]["price"] for model in self._data["models"]},
                "spread": spread["spread"],
                "std_error": spread["std_error"],
            }
            for n, spread in enumerate(self._data["spreads"])
        ]
        return _convert.frame(rows).set_index("id")

    def error_frame(self) -> pd.DataFrame:
        """By set of quotes: each fit's RMS error, in bp of normal volatility."""
        errors = {it["name"]: {row["set"]: row["rms_bp"] for row in it["summary"]} for it in self._data["models"]}
        return _convert.frame(errors)


def compare(
    market: Market, trades: Trades, *, fixings: Fixings | None = None, **options: Unpack[ComparisonOptions]
) -> Comparison:
    """Calibrates each kind in ``models`` to the market, and prices the trades in each."""
    book, file_warnings = _trades.document(trades, fixings)
    models, outcome = _native.compare(market._native, book, {**options})
    comparison = Comparison(map(Model, models), outcome)
    warn([*file_warnings, *comparison.warnings])
    return comparison
