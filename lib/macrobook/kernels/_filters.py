"""A linear filter, made ready to be applied to many state-space models."""

import cmath
from collections.abc import Callable, Sequence
from functools import lru_cache

import numpy as np
from scipy.linalg import lapack

from macrobook._errors import ConvergenceError
from macrobook.kernels import _spectral_loops
from macrobook.kernels.kalman import StateSpace

_UNIT_BAND = 1e-7
_legendre = lru_cache(maxsize=32)(np.polynomial.legendre.leggauss)


class Filter:
    """The weights of the integrals over frequencies that give filtered autocovariances."""

    def __init__(
        self, gain: Callable[[np.ndarray], np.ndarray], lags: Sequence[int], points: int = 256
    ) -> None:
        nodes, weights = _legendre(points)
        frequencies = (nodes + 1) * np.pi / 2
        power = np.atleast_2d(weights / 2 * gain(frequencies) ** 2)[:, None]
        self.circle, self.waves = circle(frequencies), power * circle(np.outer(lags, frequencies))
        self._removes = lru_cache(maxsize=8)(lambda w: np.abs(gain(np.array([w]))).max() <= 1e-6)

    def by_shock(self, model: StateSpace) -> np.ndarray:
        """Shape (shocks, lags, observables, observables)."""
        response, roots = frequency_response(model, self.circle)
        for root in roots:
            if abs(root) > 1 - _UNIT_BAND and not self._removes(abs(cmath.phase(root))):
                raise ValueError(
                    "the variance is infinite: the filter does not remove the unit root"
                )
        return _spectral_loops.integrate(response, self.waves)

    def noise(self, model: StateSpace) -> np.ndarray:
        """The part of measurement error, of shape (lags, observables, observables)."""
        return np.multiply.outer(self.waves[:, 0].sum(axis=1), np.diag(model.noise_variance))


def circle(angles: np.ndarray) -> np.ndarray:
    """Points on the unit circle, as the compiled loops hold complex numbers."""
    return np.stack([np.cos(angles), np.sin(angles)], axis=-2)


def frequency_response(model: StateSpace, points: np.ndarray) -> tuple[np.ndarray, list[complex]]:
    """``Z (zI - T)^-1 R`` at points ``z``, and the roots of ``T``, from its Schur form."""
    triangle, _, diagonal, basis, _, failed = lapack.zgees(lambda _: 0, model.transition)
    if failed:
        raise ConvergenceError(f"the roots of transition were not found (LAPACK code {failed})")
    roots = diagonal.tolist()
    if (largest := max(map(abs, roots))) > 1 + _UNIT_BAND:
        raise ValueError(f"the model is explosive: it has a root of {largest:.6g}")
    rotated = basis.conj().T.dot(model.loading), model.observation.dot(basis)
    return _spectral_loops.respond(np.ascontiguousarray(triangle), *rotated, points), roots
