"""SABR and LIBOR market models: read a market, calibrate, check the fit, and price with risk."""

from . import formulas
from ._errors import FileError, InputError, NumericalError, SabrLmmError, SabrLmmWarning
from ._fit import Calibration, Check, calibrate, check
from ._market import Market, read_market, sample_market
from ._model import Model, read_model
from ._native import VERSION
from ._paths import Paths, simulate, write_paths
from ._pricing import Prices, price
from ._trades import read_trades, sample_trades

__version__ = VERSION
__all__ = [
    "Calibration",
    "Check",
    "FileError",
    "InputError",
    "Market",
    "Model",
    "NumericalError",
    "Paths",
    "Prices",
    "SabrLmmError",
    "SabrLmmWarning",
    "calibrate",
    "check",
    "formulas",
    "price",
    "read_market",
    "read_model",
    "read_trades",
    "sample_market",
    "sample_trades",
    "simulate",
    "write_paths",
]
