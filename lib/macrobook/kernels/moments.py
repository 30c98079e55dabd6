"""Exact second moments of a filtered state-space model, computed in the frequency domain."""

import cmath
from collections.abc import Callable, Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import lapack

from macrobook._errors import ConvergenceError
from macrobook.kernels import _spectral_loops
from macrobook.kernels.kalman import StateSpace

__all__ = ["autocovariances", "difference_gain", "hp_gain", "spectrum"]

_UNIT_BAND = 1e-7
_legendre = lru_cache(maxsize=32)(np.polynomial.legendre.leggauss)


def hp_gain(frequencies: ArrayLike, smoothing: float = 1600) -> np.ndarray:
    """How much the Hodrick-Prescott cycle keeps of a wave of each frequency, in radians."""
    if not 0 < smoothing < np.inf:
        raise ValueError(f"smoothing must be positive and finite, not {smoothing}")
    penalty = smoothing * np.square(difference_gain(frequencies) ** 2)
    return penalty / (1 + penalty)


def difference_gain(frequencies: ArrayLike) -> np.ndarray:
    """The factor by which a first difference scales a wave of each frequency, in radians."""
    return 2 * np.abs(np.sin(np.asarray(frequencies) / 2))


def spectrum(model: StateSpace, frequencies: ArrayLike) -> np.ndarray:
    """The spectral density of the observables, of shape (frequencies, observables, observables).

    It integrates to their covariance over -pi to pi. At a unit root's frequency it is NaN.
    """
    circle = _circle(np.atleast_1d(np.asarray(frequencies, dtype=float)))
    pairs, _ = _frequency_response(model, circle)
    response = pairs[:, :, 0] + 1j * pairs[:, :, 1]
    signal = np.einsum("eiw,ejw->wij", response, response.conj())
    return (signal + np.diag(model.noise_variance)) / (2 * np.pi)


def autocovariances(
    model: StateSpace,
    *,
    gain: Callable[[np.ndarray], np.ndarray] = np.ones_like,
    lags: Sequence[int] = (0, 1),
    by_shock: bool = False,
    points: int = 256,
) -> np.ndarray:
    """``E[y[t] y[t - lag]']`` for the observables, after all pass through the same linear filter.

    Parameters
    ----------
    model
        It may have a unit root at frequency zero if the filter removes it.
    gain
        The filter's gain as a function of frequency, such as :func:`hp_gain`. By default, none.
        To apply several filters at the cost of one, it may return a row for each of ``lags``.
    lags
        Which autocovariances to compute.
    by_shock
        Whether to give each shock's part separately, leaving out measurement error.
    points
        Gauss-Legendre nodes between 0 and pi. They crowd towards the ends, so the default gives
        five digits with real roots up to 0.999. Sharp peaks in between, or long lags, need more.

    Returns
    -------
    numpy.ndarray
        Shape (lags, observables, observables), after a leading axis of shocks if ``by_shock``.
    """
    frequencies, circle, weights = _quadrature(points, tuple(lags))
    response, roots = _frequency_response(model, circle)
    waves = weights * np.atleast_2d(_checked_gain(gain, frequencies, roots))[:, None] ** 2
    parts = _spectral_loops.integrate(response, waves)
    if by_shock:
        return parts
    noise = np.multiply.outer(waves[:, 0].sum(axis=1), np.diag(model.noise_variance))
    return parts.sum(axis=0) + noise


@lru_cache(maxsize=32)
def _quadrature(points: int, lags: tuple[int, ...]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Frequencies, their points on the unit circle, and their weights at each lag."""
    nodes, weights = _legendre(points)
    frequencies = (nodes + 1) * np.pi / 2
    return frequencies, _circle(frequencies), weights / 2 * _circle(np.outer(lags, frequencies))


def _circle(angles: np.ndarray) -> np.ndarray:
    return np.stack([np.cos(angles), np.sin(angles)], axis=-2)


def _frequency_response(model: StateSpace, circle: np.ndarray) -> tuple[np.ndarray, list[complex]]:
    """``Z (zI - T)^-1 R`` at points ``z``, and the roots of ``T``, from its Schur form."""
    triangle, _, diagonal, basis, _, failed = lapack.zgees(lambda _: 0, model.transition)
    if failed:
        raise ConvergenceError(f"the roots of transition were not found (LAPACK code {failed})")
    roots = diagonal.tolist()
    if (largest := max(map(abs, roots))) > 1 + _UNIT_BAND:
        raise ValueError(f"the model is explosive: it has a root of {largest:.6g}")
    rotated = basis.conj().T.dot(model.loading), model.observation.dot(basis)
    return _spectral_loops.respond(np.ascontiguousarray(triangle), *rotated, circle), roots


def _checked_gain(
    gain: Callable[[np.ndarray], np.ndarray], frequencies: np.ndarray, roots: list[complex]
) -> np.ndarray:
    """The gain at the frequencies, provided that it is zero at those of any unit roots."""
    unit = [abs(cmath.phase(root)) for root in roots if abs(root) > 1 - _UNIT_BAND]
    if unit and np.abs(gain(np.array(unit))).max() > 1e-6:
        raise ValueError("the variance is infinite: the filter does not remove the unit root")
    return gain(frequencies)
