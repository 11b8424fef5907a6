"""Python's, NumPy's and pandas's values as the plain ones that the files hold, and back."""

from __future__ import annotations

import datetime
import json
import math
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from ._errors import InputError

if TYPE_CHECKING:
    import pandas as pd

Table: TypeAlias = "pd.DataFrame | Mapping[str, Iterable[Any]] | Iterable[Mapping[str, Any]]"
"""A frame, a mapping from names to columns, or a list of rows."""


def plain(value: object) -> Any:
    """The value in JSON's types. NaN and infinity become ``None``, which the readers refuse by key."""
    if isinstance(value, np.datetime64):
        value = value.astype("datetime64[D]")
    if isinstance(value, np.timedelta64):
        raise TypeError('expected years or a label such as "6M", not a timedelta64')
    if isinstance(value, np.generic | np.ndarray):
        value = value.tolist()
    match value:
        case float() if not math.isfinite(value):
            return None
        case None | str() | int() | float():
            return value
        case datetime.date():
            return value.isoformat()[:10]
        case Mapping():
            return {key: plain(item) for key, item in value.items()}
        case Iterable():
            return [plain(item) for item in value]
    raise TypeError(f"expected a number, text, a date, a list or a mapping, not {type(value).__name__}")


def text_id(name: object) -> Any:
    """A whole number as text; anything else as it is. A frame keeps whole numbers as floats in a column with a gap."""
    number = name.item() if isinstance(name, np.generic) else name
    is_whole = type(number) is int or (type(number) is float and number.is_integer())
    return str(int(number)) if is_whole and isinstance(number, int | float) else name


def to_json(value: object) -> str:
    return json.dumps(plain(value))


def settings(given: Mapping[str, object]) -> list[tuple[str, str]]:
    """Keys of ``market.toml``, with their values as text."""
    spelled = {key: plain(value) for key, value in given.items() if value is not None}
    return [(key, value if isinstance(value, str) else json.dumps(value)) for key, value in spelled.items()]


def rows(table: Table) -> list[dict[str, Any]]:
    """A table's rows. A frame's missing cells are left out, and its index counts as columns if it is named."""
    if isinstance(table, Mapping):
        if any(isinstance(column, str) or not isinstance(column, Iterable) for column in table.values()):
            raise TypeError("a mapping must hold whole columns; put a single row in a list")
        columns = {name: list(column) for name, column in table.items()}
        if len({len(column) for column in columns.values()}) > 1:
            lengths = ", ".join(f"{name} has {len(column)}" for name, column in columns.items())
            raise InputError(f"the columns differ in length: {lengths}")
        return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
    if not hasattr(table, "notna"):
        return [_row(row) for row in table]
    given: Any = table
    if any(given.index.names):
        given = given.reset_index()
    both = zip(given.to_dict("records"), given.notna().to_dict("records"), strict=True)
    return [{name: value for name, value in row.items() if present[name]} for row, present in both]


def _row(row: object) -> dict[str, Any]:
    if not isinstance(row, Mapping):
        raise TypeError(f"each row must be a mapping from names to values, not {type(row).__name__}")
    return {name: value for name, value in row.items() if value is not None}


def frame(data: Any, columns: Iterable[str] | None = None) -> pd.DataFrame:
    """A frame, which is the only thing that needs pandas."""
    try:
        import pandas as pd
    except ImportError as error:
        raise ImportError("frames need pandas: pip install pandas") from error
    return pd.DataFrame(data, columns=None if columns is None else list(columns))
