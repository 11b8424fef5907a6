"""SABR and LIBOR market models: read a market, calibrate, check the fit, and price with risk."""

from . import formulas
from ._cash_flows import CashFlows, cash_flows
from ._comparison import Comparison, compare
from ._errors import FileError, InputError, NumericalError, SabrLmmError, SabrLmmWarning
from ._exposure import Exposure, exposure, read_credit
from ._fit import Calibration, Check, calibrate, check
from ._market import Market, read_market, sample_market
from ._model import Model, read_model
from ._native import VERSION
from ._paths import Paths, simulate, write_paths
from ._payoff import Payoff, Script
from ._pricing import Prices, price
from ._risk_prices import RiskPrices, estimate_risk_prices
from ._scenarios import read_scenarios
from ._trades import read_fixings, read_trades, sample_fixings, sample_trades, write_trades
from ._values import Value, exp, log, maximum, minimum, sqrt, where

__version__ = VERSION
__all__ = [
    "Calibration",
    "CashFlows",
    "Check",
    "Comparison",
    "Exposure",
    "FileError",
    "InputError",
    "Market",
    "Model",
    "NumericalError",
    "Paths",
    "Payoff",
    "Prices",
    "RiskPrices",
    "SabrLmmError",
    "SabrLmmWarning",
    "Script",
    "Value",
    "calibrate",
    "cash_flows",
    "check",
    "compare",
    "estimate_risk_prices",
    "exp",
    "exposure",
    "formulas",
    "log",
    "maximum",
    "minimum",
    "price",
    "read_credit",
    "read_fixings",
    "read_market",
    "read_model",
    "read_scenarios",
    "read_trades",
    "sample_fixings",
    "sample_market",
    "sample_trades",
    "simulate",
    "sqrt",
    "where",
    "write_paths",
    "write_trades",
]
