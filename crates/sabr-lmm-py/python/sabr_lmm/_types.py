"""The types of arguments. Each keyword is the command line's flag of the same name."""

import datetime
import os
from collections.abc import Callable, Iterable
from typing import Literal, TypeAlias, TypedDict

import numpy as np
import numpy.typing as npt

FilePath: TypeAlias = str | os.PathLike[str]
Floats: TypeAlias = npt.NDArray[np.float64]
Time: TypeAlias = float | str | datetime.date
"""Years, a label such as ``"18M"``, or a date."""
Setting: TypeAlias = str | float | bool | datetime.date | Iterable[str | datetime.date] | None
"""The value of a key of ``market.toml``."""


class SimulationOptions(TypedDict, total=False):
    """What every simulation takes."""

    paths: int
    seed: int
    threads: int
    steps_per_year: int
    refine: int
    draws: Literal["sobol", "pseudo"]
    measure: str
    scheme: Literal["euler", "predictor-corrector", "long-jump"]
    double_precision: bool
    max_instruction_set: Literal["baseline", "avx2", "avx512"]
    progress: Callable[[str, float], object]


class CalibrationOptions(SimulationOptions, total=False):
    """What ``calibrate`` takes."""

    kind: str
    fit: str
    horizon: Time
    beta: float
    shift: float
    factors: int
    square_root_factors: int
    paper: bool
    fix: Iterable[str]
    smoothness: float
    cap_weight: float
    strike_range: float
    mean_reversion: float
    vol_ceiling: float
    vol_of_vol_fit: Literal["weighted", "rms"]
    piecewise_g: bool
    only_d_stochastic: bool
    correlation: str
    history: FilePath


class PriceOptions(SimulationOptions, total=False):
    """What ``price`` takes."""

    method: Literal["mc", "formula"]
    greeks: bool
    pillars: Iterable[Time]
    book_risk: bool
    group_by: str
    smile_risk: bool
    gamma: bool
    theta: bool
    tolerance: float | str
    hedges: bool
    upper_bound: bool
    skip_bad: bool
    controls: Iterable[str]
    weights: Literal["exact", "frozen"]
    route: Literal["second", "first-frozen", "first-integrated"]
    cumulant_series: bool


class ComparisonOptions(SimulationOptions, total=False):
    """What ``compare`` takes."""

    models: Iterable[str]
    fit: str
    horizon: Time
    strike_range: float
    skip_bad: bool


class ExposureOptions(SimulationOptions, total=False):
    """What ``exposure`` takes. A time may also be days or weeks, such as ``"10D"``."""

    every: Time
    dates: Iterable[Time]
    quantile: float | str
    physical: bool
    var_horizon: Time
    fitting_paths: int
    hazard: float | str
    recovery: float | str
    own_hazard: float | str
    own_recovery: float | str
    threshold: float
    minimum_transfer: float
    margin_period: Time
    greeks: bool
    pillars: Iterable[Time]
    skip_bad: bool


class PathOptions(SimulationOptions, total=False):
    """What ``simulate`` and ``write_paths`` take."""

    dates: Iterable[Time]
    physical: bool
