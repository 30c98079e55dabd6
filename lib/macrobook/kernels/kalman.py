"""Linear Gaussian state-space models: simulation, likelihood, filter and smoother.

Observations are absorbed one at a time. No matrix is inverted, so missing values, exact
measurement and singular state covariances need no special treatment.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from macrobook.kernels import _kalman_loops as _loops

__all__ = [
    "Filtered",
    "Smoothed",
    "StateSpace",
    "filter_states",
    "log_likelihood",
    "simulate",
    "smooth",
    "stationary_covariance",
]

_MAX_DOUBLINGS = 36  # enough for a root of 1 - 1e-9


@dataclass(frozen=True, init=False)
class StateSpace:
    """A model of states ``x`` and observables ``y``, with independent standard normal shocks ``e``.

    ``x[t] = transition @ x[t-1] + loading @ e[t]`` and ``y[t] = observation @ x[t] + noise[t]``.
    There are no constants: subtract the means from the data.

    Parameters
    ----------
    transition
        Shape (states, states).
    loading
        Shape (states, shocks): the effect of a shock of one standard deviation.
    observation
        Shape (observables, states).
    noise_variance
        Variance of each observable's independent measurement error. Zero by default.
    initial_mean, initial_covariance
        The prior for the first period's state. By default, the stationary distribution.
    """

    transition: np.ndarray
    loading: np.ndarray
    observation: np.ndarray
    noise_variance: np.ndarray
    initial_mean: np.ndarray
    initial_covariance: np.ndarray | None

    def __init__(
        self,
        transition: ArrayLike,
        loading: ArrayLike,
        observation: ArrayLike,
        *,
        noise_variance: ArrayLike = 0.0,
        initial_mean: ArrayLike = 0.0,
        initial_covariance: ArrayLike | None = None,
    ) -> None:
        n, m = len(np.atleast_1d(transition)), len(np.atleast_1d(observation))
        fields = {
            "transition": _array("transition", transition, (n, n)),
            "loading": _array("loading", loading, (n, None)),
            "observation": _array("observation", observation, (None, n)),
            "noise_variance": _vector("noise_variance", noise_variance, m),
            "initial_mean": _vector("initial_mean", initial_mean, n),
            "initial_covariance": _covariance(initial_covariance, n),
        }
        vars(self).update(fields)
        if min(self.noise_variance.tolist()) < 0:
            raise ValueError("noise_variance must not be negative")


class Filtered(NamedTuple):
    """The distribution of each period's state, given the data up to and including that period."""

    states: np.ndarray  #: Means, shape (periods, states).
    covariances: np.ndarray  #: Shape (periods, states, states).


class Smoothed(NamedTuple):
    """Expectations given all the data."""

    states: np.ndarray  #: Shape (periods, states).
    shocks: np.ndarray  #: Shape (periods, shocks). The first row is zero: ``states[0]`` holds it.


def stationary_covariance(model: StateSpace) -> np.ndarray:
    """The unconditional covariance of the states. Raises ValueError if they are not stationary."""
    covariance, converged = _doubling(model.transition, model.loading @ model.loading.T)
    if not converged:
        raise ValueError(
            "the states have no stationary distribution, because transition has a root on or "
            "outside the unit circle; to filter such a model, give an initial_covariance"
        )
    return covariance


def simulate(model: StateSpace, shocks: ArrayLike, *, start: ArrayLike = 0.0) -> np.ndarray:
    """The path of the states under given shocks, of shape (periods, shocks).

    The first state is ``start + loading @ shocks[0]``. A single unit shock in the first row
    gives an impulse response, and the output of :func:`smooth`, with ``start=states[0]``, gives
    back the smoothed states. Multiply by ``model.observation.T`` for the observables.
    """
    impulses = _array("shocks", shocks, (None, model.loading.shape[1])) @ model.loading.T
    impulses[0] += _vector("start", start, len(model.transition))
    return _loops.propagate(model.transition, impulses)


def log_likelihood(model: StateSpace, data: ArrayLike) -> float:
    """The log density of the data, of shape (periods, observables), with NaN where missing.

    An observation that earlier ones determine exactly adds nothing if it agrees with them, and
    makes the result minus infinity if it does not.
    """
    return float(_forward(model, data, _prior(model)).terms.sum())


def filter_states(model: StateSpace, data: ArrayLike) -> Filtered:
    """Run the Kalman filter on data of shape (periods, observables), with NaN where missing.

    Raises ValueError if the data are impossible under the model.
    """
    forward = _possible(_forward(model, data, _prior(model)))
    return Filtered(forward.states, forward.covariances)


def smooth(model: StateSpace, data: ArrayLike) -> Smoothed:
    """Infer states and shocks from data of shape (periods, observables), with NaN where missing.

    Raises ValueError if the data are impossible under the model.
    """
    prior = _prior(model)
    forward = _possible(_forward(model, data, prior))
    scores = _backward(model.transition, model.observation, forward.surprises, forward.gains)
    shocks = scores @ model.loading
    shocks[0] = 0
    return Smoothed(simulate(model, shocks, start=model.initial_mean + prior @ scores[0]), shocks)


def _array(name: str, values: ArrayLike, shape: tuple[int | None, ...]) -> np.ndarray:
    array = np.array(values, dtype=float, order="C")
    sizes = zip(array.shape, shape, strict=False)
    if array.ndim != len(shape) or not array.size or any(b not in (a, None) for a, b in sizes):
        raise ValueError(f"{name} has shape {array.shape}, not {str(shape).replace('None', 'any')}")
    if not np.isfinite(array).all():
        raise ValueError(f"{name} must be finite")
    return array


def _vector(name: str, values: ArrayLike, n: int) -> np.ndarray:
    if isinstance(values, float) and values == 0:
        return np.zeros(n)
    return _array(name, np.full(n, values) if np.ndim(values) == 0 else values, (n,))


def _covariance(values: ArrayLike | None, n: int) -> np.ndarray | None:
    if values is None:
        return None
    matrix = _array("initial_covariance", values, (n, n))
    slack = 1e-8 * np.abs(matrix).max()
    if np.abs(matrix - matrix.T).max() > slack or np.linalg.eigvalsh(matrix)[0] < -slack:
        raise ValueError("initial_covariance must be symmetric and positive semidefinite")
    return matrix


def _prior(model: StateSpace) -> np.ndarray:
    given = model.initial_covariance
    return stationary_covariance(model) if given is None else given


def _forward(model: StateSpace, data: ArrayLike, prior: np.ndarray) -> _loops.Pass:
    y, m = np.array(data, dtype=float, order="C"), len(model.observation)
    y = y[:, None] if y.ndim == 1 else y
    if y.ndim != 2 or y.shape[1] != m or not len(y):
        raise ValueError(f"data has shape {y.shape}, not (periods, {m})")
    if np.isinf(y).any():
        raise ValueError("data holds an infinite value; mark missing ones with NaN")
    system = _loops.System(
        model.transition, model.transition.T.copy(), model.loading @ model.loading.T,
        model.observation, model.observation.T.copy(), model.noise_variance,
    )  # fmt: skip
    return _loops.forward(system, y, model.initial_mean, prior)


def _possible(forward: _loops.Pass) -> _loops.Pass:
    if np.isinf(forward.terms).any():
        period, series = np.argwhere(np.isinf(forward.terms))[0]
        raise ValueError(
            f"the model predicts observable {series} in period {period} exactly, and the data "
            "disagree (stochastic singularity): add a shock or measurement error, or drop a series"
        )
    return forward


def _doubling(transition: np.ndarray, innovation: np.ndarray) -> tuple[np.ndarray, bool]:
    """Sum ``T^j Q T'^j`` over all j, doubling the number of terms at each step."""
    total, power = innovation, transition
    for _ in range(_MAX_DOUBLINGS):
        total = total + power.dot(total).dot(power.T)
        power = power.dot(power)
        size = np.vdot(power, power)
        if not 1e-20 < size < 1e100:
            break
    return (total + total.T) / 2, size <= 1e-20


def _backward(
    transition: np.ndarray, observation: np.ndarray, surprises: np.ndarray, gains: np.ndarray
) -> np.ndarray:
    """For each period, the gradient of the log likelihood in the forecast of its state."""
    periods, m, n = gains.shape
    scores, score = np.empty((periods, n)), np.zeros(n)
    for t in range(periods - 1, -1, -1):
        for i in range(m - 1, -1, -1):
            score += observation[i] * (surprises[t, i] - gains[t, i] @ score)
        scores[t] = score
        score = score @ transition
    return scores
