import datetime
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import sabr_lmm

SWAP = {"id": "s", "type": "swap", "side": "payer", "start": 0, "end": "5Y", "strike": "atm", "netting_set": "bank"}
BERMUDAN = {**SWAP, "id": "b", "type": "bermudan-swaption", "start": "1Y", "netting_set": 7}
FEW = {"paths": 2048, "fitting_paths": 2048}


def test_frames_hold_the_profiles_and_the_cva_follows_from_them(model: sabr_lmm.Model, tmp_path: Path) -> None:
    credit = pd.DataFrame({"netting_set": ["bank", "7"], "hazard": [0.02, "300bp"], "threshold": [None, 0.01]})
    found = sabr_lmm.exposure(model, [SWAP, BERMUDAN], credit=credit, every="3M", var_horizon="14D", **FEW)
    assert list(found) == ["bank", "7"]
    assert found.to_frame()["collateralised"].tolist() == [False, True]

    epe = found.profile_frame().loc["bank", "epe"]
    defaults = -np.diff(np.exp(-0.02 * epe.index.to_numpy()))
    assert found["bank"]["cva"] == pytest.approx(0.6 * (epe.rolling(2).mean().iloc[1:] * defaults).sum())
    assert found.check_frame().index.tolist() == ["b"]
    assert found.value_at_risk["expected_shortfall"] > found.value_at_risk["var"] > 0

    found.write(tmp_path / "profiles.csv")
    assert len(pd.read_csv(tmp_path / "profiles.csv")) == 2 * 21
    assert pickle.loads(pickle.dumps(found)).to_dict() == found.to_dict()


def test_a_cva_has_a_prices_frames_of_risk(fitted: sabr_lmm.Model, market: sabr_lmm.Market) -> None:
    found = sabr_lmm.exposure(fitted, [SWAP], hazard=0.02, market=market, **FEW)
    assert found.vega_frame()["value"].sum() == pytest.approx(found["bank"]["cva_risk"]["total_vega"]["value"])
    assert found.risk_frame().loc["bank", "curve_risk"].sum() > 0
    with pytest.raises(sabr_lmm.InputError, match="ask with greeks=True"):
        sabr_lmm.exposure(fitted, [SWAP], **FEW).risk_frame()


def test_bad_terms_are_refused(model: sabr_lmm.Model) -> None:
    with pytest.raises(sabr_lmm.InputError, match="hazard rate"):
        sabr_lmm.exposure(model, [SWAP], hazard=-0.01)
    with pytest.raises(sabr_lmm.InputError, match='"7": there is no credit curve'):
        sabr_lmm.exposure(model, [SWAP, BERMUDAN], credit=[{"netting_set": "bank", "hazard": 0.01}])


def test_falling_rates_give_a_negative_price_of_risk_that_lowers_the_paths(
    model: sabr_lmm.Model, tmp_path: Path
) -> None:
    days = [datetime.date(2020, 1, 1) + datetime.timedelta(weeks=week) for week in range(200)]
    rates = 0.05 + np.cumsum(np.random.default_rng(1).normal(-1e-4, 1e-4, len(days)))
    pd.DataFrame({"date": days, "3M": rates, "2Y": rates, "5Y": rates}).to_csv(tmp_path / "history.csv", index=False)
    estimates = sabr_lmm.estimate_risk_prices(model, tmp_path / "history.csv")
    assert estimates.to_frame().loc[0, "risk_price"] < 0 < estimates.bond_frame().loc[5.0, "model"]
    spot, physical = (sabr_lmm.simulate(estimates.model, dates=["2Y"], physical=it) for it in (False, True))
    assert physical.forwards[:, 0, -1].mean() < spot.forwards[:, 0, -1].mean() - 0.002
