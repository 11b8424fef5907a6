from pathlib import Path

import pandas as pd
import pytest

import sabr_lmm

Book = list[dict[str, object]]


def test_frames_hold_the_risk_to_quotes(market: sabr_lmm.Market, fitted: sabr_lmm.Model, book: Book) -> None:
    prices = sabr_lmm.price(fitted, book, market=market, smile_risk=True, gamma=True, paths=1024)
    european = prices["european"]
    vegas = prices.vega_frame().query("id == 'european'")
    assert vegas["value"].sum() == pytest.approx(european["total_vega"]["value"])
    swaptions = vegas.query("kind == 'swaption'")["value"].sum()
    assert prices.vega_grid().sum().sum() == pytest.approx(swaptions)
    assert prices.vega_grid("european", by="strike").sum().sum() == pytest.approx(swaptions)
    assert prices.delta_frame().query("id == 'european'")["value"].sum() == pytest.approx(
        european["total_delta"]["value"]
    )
    assert prices.risk_frame().loc["european"]["gamma"].sum() == pytest.approx(european["gamma"]["value"])
    assert prices.greeks_frame().loc["cap"]["skew_risk"].sum() == pytest.approx(
        prices["cap"]["skew_risk"]["value"], rel=0.01
    )
    assert "rates.decay" in set(prices.correlation_frame()["name"])
    with pytest.raises(sabr_lmm.InputError, match="nobody"):
        prices.vega_grid("nobody")


def test_a_frames_column_groups_the_risk(model: sabr_lmm.Model, book: Book) -> None:
    trades = pd.DataFrame(book).assign(notional=1, strategy=["x", "y", "x"])
    prices = sabr_lmm.price(model, trades, group_by="strategy", paths=256)
    assert list(prices.book_frame().index) == ["book", "x", "y"]
    assert prices.book_frame()["price"]["y"] == prices["bermudan"]["price"]
    assert set(prices.risk_frame().index.get_level_values("id")) == {"book", "x", "y"}


def test_scenarios_come_from_a_file_or_a_frame(model: sabr_lmm.Model, book: Book, tmp_path: Path) -> None:
    moves = pd.DataFrame({"name": ["up", "up"], "type": ["curve", "vol"], "at": [None, "2Y"], "move": [0.01, 0.001]})
    moves.to_csv(tmp_path / "moves.csv", index=False)
    frames = [
        sabr_lmm.price(model, book, scenarios=it, paths=256).scenario_frame() for it in (moves, tmp_path / "moves.csv")
    ]
    assert frames[0].equals(frames[1])
    assert (frames[0]["value"] > 0).all()


def test_what_was_not_asked_for_says_how_to_ask(model: sabr_lmm.Model, book: Book) -> None:
    prices = sabr_lmm.price(model, book, paths=64, hedges=False)
    assert prices.to_dict()["controls"] == []
    for frame, keyword in [("vega", "market"), ("scenario", "scenarios"), ("book", "book_risk")]:
        with pytest.raises(sabr_lmm.InputError, match=keyword):
            getattr(prices, f"{frame}_frame")()
    with pytest.raises(TypeError, match="read_market"):
        sabr_lmm.price(model, book, market="folder")
