"""Quantities that differ from path to path. Arithmetic on them computes nothing: it writes steps into a recording."""

from __future__ import annotations

import inspect
import math
import numbers
import operator
import os
from collections.abc import Callable
from typing import Any, NoReturn, TypeAlias, overload

import numpy as np

from ._errors import InputError

_MOST_STEPS = 100_000
_MOST_DEPTH = 10_000
_LIBRARIES = tuple(os.path.dirname(file) + os.sep for file in (__file__, np.__file__))

Operand: TypeAlias = "Value | float"


def users_line() -> str:
    """The innermost line outside this package and NumPy, with only its file's name, since a recording may be shared."""
    frame = inspect.currentframe()
    while frame is not None and frame.f_code.co_filename.startswith(_LIBRARIES):
        frame = frame.f_back
    if frame is None:
        return "a payoff"
    return (
        f"{os.path.basename(frame.f_code.co_filename)[-120:]}, line {frame.f_lineno}, in {frame.f_code.co_name[:120]}"
    )


def mistake(cause: str) -> InputError:
    return InputError(f"{users_line()}: {cause}")


class Recording:
    """The steps of one payoff, as a trade file holds them."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.steps: list[dict[str, Any]] = []
        self.is_finished = False

    def add(self, op: str, *operands: Operand, **keys: Any) -> Value:
        if self.is_finished:
            raise mistake(f"this value belongs to the payoff {self.name!r}, whose function has returned")
        depth = 1 + max((it._depth for it in operands if isinstance(it, Value)), default=0)
        if len(self.steps) == _MOST_STEPS:
            raise mistake(f"the payoff is past the limit of {_MOST_STEPS} steps")
        if depth > _MOST_DEPTH:
            raise mistake(f"the payoff is past the limit of {_MOST_DEPTH} steps that each need the last")
        written = {"of": [self._written(operand) for operand in operands]} if operands else {}
        self.steps.append({"op": op, **written, **keys})
        return Value(self, len(self.steps) - 1, depth, _gives_a_condition(op, operands))

    def _written(self, operand: object) -> str | float:
        if isinstance(operand, Value):
            if operand._recording is not self:
                raise mistake(f"a value from the payoff {operand._recording.name!r} cannot be used in another")
            return f"#{operand._step}"
        operand = _unwrapped(operand)
        if not isinstance(operand, numbers.Real):
            raise TypeError(f"{users_line()}: expected a number or a simulated value, not {type(operand).__name__}")
        if not math.isfinite(operand):
            raise mistake(f"a payoff's numbers must be finite, not {operand}")
        return float(operand)


def _unwrapped(operand: Any) -> Any:
    """One of NumPy's scalars as Python's."""
    return operand.item() if getattr(operand, "ndim", None) == 0 else operand


def _is_a_condition(operand: Operand) -> bool:
    return operand._is_a_condition if isinstance(operand, Value) else operand in (0, 1)


def _gives_a_condition(op: str, operands: tuple[Operand, ...]) -> bool:
    """Whether a step is sure to be 0 or 1."""
    if op == "subtract":
        return not isinstance(operands[0], Value) and operands[0] == 1 and _is_a_condition(operands[1])
    return op == "greater" or (op in ("multiply", "maximum", "minimum") and all(map(_is_a_condition, operands)))


def _condition(operand: Operand) -> Operand:
    if _is_a_condition(operand):
        return operand
    if isinstance(operand, Value):
        raise mistake("a condition must be a comparison, or several joined by &, | and ~; for a count, write `n > 0`")
    raise mistake(f"a condition must be true or false, not {operand}; Python's ~False is -1, so write `1 - flag`")


class Value:
    """A rate or an amount on every path. A comparison is 1 or 0, and ``&``, ``|`` and ``~`` join those."""

    __slots__ = ("_depth", "_is_a_condition", "_recording", "_step")

    def __init__(self, recording: Recording, step: int, depth: int, is_a_condition: bool) -> None:
        self._recording, self._step, self._depth = recording, step, depth
        self._is_a_condition = is_a_condition

    def __add__(self, other: Operand) -> Value:
        return _step("add", self, other)

    def __radd__(self, other: float) -> Value:
        return _step("add", other, self)

    def __sub__(self, other: Operand) -> Value:
        return _step("subtract", self, other)

    def __rsub__(self, other: float) -> Value:
        return _step("subtract", other, self)

    def __mul__(self, other: Operand) -> Value:
        return _step("multiply", self, other)

    def __rmul__(self, other: float) -> Value:
        return _step("multiply", other, self)

    def __truediv__(self, other: Operand) -> Value:
        if not isinstance(other, Value) and other == 0:
            raise mistake("a value is divided by zero")
        return _step("divide", self, other)

    def __rtruediv__(self, other: float) -> Value:
        return _step("divide", other, self)

    def __pow__(self, power: Operand) -> Value:
        """A whole power serves any value. Any other needs a positive one."""
        if isinstance(power, Value) or not float(power).is_integer():
            return exp(log(self) * power)
        if power < 0:
            return 1 / self**-power
        if power < 2:
            return self * power + (1 - power)
        return (self * self) ** (power // 2) * (self if power % 2 else 1)

    def __rpow__(self, base: float) -> Value:
        if base <= 0:
            raise mistake(f"only a positive number can be raised to a simulated power, not {base}")
        return exp(self * math.log(base))

    def __neg__(self) -> Value:
        return self * -1

    def __pos__(self) -> Value:
        return self

    def __abs__(self) -> Value:
        return maximum(self, -self)

    def __gt__(self, other: Operand) -> Value:
        return _step("greater", self, other)

    def __lt__(self, other: Operand) -> Value:
        return _step("greater", other, self)

    def __ge__(self, other: Operand) -> Value:
        return ~(self < other)

    def __le__(self, other: Operand) -> Value:
        return ~(self > other)

    def __eq__(self, other: Operand) -> Value:  # type: ignore[override]
        return (self >= other) & (self <= other)

    def __ne__(self, other: Operand) -> Value:  # type: ignore[override]
        return ~(self == other)

    def __and__(self, other: Operand) -> Value:
        return _step("multiply", _condition(self), _condition(other))

    def __or__(self, other: Operand) -> Value:
        return ~(~self * (1 - _condition(other)))

    def __invert__(self) -> Value:
        return _step("subtract", 1, _condition(self))

    __rand__ = __and__
    __ror__ = __or__

    def __bool__(self) -> NoReturn:
        raise mistake(
            "a simulated value differs from path to path, so `if`, `and`, `or`, `not`, `max` and `min` cannot decide "
            "on it; use sabr_lmm.where, &, |, ~, sabr_lmm.maximum and sabr_lmm.minimum"
        )

    def __float__(self) -> NoReturn:
        raise mistake("a simulated value is no one number; use sabr_lmm.exp, log and sqrt in place of those of `math`")

    def __array_ufunc__(self, ufunc: Any, method: str, *operands: Any, **keywords: Any) -> Value:
        """Lets NumPy's scalars, and its functions of the same names as ours, take part."""
        function = _UFUNCS.get(ufunc.__name__)
        if function is None or method != "__call__" or keywords:
            raise mistake(f"NumPy's {ufunc.__name__} cannot take a simulated value")
        plain = [_unwrapped(operand) for operand in operands]
        for operand in plain:
            self._recording._written(operand)
        value: Value = function(*plain)
        return value

    def __reduce__(self) -> NoReturn:
        raise mistake("a simulated value means nothing outside its payoff; pickle or copy the Payoff")

    def __repr__(self) -> str:
        return f"<simulated value #{self._step} of the payoff {self._recording.name!r}>"


def _step(op: str, *operands: Operand) -> Value:
    recordings = [it._recording for it in operands if isinstance(it, Value)]
    # The payoff that is being written is the one to complain of the other.
    return min(recordings, key=lambda recording: recording.is_finished).add(op, *operands)


def _bounded(op: str, value: Value, bound: Operand, no_bound: float) -> Value:
    return value if isinstance(bound, float) and bound == no_bound else _step(op, value, bound)


@overload
def maximum(first: Value, second: Operand) -> Value: ...
@overload
def maximum(first: Operand, second: Value) -> Value: ...
@overload
def maximum(first: Operand, second: Operand) -> Operand: ...
def maximum(first: Operand, second: Operand) -> Operand:
    """The greater of the two, on each path."""
    if isinstance(first, Value):
        return _bounded("maximum", first, second, -math.inf)
    return _bounded("maximum", second, first, -math.inf) if isinstance(second, Value) else max(first, second)


@overload
def minimum(first: Value, second: Operand) -> Value: ...
@overload
def minimum(first: Operand, second: Value) -> Value: ...
@overload
def minimum(first: Operand, second: Operand) -> Operand: ...
def minimum(first: Operand, second: Operand) -> Operand:
    """The lesser of the two, on each path."""
    if isinstance(first, Value):
        return _bounded("minimum", first, second, math.inf)
    return _bounded("minimum", second, first, math.inf) if isinstance(second, Value) else min(first, second)


def where(condition: Value | bool, if_true: Operand, if_false: Operand) -> Operand:
    """One or the other, by a comparison. Both are worked out on every path, so both must be finite there."""
    if not isinstance(condition, Value):
        return if_true if condition else if_false
    chosen = condition * if_true + ~condition * if_false
    chosen._is_a_condition = _is_a_condition(if_true) and _is_a_condition(if_false)
    return chosen


@overload
def exp(value: float) -> float: ...
@overload
def exp(value: Value) -> Value: ...
def exp(value: Operand) -> Operand:
    """The exponential."""
    return _step("exp", value) if isinstance(value, Value) else math.exp(value)


@overload
def log(value: float) -> float: ...
@overload
def log(value: Value) -> Value: ...
def log(value: Operand) -> Operand:
    """The natural logarithm."""
    return _step("log", value) if isinstance(value, Value) else math.log(value)


@overload
def sqrt(value: float) -> float: ...
@overload
def sqrt(value: Value) -> Value: ...
def sqrt(value: Operand) -> Operand:
    """The square root."""
    return _step("sqrt", value) if isinstance(value, Value) else math.sqrt(value)


_UFUNCS: dict[str, Callable[..., Any]] = {
    "add": operator.add,
    "subtract": operator.sub,
    "multiply": operator.mul,
    "divide": operator.truediv,
    "power": operator.pow,
    "negative": operator.neg,
    "absolute": abs,
    "greater": operator.gt,
    "greater_equal": operator.ge,
    "less": operator.lt,
    "less_equal": operator.le,
    "equal": operator.eq,
    "not_equal": operator.ne,
    "bitwise_and": operator.and_,
    "bitwise_or": operator.or_,
    "maximum": maximum,
    "minimum": minimum,
    "exp": exp,
    "log": log,
    "sqrt": sqrt,
}
