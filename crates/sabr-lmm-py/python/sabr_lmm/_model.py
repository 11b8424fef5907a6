"""A model as an immutable value."""

from __future__ import annotations

import json
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from . import _convert, _native
from ._types import FilePath, Floats


class Model:
    """A checked model. Made by ``calibrate``, ``read_model`` or ``Model.from_dict``; it pickles exactly."""

    def __init__(self, native: _native.Model) -> None:
        self._native = native

    @staticmethod
    def from_dict(document: Mapping[str, Any]) -> Model:
        """Builds a model from the tables of a model file."""
        return Model(_native.Model.from_json(_convert.to_json(document)))

    def to_dict(self) -> dict[str, Any]:
        """The tables of its file, to read or to change."""
        document: dict[str, Any] = json.loads(self._native.to_json())
        return document

    def write(self, path: FilePath) -> None:
        """Writes TOML or JSON, by the extension."""
        self._native.write(path)

    @property
    def kind(self) -> str:
        """Its name in a model file, such as ``rebonato``."""
        return self._native.kind()

    @property
    def times(self) -> Floats:
        """The N + 1 grid times in years."""
        return np.array(self._native.curve()[0])

    @property
    def forwards(self) -> Floats:
        """Today's N forwards."""
        return np.array(self._native.curve()[1])

    @property
    def discounts(self) -> Floats:
        """Today's discount factors to the grid times."""
        return np.array(self._native.curve()[2])

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Model) and self._native == other._native

    def __hash__(self) -> int:
        return hash((self.kind, *self._native.curve()[1]))

    def __reduce__(self) -> tuple[Callable[[Mapping[str, Any]], Model], tuple[dict[str, Any]]]:
        return Model.from_dict, (self.to_dict(),)

    def __repr__(self) -> str:
        return f"<{self.kind} model of {len(self.forwards)} forwards to {self.times[-1]:.2f} years>"


def read_model(path: FilePath) -> Model:
    """Reads a model file in TOML or JSON."""
    return Model(_native.Model.read(path))
