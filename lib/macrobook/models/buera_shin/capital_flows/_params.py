"""The open economy's parameters, and the table of types that they imply."""

from dataclasses import dataclass, field
from math import inf

from macrobook.kernels._inputs import instance
from macrobook.models.buera_shin import _params
from macrobook.models.buera_shin._params import require
from macrobook.models.buera_shin._steady_state import check_world_rate
from macrobook.models.buera_shin._types import Types, pareto_types, with_wedges

_LOWEST_QUANTILE = 0.36


@dataclass(frozen=True, kw_only=True)
class Params(_params.Params):
    """A small open economy. The default has tight credit and no subsidy, as after the reform.

    It has the fields of :class:`macrobook.models.buera_shin.Params`, except ``wedges``, with
    ``tail`` set to give the appendix's 42 abilities. It adds these.

    Attributes
    ----------
    world_rate
        The interest rate on foreign assets.
    subsidy
        The subsidised receive ``1 + subsidy`` times their output. All revenue is then taxed at the
        rate that balances the budget.
    targeting
        Someone who draws ability ``z`` is subsidised with probability ``z**-targeting``, until the
        next draw. At 0 everyone is. The default equals that of ``eta``.
    """

    wedges: None = field(default=None, init=False, repr=False)
    tail: tuple[float, ...] = (0.9985, 0.999, 0.9992, 0.9995)
    world_rate: float = 0.045
    subsidy: float = 0.0
    targeting: float = 4.15

    def __post_init__(self) -> None:
        super().__post_init__()
        require(self, "subsidy targeting", lambda x: 0 <= x < inf, "zero or positive")
        require(self, "world_rate", lambda x: -inf < x < inf, "a finite number")
        check_world_rate(self, self.world_rate)


REFORMED = Params()


def check_params(p: object) -> Params:
    return instance("p", p, Params, "capital_flows.Params(...)")


def subsidy_types(p: Params, tax_rate: float) -> Types:
    """The grid of abilities. With a subsidy it comes twice: the unsubsidised, then the rest."""
    types = pareto_types(p.eta, _LOWEST_QUANTILE, p.tail)
    if p.subsidy == 0:
        return types
    subsidised = types.ability**-p.targeting
    return with_wedges(types, 1 - subsidised, tax_rate, 1 - (1 - tax_rate) * (1 + p.subsidy))
