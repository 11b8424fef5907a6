import datetime
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import sabr_lmm

CURVE = {"term": ["1Y", "2Y", "5Y"], "par_rate": np.array([0.04, 0.038, 0.037])}
CAPS = pd.DataFrame(
    [(term, strike, vol) for term in ["2Y", "5Y"] for strike, vol in [(0.03, 0.0093), (0.04, 0.009), (0.05, 0.0095)]],
    columns=["term", "strike", "normal_vol"],
)


def build(caps: pd.DataFrame = CAPS) -> sabr_lmm.Market:
    return sabr_lmm.Market.from_tables(CURVE, caps=caps, date=datetime.date(2025, 1, 15), index="USD-SOFR")


def test_tables_and_files_give_one_market(tmp_path: Path) -> None:
    pd.DataFrame(CURVE).to_csv(tmp_path / "curve.csv", index=False)
    CAPS.to_csv(tmp_path / "caps.csv", index=False)
    read = sabr_lmm.read_market(tmp_path, date="2025-01-15", index="USD-SOFR", cap_includes_first_period=True)
    assert read.conventions == build().conventions
    assert read.curve_frame().equals(build().curve_frame())
    assert read.to_frame().equals(build().to_frame())
    assert read.to_frame()["vol"].tolist() == CAPS["normal_vol"].tolist()


def test_a_pivoted_frame_is_read_as_a_grid() -> None:
    grid = CAPS.pivot(index="term", columns="strike", values="normal_vol")
    assert build(grid).to_frame().equals(build().to_frame())


def test_a_calibration_reprices_its_market_and_pickles(tmp_path: Path) -> None:
    calibration = sabr_lmm.calibrate(build(), fit="caps", beta=0.4, factors=4, paths=16384)
    assert calibration.converged
    assert calibration.model.to_dict()["model"]["beta"] == 0.4
    check = sabr_lmm.check(calibration.model, build(), paths=16384)
    assert check.rms_bp["caps"] < 1
    assert len(check.to_frame()) + len(check.skipped_frame()) == len(CAPS)

    copy = pickle.loads(pickle.dumps(calibration))
    assert (copy.model, copy.to_dict()) == (calibration.model, calibration.to_dict())
    copy.write_report(tmp_path / "fit.html")
    assert "Cap smiles" in (tmp_path / "fit.html").read_text(encoding="utf-8")


def test_a_fit_can_start_from_a_model_and_hold_parts_of_it() -> None:
    market = sabr_lmm.sample_market()
    first = sabr_lmm.calibrate(market, horizon="5Y", paper=True, correlation="doust")
    second = sabr_lmm.calibrate(market, start_from=first.model, fix=["g"], horizon=5, paper=True, smoothness=10)
    before, after = first.model.to_dict()["model"], second.model.to_dict()["model"]
    assert after["g"] == before["g"]
    assert after["k"] != before["k"]
    assert not first.congruence_frame().empty


def test_errors_are_python_exceptions(tmp_path: Path) -> None:
    with pytest.raises(OSError, match="absent"):
        sabr_lmm.read_market(tmp_path / "absent")
    with pytest.raises(ValueError, match=r"caps\.csv: line 2"):
        build(CAPS.assign(normal_vol=-CAPS["normal_vol"]))
    with pytest.raises(sabr_lmm.InputError, match="kind: unknown model kind"):
        sabr_lmm.calibrate(build(), kind="heston")
    with pytest.raises(TypeError, match="did you mean `horizon`"):
        sabr_lmm.calibrate(build(), horizn=5)


def test_cms_quotes_come_from_a_table_and_are_fitted():
    curve = {"term": ["1Y", "2Y", "5Y"], "par_rate": [0.040, 0.039, 0.040]}
    swaptions = {"expiry": ["1Y", "2Y", "2Y"], "tenor": ["3Y", "1Y", "3Y"], "strike": "atm", "normal_vol": 0.01}
    terms = {"type": "cms-spread-cap", "end": "2Y", "swap_tenor": "3Y", "short_tenor": "1Y", "strike": 0}
    tables = {"swaptions": pd.DataFrame(swaptions), "cms": [{**terms, "premium": 0.0034}]}
    market = sabr_lmm.Market.from_tables(curve, **tables, date="2025-01-15", index="USD-SOFR")
    assert market.cms_frame()["premium"].tolist() == [0.0034]
    calibration = sabr_lmm.calibrate(market, paths=4096, vol_ceiling=4.0)
    assert (calibration.stop, calibration.rests_on_prior) == ("stationary", ["tails"])
    assert calibration.model.to_dict()["model"]["vol_ceiling"] == 4.0
    fitted = calibration.cms_frame().iloc[0]
    assert abs(fitted["model_bp"] - 34.0) < 0.5 + 3 * fitted["std_error_bp"]


def test_a_market_pickles_and_still_serves_for_risk(market: sabr_lmm.Market, fitted: sabr_lmm.Model) -> None:
    copy = pickle.loads(pickle.dumps(market))
    assert copy.to_dict() == market.to_dict()
    cap = [{"id": "cap", "type": "cap", "start": 1, "end": 3, "strike": 0.04}]
    risks = [sabr_lmm.price(fitted, cap, market=it, paths=256)["cap"] for it in (copy, market)]
    assert risks[0] == risks[1]
