"""Exposure, CVA and value at risk."""

from __future__ import annotations

import json
import os
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, TypeAlias, Unpack

from . import _cluster, _convert, _native, _trades
from ._errors import InputError
from ._market import Market, native_or_none
from ._result import warn
from ._risk import RiskResult, rows_of

if TYPE_CHECKING:
    import pandas as pd
    from distributed import Client

    from ._convert import Table
    from ._model import Model
    from ._trades import Fixings, Trades
    from ._types import ExposureOptions, FilePath, Setting

Credit: TypeAlias = "FilePath | Table"
"""A file, or a table with ``netting_set`` and any of ``until``, ``hazard`` and the other terms."""


class Exposure(RiskResult):
    """A book's exposure. It iterates over the netting sets, and ``exposure[id]`` is that set's entry in the JSON."""

    def __init__(self, outcome: tuple[str, str, str]) -> None:
        super().__init__(outcome)
        self._sets: dict[str, dict[str, Any]] = {it["id"]: it for it in self._data["netting_sets"]}

    @property
    def value_at_risk(self) -> dict[str, float]:
        """With ``var_horizon``: the book's ``var``, ``expected_shortfall`` and ``expected_gain``, with errors."""
        if "value_at_risk" not in self._data:
            raise InputError("this exposure has no value at risk; ask with var_horizon=…")
        return dict(self._data["value_at_risk"])

    @property
    def skipped(self) -> dict[str, str]:
        """With ``skip_bad=True``, why each trade that is left out could not be priced."""
        return {trade["id"]: trade["reason"] for trade in self._data["skipped"]}

    def __getitem__(self, netting_set: str) -> dict[str, Any]:
        return dict(self._sets[netting_set])

    def __iter__(self) -> Iterator[str]:
        return iter(self._sets)

    def to_frame(self) -> pd.DataFrame:
        """By netting set: its price, CVA, DVA and effective EPE, with their errors."""
        rows = [{key: it for key, it in row.items() if not isinstance(it, list | dict)} for row in self._sets.values()]
        return _convert.frame(rows).set_index("id")

    def profile_frame(self) -> pd.DataFrame:
        """By netting set and time: ``epe``, ``ene``, ``pfe``, ``ee`` and ``drift``, with their errors."""
        return rows_of(list(self._sets.values()), "profile").set_index(["id", "time"])

    def check_frame(self) -> pd.DataFrame:
        """By trade that is valued by regression: its largest drift, which is zero but for noise."""
        rows = [{"netting_set": name, **check} for name, it in self._sets.items() for check in it["checks"]]
        return _convert.frame(rows, ["id", "netting_set", "time", "drift", "std_error"]).set_index("id")

    def _positions(self, key: str, lacking: str) -> list[dict[str, Any]]:
        positions = [{"id": name, **it.get("cva_risk", {})} for name, it in self._sets.items()]
        if key not in positions[0]:
            raise InputError(f"this exposure has no {lacking.replace('; price', '; ask')}")
        return positions


def read_credit(path: FilePath, **settings: Setting) -> list[dict[str, Any]]:
    """Reads and checks a credit file: TOML, JSON, CSV, TSV or a workbook."""
    rows: list[dict[str, Any]] = json.loads(_native.read_credit(path, _convert.settings(settings)))
    return rows


def exposure(
    model: Model,
    trades: Trades,
    *,
    credit: Credit | None = None,
    fixings: Fixings | None = None,
    market: Market | None = None,
    client: Client | None = None,
    **options: Unpack[ExposureOptions],
) -> Exposure:
    """Finds the exposure of each ``netting_set`` of the trades, and its CVA if it has a ``hazard`` rate.

    ``credit`` gives netting sets terms of their own, and curves of hazard rates. The rest are as in ``price``.
    """
    book, file_warnings = _trades.document(trades, fixings)
    native_market = native_or_none(market)
    keywords = {**options, "credit": None if credit is None else _document(credit)}
    if client is None:
        found = Exposure(_native.ExposureJob(model._native, book, {**keywords, "market": native_market}).run())
    else:
        found = Exposure(_cluster.run(client, _native.ExposureJob, model._native, book, native_market, keywords))
    warn([*file_warnings, *found.warnings])
    return found


def _document(credit: Credit) -> str:
    rows = read_credit(credit) if isinstance(credit, str | os.PathLike) else _convert.rows(credit)
    return _convert.to_json({"format": 1, "credit": rows})
