"""Simulated paths, in memory or in a file."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Unpack

import numpy as np

from . import _convert, _native
from ._result import warn

if TYPE_CHECKING:
    import pandas as pd

    from ._model import Model
    from ._types import FilePath, Floats, PathOptions


@dataclass(frozen=True, eq=False)
class Paths:
    """A model's state on each path at each date. A forward that has fixed keeps its fixing."""

    times: Floats
    """Years, by date."""
    numeraire: Floats
    """By path and date; 1 today. A price is the mean of payments divided by it."""
    forwards: Floats
    """By path, date and forward."""
    vols: Floats
    """The random part of each forward's volatility, by path, date and forward."""

    def to_frame(self) -> pd.DataFrame:
        """The table that ``write_paths`` writes."""
        paths, dates, count = self.forwards.shape
        columns = {"path": np.repeat(np.arange(paths), dates), "time": np.tile(self.times, paths)}
        columns["numeraire"] = self.numeraire.ravel()
        for name, values in [("forward", self.forwards), ("vol", self.vols)]:
            columns |= {f"{name}_{i}": values[:, :, i].ravel() for i in range(count)}
        return _convert.frame(columns)


def simulate(model: Model, **options: Unpack[PathOptions]) -> Paths:
    """Simulates 1,024 paths, or as many as asked, and keeps them at every grid date or at ``dates``."""
    warn(model._native.warnings())
    table = _native.simulate(model._native, {**options})
    forwards, vols = np.split(table[:, :, 2:], 2, axis=2)
    return Paths(times=table[0, :, 0], numeraire=table[:, :, 1], forwards=forwards, vols=vols)


def write_paths(path: FilePath, model: Model, **options: Unpack[PathOptions]) -> int:
    """Streams the same paths to a ``.parquet`` or ``.csv`` file in bounded memory, and returns their number."""
    warn(model._native.warnings())
    return _native.write_paths(path, model._native, {**options})
