"""Trades, as mappings with the keys of the trade file."""

import json
import os
from typing import Any, TypeAlias

from . import _convert, _native
from ._convert import Table
from ._types import FilePath, Setting

Trades: TypeAlias = "FilePath | Table"


def read_trades(path: FilePath, **settings: Setting) -> list[dict[str, Any]]:
    """Reads and checks a trade file: TOML, JSON, CSV, TSV or xlsx."""
    trades: list[dict[str, Any]] = json.loads(_native.read_trades(path, _convert.settings(settings)))
    return trades


def sample_trades() -> list[dict[str, Any]]:
    """Vanilla and exotic trades for the sample market."""
    trades: list[dict[str, Any]] = json.loads(_native.sample_trades())
    return trades


def document(trades: Trades) -> str:
    """The trades as a JSON trade file."""
    rows = read_trades(trades) if isinstance(trades, str | os.PathLike) else _convert.rows(trades)
    return _convert.to_json({"format": 1, "trade": rows})
