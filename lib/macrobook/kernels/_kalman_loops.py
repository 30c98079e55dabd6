"""Compiled loops of the Kalman filter.

The filter follows one joint vector: a period's observables, and then the states that are kept.
The likelihood drops those on which the future does not depend, such as lags that serve only to
measure growth. Zeros pad the vector to whole BLOCKs, which the processor takes at once.
"""

from typing import NamedTuple

import numpy as np

from macrobook._arrays import Array
from macrobook.kernels._compiler import compiled, compiled_sums, inner

BLOCK = 8
_KNOWN = 1e-14  # a forecast variance this small, relative to its terms, is rounding error
_MAX_DOUBLINGS = 36  # enough for a root of 1 - 1e-9


class System(NamedTuple):
    """The joint vector is ``forecast @ (last period's kept states)``, plus an innovation.

    The terms in the observables' variances are as large as ``weights @ variances + fresh``, given
    the states' variances. From a stationary start these never rise, and ``weights`` may be empty.
    """

    forecast: Array
    innovation: Array  # its covariance
    noise: Array
    weights: Array
    fresh: Array


class Belief(NamedTuple):
    """A forecast of the joint vector."""

    mean: Array
    joint: Array  # the covariance of the observables, without noise, with that vector
    covariance: Array  # that of the states; only the lower triangle counts
    scale: Array  # how large the terms in each observable's variance have been


class Pass(NamedTuple):
    terms: Array  # each observation's log density, given those before it
    surprises: Array  # forecast errors over their variances; zero where uninformative
    gains: Array  # this and the rest are empty, unless a history was asked for
    states: Array
    covariances: Array


class _Update(NamedTuple):
    """What a period's observations say about its states."""

    precision: Array  # of each one's forecast, given those before it
    shared: Array  # its covariance with the states, likewise
    gain: Array
    state: Array
    covariance: Array
    largest: Array  # each state's largest variance so far


@compiled
def forward(s: System, b: Belief, y: Array, history: bool) -> Pass:
    """Filter the data. The first period's forecast, ``b``, is overwritten."""
    (periods, m), n = y.shape, len(b.covariance)
    kept = periods if history else 0
    out = Pass(
        np.empty((periods, m)), np.empty((periods, m)),
        np.empty((kept, m, n)), np.empty((kept, n)), np.empty((kept, n, n)),
    )  # fmt: skip
    u = _Update(
        np.empty(m), np.empty((m, n)), np.empty((n, m)), np.empty(n), np.empty((n, n)), np.zeros(n)
    )
    product = np.empty(s.forecast.shape)
    seen, carried = product[:m], product[m : m + n]
    to_all, to_states = _transposed(s.forecast), _transposed(s.forecast[m : m + n])
    for t in range(periods):
        _absorb(t, y, s.noise, b, u, out)
        np.dot(u.gain, u.shared, u.covariance)
        _update(b, u)
        if history:
            _record(t, u, out)
        np.dot(s.forecast, u.covariance, product)
        np.dot(seen, to_all, b.joint)
        np.dot(carried, to_states, b.covariance)
        np.dot(s.forecast, u.state, b.mean)
        _add_innovation(s, b)
        _rescale(s, u.largest, b.scale)
    return out


@inner
def _transposed(x: Array) -> Array:
    """Products are quickest with a transpose that is laid out by row too."""
    turned = np.empty((x.shape[1], x.shape[0]))
    for i in range(x.shape[0]):
        for j in range(x.shape[1]):
            turned[j, i] = x[i, j]
    return turned


@inner
def _absorb(t: int, y: Array, noise: Array, b: Belief, u: _Update, out: Pass) -> None:
    """Condition the mean, and the observables still to come, on one observation after another."""
    (mean, joint, _, scale), (m, n) = b, u.shared.shape
    for i in range(m):
        rest = range(np.uint32(i - i % BLOCK), np.uint32(len(mean)))  # unsigned is quicker
        for k in range(0, i, 2):  # two rows a pass; an odd one out is paired with itself
            other = min(k + 1, i - 1)
            first = joint[k, i] * u.precision[k]
            second = joint[other, i] * u.precision[other] * (other - k)
            for j in rest:
                joint[i, j] -= first * joint[k, j] + second * joint[other, j]
        error, variance = y[t, i] - mean[i], joint[i, i] + noise[i]
        term, surprise, precision = _weigh(y[t, i], error, variance, scale[i])
        out.terms[t, i], out.surprises[t, i], u.precision[i] = term, surprise, precision
        for j in rest:
            mean[j] += joint[i, j] * surprise
        for j in range(n):
            u.shared[i, j], u.gain[j, i] = joint[i, m + j], joint[i, m + j] * precision


@inner
def _update(b: Belief, u: _Update) -> None:
    """Turn the covariance that the observations explain into that which they leave."""
    m, n = u.shared.shape
    for j in range(n):
        u.state[j], u.largest[j] = b.mean[m + j], max(u.largest[j], b.covariance[j, j])
        for k in range(j + 1):
            u.covariance[j, k] = u.covariance[k, j] = b.covariance[j, k] - u.covariance[j, k]


@inner
def _record(t: int, u: _Update, out: Pass) -> None:
    for j in range(len(u.state)):
        out.states[t, j] = u.state[j]
        for i in range(len(u.shared)):
            out.gains[t, i, j] = u.gain[j, i]
        for k in range(len(u.state)):
            out.covariances[t, j, k] = u.covariance[j, k]


@inner
def _add_innovation(s: System, b: Belief) -> None:
    m, n = len(b.joint), len(b.covariance)
    for i in range(m):
        for j in range(len(b.mean)):
            b.joint[i, j] += s.innovation[i, j]
    for j in range(n):
        for k in range(n):
            b.covariance[j, k] += s.innovation[m + j, m + k]


@inner
def _rescale(s: System, largest: Array, scale: Array) -> None:
    for i in range(len(s.weights)):
        total = s.fresh[i]
        for j in range(len(largest)):
            total += s.weights[i, j] * largest[j]
        scale[i] = max(scale[i], total)


@inner
def _weigh(y: float, error: float, variance: float, scale: float) -> tuple[float, float, float]:
    """An observation's log density, its surprise, and the precision of its forecast."""
    floor = _KNOWN * scale
    if np.isnan(y):
        return 0.0, 0.0, 0.0
    if variance <= floor:
        return (0.0 if error**2 <= 100 * floor + (1e-9 * y) ** 2 else -np.inf), 0.0, 0.0
    surprise = error / variance
    return -0.5 * (np.log(2 * np.pi * variance) + error * surprise), surprise, 1 / variance


@compiled_sums
def doubling(power: Array, total: Array) -> bool:
    """Sum ``T^j Q T'^j`` in place of ``Q``, doubling the terms at each step. Does it converge?

    ``power`` starts as ``T``, and is overwritten.
    """
    half, added, squared = np.empty(power.shape), np.empty(power.shape), np.empty(power.shape)
    for _ in range(_MAX_DOUBLINGS):
        np.dot(np.dot(power, total, half), power.T, added)
        np.dot(power, power, squared)
        power, squared, size = squared, power, 0.0
        for j in range(len(total)):
            for k in range(len(total)):
                total[j, k] += added[j, k]
                size += power[j, k] ** 2
        if not 1e-20 < size < 1e100:
            return size <= 1e-20
    return False


@compiled
def propagate(transition: Array, path: Array) -> Array:
    """Turn each period's impulse into its state, in place."""
    for t in range(1, len(path)):
        for j in range(len(transition)):
            for k in range(len(transition)):
                path[t, j] += transition[j, k] * path[t - 1, k]
    return path
