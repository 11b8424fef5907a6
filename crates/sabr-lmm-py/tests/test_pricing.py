import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import sabr_lmm
from sabr_lmm import Model

Book = list[dict[str, object]]


def test_every_model_pickles_and_saves_exactly(root: Path, tmp_path: Path) -> None:
    files = [path for path in (root / "fixtures/format-1").glob("*.toml") if path.stem != "trades"]
    assert len(files) >= 7
    for path in files:
        model = sabr_lmm.read_model(path)
        model.write(tmp_path / "model.json")
        assert pickle.loads(pickle.dumps(model)) == model == sabr_lmm.read_model(tmp_path / "model.json")


def test_a_file_a_list_and_a_frame_are_one_book(root: Path, model: Model) -> None:
    path = root / "fixtures/format-1/trades.toml"
    trades = sabr_lmm.read_trades(path)
    from_file, from_list, from_frame = (
        sabr_lmm.price(model, book, paths=256).to_dict()["trades"]
        for book in [path, trades, pd.DataFrame(trades).set_index("id")]
    )
    assert from_file == from_list == from_frame
    assert len(from_file) == 28


def test_dates_and_numpy_numbers_are_understood(model: Model, tmp_path: Path) -> None:
    (tmp_path / "t.toml").write_text('format = 1\n[[trade]]\nid = "a"\ntype = "zero-bond"\nend = 2027-01-15\n')
    assert sabr_lmm.read_trades(tmp_path / "t.toml")[0]["end"] == "2027-01-15"
    for end in [pd.Timestamp("2027-01-15"), np.datetime64("2027-01-15T00:00:00.000000000"), np.int64(2)]:
        prices = sabr_lmm.price(model, [{"id": "a", "type": "zero-bond", "end": end}], method="formula")
        assert prices["a"]["price"] == model.discounts[4]


def test_frames_hold_the_prices_and_the_risk(model: Model, book: Book) -> None:
    prices = sabr_lmm.price(model, book, paths=2048, greeks=True, pillars=["2Y", 4], smile_risk=True, upper_bound=True)
    frame = prices.to_frame()
    assert list(prices) == frame.index.tolist() == ["european", "bermudan", "cap"]
    assert frame.loc["european", "price"] < frame.loc["bermudan", "price"] <= frame.loc["bermudan", "upper_bound"]
    assert frame.loc["cap", "skew_risk"] == prices["cap"]["skew_risk"]["value"]
    assert prices.greeks_frame().loc["cap", "vega"].tolist() == prices["cap"]["vegas"]
    assert prices.risk_frame().loc["cap"].index.tolist() == ["2Y", "4Y", "6Y"]
    assert prices.exercise_frame()["time"].tolist() == [1, 2, 3, 4]
    assert "Curve risk" in repr(prices)


def test_a_delta_is_what_a_changed_model_gives(model: Model, book: Book) -> None:
    def bumped(by: float) -> float:
        document = model.to_dict()
        document["curve"]["forwards"] = model.forwards + by * (np.arange(12) == 3)
        return sabr_lmm.price(Model.from_dict(document), book, paths=4096)["cap"]["price"]

    cap = sabr_lmm.price(model, book, paths=4096, greeks=True)["cap"]
    assert abs((bumped(1e-6) - bumped(-1e-6)) / 2e-6 - cap["deltas"][3]) < cap["delta_std_errors"][3]


def test_warnings_are_issued_and_kept(model: Model, book: Book) -> None:
    with pytest.warns(sabr_lmm.SabrLmmWarning, match="ties each price") as issued:
        prices = sabr_lmm.price(model, book, paths=256, controls=["sabr"])
    assert prices.warnings == [str(warning.message) for warning in issued]
    assert issued[0].filename == __file__


def test_bad_input_names_its_place(model: Model, book: Book) -> None:
    with pytest.raises(sabr_lmm.InputError, match=r"cap.*strike.*NaN"):
        sabr_lmm.price(model, [{**book[2], "strike": float("nan")}])
    with pytest.raises(sabr_lmm.InputError, match="paths"):
        sabr_lmm.price(model, book, paths=-1)
    with pytest.raises(TypeError, match="single row in a list"):
        sabr_lmm.price(model, book[0])
    with pytest.raises(TypeError, match="seed"):
        sabr_lmm.price(model, book, seed="one")
    with pytest.raises(sabr_lmm.InputError, match="greeks=True"):
        sabr_lmm.price(model, book, paths=64).risk_frame()
    with pytest.raises(sabr_lmm.InputError, match="write_paths"):
        sabr_lmm.simulate(model, paths=2**30)


def test_paths_make_bonds_martingales(model: Model) -> None:
    paths = sabr_lmm.simulate(model, paths=4096, draws="pseudo")
    assert paths.forwards.shape == paths.vols.shape == (4096, 13, 12)
    assert abs(paths.forwards[:, 0] - model.forwards).max() < 1e-16
    bonds = 1 / paths.numeraire[:, 1:]
    assert (abs(bonds.mean(axis=0) - model.discounts[1:]) < 4 * bonds.std(axis=0) / 64).all()


def test_a_parquet_file_of_several_row_groups_holds_the_same_paths(model: Model, tmp_path: Path) -> None:
    import pyarrow.parquet

    assert sabr_lmm.write_paths(tmp_path / "paths.parquet", model, paths=13000) == 13000
    assert pyarrow.parquet.ParquetFile(tmp_path / "paths.parquet").num_row_groups > 1
    assert pd.read_parquet(tmp_path / "paths.parquet").equals(sabr_lmm.simulate(model, paths=13000).to_frame())


def test_bad_trades_are_named_together_or_skipped(model: Model, book: Book) -> None:
    bad = [{"id": "far", "type": "zero-bond", "end": "99Y"}, {"id": "odd", "type": "swop"}]
    with pytest.raises(ValueError, match=r"(?s)far.*odd"):
        sabr_lmm.price(model, book + bad, paths=256)
    with pytest.warns(UserWarning, match="2 "):
        prices = sabr_lmm.price(model, book + bad, paths=256, skip_bad=True)
    assert list(prices.skipped) == ["far", "odd"]
    assert prices.to_dict()["trades"] == sabr_lmm.price(model, book, paths=256).to_dict()["trades"]


def test_whole_numbers_serve_as_ids(model: sabr_lmm.Model) -> None:
    for ids in ([7, 2**60 + 1], [7.0, 8.0]):
        frame = pd.DataFrame({"id": ids, "type": "zero-bond", "end": 2})
        for book in (frame, frame.set_index("id")):
            assert list(sabr_lmm.price(model, book, paths=16)) == [str(int(name)) for name in ids]


def test_a_notebook_gets_the_tables_with_text_escaped_and_styles_kept_in(model: sabr_lmm.Model) -> None:
    shown = sabr_lmm.price(model, [{"id": "<b></nav><footer>", "type": "zero-bond", "end": 2}], paths=16)._repr_html_()
    assert "&lt;b&gt;&lt;/nav&gt;" in shown
    assert shown.startswith("<style>.sabr-lmm {")
    assert shown.endswith("</section></div>")
    assert "body {" not in shown
