"""A compiled loop that prepares a linear model for the generalised Schur decomposition."""

import numpy as np
from numpy import ndarray as Array

from macrobook.kernels._compiler import compiled


@compiled
def arrange(lead: Array, current: Array, n_states: int) -> tuple[Array, Array, Array]:
    """The system as ``a @ E[tomorrow] = b @ today``, with rows of like size.

    Returns
    -------
    pencil
        The columns of ``b`` for the static variables, which are no states and have no lead; then
        those for the other variables; then the latter's columns of ``a``.
    place
        Each variable's column of ``b``.
    sizes
        What each row was divided by. It is infinite if the row is not finite.
    """
    n, k = len(lead), 0
    place, sizes, static = np.empty(n, np.int64), np.zeros(n), np.empty(n, np.bool_)
    for j in range(n):
        static[j] = j >= n_states
        for i in range(n):
            static[j] &= lead[i, j] == 0
            finite = abs(lead[i, j]) < np.inf and abs(current[i, j]) < np.inf
            sizes[i] = max(sizes[i], abs(lead[i, j]), abs(current[i, j])) if finite else np.inf
        k += static[j]
    pencil, before = np.empty((2 * n - k, n)).T, 0
    for j in range(n):
        place[j] = before if static[j] else k + j - before
        before += static[j]
        for i in range(n):
            pencil[i, place[j]] = -current[i, j] / sizes[i]
            if not static[j]:
                pencil[i, n - k + place[j]] = lead[i, j] / sizes[i]
    return pencil, place, sizes
