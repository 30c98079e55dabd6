"""The parameters, as Johannes Pfeifer's replication in DSGE_mod gives them for Argentina."""

import math
from dataclasses import dataclass
from numbers import Real

from macrobook.kernels._inputs import instance

SHOCKS = ("g", "a", "nu", "mu", "s")
SERIES = ("output", "consumption", "investment", "trade_balance")
NOISES = ("noise_y", "noise_c", "noise_i", "noise_nx")

_MAY_BE_ZERO = {"phi", "s_share", *NOISES, *(f"sigma_{shock}" for shock in SHOCKS)}
_INTERVALS = {
    **{f"rho_{shock}": (-1, 1) for shock in SHOCKS},
    **dict.fromkeys(["alpha", "beta", "delta", "s_share"], (0, 1)),
    "g_bar": (0.75, 1.5),
    "omega": (1, math.inf),
    "d_bar": (-math.inf, math.inf),
}


@dataclass(frozen=True, kw_only=True)
class Params:
    """An annual small open economy. The defaults are Argentina with financial frictions.

    Attributes
    ----------
    g_bar
        Gross mean growth of the trend.
    phi, psi
        Cost of adjusting capital, and the slope of the interest rate in debt.
    rho_g, sigma_g
        Persistence and volatility of the trend's growth. Volatilities are standard deviations of
        innovations to logs, so 0.01 is one percent.
    rho_a, sigma_a, rho_nu, sigma_nu, rho_mu, sigma_mu, rho_s, sigma_s
        The same for the level of productivity, preferences, the country premium and spending.
    noise_y, noise_c, noise_i, noise_nx
        Variances of the errors in measuring the growth of output, consumption and investment, and
        the trade balance over output. They enter the likelihood, and no moment.
    beta, gamma
        Discount factor and risk aversion.
    omega, theta
        Exponent and weight of hours in utility.
    alpha, delta
        Capital's share of output, and depreciation.
    d_bar, s_share
        Steady debt, and steady spending over output.
    """

    g_bar: float = 1.009891
    phi: float = 4.810804
    psi: float = 2.867166
    rho_g: float = 0.323028
    sigma_g: float = 0.010562
    rho_a: float = 0.864572
    sigma_a: float = 0.033055
    rho_nu: float = 0.850329
    sigma_nu: float = 0.539099
    rho_mu: float = 0.906803
    sigma_mu: float = 0.057195
    rho_s: float = 0.205035
    sigma_s: float = 0.018834
    noise_y: float = 0.00011486
    noise_c: float = 0.00013046
    noise_i: float = 0.00143655
    noise_nx: float = 0.00010965
    beta: float = 0.98**4
    gamma: float = 2.0
    omega: float = 1.6
    theta: float = 2.24
    alpha: float = 0.32
    delta: float = 1.03**4 - 1
    d_bar: float = 0.007
    s_share: float = 0.1

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            low, high = _INTERVALS.get(name, (0, math.inf))
            if not (type(value) is float and low < value < high):  # the usual case, told quickly
                object.__setattr__(self, name, _in_range(name, value, low, high))
        if self.beta * self.g_bar ** (1 - self.gamma) >= 1:
            raise ValueError("beta is too high for g_bar and gamma: lifetime utility is infinite")
        if self.g_bar + self.delta <= 1:
            raise ValueError("g_bar + delta must exceed 1, or steady investment is not positive")


def check_params(p: object) -> Params:
    return instance("p", p, Params, "a garcia_cicco.Params, such as Params(psi=1)")


def _in_range(name: str, value: float, low: float, high: float) -> float:
    if not isinstance(value, Real) or not math.isfinite(value):
        raise ValueError(f"{name} must be a finite number, not {value!r}")
    if not (low < value < high or (value == 0 and name in _MAY_BE_ZERO)):
        least = "at least" if name in _MAY_BE_ZERO else "above"
        most = f" and below {high}" if high < math.inf else ""
        raise ValueError(f"{name} must be {least} {low}{most}, not {value}")
    return float(value)


#: Argentina with shocks to productivity alone, and a premium that hardly responds to debt.
FRICTIONLESS = Params(
    g_bar=1.005,
    phi=3.3,
    psi=0.001,
    rho_g=0.828,
    sigma_g=0.03,
    rho_a=0.765,
    sigma_a=0.027,
    sigma_nu=0.0,
    sigma_mu=0.0,
    sigma_s=0.0,
    s_share=0.0,
)
