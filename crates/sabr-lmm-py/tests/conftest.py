from pathlib import Path

import pytest

import sabr_lmm


@pytest.fixture(scope="session")
def root() -> Path:
    return Path(__file__).parents[3]


@pytest.fixture(scope="session")
def model(root: Path) -> sabr_lmm.Model:
    return sabr_lmm.read_model(root / "fixtures/format-1/rebonato.toml")


@pytest.fixture
def book() -> list[dict[str, object]]:
    swap = {"side": "payer", "start": "1Y", "end": "5Y", "strike": "atm"}
    return [
        {"id": "european", "type": "swaption", **swap},
        {"id": "bermudan", "type": "bermudan-swaption", **swap},
        {"id": "cap", "type": "cap", "start": 1, "end": 3, "strike": 0.035, "notional": 100},
    ]


@pytest.fixture(scope="session")
def market() -> sabr_lmm.Market:
    return sabr_lmm.sample_market()


@pytest.fixture(scope="session")
def fitted(market: sabr_lmm.Market) -> sabr_lmm.Model:
    return sabr_lmm.calibrate(market, horizon="5Y", paths=4096).model
