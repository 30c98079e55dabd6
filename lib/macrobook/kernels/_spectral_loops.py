"""Compiled loops over frequencies.

Complex arrays are held with an axis of two, real and imaginary, before that of the frequencies.
The processor can then work on several frequencies at once.
"""

import numpy as np
from numpy import ndarray as Array

from macrobook.kernels._compiler import compiled, compiled_sums, inner


@compiled
def respond(triangle: Array, loading: Array, observation: Array, circle: Array) -> Array:
    """``observation (zI - triangle)^-1 loading`` at points ``z``, by back substitution.

    The result has shape (shocks, observables, 2, points).
    """
    (n, shocks), points = loading.shape, circle.shape[1]
    states, response = np.empty((n, 2, points)), np.zeros((shocks, len(observation), 2, points))
    for e in range(shocks):
        for i in range(n - 1, -1, -1):
            state, root, impact = states[i], triangle[i, i], loading[i, e]
            for w in range(points):
                state[0, w], state[1, w] = impact.real, impact.imag
            for k in range(i + 1, n):
                _add(state, triangle[i, k], states[k])
            for w in range(points):
                x, y, u, v = state[0, w], state[1, w], circle[0, w], circle[1, w]
                u, v = u - root.real, v - root.imag
                scale = 1 / (u * u + v * v)
                state[0, w], state[1, w] = (x * u + y * v) * scale, (y * u - x * v) * scale
            for k in range(len(observation)):
                _add(response[e, k], observation[k, i], state)
    return response


@inner
def _add(total: Array, factor: complex, x: Array) -> None:
    if factor != 0:
        for w in range(x.shape[1]):
            total[0, w] += factor.real * x[0, w] - factor.imag * x[1, w]
            total[1, w] += factor.real * x[1, w] + factor.imag * x[0, w]


@compiled_sums
def integrate(response: Array, waves: Array) -> Array:
    """For each shock and row of ``waves``, the real part of the sum of ``wave * r r*``."""
    shocks, m, _, points = response.shape
    sums, real, imaginary = np.empty((shocks, len(waves), m, m)), np.empty(points), np.empty(points)
    for e in range(shocks):
        r = response[e]
        for i in range(m):
            for j in range(i + 1):
                for w in range(points):
                    real[w] = r[i, 0, w] * r[j, 0, w] + r[i, 1, w] * r[j, 1, w]
                    imaginary[w] = r[i, 1, w] * r[j, 0, w] - r[i, 0, w] * r[j, 1, w]
                for lag in range(len(waves)):
                    even = odd = 0.0
                    for w in range(points):
                        even += waves[lag, 0, w] * real[w]
                        odd += waves[lag, 1, w] * imaginary[w]
                    sums[e, lag, i, j], sums[e, lag, j, i] = even - odd, even + odd
    return sums
