from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from sabr_lmm import InputError, formulas

SABR = {"alpha": 0.035, "beta": 0.5, "rho": -0.3, "nu": 0.4, "shift": 0.01}
STRIKES = np.linspace(0.02, 0.06, 9)


def test_hagans_formula_holds_its_reference_values(root: Path) -> None:
    table = pd.read_csv(root / "fixtures/reference/hagan_black_vol.csv")
    parameters = {name: table[name] for name in SABR if name in table}
    vols = formulas.sabr_black_vol(table["forward"], table["strike"], table["expiry"], **parameters)
    assert_allclose(vols, table.iloc[:, -1], rtol=1e-9)


def test_arguments_broadcast() -> None:
    vols = formulas.sabr_normal_vol(0.04, STRIKES, np.array([[1.0], [5.0]]), **SABR)
    assert vols.shape == (2, 9)
    assert vols[1, 2] == formulas.sabr_normal_vol(0.04, STRIKES[2], 5, **SABR)
    assert formulas.bachelier_price(0.04, [], 1, 0.01).shape == (0,)


def test_implied_volatilities_invert_prices() -> None:
    call = STRIKES > 0.04
    black = formulas.black_price(0.04, STRIKES, 2, 0.2, shift=0.01, call=call)
    assert_allclose(formulas.implied_black_vol(0.04, STRIKES, 2, black, shift=0.01, call=call), 0.2, rtol=1e-12)
    assert_allclose(formulas.cev_price(0.04, STRIKES, 2, 0.2, beta=1, shift=0.01, call=call), black, rtol=1e-9)
    calls, puts = (formulas.bachelier_price(0.04, STRIKES, 2, 0.01, call=call) for call in [True, False])
    assert_allclose(calls - puts, 0.04 - STRIKES, atol=1e-16)
    assert_allclose(formulas.implied_normal_vol(0.04, STRIKES, 2, puts, call=False), 0.01, rtol=1e-12)


def test_all_the_sabr_prices_agree_at_a_short_expiry() -> None:
    hagan = formulas.sabr_black_vol(0.04, STRIKES[2:7], 1, **SABR)
    assert_allclose(formulas.obloj_black_vol(0.04, STRIKES[2:7], 1, **SABR), hagan, rtol=0.005)
    for pricer in [formulas.process_prices, formulas.arbitrage_free_prices]:
        prices = pricer(0.04, STRIKES[2:7], 1, **SABR)
        assert_allclose(formulas.implied_black_vol(0.04, STRIKES[2:7], 1, prices, shift=0.01), hagan, rtol=0.005)


def test_a_fit_recovers_its_parameters() -> None:
    vols = formulas.sabr_normal_vol(0.04, STRIKES, 3, **SABR)
    fit = formulas.fit_smile(0.04, STRIKES, 3, vols, vol_type="normal", shift=0.01)
    assert (fit.converged, fit.on_bounds, fit.dropped) == (True, [], [])
    assert_allclose([getattr(fit, name) for name in SABR], list(SABR.values()), rtol=1e-6)


def test_a_bad_element_is_named() -> None:
    with pytest.raises(InputError, match=r"element 2: .*NaN"):
        formulas.black_price(0.04, 0.04, 1, [0.2, 0.3, np.nan])


@pytest.mark.parametrize("beta", [0.0, 0.3, 0.85])
def test_a_free_beta_is_found(beta: float) -> None:
    strikes = np.linspace(0.01, 0.1, 12)
    vols = formulas.sabr_normal_vol(0.04, strikes, 5.0, alpha=0.009 / 0.04**beta, beta=beta, rho=-0.3, nu=0.4)
    vols[5] *= 2
    fit = formulas.fit_smile(0.04, strikes, 5.0, vols, vol_type="normal", beta=None)
    assert (fit.beta, fit.rho, fit.nu) == pytest.approx((beta, -0.3, 0.4), abs=1e-4)
    assert [index for index, _ in fit.dropped] == [5]
    assert fit.on_bounds == (["beta"] if beta == 0 else [])
    with pytest.raises(InputError, match="4 strikes"):
        formulas.fit_smile(0.04, strikes[:3], 5.0, vols[:3], vol_type="normal", beta=None)
