"""Compiled loops that set up complex-step derivatives, and read them off with their checks.

There is a point for each variable, with an imaginary step in it, and then two with a real step up
and down in all variables at once. That finite difference shows whether the conditions are analytic.
"""

import numpy as np
from numpy import ndarray as Array

from macrobook.kernels._compiler import compiled

_COMPLEX_STEP, _REAL_STEP = 1e-30, 1e-6


@compiled
def points(steady: Array) -> tuple[Array, Array]:
    """A column for each point, with tomorrow's variables above today's; and the real step."""
    n = 2 * len(steady)
    columns, probe = np.empty((n, n + 2), np.complex128), np.empty(n)
    for i in range(n):
        x = steady[i % len(steady)]
        probe[i] = _REAL_STEP * max(abs(x), 0.01) * (2 + np.sin(i))
        for j in range(n):
            columns[i, j] = x
        columns[i, i] = complex(x, _COMPLEX_STEP)
        columns[i, n], columns[i, n + 1] = x + probe[i], x - probe[i]
    return columns, probe


@compiled
def derivatives(values: Array, steady: Array, probe: Array) -> tuple[Array, int, int, float, int]:
    """The Jacobian, from the conditions' values at those points, and what is wrong with them.

    Returns
    -------
    jacobian
    infinite
        The first condition that is not finite, or -1.
    worst, excess
        The condition that is furthest from zero given the size of its terms, and how far.
    kinked
        The first condition that the finite difference contradicts, or -1.
    """
    jacobian, n = np.empty((len(values), len(probe))), len(probe)
    infinite, worst, excess, kinked = -1, 0, 0.0, -1
    for i in range(len(values) - 1, -1, -1):
        for j in range(n + 2):
            if not (abs(values[i, j].real) < np.inf and abs(values[i, j].imag) < np.inf):
                infinite = i
        size = change = reach = 0.0
        for j in range(n):
            jacobian[i, j] = slope = values[i, j].imag / _COMPLEX_STEP
            size += abs(slope) * max(abs(steady[j % len(steady)]), 1.0)
            change, reach = change + slope * probe[j], reach + abs(slope) * probe[j]
        if abs(values[i, 0].real) / max(size, 1.0) >= excess:
            worst, excess = i, abs(values[i, 0].real) / max(size, 1.0)
        if abs(change - (values[i, n].real - values[i, n + 1].real) / 2) > 1e-4 * reach + 1e-15:
            kinked = i
    return jacobian, infinite, worst, excess, kinked
