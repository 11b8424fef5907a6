"""Times payoffs beside the built-in trades that they copy: python crates/sabr-lmm-py/tests/bench_payoffs.py"""

import statistics
import sys
import time

import payoffs

import sabr_lmm

ROUNDS = 5
TARGET = 1.2


def seconds(model: sabr_lmm.Model, write: object, side: int) -> float:
    """With the recording, on one thread."""
    start = time.perf_counter()
    sabr_lmm.price(model, [write()[side]], greeks=True, threads=1, paths=16384)
    return time.perf_counter() - start


def main() -> bool:
    model = sabr_lmm.calibrate(sabr_lmm.sample_market(), horizon="10Y").model
    trades = {
        "caplet": lambda: payoffs.caplet(117, 3, 0.04),
        "target note": lambda: payoffs.target_note(10, 3, 0.15),
        "Bermudan": lambda: payoffs.bermudan(10, 0.04),
    }
    ratios = []
    for name, write in trades.items():
        rounds = [seconds(model, write, 0) / seconds(model, write, 1) for _ in range(ROUNDS)]
        ratios.append(statistics.median(rounds))
        print(f"{name}: {ratios[-1]:.2f} times the built-in trade's time ({min(rounds):.2f} to {max(rounds):.2f})")
    return max(ratios) <= TARGET


if __name__ == "__main__":
    sys.exit(0 if main() else 1)
