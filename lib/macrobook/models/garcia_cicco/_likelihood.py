"""The likelihood of annual data, and the posterior under uniform priors."""

import math
from collections.abc import Sequence
from dataclasses import replace
from operator import attrgetter
from types import MappingProxyType

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from macrobook.kernels import kalman
from macrobook.kernels._matrices import floats
from macrobook.kernels.perturbation import BlanchardKahnError
from macrobook.models.garcia_cicco import _likelihood_loops as loops
from macrobook.models.garcia_cicco._equilibrium import balanced_growth
from macrobook.models.garcia_cicco._moments import state_space
from macrobook.models.garcia_cicco._params import NOISES, SERIES, SHOCKS, Params, check_params

#: The ends of each estimated parameter's uniform prior.
PRIORS = MappingProxyType(
    {
        "g_bar": (1.0, 1.03),
        "phi": (0.0, 8.0),
        "psi": (0.0, 5.0),
        "rho_g": (-0.99, 0.99),
        "sigma_g": (0.0, 0.2),
        "rho_a": (-0.99, 0.99),
        "sigma_a": (0.0, 0.2),
        "rho_nu": (-0.99, 0.99),
        "sigma_nu": (0.0, 1.0),
        "rho_mu": (-0.99, 0.99),
        "sigma_mu": (0.0, 0.2),
        "rho_s": (-0.99, 0.99),
        "sigma_s": (0.0, 0.2),
        "noise_y": (0.0001, 0.013),
        "noise_c": (0.0001, 0.019),
        "noise_i": (0.0001, 0.051),
        "noise_nx": (0.0001, 0.013),
    }
)
_PROCESSES = attrgetter(*(f"{kind}_{shock}" for kind in ("rho", "sigma") for shock in SHOCKS))
_NOISE = attrgetter(*NOISES)
_LEAST_NOISE, _LEAST_PHI = 1e-7, 1e-3  # the compiled route divides by them
_EDGE = math.pi / 2 - 1e-3  # leaves out under a millionth of each prior


def log_likelihood(p: Params, observed: pd.DataFrame | ArrayLike) -> float:
    """Solve the model, and find the log density of the data from a stationary start.

    Parameters
    ----------
    p
        The economy.
    observed
        A row for each year, with the log growth of ``output``, ``consumption`` and ``investment``
        per head, and the ``trade_balance`` over output. All are fractions, with their means left
        in, or NaN if missing. An array has its columns in that order.

    Raises
    ------
    BlanchardKahnError
        If there is no stable solution, as when ``phi`` is near zero and ``psi`` is large.
    """
    return _evaluate(check_params(p), _observations(observed))


class Posterior:
    """The posterior under :data:`PRIORS`, in coordinates that suit a sampler.

    A parameter with a prior on ``(low, high)`` is ``low + (high - low) * (1 + sin(z)) / 2``, for
    ``z`` within ``pi / 2`` of zero. Its prior density is then ``cos(z) / 2``. That turns a pile of
    mass against a bound into a hump, without the long tail that a logit would give it.

    Parameters
    ----------
    observed
        Data as for :func:`log_likelihood`.
    calibration
        The values of the parameters that are not estimated. By default, ``Params()``.
    free
        The names of those that are. By default, all in :data:`PRIORS`.
    """

    def __init__(
        self,
        observed: pd.DataFrame | ArrayLike,
        calibration: Params | None = None,
        free: str | Sequence[str] = tuple(PRIORS),
    ) -> None:
        #: The estimated parameters, in the order of the coordinates.
        self.names = (free,) if isinstance(free, str) else tuple(free)
        if not self.names or len(set(self.names) & set(PRIORS)) < len(self.names):
            raise ValueError(f"free must list some of {', '.join(PRIORS)}, once each, not {free}")
        self._calibration = Params() if calibration is None else check_params(calibration)
        self._data = _observations(observed)
        self._low, high = np.array([PRIORS[name] for name in self.names]).T
        self._half = (high - self._low) / 2

    def values(self, z: ArrayLike) -> np.ndarray:
        """The parameters at coordinates of shape (..., parameters)."""
        if np.shape(z)[-1:] != self._low.shape:
            raise ValueError(f"z has shape {np.shape(z)}, for {len(self.names)} parameters")
        return self._low + self._half * (1 + np.sin(z))

    def params(self, z: ArrayLike) -> Params:
        """The economy at one point."""
        return replace(self._calibration, **dict(zip(self.names, self.values(z), strict=True)))

    def log_density(self, z: ArrayLike) -> float:
        """The log of likelihood times prior, whose integral is the marginal likelihood.

        It is minus infinity outside the priors, and where there is no stable solution.
        """
        values, angles = self.values(z).tolist(), np.asarray(z).tolist()
        if max(map(abs, angles)) >= _EDGE:
            return -math.inf
        p = object.__new__(Params)  # within the priors there is nothing to check
        vars(p).update(vars(self._calibration))
        vars(p).update(zip(self.names, values, strict=True))
        prior = math.prod(map(math.cos, angles)) / 2 ** len(angles)
        try:
            return _evaluate(p, self._data) + math.log(prior)
        except BlanchardKahnError:
            return -math.inf


def _evaluate(p: Params, data: np.ndarray) -> float:
    v, noise = balanced_growth(p), _NOISE(p)
    if p.phi > _LEAST_PHI and min(noise) > _LEAST_NOISE:
        steady = v.g, v.r, v.k, v.d, v.y, v.c, v.i, v.nx
        economy = p.alpha, p.gamma, p.omega, p.phi, p.psi, p.s_share, *steady
        if math.isfinite(result := loops.log_likelihood(economy, _PROCESSES(p), noise, data)):
            return result
    means = [*[math.log(v.g)] * 3, v.nx]
    return kalman.log_likelihood(state_space(p), data - means)  # slower, but it names any fault


def _observations(observed: pd.DataFrame | ArrayLike) -> np.ndarray:
    if isinstance(observed, pd.DataFrame) and tuple(observed.columns) != SERIES:
        if missing := [name for name in SERIES if name not in observed]:
            raise ValueError(f"observed has no column {', '.join(missing)}")
        observed = observed[list(SERIES)]
    data = floats("observed", observed)
    if data.ndim != 2 or data.shape[1] != len(SERIES) or not len(data):
        raise ValueError(f"observed has shape {data.shape}, not (years, {len(SERIES)})")
    if np.isinf(data).any():
        raise ValueError("observed holds an infinite value; mark missing ones with NaN")
    if np.count_nonzero(np.abs(data[:, 0]) > 0.5) > len(data) / 2:
        raise ValueError("observed must hold log growth, as 0.02 for 2%, not levels or percent")
    return data
