"""Prices of risk from a history of curves."""

from __future__ import annotations

from typing import TYPE_CHECKING

from . import _convert, _native
from ._model import Model
from ._result import Result, warn

if TYPE_CHECKING:
    import pandas as pd

    from ._types import FilePath, Setting


class RiskPrices(Result):
    """Estimated prices of risk. ``model`` has them, and so a physical measure."""

    def __init__(self, model: Model, outcome: tuple[str, str, str]) -> None:
        super().__init__(outcome)
        self.model = model

    def to_frame(self) -> pd.DataFrame:
        """By driver: its price of risk, and the standard error of that."""
        return _convert.frame(self._data["drivers"]).set_index("driver")

    def bond_frame(self) -> pd.DataFrame:
        """By maturity: a bond's excess return in the history, its standard error, and the model's."""
        return _convert.frame(self._data["bonds"]).set_index("maturity")


def estimate_risk_prices(
    model: Model, history: FilePath, *, drivers: int | None = None, **settings: Setting
) -> RiskPrices:
    """Estimates the prices of risk of the ``drivers`` that move bonds most, from a file of zero curves."""
    native, outcome = _native.estimate_risk_prices(model._native, history, drivers, _convert.settings(settings))
    estimates = RiskPrices(Model(native), outcome)
    warn(estimates.warnings)
    return estimates
