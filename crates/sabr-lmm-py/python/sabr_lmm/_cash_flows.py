"""What trades have still to pay."""

from __future__ import annotations

from typing import TYPE_CHECKING

from . import _convert, _native, _trades
from ._result import TableResult, warn

if TYPE_CHECKING:
    import pandas as pd

    from ._model import Model
    from ._trades import Fixings, Trades


class CashFlows(TableResult):
    """Every payment that is still to come."""

    def to_frame(self) -> pd.DataFrame:
        """A row for each payment, with its dates, its accrual and any known rate."""
        rows = [{"id": trade["id"], **flow} for trade in self._data["trades"] for flow in trade["cash_flows"]]
        return _convert.frame(rows, None if rows else ["id"])


def cash_flows(model: Model, trades: Trades, *, fixings: Fixings | None = None) -> CashFlows:
    """Lists what trades have still to pay. A rate whose fixings are missing is left blank, with a warning."""
    book, file_warnings = _trades.document(trades, fixings)
    flows = CashFlows(_native.cash_flows(model._native, book))
    warn([*file_warnings, *flows.warnings])
    return flows
