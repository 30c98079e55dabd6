"""Exact second moments of a filtered state-space model, computed in the frequency domain."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from macrobook.kernels._filters import Filter, circle, frequency_response
from macrobook.kernels.kalman import StateSpace

__all__ = ["autocovariances", "difference_gain", "hp_gain", "spectrum"]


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
    pairs, _ = frequency_response(model, circle(np.atleast_1d(np.asarray(frequencies, float))))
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
    prepared = Filter(gain, lags, points)
    parts = prepared.by_shock(model)
    return parts if by_shock else parts.sum(axis=0) + prepared.noise(model)
