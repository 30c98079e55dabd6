"""How the library's loops are compiled.

Machine code is stored beside the source, and is renewed only when that one file changes. So a
compiled function calls only compiled functions of its own module. They use plain loops, because
numba takes seconds to compile array expressions.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from numba import njit
from numba.extending import register_jitable

_F = TypeVar("_F", bound=Callable[..., object])

_OPTIONS: dict[str, Any] = {"error_model": "numpy", "no_cfunc_wrapper": True}


def compiled(function: _F) -> _F:
    """Compile a function on its first call."""
    return cast(_F, njit(cache=True, fastmath={"contract"}, **_OPTIONS)(function))


def compiled_sums(function: _F) -> _F:
    """The same, with leave to add up in any order, which is several times as fast."""
    return cast(_F, njit(cache=True, fastmath={"contract", "reassoc"}, **_OPTIONS)(function))


def inner(function: _F) -> _F:
    """Compile a function as part of the compiled ones that call it."""
    return register_jitable(forceinline=True, fastmath={"contract"}, **_OPTIONS)(function)
