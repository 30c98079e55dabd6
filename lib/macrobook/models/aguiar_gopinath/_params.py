"""The parameters, and the paper's estimates of them."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from numbers import Real
from types import MappingProxyType

from macrobook.kernels._inputs import instance

_OPEN_INTERVALS = {
    "mu_g": (-math.inf, math.inf),
    "rho_z": (-1, 1),
    "rho_g": (-1, 1),
    "beta": (0, 1),
    "alpha": (0, 1),
    "sigma": (0, math.inf),
    "upsilon": (1, math.inf),
    "tau": (0, math.inf),
    "gamma": (0, 1),
    "psi": (0, math.inf),
    "delta": (0, 1),
}


@dataclass(frozen=True, kw_only=True)
class Params:
    """A quarterly small open economy. The defaults are Table 3, and Table 4's Mexico under GHH.

    Attributes
    ----------
    preferences
        ``"ghh"`` or ``"cobb_douglas"``.
    mu_g
        Gross mean growth of the trend.
    sigma_z, rho_z
        Standard deviation, in percent, and persistence of shocks to the level of productivity.
    sigma_g, rho_g
        The same for shocks to the growth of the trend.
    phi
        Cost of adjusting capital.
    beta, sigma
        Discount factor and risk aversion.
    upsilon, tau
        Exponent and weight of labour under GHH preferences.
    gamma
        Weight of consumption under Cobb-Douglas preferences.
    alpha, delta
        Labour's share of output, and depreciation.
    debt_ratio, psi
        Steady debt over a quarter's output, and the slope of the interest rate in debt.
    """

    preferences: str = "ghh"
    mu_g: float = 1.006
    sigma_z: float = 0.41
    rho_z: float = 0.94
    sigma_g: float = 1.09
    rho_g: float = 0.72
    phi: float = 3.79
    beta: float = 0.98
    sigma: float = 2.0
    upsilon: float = 1.6
    tau: float = 1.4
    gamma: float = 0.36
    alpha: float = 0.68
    delta: float = 0.03
    debt_ratio: float = 0.1
    psi: float = 0.001

    def __post_init__(self) -> None:
        if self.preferences not in ("ghh", "cobb_douglas"):
            raise ValueError(
                f"preferences must be 'ghh' or 'cobb_douglas', not {self.preferences!r}"
            )
        for name, value in list(vars(self).items())[1:]:
            low, high = _OPEN_INTERVALS.get(name, (0, math.inf))
            if not (type(value) is float and low < value < high):  # the usual case, told quickly
                _check_range(name, value)
                if not isinstance(value, int | float):  # single precision, for one
                    object.__setattr__(self, name, float(value))
        if not 0.75 < self.mu_g < 1.5:
            raise ValueError(
                f"mu_g is gross growth, such as 1.006 for 0.6% a quarter, and cannot be {self.mu_g}"
            )
        if self.beta * self.mu_g ** (1 - curvature(self)) >= 1:
            raise ValueError(
                f"beta is too high for mu_g and sigma: lifetime utility is infinite at "
                f"beta = {self.beta}, mu_g = {self.mu_g} and sigma = {self.sigma}"
            )
        if self.mu_g + self.delta <= 1:
            raise ValueError("mu_g + delta must exceed 1, or steady investment is not positive")


def curvature(p: Params) -> float:
    """The elasticity of marginal utility with respect to the trend, with its sign reversed."""
    return p.sigma if p.preferences == "ghh" else 1 - p.gamma * (1 - p.sigma)


def with_unit_shocks(p: Params) -> Params:
    """The same economy with both volatilities at one percent."""
    return unchecked_copy(check_params(p), sigma_z=1.0, sigma_g=1.0)


def unchecked_copy(p: Params, **changes: float) -> Params:
    """Like ``dataclasses.replace``, and several times as fast."""
    copy = object.__new__(type(p))
    vars(copy).update(vars(p), **changes)
    return copy


def check_params(p: object) -> Params:
    wanted = "an aguiar_gopinath.Params, such as Params(phi=4) or an estimate's .params"
    return instance("p", p, Params, wanted)


def _check_range(name: str, value: float) -> None:
    if not isinstance(value, Real) or not math.isfinite(value):
        raise ValueError(f"{name} must be a finite number, not {value!r}")
    if name in ("sigma_z", "sigma_g", "phi") and value < 0:
        raise ValueError(f"{name} must not be negative, and is {value}")
    low, high = _OPEN_INTERVALS.get(name, (-math.inf, math.inf))
    if not low < value < high:
        raise ValueError(f"{name} must lie strictly between {low} and {high}, not {value}")


ESTIMATED = ("mu_g", "sigma_z", "rho_z", "sigma_g", "rho_g", "phi")
LIMITS = {
    "mu_g": (0.985, 1.04),
    "sigma_z": (0, 50),
    "rho_z": (-0.99, 0.99),
    "sigma_g": (0, 50),
    "rho_g": (-0.99, 0.99),
    "phi": (0, 100),
}


def or_default(calibration: Params | None) -> Params:
    if not isinstance(calibration, Params | None):
        raise ValueError(f"calibration must be Params or None, not {calibration!r}")
    return calibration or Params()


def free_names(free: str | Sequence[str]) -> tuple[str, ...]:
    """The names of the parameters to estimate, of which there may be just one."""
    names = (free,) if isinstance(free, str) or not isinstance(free, Iterable) else tuple(free)
    if not names or len(set(names) & set(ESTIMATED)) < len(names):
        raise ValueError(f"free must list some of {', '.join(ESTIMATED)}, once each, not {names}")
    return names


#: The paper's estimates, by country (``"CAN"`` or ``"MEX"``) and preferences.
TABLE_4 = MappingProxyType(
    {
        (country, preferences): Params(
            preferences=preferences, **dict(zip(ESTIMATED, values, strict=True))
        )
        for country, preferences, values in [
            ("CAN", "ghh", (1.007, 0.57, 0.88, 0.14, 0.94, 2.63)),
            ("CAN", "cobb_douglas", (1.007, 0.72, 0.96, 0.44, 0.50, 3.76)),
            ("MEX", "ghh", (1.006, 0.41, 0.94, 1.09, 0.72, 3.79)),
            ("MEX", "cobb_douglas", (1.005, 0.46, 0.94, 2.50, 0.06, 2.82)),
        ]
    }
)
