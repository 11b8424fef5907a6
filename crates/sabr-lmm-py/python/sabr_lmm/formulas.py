"""Black, Bachelier, CEV and SABR formulas for one expiry.

Arguments broadcast as NumPy's do. Rates and volatilities are decimals, times are years, and prices are undiscounted.
A bad element raises an error that gives its flat index; none becomes NaN. SABR's parameters are keywords, since
libraries disagree on their order.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._types import Floats

__all__ = [
    "SmileFit",
    "arbitrage_free_prices",
    "bachelier_price",
    "black_price",
    "cev_price",
    "fit_smile",
    "implied_black_vol",
    "implied_normal_vol",
    "obloj_black_vol",
    "process_prices",
    "sabr_black_vol",
    "sabr_normal_vol",
]


def _evaluate(name: str, *arguments: ArrayLike) -> Floats:
    table = np.stack(np.broadcast_arrays(*(np.asarray(it, dtype=np.float64) for it in arguments)), axis=-1)
    # Indexing by an empty tuple turns a 0-d array into a scalar, as NumPy's own functions do.
    return _native.evaluate(name, table.ravel(), len(arguments)).reshape(table.shape[:-1])[()]


def _list(values: ArrayLike) -> list[float]:
    return np.asarray(values, dtype=np.float64).ravel().tolist()


def sabr_black_vol(
    forward: ArrayLike,
    strike: ArrayLike,
    expiry: ArrayLike,
    *,
    alpha: ArrayLike,
    beta: ArrayLike,
    rho: ArrayLike,
    nu: ArrayLike,
    shift: ArrayLike = 0.0,
) -> Floats:
    """Hagan's Black volatility, on the rate plus ``shift``."""
    return _evaluate("sabr_black_vol", forward, strike, expiry, alpha, beta, rho, nu, shift)


def sabr_normal_vol(
    forward: ArrayLike,
    strike: ArrayLike,
    expiry: ArrayLike,
    *,
    alpha: ArrayLike,
    beta: ArrayLike,
    rho: ArrayLike,
    nu: ArrayLike,
    shift: ArrayLike = 0.0,
) -> Floats:
    """Hagan's normal volatility."""
    return _evaluate("sabr_normal_vol", forward, strike, expiry, alpha, beta, rho, nu, shift)


def obloj_black_vol(
    forward: ArrayLike,
    strike: ArrayLike,
    expiry: ArrayLike,
    *,
    alpha: ArrayLike,
    beta: ArrayLike,
    rho: ArrayLike,
    nu: ArrayLike,
    shift: ArrayLike = 0.0,
) -> Floats:
    """The Black volatility with Obłój's correction."""
    return _evaluate("obloj_black_vol", forward, strike, expiry, alpha, beta, rho, nu, shift)


def black_price(
    forward: ArrayLike,
    strike: ArrayLike,
    expiry: ArrayLike,
    vol: ArrayLike,
    *,
    shift: ArrayLike = 0.0,
    call: ArrayLike = True,
) -> Floats:
    """Black's price of a call, or of a put."""
    return _evaluate("black_price", call, forward, strike, expiry, vol, shift)


def bachelier_price(
    forward: ArrayLike, strike: ArrayLike, expiry: ArrayLike, vol: ArrayLike, *, call: ArrayLike = True
) -> Floats:
    """Bachelier's price of a call, or of a put."""
    return _evaluate("bachelier_price", call, forward, strike, expiry, vol)


def cev_price(
    forward: ArrayLike,
    strike: ArrayLike,
    expiry: ArrayLike,
    vol: ArrayLike,
    *,
    beta: ArrayLike,
    shift: ArrayLike = 0.0,
    call: ArrayLike = True,
) -> Floats:
    """The price under ``df = vol (f + shift)^beta dW``, absorbed at ``-shift``."""
    return _evaluate("cev_price", call, forward, strike, expiry, vol, beta, shift)


def implied_black_vol(
    forward: ArrayLike,
    strike: ArrayLike,
    expiry: ArrayLike,
    price: ArrayLike,
    *,
    shift: ArrayLike = 0.0,
    call: ArrayLike = True,
) -> Floats:
    """The Black volatility that gives a price."""
    return _evaluate("implied_black_vol", call, forward, strike, expiry, price, shift)


def implied_normal_vol(
    forward: ArrayLike, strike: ArrayLike, expiry: ArrayLike, price: ArrayLike, *, call: ArrayLike = True
) -> Floats:
    """The normal volatility that gives a price."""
    return _evaluate("implied_normal_vol", call, forward, strike, expiry, price)


def process_prices(
    forward: float,
    strikes: ArrayLike,
    expiry: float,
    *,
    alpha: float,
    beta: float,
    rho: float,
    nu: float,
    shift: float = 0.0,
) -> Floats:
    """Call prices of the SABR process itself, by finite differences. Only the strikes may be an array."""
    prices = _native.finite_difference_prices(False, forward, _list(strikes), expiry, [alpha, beta, rho, nu, shift])
    return np.reshape(prices, np.shape(strikes))[()]


def arbitrage_free_prices(
    forward: float,
    strikes: ArrayLike,
    expiry: float,
    *,
    alpha: float,
    beta: float,
    rho: float,
    nu: float,
    shift: float = 0.0,
) -> Floats:
    """Call prices by Hagan's arbitrage-free SABR equation. Only the strikes may be an array."""
    prices = _native.finite_difference_prices(True, forward, _list(strikes), expiry, [alpha, beta, rho, nu, shift])
    return np.reshape(prices, np.shape(strikes))[()]


@dataclass(frozen=True)
class SmileFit:
    """SABR parameters fitted to one smile, with the errors in volatility over the quotes that were kept."""

    alpha: float
    beta: float
    rho: float
    nu: float
    shift: float
    rms_error: float
    max_error: float
    converged: bool
    on_bounds: list[str]
    """The parameters that ended on a bound."""
    dropped: list[tuple[int, str]]
    """The index of each quote that was left out, and why."""


def fit_smile(
    forward: float,
    strikes: ArrayLike,
    expiry: float,
    vols: ArrayLike,
    *,
    vol_type: Literal["normal", "black"],
    beta: float | None = 0.5,
    shift: float = 0.0,
    atm_vol: float | None = None,
) -> SmileFit:
    """Fits ``alpha``, ``rho``, ``nu`` and, if it is ``None``, ``beta``. An ``atm_vol`` ties ``alpha`` to it."""
    choices = {"vol_type": vol_type, "beta": beta, "shift": shift, "atm_vol": atm_vol}
    return SmileFit(**_native.fit_smile(forward, _list(strikes), expiry, _list(vols), choices))
