import datetime
from pathlib import Path

import pandas as pd
import pytest

import sabr_lmm


@pytest.fixture(scope="module")
def case(root: Path) -> Path:
    return root / "fixtures/dated/sofr"


def test_fixings_come_as_a_file_a_frame_a_series_or_a_mapping(case: Path) -> None:
    model, frame = sabr_lmm.read_model(case / "model.toml"), pd.read_csv(case / "fixings.csv", comment="#")
    series = frame.set_index(pd.to_datetime(frame["date"]))["rate"]
    swaps, wanted = sabr_lmm.read_trades(case / "trades.toml")[:7], pd.read_csv(case / "expected.csv")["price"][:7]
    for fixings in [case / "fixings.csv", sabr_lmm.read_fixings(case / "fixings.csv"), frame, series, dict(series)]:
        prices = sabr_lmm.price(model, swaps, fixings=fixings, paths=64)
        assert prices.to_frame()["price"].tolist() == pytest.approx(wanted.tolist(), abs=1e-9)
        assert (prices.total, prices.total_std_error) == (pytest.approx(wanted.sum(), abs=1e-8), 0.0)
    with pytest.raises(sabr_lmm.InputError, match="no USD-SOFR fixing for 2023-06-20"):
        sabr_lmm.price(model, swaps)


def test_cash_flows_and_prices_are_frames_and_tables(case: Path, tmp_path: Path) -> None:
    model, book = sabr_lmm.read_model(case / "model.toml"), case / "trades.toml"
    flows = sabr_lmm.cash_flows(model, book, fixings=case / "fixings.csv")
    wanted = pd.read_csv(case / "coupons.csv")
    assert flows.to_frame()[wanted.columns].head(len(wanted)).equals(wanted)
    flows.write(tmp_path / "flows.csv")
    assert pd.read_csv(tmp_path / "flows.csv")["payment"].tolist() == flows.to_frame()["payment"].tolist()
    prices = sabr_lmm.price(model, book, fixings=case / "fixings.csv", paths=256)
    prices.write(tmp_path / "prices.csv")
    written = pd.read_csv(tmp_path / "prices.csv", index_col="id")
    pd.testing.assert_frame_equal(written, prices.to_frame(), rtol=1e-12)


def test_lists_of_dates_are_understood(case: Path) -> None:
    dates = {"effective": datetime.date(2025, 7, 3), "maturity": "3Y", "conventions": "USD-SOFR"}
    own = {"exercise_dates": [pd.Timestamp("2026-07-01")], "holidays": [datetime.date(2026, 7, 1)]}
    trade = {"id": "b", "type": "bermudan-swaption", "side": "payer", "strike": 0.04, **dates, **own}
    prices = sabr_lmm.price(sabr_lmm.read_model(case / "model.toml"), [trade], paths=256)
    assert prices.exercise_frame()["date"].tolist() == ["2026-06-30"]
