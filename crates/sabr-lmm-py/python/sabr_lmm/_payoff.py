"""A payoff of one's own, written once in Python and run by the engine."""

from __future__ import annotations

import copy
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any

from . import _convert, _native
from ._errors import InputError
from ._types import Time
from ._values import Operand, Recording, Value, mistake, users_line

_MOST_REGRESSORS = 7


class Script:
    """What a payoff's function reads rates from and pays into.

    Times are as in a trade file. Years and labels such as ``"18M"`` are on the model's grid. A calendar date follows
    the index's conventions, and a label for an ``end`` then counts from it.
    """

    def __init__(self, recording: Recording) -> None:
        self._recording = recording
        self._unused_right_to_cancel: str | None = None

    def fixing(self, start: Time, end: Time | None = None, *, at: Time | None = None) -> Value:
        """The index over a period from ``start``, or compounded to ``end``: once fixed, or as seen ``at`` a time."""
        return self._add("fixing", start=start, end=end, at=at)

    def accrual(self, start: Time, end: Time | None = None) -> Value:
        """The year fraction of that period, on the index's day count."""
        return self._add("accrual", start=start, end=end)

    def swap_rate(self, start: Time, end: Time, *, at: Time | None = None) -> Value:
        """The par rate of a swap, seen at its start or ``at`` an earlier time."""
        return self._add("swap_rate", start=start, end=end, at=at)

    def annuity(self, start: Time, end: Time, *, at: Time | None = None) -> Value:
        """The value then of that swap's fixed leg at a rate of one."""
        return self._add("annuity", start=start, end=end, at=at)

    def bond(self, at: Time, maturity: Time) -> Value:
        """The price ``at`` a time of one unit paid at ``maturity``."""
        return self._add("bond", at=at, maturity=maturity)

    def volatility(self, at: Time, maturity: Time) -> Value:
        """The random part of the volatility of the rates near ``maturity``, which may serve as a regressor."""
        return self._add("volatility", at=at, maturity=maturity)

    def pay(self, time: Time, amount: Operand) -> None:
        """Pays the holder an amount that is known by then."""
        self._add("pay", amount, at=time)
        self._unused_right_to_cancel = None

    def exercise(self, time: Time, payoff: Operand, regressors: Iterable[Operand] = ()) -> None:
        """Lets the holder take ``payoff`` at ``time``, in place of every payment and right written after this call.

        The rule sees the payoff, the curve and the volatility. ``regressors`` add what the trade remembers of the past.
        """
        own = [regressors] if isinstance(regressors, Value) else list(regressors)
        if len(own) > _MOST_REGRESSORS:
            raise mistake(f"a right has {len(own)} regressors; the limit is {_MOST_REGRESSORS}")
        self._add("exercise", payoff, *own, at=time)
        self._unused_right_to_cancel = None

    def cancel(self, time: Time, regressors: Iterable[Operand] = ()) -> None:
        """Lets the holder end, at ``time``, every payment and right that is written after this call."""
        self.exercise(time, 0.0, regressors)
        self._unused_right_to_cancel = users_line()

    def _add(self, op: str, *operands: Operand, **times: Time | None) -> Value:
        given = {key: _plain_time(key, time) for key, time in times.items() if time is not None}
        return self._recording.add(op, *operands, **given, line=users_line())


def _plain_time(key: str, time: object) -> str | float:
    try:
        plain = None if isinstance(time, Value | bool) else _convert.plain(time)
    except TypeError:
        plain = None
    if not isinstance(plain, str | int | float):
        raise mistake(f'{key} must be years, a label such as "18M" or a date, not {time!r}')
    return plain


class Payoff(Mapping[str, Any]):
    """A trade whose cash flows a function writes into a ``Script``. The function runs once, here.

    What is kept is the trade's table in a trade file, so it goes wherever such a mapping does. ``terms`` are its other
    keys, such as ``notional``, ``netting_set``, ``fixed_period`` and any conventions.
    """

    def __init__(self, id: str, function: Callable[[Script], object], **terms: Any) -> None:
        if clashes := {"type", "steps"} & terms.keys():
            raise TypeError(f"a payoff takes no {clashes.pop()}")
        name = _convert.text_id(id)
        recording = Recording(str(name))
        script = Script(recording)
        try:
            returned = function(script)
        finally:
            recording.is_finished = True
        if isinstance(returned, Value):
            raise mistake("the function returned a value, which pays nothing; pay it with s.pay(time, value)")
        if script._unused_right_to_cancel is not None:
            cause = "no payment is written after this right to cancel; write each right before what it cancels"
            raise InputError(f"{script._unused_right_to_cancel}: {cause}")
        self._table: dict[str, Any] = {
            "id": str(name),
            "type": "payoff",
            **_convert.plain(terms),
            "steps": recording.steps,
        }
        _native.check_trades(_convert.to_json({"format": 1, "trade": [self._table]}))

    def __getitem__(self, key: str) -> Any:
        return copy.deepcopy(self._table[key])

    def __iter__(self) -> Iterator[str]:
        return iter(self._table)

    def __len__(self) -> int:
        return len(self._table)

    def __repr__(self) -> str:
        return f"<payoff {self._table['id']!r} of {len(self._table['steps'])} steps>"
