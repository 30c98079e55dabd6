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
    kept = _lasting(model)
    carried, covariance = model.transition[:, kept], _stationary(model, kept)
    total = carried @ covariance @ carried.T + model.loading @ model.loading.T
    return (total + total.T) / 2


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
    makes the result minus infinity if it does not. Rounding can hide either case once several
    series are redundant, so give measurement error to a model with more series than shocks.
    """
    return float(_forward(model, data, history=False).terms.sum())


def filter_states(model: StateSpace, data: ArrayLike) -> Filtered:
    """Run the Kalman filter on data of shape (periods, observables), with NaN where missing.

    Raises ValueError if the data are impossible under the model.
    """
    forward = _possible(_forward(model, data))
    return Filtered(forward.states, forward.covariances)


def smooth(model: StateSpace, data: ArrayLike) -> Smoothed:
    """Infer states and shocks from data of shape (periods, observables), with NaN where missing.

    Raises ValueError if the data are impossible under the model.
    """
    forward, given = _possible(_forward(model, data)), model.initial_covariance
    prior = stationary_covariance(model) if given is None else given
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


def _lasting(model: StateSpace) -> np.ndarray:
    """The states on which next period's depend; or the first, if there are none."""
    (lasting,) = np.logical_or.reduce(model.transition).nonzero()
    return lasting if len(lasting) else np.arange(1)


def _stationary(model: StateSpace, kept: np.ndarray) -> np.ndarray:
    """The unconditional covariance of some states, among which are all the lasting ones."""
    shocked = model.loading.take(kept, axis=0)
    covariance = shocked.dot(shocked.T)
    if not _loops.doubling(model.transition.take(kept, axis=0).take(kept, axis=1), covariance):
        raise ValueError(
            "the states have no stationary distribution, because transition has a root on or "
            "outside the unit circle; to filter such a model, give an initial_covariance"
        )
    return covariance


def _forward(model: StateSpace, data: ArrayLike, *, history: bool = True) -> _loops.Pass:
    """Filter the data. Without a ``history`` of every state, only the densities are of use."""
    y, m = np.array(data, dtype=float, order="C"), len(model.observation)
    y = y[:, None] if y.ndim == 1 else y
    if y.ndim != 2 or y.shape[1] != m or not len(y):
        raise ValueError(f"data has shape {y.shape}, not (periods, {m})")
    if np.isinf(y).any():
        raise ValueError("data holds an infinite value; mark missing ones with NaN")
    kept = np.arange(len(model.transition)) if history else _lasting(model)
    return _loops.forward(*_joint_form(model, kept), y, history)


def _joint_form(model: StateSpace, kept: np.ndarray) -> tuple[_loops.System, _loops.Belief]:
    """The law of motion of the observables and the kept states, and their first forecast."""
    m, n = len(model.observation), len(kept)
    select = np.zeros((m + n + -(m + n) % _loops.BLOCK, len(model.transition)))
    select[:m], select[np.arange(m, m + n), kept] = model.observation, 1
    carried, shocked = model.transition.take(kept, axis=1), select.dot(model.loading)
    forecast, innovation, squares = select.dot(carried), shocked.dot(shocked.T), select[:m] ** 2
    weights, fresh = squares.dot(carried**2), squares.dot((model.loading**2).sum(axis=1))
    if (prior := model.initial_covariance) is None:
        last = _stationary(model, kept)
        covariance = forecast.dot(last).dot(forecast.T) + innovation
        scale, weights = weights.dot(last.diagonal()) + fresh, weights[:0]
    else:
        covariance, scale = select.dot(prior).dot(select.T), squares.dot(prior.diagonal())
    states = covariance[m : m + n, m : m + n].copy()
    return (
        _loops.System(forecast, innovation, model.noise_variance, weights, fresh),
        _loops.Belief(select.dot(model.initial_mean), covariance[:m], states, scale),
    )


def _possible(forward: _loops.Pass) -> _loops.Pass:
    if np.isinf(forward.terms).any():
        period, series = np.argwhere(np.isinf(forward.terms))[0]
        raise ValueError(
            f"the model predicts observable {series} in period {period} exactly, and the data "
            "disagree (stochastic singularity): add a shock or measurement error, or drop a series"
        )
    return forward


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
