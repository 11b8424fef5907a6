"""Trades, as mappings with the keys of the trade file."""

import json
import os
from typing import Any, TypeAlias

from . import _convert, _native
from ._convert import Table
from ._result import warn
from ._types import FilePath, Setting

Trades: TypeAlias = "FilePath | Table"


def read_trades(path: FilePath, **settings: Setting) -> list[dict[str, Any]]:
    """Reads and checks a trade file: TOML, JSON, CSV, TSV or a workbook."""
    text, warnings = _native.read_trades(path, _convert.settings(settings), False)
    warn(warnings)
    trades: list[dict[str, Any]] = json.loads(text)
    return trades


def sample_trades() -> list[dict[str, Any]]:
    """Vanilla and exotic trades for the sample market."""
    trades: list[dict[str, Any]] = json.loads(_native.sample_trades())
    return trades


def document(trades: Trades) -> tuple[str, list[str]]:
    """The trades, bad ones included, as a JSON trade file; and the warnings about any file that they came from."""
    if isinstance(trades, str | os.PathLike):
        text, warnings = _native.read_trades(trades, [], True)
        return _convert.to_json({"format": 1, "trade": json.loads(text)}), warnings
    return _convert.to_json({"format": 1, "trade": _convert.rows(trades)}), []
