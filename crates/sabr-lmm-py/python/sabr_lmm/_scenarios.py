"""Scenarios, as rows with the columns of the scenario file."""

import json
import os
from typing import Any, TypeAlias

from . import _convert, _native
from ._convert import Table
from ._types import FilePath, Setting

Scenarios: TypeAlias = "FilePath | Table"
"""A file, or a table with ``name``, ``type``, ``move`` and ``at``."""


def read_scenarios(path: FilePath, **settings: Setting) -> list[dict[str, Any]]:
    """Reads and checks a scenario file: TOML, JSON, CSV, TSV or a workbook."""
    rows: list[dict[str, Any]] = json.loads(_native.read_scenarios(path, _convert.settings(settings)))
    return rows


def document(scenarios: Scenarios) -> str:
    """The scenarios as a JSON file."""
    rows = read_scenarios(scenarios) if isinstance(scenarios, str | os.PathLike) else _convert.rows(scenarios)
    return _convert.to_json({"format": 1, "scenario": rows})
