"""Posterior modes and Metropolis-Hastings samplers. For diagnostics, use ArviZ."""

import math
from collections.abc import Callable
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import minimize

from macrobook._errors import ConvergenceError
from macrobook.kernels._inputs import floats, whole
from macrobook.kernels._threads import one_thread

__all__ = ["Chain", "Mode", "crank_nicolson", "find_mode", "metropolis"]

_LogDensity = Callable[[np.ndarray], float]
_OPTIMAL_SCALE = 2.38  # over the root of the dimension; best for a Gaussian target
_GRADIENT_STEP = 1e-4
_HESSIAN_STEP = 1e-2
_MODE_TOLERANCE = 0.01  # in posterior standard deviations
_SUITED = (0.04, 25)  # the widths of a peak that those steps can measure
_SEARCHES = 4
_TAILS = 10  # degrees of freedom of the t distribution that Crank-Nicolson steps preserve
_LENGTHS = (0.2, 0.9)  # of those steps, where 1 is an independent draw; short ones suit the tails


class Mode(NamedTuple):
    """The peak of a density, and the Gaussian that has the same curvature there."""

    point: np.ndarray  #: Shape (parameters,).
    covariance: np.ndarray  #: Minus the inverse Hessian of the log density.


class Chain(NamedTuple):
    """One run of the sampler."""

    draws: np.ndarray  #: Shape (draws, parameters).
    acceptance: float  #: The share of proposals accepted.


@one_thread
def find_mode(log_density: _LogDensity, start: ArrayLike) -> Mode:
    """Maximise a smooth log density of unbounded parameters, in any units.

    Take logs of positive parameters and logits of shares first. The search is local: where there
    may be several peaks, try several starts.

    Raises
    ------
    ConvergenceError
        If the search does not end at a strict local maximum.
    """
    point = _starting_point(log_density, start)
    with np.errstate(all="ignore"):  # the search may try points of zero density
        units = _widths(log_density, point)
        units[(units > 1e-3) & (units < 1e3)] = 1  # near enough, this far from the peak
        for _ in range(_SEARCHES):
            point, slope, curvature = _climb(log_density, point, units)
            fault = _fault(log_density, point, units, slope, curvature)
            if not fault:
                return Mode(point, np.linalg.inv(curvature) * np.outer(units, units))
            units = _widths(log_density, point)
    raise ConvergenceError(fault)


@one_thread
def metropolis(
    log_density: _LogDensity,
    start: ArrayLike,
    covariance: ArrayLike,
    draws: int,
    *,
    scale: float = 1.0,
    seed: int | np.random.Generator = 0,
) -> Chain:
    """Sample a density by random-walk Metropolis-Hastings with Gaussian steps.

    Parameters
    ----------
    log_density
        The log of the target, up to a constant. Minus infinity outside its support.
    start
        Shape (parameters,). No draws are discarded: drop the burn-in yourself.
    covariance
        A guess at the target's covariance, such as that of :func:`find_mode`. Steps have this
        covariance times ``(2.38 * scale)**2 / parameters``.
    draws
        The length of the chain.
    scale
        Lower it to accept more often. About a quarter of proposals is right in many dimensions.
    seed
        A seed or a generator.
    """
    point = _starting_point(log_density, start)
    draws = whole("draws", draws, 1)
    if not 0 < scale < np.inf:
        raise ValueError(f"scale must be positive and finite, not {scale}")
    rng = np.random.default_rng(seed)
    root = _OPTIMAL_SCALE / np.sqrt(len(point)) * _cholesky(covariance, len(point))
    steps = rng.standard_normal((draws, len(point))) @ root.T
    thresholds = -rng.standard_exponential(draws)  # logs of uniform draws
    chain, height, accepted = np.empty_like(steps), log_density(point), 0
    for i in range(draws):
        proposal = point + scale * steps[i]
        proposed_height = log_density(proposal)
        if not proposed_height < np.inf:
            raise ValueError(f"log_density is {proposed_height} at {proposal}")
        if proposed_height - height > thresholds[i]:
            point, height, accepted = proposal, proposed_height, accepted + 1
        chain[i] = point
    return Chain(chain, accepted / draws)


@one_thread
def crank_nicolson(
    log_density: _LogDensity,
    start: ArrayLike,
    mean: ArrayLike,
    covariance: ArrayLike,
    draws: int,
    *,
    seed: int | np.random.Generator = 0,
) -> Chain:
    """Sample a density by Metropolis-Hastings with steps that pull towards its mean.

    Proposals follow an autoregression whose stationary distribution is a Student's t with the
    given mean and covariance, and are judged by the ratio of the target to that t. So steps can be
    much longer than a random walk's. A poor guess at the moments costs time, and causes no bias.

    Parameters
    ----------
    log_density, start, draws, seed
        As for :func:`metropolis`.
    mean, covariance
        A guess at the target's, such as those of a trial run.
    """
    point, draws = _starting_point(log_density, start), whole("draws", draws, 1)
    n, centre, rng = len(point), np.array(floats(mean), ndmin=1), np.random.default_rng(seed)
    if centre.shape != point.shape or not np.isfinite(centre).all():
        raise ValueError(f"mean must be a finite vector of shape {point.shape}")
    root = _cholesky(covariance, n) * np.sqrt(1 - 2 / _TAILS)
    lengths, thresholds = rng.uniform(*_LENGTHS, draws), -rng.standard_exponential(draws)
    shocks = rng.standard_normal((draws, n)) / np.sqrt(rng.chisquare(_TAILS + n, (draws, 1)))
    shocks, pulls = shocks * lengths[:, None], np.sqrt(1 - lengths**2).tolist()

    def weigh(standard: np.ndarray) -> tuple[np.ndarray, float, float]:
        """A point, the spread of steps from it, and the log of the target over the t."""
        x, spread = centre + root.dot(standard), math.sqrt(_TAILS + standard.dot(standard))
        if not (height := log_density(x)) < np.inf:
            raise ValueError(f"log_density is {height} at {x}")
        return x, spread, height + (_TAILS + n) * math.log(spread)

    chain, here, accepted = np.empty((draws, n)), np.linalg.solve(root, point - centre), 0
    point, spread, weight = weigh(here)
    for i in range(draws):
        proposal = weigh(there := pulls[i] * here + spread * shocks[i])
        if proposal[2] - weight > thresholds[i]:
            here, (point, spread, weight), accepted = there, proposal, accepted + 1
        chain[i] = point
    return Chain(chain, accepted / draws)


def _starting_point(log_density: _LogDensity, start: ArrayLike) -> np.ndarray:
    point = np.array(floats(start), ndmin=1)
    if point.ndim != 1 or not np.isfinite(point).all() or not np.isfinite(log_density(point)):
        raise ValueError("start must be a vector at which log_density is finite")
    return point


def _cholesky(covariance: ArrayLike, n: int) -> np.ndarray:
    matrix = np.atleast_2d(floats(covariance))
    if matrix.shape != (n, n):
        raise ValueError(f"covariance has shape {matrix.shape}, not {(n, n)}")
    if not _is_positive_definite(matrix, 0):
        raise ValueError("covariance must be symmetric and positive definite")
    return np.linalg.cholesky(matrix)


def _is_positive_definite(matrix: np.ndarray, margin: float) -> bool:
    """Judged on the correlation form, so that units do not matter."""
    if not (np.isfinite(matrix).all() and (matrix.diagonal() > 0).all()):
        return False
    scale = np.sqrt(matrix.diagonal())
    correlation = matrix / np.outer(scale, scale)
    return np.allclose(correlation, correlation.T) and np.linalg.eigvalsh(correlation)[0] > margin


def _climb(
    log_density: _LogDensity, start: np.ndarray, units: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Where a search in these units ends, and the slope and the curvature there, in those units."""

    def f(x: np.ndarray) -> float:
        return log_density(x * units)

    search = minimize(
        lambda x: -f(x),
        start / units,
        jac=lambda x: -_gradient(f, x),
        method="BFGS",
        options={"gtol": 1e-3, "hess_inv0": np.diag(1 / _axis_curvature(f, start / units))},
    )
    return search.x * units, search.jac, -_hessian(f, search.x)


def _fault(
    f: _LogDensity, x: np.ndarray, units: np.ndarray, slope: np.ndarray, curvature: np.ndarray
) -> str | None:
    """Why the end of a search is not a well measured peak."""
    no_peak = "the search for the mode ended where the density has no peak"
    if not _is_positive_definite(curvature, 1e-10):
        return no_peak
    distance = np.sqrt(slope @ np.linalg.solve(curvature, slope))
    if not distance < _MODE_TOLERANCE:
        return f"the search ended {distance:.3g} standard deviations from the mode"
    widths = curvature.diagonal() ** -0.5
    if not _SUITED[0] < widths.min() <= widths.max() < _SUITED[1]:
        return no_peak
    steps, height = np.diag(widths * units / 10), f(x)
    return no_peak if any(f(x + step) >= height for step in [*steps, *-steps]) else None


def _widths(f: _LogDensity, x: np.ndarray) -> np.ndarray:
    """Along each axis, a step over which the log density bends by about one; one if none does."""
    widths, height = np.ones(len(x)), f(x)
    for i, axis in enumerate(np.eye(len(x))):
        step, short, long = _HESSIAN_STEP * (abs(x[i]) or 1), 0.0, np.inf
        for _ in range(24):
            bend = abs(f(x + step * axis) + f(x - step * axis) - 2 * height)
            if 1e-4 < bend < 1:
                widths[i] = step / np.sqrt(bend)
                break
            short, long = (step, long) if bend < 1 else (short, step)
            step = np.sqrt(short * long) if short and long < np.inf else short * 10 or long / 10
    return widths


def _gradient(f: _LogDensity, x: np.ndarray) -> np.ndarray:
    steps = _GRADIENT_STEP * np.eye(len(x))
    return np.array([f(x + step) - f(x - step) for step in steps]) / (2 * _GRADIENT_STEP)


def _axis_curvature(f: _LogDensity, x: np.ndarray) -> np.ndarray:
    """Second derivatives along the axes, at least one, to keep the search's first steps short."""
    ends = np.array([f(x + step) + f(x - step) for step in _HESSIAN_STEP * np.eye(len(x))])
    return np.clip(np.abs(ends - 2 * f(x)) / _HESSIAN_STEP**2, 1, 1e12)


def _hessian(f: _LogDensity, x: np.ndarray) -> np.ndarray:
    steps, second = _HESSIAN_STEP * np.eye(len(x)), np.empty((len(x), len(x)))
    for i, j in combinations_with_replacement(range(len(x)), 2):
        along, across = steps[i] + steps[j], steps[i] - steps[j]
        second[i, j] = second[j, i] = f(x + along) + f(x - along) - f(x + across) - f(x - across)
    return second / (2 * _HESSIAN_STEP) ** 2
