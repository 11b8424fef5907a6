import pickle

import pytest

import sabr_lmm

SWAPTION = [{"id": "s", "type": "swaption", "side": "payer", "start": "1Y", "end": "4Y", "strike": "atm"}]


def test_a_short_rate_model_is_priced_with_vegas_by_factor(root):
    model = sabr_lmm.read_model(root / "fixtures/format-1/affine.toml")
    assert pickle.loads(pickle.dumps(model)) == model
    prices = sabr_lmm.price(model, SWAPTION, greeks=True, paths=16384)
    exact = sabr_lmm.price(model, SWAPTION, method="formula").total
    assert abs(prices.total - exact) < 4 * prices.total_std_error
    assert sabr_lmm.price(model, SWAPTION, method="formula", cumulant_series=True).total == pytest.approx(exact, 1e-3)
    assert list(prices.factor_frame().loc["s"].index) == ["square_root[0]", "gaussian[0]", "gaussian[1]"]
    assert list(prices.greeks_frame().columns) == ["delta", "delta_std_error"]
    assert prices.risk_frame()["vol_risk"].count() == 1


@pytest.mark.filterwarnings("ignore::sabr_lmm.SabrLmmWarning")
def test_a_comparison_gives_its_models_and_frames(market, tmp_path):
    comparison = sabr_lmm.compare(market, SWAPTION, models=["cev", "affine"], horizon="4Y", paths=1024)
    row = comparison.to_frame().loc["s"]
    assert row["affine"] == sabr_lmm.price(comparison.models["affine"], SWAPTION, paths=1024).total
    assert row["spread"] == abs(row["cev"] - row["affine"])
    assert comparison.error_frame().loc["caps", "cev"] > 0
    comparison.write(tmp_path / "table.xlsx")
    gaussian = sabr_lmm.calibrate(market, kind="affine", factors=2, square_root_factors=0, horizon="4Y").model
    assert set(gaussian.to_dict()["model"]) == {"kind", "gaussian", "correlation"}
