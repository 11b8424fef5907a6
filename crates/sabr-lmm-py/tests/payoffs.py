"""Three built-in trades as payoffs, for the tests and the benchmark."""

import sabr_lmm
from sabr_lmm import maximum, minimum


def caplet(start: int, months: int, strike: float) -> tuple[sabr_lmm.Payoff, dict[str, object]]:
    def write(s: sabr_lmm.Script) -> None:
        s.pay(f"{start + months}M", s.accrual(f"{start}M") * maximum(s.fixing(f"{start}M") - strike, 0.0))

    terms = {"type": "caplet", "start": f"{start}M", "end": f"{start + months}M", "strike": strike}
    return sabr_lmm.Payoff("caplet", write), {"id": "caplet", **terms}


def target_note(years: int, months: int, target: float) -> tuple[sabr_lmm.Payoff, dict[str, object]]:
    def write(s: sabr_lmm.Script) -> None:
        live, room = 1.0, target
        for start in range(12, 12 * years, months):
            rate, accrual = s.fixing(f"{start}M"), s.accrual(f"{start}M")
            coupon = maximum(0.08 - 1.5 * rate, 0.0) * accrual
            s.pay(f"{start + months}M", live * rate * -accrual)
            s.pay(f"{start + months}M", live * minimum(coupon, room))
            room = room - coupon
            live = live * (room > 0)

    terms = {"type": "tarn", "start": "1Y", "end": f"{years}Y", "strike": 0.08, "gearing": 1.5, "target": target}
    return sabr_lmm.Payoff("note", write), {"id": "note", **terms}


def bermudan(years: int, strike: float) -> tuple[sabr_lmm.Payoff, dict[str, object]]:
    def write(s: sabr_lmm.Script) -> None:
        for year in range(1, years):
            s.exercise(year, s.annuity(year, years) * (s.swap_rate(year, years) - strike))

    terms = {"type": "bermudan-swaption", "side": "payer", "start": 1, "end": years, "strike": strike}
    return sabr_lmm.Payoff("bermudan", write, fixed_period="1Y"), {"id": "bermudan", "fixed_period": "1Y", **terms}
