"""Calibration, and its check by simulation."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Unpack

from . import _convert, _native
from ._model import Model
from ._result import Result, warn

if TYPE_CHECKING:
    import pandas as pd

    from ._market import Market
    from ._types import CalibrationOptions, SimulationOptions


class Check(Result):
    """A model beside a market, in bp of normal volatility."""

    @property
    def rms_bp(self) -> dict[str, float]:
        """The RMS error of each set, such as ``caps``, ``at-the-money swaptions`` or ``swaptions under a year``."""
        return {row["set"]: row["rms_bp"] for row in self._data["summary"]}

    @property
    def unused(self) -> dict[str, int]:
        """How many quotes those errors leave out, by cause."""
        return dict(self._data["unused"])

    def to_frame(self) -> pd.DataFrame:
        """Each quote with the model's volatility and its standard error."""
        return _convert.frame(self._data["quotes"])

    def cms_frame(self) -> pd.DataFrame:
        """Each CMS quote with the model's spread or premium, in bp, and its standard error."""
        columns = ["quote", "set", "market_bp", "model_bp", "std_error_bp", "annuity"]
        return _convert.frame(self._data["cms_quotes"], columns)

    def skipped_frame(self) -> pd.DataFrame:
        """Each quote that was not used, and why."""
        return _convert.frame(self._data["skipped"], ["quote", "reason", "set_aside", "cause"])


class Calibration(Check):
    """A calibrated model, and the evidence on it. ``check`` is the independent test."""

    def __init__(self, model: Model, outcome: tuple[str, str, str]) -> None:
        super().__init__(outcome)
        self.model = model

    @property
    def converged(self) -> bool:
        """Whether ``stop`` is ``stationary``."""
        return bool(self._data["converged"])

    @property
    def stop(self) -> str:
        """Why the fit ended: ``stationary``, ``unsettled``, ``stalled`` or ``out-of-steps``."""
        return str(self._data["stop"])

    @property
    def rests_on_prior(self) -> list[str]:
        """What no CMS quote fixed: ``tails``, ``correlation``, both or neither."""
        return list(self._data["rests_on_prior"])

    @property
    def diagnostics(self) -> dict[str, Any]:
        """How time-homogeneous the model is, and how much it leans on extreme paths."""
        return dict(self.to_dict()["diagnostics"])

    def congruence_frame(self) -> pd.DataFrame:
        """Each at-the-money swaption beside what the caps imply for it."""
        return _convert.frame(self._data["congruence"], ["expiry", "tenor", "market_bp", "from_caps_bp"])


def calibrate(market: Market, *, start_from: Model | None = None, **options: Unpack[CalibrationOptions]) -> Calibration:
    """Fits a model so that its simulation reprices the market, optionally from another day's model."""
    start = None if start_from is None else start_from._native
    model, outcome = _native.calibrate(market._native, {**options, "start_from": start})
    calibration = Calibration(Model(model), outcome)
    warn(calibration.warnings)
    return calibration


def check(model: Model, market: Market, **options: Unpack[SimulationOptions]) -> Check:
    """Reprices every quote by simulation, on draws that no calibration used."""
    result = Check(_native.check(model._native, market._native, {**options}))
    warn(result.warnings)
    return result
