import datetime
import inspect
import math
import pickle
import tomllib
from collections.abc import Callable
from pathlib import Path

import numpy as np
import payoffs
import pytest

import sabr_lmm
from sabr_lmm import InputError, Payoff, Script, maximum, minimum, sqrt, where

PAIRS = [payoffs.caplet(30, 6, 0.035), payoffs.target_note(5, 6, 0.08), payoffs.bermudan(5, 0.035)]
MINE, BUILT_IN = (list(side) for side in zip(*PAIRS, strict=True))
KINDS = ["rebonato", "hagan-lesniewski", "mercurio-morini", "cev", "displaced", "joshi-rebonato", "affine", "quadratic"]


def figures(result: object) -> list[float]:
    if isinstance(result, dict):
        return [figure for key, value in result.items() if key != "seconds" for figure in figures(value)]
    if isinstance(result, list):
        return [figure for value in result for figure in figures(value)]
    return [result] if isinstance(result, float) else []


def assert_same(mine: object, built_in: object) -> None:
    np.testing.assert_allclose(figures(mine), figures(built_in), rtol=1e-6, atol=1e-10)


def without_vols(prices: sabr_lmm.Prices) -> list[dict[str, object]]:
    return [{key: it for key, it in prices[name].items() if not key.startswith("normal_vol")} for name in prices]


@pytest.mark.parametrize("kind", KINDS)
def test_payoffs_give_the_built_in_prices_and_greeks_in_every_model(root: Path, kind: str) -> None:
    model = sabr_lmm.read_model(root / f"fixtures/format-1/{kind}.toml")
    options = {"paths": 1024, "greeks": True, "upper_bound": kind == "rebonato"}
    assert_same(*(without_vols(sabr_lmm.price(model, book, **options)) for book in (MINE, BUILT_IN)))


def test_and_their_risk_to_quotes_and_exposure(fitted: sabr_lmm.Model, market: sabr_lmm.Market) -> None:
    pairs = [payoffs.caplet(33, 3, 0.035), payoffs.target_note(5, 3, 0.08), payoffs.bermudan(5, 0.035)]
    mine, built_in = (list(side) for side in zip(*pairs, strict=True))
    assert_same(*(without_vols(sabr_lmm.price(fitted, book, market=market, paths=512)) for book in (mine, built_in)))
    # A payoff's right pays its value at once.
    built_in[2] = {**built_in[2], "settlement": "cash"}
    options = {"paths": 1024, "fitting_paths": 1024, "hazard": 0.02}
    cvas = [sabr_lmm.exposure(fitted, book, **options)["default"] for book in (mine, built_in)]
    assert abs(cvas[0]["cva"] - cvas[1]["cva"]) < 3 * math.hypot(cvas[0]["cva_std_error"], cvas[1]["cva_std_error"])


def test_real_dates_follow_the_conventions_and_the_past_fixings(fitted: sabr_lmm.Model) -> None:
    cap = {"id": "cap", "type": "cap", "effective": "2024-06-09", "maturity": "2Y", "strike": 0.035}
    swaption = {"id": "option", "type": "swaption", "side": "payer", "effective": "2026-03-07", "maturity": "3Y"}
    swaption |= {"strike": 0.04, "expiry": "2026-02-01"}
    fixings = sabr_lmm.sample_fixings()
    periods = sabr_lmm.cash_flows(fitted, [cap], fixings=fixings).to_frame()

    def my_cap(s: Script) -> None:
        s.pay(datetime.date(2001, 1, 2), s.fixing("2000-10-02"))
        for start, end, payment in periods[["start", "end", "payment"]].itertuples(index=False):
            s.pay(payment, s.accrual(start, end) * maximum(s.fixing(start, end) - 0.035, 0))

    def my_swaption(s: Script) -> None:
        swap = {"start": "2026-03-07", "end": "3Y", "at": "2026-02-01"}
        s.exercise("2026-02-01", s.annuity(**swap) * (s.swap_rate(**swap) - 0.04))

    books = [Payoff("cap", my_cap), Payoff("option", my_swaption)], [cap, swaption]
    mine, built_in = (sabr_lmm.price(fitted, book, fixings=fixings, paths=2048, hedges=False) for book in books)
    assert_same([mine[name]["price"] for name in mine], [built_in[name]["price"] for name in built_in])


def test_a_right_to_cancel_is_the_callable_legs(model: sabr_lmm.Model) -> None:
    def write(s: Script) -> None:
        for start in range(12, 60, 6):
            if start > 12:
                s.cancel(f"{start}M")
            rate = s.fixing(f"{start}M")
            s.pay(f"{start + 6}M", s.accrual(f"{start}M") * (maximum(0.07 - rate, 0) - rate))

    leg = {"id": "leg", "type": "inverse-floater", "start": 1, "end": 5, "strike": 0.07, "callable": True}
    prices = sabr_lmm.price(model, [Payoff("mine", write), leg], paths=8192)
    error = math.hypot(prices["mine"]["std_error"], prices["leg"]["std_error"])
    assert abs(prices["mine"]["price"] - prices["leg"]["price"]) < 4 * error


EXPRESSIONS: list[Callable[..., object]] = [
    lambda x, y, m: (2 - x) * y / (1 + x) - 3 / y + (-x) ** 3 + x**-2 + y**0.3 + 2**x + x**y + x**0,
    lambda x, y, m: m.exp(x) + m.log(y) + m.sqrt(y) + abs(x - 2 * y) + m.maximum(x, y) + m.minimum(0.5, y),
    lambda x, y, m: m.where((x > y) | (y <= 0.1), x, 7) + m.where(~(x >= 2) & (x != y), 1, y) + m.where(x == x, 4, 9),
    lambda x, y, m: np.float64(2) * x + np.maximum(x - y, 0) + np.exp(x) + (np.float64(0.9) < y) + sum([x, y]),
]


@pytest.mark.parametrize("expression", EXPRESSIONS)
def test_arithmetic_is_numpys(model: sabr_lmm.Model, expression: Callable[..., object]) -> None:
    payoff = Payoff("sum", lambda s: s.pay(0, expression(s.bond(0, 1), s.bond(0, 5), sabr_lmm)))
    expected = expression(model.discounts[2], model.discounts[10], np)
    assert sabr_lmm.price(model, payoff, paths=16)["sum"]["price"] == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize(
    ("bent", "linear"),
    [
        (lambda a, b, x: maximum(a, b), lambda a, b, x: a | b),
        (lambda a, b, x: abs(a - b), lambda a, b, x: a + b - 2 * (a & b)),
        (lambda a, b, x: minimum(maximum(a + b - 1, 0), 0.5), lambda a, b, x: 0.5 * (a & b)),
        (lambda a, b, x: sqrt(where(a, x - 0.02, 0)), lambda a, b, x: a * sqrt(maximum(x - 0.02, 0))),
        (lambda a, b, x: x / (1 + a), lambda a, b, x: x * where(a, 0.5, 1)),
        (lambda a, b, x: maximum(minimum(a * x, 1e99), -math.inf), lambda a, b, x: a * x),
    ],
)
def test_a_bent_comparison_has_the_greeks_of_its_linear_form(
    model: sabr_lmm.Model, bent: Callable[..., object], linear: Callable[..., object]
) -> None:
    def priced(form: Callable[..., object]) -> list[dict[str, object]]:
        payoff = Payoff("it", lambda s: s.pay(5, form(s.fixing(2) > 0.03, s.fixing(1) > 0.03, s.fixing(2))))
        return without_vols(sabr_lmm.price(model, payoff, greeks=True, paths=2048, hedges=False))

    assert_same(priced(bent), priced(linear))


def test_a_swap_rate_that_has_fixed_is_the_cms_coupons(fitted: sabr_lmm.Model) -> None:
    caplet = {
        "id": 1,
        "type": "cms-caplet",
        "effective": "2024-12-18",
        "maturity": "1Y",
        "swap_tenor": "2Y",
        "strike": 0.01,
    }
    fixings = [{"date": "2024-12-16", "tenor": "2Y", "rate": 0.05}]
    payment = sabr_lmm.cash_flows(fitted, [caplet], fixings=fixings).to_frame()["payment"].iloc[0]
    mine = Payoff(
        "2", lambda s: s.pay(payment, s.accrual("2024-12-18", "1Y") * (s.swap_rate("2024-12-18", "2Y") - 0.01))
    )
    prices = sabr_lmm.price(fitted, [caplet, mine], fixings=fixings, paths=1024)
    assert abs(prices[2]["price"] - prices[1]["price"]) < 4 * math.hypot(prices[1]["std_error"], prices[2]["std_error"])


def test_bare_dates_in_steps_are_written_back_and_conventions_need_one(tmp_path: Path) -> None:
    steps = '[{ op = "pay", of = [1], at = 2026-06-17 }]'
    (tmp_path / "in.toml").write_text(
        f'format = 1\n[[trade]]\nid = "a"\ntype = "payoff"\nsteps = {steps}\n', encoding="utf-8"
    )
    sabr_lmm.write_trades(tmp_path / "out.toml", sabr_lmm.read_trades(tmp_path / "in.toml"))
    assert sabr_lmm.read_trades(tmp_path / "out.toml")[0]["steps"][0]["at"] == "2026-06-17"
    with pytest.raises(InputError, match="payment_lag is for calendar dates"):
        Payoff("grid", lambda s: s.pay(2, 1), payment_lag=2)


def test_a_payoff_runs_once_and_is_then_data(model: sabr_lmm.Model, root: Path, tmp_path: Path) -> None:
    calls = []
    payoff = Payoff("once", lambda s: calls.append(s.pay(2, where(s.fixing(1) > 0.03, 1, 0))), notional=5, book='é"')
    book = [pickle.loads(pickle.dumps(payoff)), *MINE]
    prices = sabr_lmm.price(model, book, paths=256).to_dict()["trades"]
    for name in ["book.toml", "book.json"]:
        sabr_lmm.write_trades(tmp_path / name, book)
        assert sabr_lmm.price(model, tmp_path / name, paths=256).to_dict()["trades"] == prices
    assert tomllib.loads((tmp_path / "book.toml").read_text(encoding="utf-8"))["trade"][0] == dict(payoff)
    assert len(calls) == 1
    assert str(root) not in (tmp_path / "book.toml").read_text(encoding="utf-8")

    model.write(tmp_path / "model.toml")
    with pytest.raises(InputError, match="this is a model"):
        sabr_lmm.write_trades(tmp_path / "model.toml", book)


def branches(s: Script) -> None:
    if s.fixing(1) > 0.03:  # here
        s.pay(2, 1)


def takes_the_builtin(s: Script) -> None:
    s.pay(2, max(s.fixing(1), 0))  # here


def looks_ahead(s: Script) -> None:
    rate = s.fixing("3Y")
    s.pay("2Y", rate)  # here


def passes_the_horizon(s: Script) -> None:
    rate = s.fixing("40Y")  # here
    s.pay("5Y", rate)


def borrows(s: Script) -> None:
    kept = []
    Payoff("other", lambda other: (kept.append(other.fixing(1)), other.pay(2, 1)))
    s.pay(2, s.fixing(1) + kept[0])  # here


def cancels_nothing(s: Script) -> None:
    s.pay(3, s.fixing(2))
    s.cancel(1)  # here


def mistypes(s: Script) -> None:
    s.pay("3Q", 1)  # here


def chooses_by_a_count(s: Script) -> None:
    s.pay(3, where((s.fixing(1) > 0.03) + (s.fixing(2) > 0.03), 1, 0))  # here


def inverts_a_plain_flag(s: Script) -> None:
    s.pay(3, ~0 & (s.fixing(1) > 0.03))  # here


def takes_numpys_max(s: Script) -> None:
    s.pay(3, np.max([s.fixing(1), s.fixing(2)]))  # here


def pays_after_a_timedelta(s: Script) -> None:
    s.pay(np.timedelta64(6, "M"), 1)  # here


def reads_a_started_swap(s: Script) -> None:
    rate = s.swap_rate(1, 5, at=2)  # here
    s.pay(3, rate)


@pytest.mark.parametrize(
    ("function", "cause"),
    [
        (branches, "sabr_lmm.where"),
        (takes_the_builtin, "sabr_lmm.maximum"),
        (looks_ahead, "known only at"),
        (passes_the_horizon, "past the horizon"),
        (borrows, "payoff 'other'"),
        (cancels_nothing, "no payment is written after"),
        (mistypes, "not a time"),
        (chooses_by_a_count, "must be a comparison"),
        (inverts_a_plain_flag, "not -1"),
        (takes_numpys_max, "sabr_lmm.maximum"),
        (pays_after_a_timedelta, "must be years"),
        (reads_a_started_swap, "already started"),
    ],
)
def test_a_mistake_points_at_its_line(model: sabr_lmm.Model, function: Callable[[Script], None], cause: str) -> None:
    lines, first = inspect.getsourcelines(function)
    line = first + next(n for n, text in enumerate(lines) if text.endswith("# here\n"))
    with pytest.raises(InputError, match=f"test_payoffs.py, line {line}, in {function.__name__}: .*{cause}"):
        sabr_lmm.price(model, [Payoff("mine", function)], paths=16)


def test_a_recordings_depth_is_limited_as_it_is_written() -> None:
    with pytest.raises(InputError, match="limit of 10000"):
        Payoff("deep", lambda s: s.pay(2, sum([s.fixing(1)] * 10_001)))
