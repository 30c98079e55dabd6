"""Parameters of the three-region model."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields

import numpy as np
import pandas as pd

from macrobook.kernels._inputs import instance

REGIONS = ("rest_of_world", "latin_america", "asia")

_Two = tuple[float, float]
_Three = tuple[float, float, float]


@dataclass(frozen=True, kw_only=True)
class Params:
    """Parameters, by default those of the paper's Section 5.2, Tables 1 and 2 and Table 3's modes.

    A triple is for the rest of the world, Latin America and Asia; a pair is for the last two.
    Either may be a Series or a dict labelled by region. Each wedge is an AR(1) in logs, with
    persistence ``rho_*`` and innovations of standard deviation ``sigma_*``. The paper gives no
    ``sigma_eta`` and prints the first ``sigma_k`` as 0.00: both default to 0.003. Use
    :func:`calibrate` to fit ``labour`` and ``capital`` to a data set.

    Attributes
    ----------
    alpha, beta, delta
        The capital share, the discount factor and the depreciation rate.
    gamma
        The inverse of the Frisch elasticity of labour supply.
    nu
        The curvature of adjustment costs.
    pi, eta
        Mean gross growth of the rest of the world's productivity and population.
    a, n, theta
        Steady productivity, population and consumption per head, relative to the rest of the world.
    g
        Steady government spending as a share of own output.
    labour, capital
        The steady wedges, as one minus the tax rate. The defaults read the paper's steady labour
        taxes as the inverse of this, and its capital taxes as this.
    rho_theta
        The persistence of relative consumption, the paper's one minus psi_1.
    rho_h, rho_k, rho_b
        The persistence of the labour, capital and international wedges.
    """

    alpha: float = 0.36
    beta: float = 0.96
    delta: float = 0.07
    gamma: float = 1.5
    nu: float = 2.7
    pi: float = 1.0085
    eta: float = 1.0067
    a: _Two = (0.37, 0.77)
    n: _Two = (1.13, 0.29)
    theta: _Two = (0.13, 0.95)
    g: _Three = (0.19, 0.18, 0.12)
    labour: _Three = (1 / 1.9, 1 / 0.84, 1 / 1.17)
    capital: _Three = (0.96, 0.95, 0.99)
    rho_theta: _Two = (0.94, 0.94)
    rho_a: _Two = (0.99, 0.89)
    rho_n: _Two = (0.99, 0.97)
    rho_g: _Three = (0.73, 0.80, 0.86)
    rho_h: _Three = (0.99, 0.99, 0.99)
    rho_k: _Three = (0.98, 0.83, 0.76)
    rho_b: _Two = (0.24, 0.36)
    sigma_pi: float = 0.01
    sigma_eta: float = 0.003
    sigma_a: _Two = (0.03, 0.03)
    sigma_n: _Two = (0.003, 0.004)
    sigma_g: _Three = (0.03, 0.05, 0.17)
    sigma_h: _Three = (0.02, 0.04, 0.04)
    sigma_k: _Three = (0.003, 0.01, 0.01)
    sigma_b: _Two = (0.03, 0.02)

    def __post_init__(self) -> None:
        for field in fields(self):
            shape = (len(field.default),) if isinstance(field.default, tuple) else ()
            value = _checked(field.name, getattr(self, field.name), shape)
            object.__setattr__(self, field.name, value)
        if self.beta * self.eta >= 1:
            raise ValueError("beta * eta must be below 1, or utility is unbounded")
        if self.z - 1 + self.delta <= 0:
            raise ValueError("pi, eta and delta must imply positive steady-state investment")
        if max(self.capital) * self.beta * self.eta * (1 - self.delta) >= self.z:
            raise ValueError(f"capital={self.capital} is too large a subsidy for a steady state")

    @property
    def z(self) -> float:
        """Gross growth of every aggregate on the balanced path."""
        return self.pi ** (1 / (1 - self.alpha)) * self.eta


def _checked(name: str, value: object, shape: tuple[int, ...]) -> float | tuple[float, ...]:
    wanted = f"{shape[0]} numbers, for {', '.join(REGIONS[-shape[0] :])}" if shape else "a number"
    if isinstance(value, pd.Series) and value.index.isin(REGIONS).any():
        value = value.to_dict()
    if shape and isinstance(value, Mapping) and set(value) == set(REGIONS[-shape[0] :]):
        value = [value[region] for region in REGIONS[-shape[0] :]]
    try:
        numbers = np.array(value, dtype=float)
    except (TypeError, ValueError):
        raise ValueError(f"{name} must be {wanted}, not {value!r}") from None
    if numbers.shape != shape:
        raise ValueError(f"{name} must be {wanted}, not {value!r}")
    low = -1 if name.startswith("rho") else 0
    high = 1 if name.startswith("rho") or name in ("alpha", "beta", "delta", "g") else np.inf
    if not ((low < numbers) & (numbers < high)).all():
        raise ValueError(f"{name} must lie strictly between {low} and {high}, not {value!r}")
    return tuple(numbers.tolist()) if shape else float(numbers)


def check_params(params: object) -> Params:
    wanted = "an ohanian.Params, such as Params(nu=2) or calibrate(world)"
    return instance("params", params, Params, wanted)


def check_choice(name: str, value: object, choices: Iterable[str]) -> None:
    """Refuse a value that is not among the choices, and list them."""
    if not isinstance(value, str) or value not in list(choices):
        raise ValueError(f"no {name} {value!r}; choose from {', '.join(choices)}")
