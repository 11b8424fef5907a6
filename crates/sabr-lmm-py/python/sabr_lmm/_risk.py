"""The risk of prices, or of CVAs, as frames."""

from __future__ import annotations

import abc
from typing import TYPE_CHECKING, Any, Literal

from . import _convert
from ._errors import InputError
from ._result import TableResult

if TYPE_CHECKING:
    import pandas as pd


class RiskResult(TableResult, abc.ABC):
    """In each frame, ``id`` names a trade or a netting set; with ``book_risk=True``, the ``book`` or a group in it."""

    def greeks_frame(self) -> pd.DataFrame:
        """By id and forward: the derivatives by that forward and by its ``k``, and any smile risk.

        A short-rate model has no ``k``; its vegas are in ``factor_frame``.
        """
        frames = []
        for position in self._positions("deltas", "Greeks; price with greeks=True"):
            names = ["delta", "delta_std_error", *([] if "factors" in position else ["vega", "vega_std_error"])]
            columns = {name: position[f"{name}s"] for name in names}
            for name in ["skew_risk", "vol_of_vol_risk"]:
                if risks := position.get(f"{name}_by_forward"):
                    columns[name] = [risk["value"] for risk in risks]
                    columns[f"{name}_std_error"] = [risk["std_error"] for risk in risks]
            frames += [
                {"id": position["id"], "forward": forward, **dict(zip(columns, values, strict=True))}
                for forward, values in enumerate(zip(*columns.values(), strict=True))
            ]
        return _convert.frame(frames).set_index(["id", "forward"])

    def factor_frame(self) -> pd.DataFrame:
        """By id and factor of a short-rate model: the derivative by that factor's ``vol``."""
        rows = [
            {"id": position["id"], "factor": factor, "vega": vega, "vega_std_error": error}
            for position in self._positions("factors", "vegas by factor; price a short-rate model with greeks=True")
            for factor, vega, error in zip(
                position["factors"], position["vegas"], position["vega_std_errors"], strict=True
            )
        ]
        return _convert.frame(rows).set_index(["id", "factor"])

    def risk_frame(self) -> pd.DataFrame:
        """By id and pillar: the change in price for 1 bp of par rate and of at-the-money normal volatility.

        It has ``par_delta`` and ``gamma`` too, if a market or gamma was asked for.
        """
        keys = {
            "curve_risk": "curve_risk",
            "vol_risk": "vol_risk",
            "par_deltas": "par_delta",
            "gamma_by_pillar": "gamma",
        }
        rows: list[dict[str, Any]] = []
        for position in self._positions("deltas", "Greeks; price with greeks=True"):
            by_pillar: dict[str, dict[str, Any]] = {}
            for key in filter(position.__contains__, keys):
                for bucket in position[key]:
                    place = {"id": position["id"], "pillar": bucket["pillar"], "time": bucket["time"]}
                    row = by_pillar.setdefault(bucket["pillar"], place)
                    row |= {keys[key]: bucket["value"], f"{keys[key]}_std_error": bucket["std_error"]}
            rows += by_pillar.values()
        return _convert.frame(rows).set_index(["id", "pillar"])

    def vega_frame(self) -> pd.DataFrame:
        """For each id and each cap and swaption quote: the change in price for 1 bp of its normal volatility."""
        return self._listed("quote_vegas", "risk to quotes; price with market=…")

    def vega_grid(self, id: str | None = None, *, by: Literal["tenor", "strike"] = "tenor") -> pd.DataFrame:
        """One id's vega to swaptions, by expiry and by tenor or bp from the money. Default: the first id's."""
        if by not in ("tenor", "strike"):
            raise InputError(f"by must be 'tenor' or 'strike', not {by!r}")
        vegas = self.vega_frame()
        chosen = vegas[vegas["id"] == (vegas["id"].iloc[0] if id is None else id)]
        if chosen.empty:
            raise InputError(f"no trade or group with risk to quotes is named {id!r}")
        swaptions = chosen[(chosen["kind"] == "swaption") & (chosen["value"] != 0)]
        columns = "tenor" if by == "tenor" else "offset_bp"
        return swaptions.pivot_table(index="expiry", columns=columns, values="value", aggfunc="sum")

    def delta_frame(self) -> pd.DataFrame:
        """For each id and each curve quote: the change in price for 1 bp of its rate."""
        return self._listed("quote_deltas", "risk to quotes; price with market=…")

    @abc.abstractmethod
    def _positions(self, key: str, lacking: str) -> list[dict[str, Any]]:
        """Whatever has risk, if it has this key."""

    def _listed(self, key: str, lacking: str) -> pd.DataFrame:
        return rows_of(self._positions(key, lacking), key)


def rows_of(positions: list[dict[str, Any]], key: str) -> pd.DataFrame:
    return _convert.frame([{"id": position["id"], **entry} for position in positions for entry in position[key]])
