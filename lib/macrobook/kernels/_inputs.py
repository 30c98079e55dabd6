"""Counts, parameters, labels, and arrays in which a value may be missing, as arguments."""

from numbers import Integral
from typing import Any, TypeVar

import numpy as np

from macrobook._arrays import Array

_T = TypeVar("_T")


def floats(values: Any, name: str = "the data") -> Array:
    """Anything like an array, in double precision, with NaN for what is masked or missing."""
    if isinstance(values, list | tuple) and any(map(np.ma.isMaskedArray, values)):
        return np.array([floats(row, name) for row in values])
    try:
        array = np.asarray(values)
        if array.dtype.kind == "c":
            raise TypeError("it is complex")
        if array.dtype == object and hasattr(values, "isna"):  # pandas' own NA is not a float
            array = np.where(values.isna(), np.nan, array)
        if isinstance(values, np.ma.MaskedArray):
            array = np.where(values.mask, np.nan, array)
        return np.asarray(array, float)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must be an array of real numbers: {error}") from None


def whole(name: str, value: Any, least: int) -> int:
    """A count, or an error that names it."""
    if not isinstance(value, Integral) or int(value) < least:
        raise ValueError(f"{name} must be a whole number, {least} or more; got {value!r}")
    return int(value)


def instance(name: str, value: object, kind: type[_T], wanted: str) -> _T:
    """A value of this class, or an error that tells one model's ``Params`` from another's."""
    if not isinstance(value, kind):
        public = (part for part in type(value).__module__.split(".") if part[0] != "_")
        given = f"{'.'.join(public)}.{type(value).__name__}".removeprefix("builtins.")
        raise ValueError(f"{name} must be {wanted}; got {given}")
    return value


def labels(values: Any) -> list[list[Any]]:
    """The labels along each axis of a Series or a DataFrame. An array has none."""
    return [list(axis) for axis in getattr(values, "axes", ())]


def same_order(first: list[Any], second: list[Any]) -> bool:
    """False for the same labels in another order, which arrays would pair wrongly."""
    return first == second or set(first) != set(second)
