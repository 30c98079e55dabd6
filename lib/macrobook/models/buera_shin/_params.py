"""Parameters, with the paper's values as defaults."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from math import inf
from numbers import Integral, Real
from typing import Literal, get_args

from macrobook.kernels._arguments import floats
from macrobook.kernels._inputs import instance

LOWEST_QUANTILE, BODY_QUANTILE, BODY_NODES = 0.3667, 0.998, 38
GRID_SHIFT = 0.1

Base = Literal["output", "labour", "capital"]


def require(owner: object, names: str, holds: Callable[[float], bool], rule: str) -> None:
    """Refuse, by name, any of the owner's fields that is not a number obeying the rule."""
    for name in names.split():
        value = getattr(owner, name)
        if not (isinstance(value, Real) and holds(value)):  # type: ignore[arg-type]
            raise ValueError(f"{name} must be {rule}, not {value!r}")


@dataclass(frozen=True, kw_only=True)
class Wedges:
    """Idiosyncratic taxes (Section 3.1.2), drawn afresh whenever ability is.

    Attributes
    ----------
    tau_plus
        The tax rate of those who are taxed.
    tau_minus
        The tax rate of the rest: zero or negative, a subsidy.
    q
        Someone of ability ``e`` is taxed with probability ``1 - exp(-q * e)``.
    on
        What is taxed: ``"output"``, as in the paper, ``"labour"`` or ``"capital"``. The tax on a
        factor is a share of all that the firm spends on it, so a worker costs ``w / (1 - tau)``.
    """

    tau_plus: float = 0.57
    tau_minus: float = -0.15
    q: float = 1.55
    on: Base = "output"

    def __post_init__(self) -> None:
        require(self, "tau_plus", lambda x: 0 <= x < 1, "at least 0 and below 1")
        require(self, "tau_minus", lambda x: -inf < x <= 0, "zero or negative")
        require(self, "q", lambda x: 0 < x < inf, "positive")
        if self.on not in get_args(Base):
            raise ValueError(f"on must be 'output', 'labour' or 'capital', not {self.on!r}")


@dataclass(frozen=True, kw_only=True)
class Params:
    """An economy. The default is the paper's after its reform: tight credit and no wedges.

    Attributes
    ----------
    lam
        The collateral constraint is ``k <= lam * a``: 1 is autarky, ``math.inf`` perfect credit.
    beta, sigma
        The discount factor and relative risk aversion.
    alpha, nu, delta
        Output is ``e * (k**alpha * l**(1 - alpha))**(1 - nu)``; capital depreciates at ``delta``.
    eta, psi
        Ability is Pareto with tail index ``eta``, and is kept each year with probability ``psi``.
    productivity
        Multiplies everyone's output.
    wedges
        Taxes and subsidies, if any.
    tail
        The quantiles of the ability nodes above the 38 evenly spaced ones, which end at 0.998.
    """

    lam: float = 1.35
    beta: float = 0.904
    sigma: float = 1.5
    alpha: float = 0.33
    nu: float = 0.21
    delta: float = 0.06
    eta: float = 4.15
    psi: float = 0.894
    productivity: float = 1.0
    wedges: Wedges | None = None
    tail: tuple[float, ...] = (0.999, 0.9995)

    def __post_init__(self) -> None:
        require(self, "lam", lambda x: x >= 1, "at least 1 (financial autarky)")
        require(self, "beta alpha nu", lambda x: 0 < x < 1, "strictly between 0 and 1")
        require(self, "sigma eta productivity", lambda x: 0 < x < inf, "positive")
        require(self, "delta", lambda x: 0 <= x < 1, "at least 0 and below 1")
        unique = "at least 0 and below 1 (at 1 there is no unique stationary equilibrium)"
        require(self, "psi", lambda x: 0 <= x < 1, unique)
        if not isinstance(self.wedges, Wedges | None):
            raise ValueError(f"wedges must be Wedges or None, not {self.wedges!r}")
        object.__setattr__(self, "tail", tuple(floats(self.tail, "tail").ravel().tolist()))
        if not all(low < high for low, high in pairwise((BODY_QUANTILE, *self.tail, 1))):
            raise ValueError(f"tail must rise strictly from {BODY_QUANTILE} to 1, not {self.tail}")


@dataclass(frozen=True, kw_only=True)
class Grid:
    """How wealth is discretised.

    Attributes
    ----------
    size, top
        The number of nodes, and the highest. They are evenly spaced in ``log(a + 0.1)``. If wealth
        piles up at the top, solvers add nodes above it, and the result's ``grid`` says how many.
    spread
        The people at a node hold a range of cash at least this wide, as a share of the wage.
    """

    size: int = 400
    top: float = 1e6
    spread: float = 0.05

    def __post_init__(self) -> None:
        require(self, "size", lambda x: isinstance(x, Integral) and x >= 20, "an integer from 20")
        require(self, "top", lambda x: 0 < x < inf, "positive")
        require(self, "spread", lambda x: 0 < x <= 1, "positive and at most 1")


def check_kind(name: str, value: object, kind: type) -> None:
    """Refuse anything else, including a subclass with fields that would be ignored."""
    instance(name, value, kind, f"buera_shin.{kind.__name__}(...)")
    if kind is Params and hasattr(value, "subsidy"):
        raise ValueError(
            f"{name} is capital_flows.Params, whose subsidy and world_rate would be ignored here: "
            "use the functions of capital_flows, or buera_shin.Params"
        )


PAPER, WEDGES, GRID = Params(), Wedges(), Grid()
