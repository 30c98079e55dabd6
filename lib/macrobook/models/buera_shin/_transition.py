"""The perfect-foresight path that follows an unexpected change."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import pairwise
from numbers import Integral

import numpy as np
import pandas as pd
from tqdm import tqdm

from macrobook._arrays import Array
from macrobook._errors import ConvergenceError
from macrobook.kernels._inputs import whole
from macrobook.kernels._threads import one_thread
from macrobook.models.buera_shin._economy import Economy
from macrobook.models.buera_shin._expectations import Forecast
from macrobook.models.buera_shin._extension import on_enough_grid
from macrobook.models.buera_shin._markets import MARKET_TOLERANCE
from macrobook.models.buera_shin._neoclassical import half_life
from macrobook.models.buera_shin._params import (
    GRID,
    PAPER,
    WEDGES,
    Grid,
    Params,
    Wedges,
    check_kind,
)
from macrobook.models.buera_shin._steady_state import SteadyState, extended, steady_state
from macrobook.models.buera_shin._sweeps import Sweeps
from macrobook.models.buera_shin._types import carry_over, paper_types
from macrobook.models.buera_shin._year import Year, turnover

_TERMINAL_GAP = 0.1  # the farthest that wealth may be from its steady state at the horizon
_HORIZONS = (125, 250, 500, 1000)
_LEVELS = ["output", "capital", "tfp", "consumption", "wealth", "w"]
_LEVELS += ["entrepreneur_ability", "establishment_size", "tfp_wage_workers"]
_RATES = ["r", "external_finance", "market_residual"]


class _ShortHorizonError(ValueError):
    """Wealth is still far from its steady state when the path ends."""


@dataclass(frozen=True, eq=False, repr=False)
class Transition:
    """An equilibrium path, as :func:`transition` and :func:`reform` return it.

    Attributes
    ----------
    before, after
        The steady states at its two ends.
    path
        By ``year``, from 0: ``output``, ``capital``, ``tfp``, ``consumption``, ``wealth``, ``w``,
        ``entrepreneur_ability``, ``establishment_size``, ``tfp_wage_workers``, ``r``,
        ``external_finance`` and ``market_residual``, as :class:`Year` defines them, and the
        ``investment_rate``.
    forecast_errors
        The largest gap between expected and realised prices in each sweep of the solver. On a long
        horizon, the first sweeps cover only the early years.
    """

    before: SteadyState
    after: SteadyState
    path: pd.DataFrame
    forecast_errors: tuple[float, ...]
    _years: tuple[Year, ...]

    def __repr__(self) -> str:
        return f"Transition({len(self.path)} years from {self.before} to {self.after})"

    @property
    def relative(self) -> pd.DataFrame:
        """The path as the paper draws it: levels over, and the investment rate less, old values."""
        old = self.before
        table = self.path[_LEVELS] / [getattr(old, name) for name in _LEVELS]
        old_rate = old.params.delta * old.capital / old.output
        return table.assign(investment_rate=self.path["investment_rate"] - old_rate)

    def year(self, t: int) -> Year:
        """The cross-section in year ``t``. Year 0 is the first under the new rules."""
        if not (isinstance(t, Integral) and 0 <= t < len(self._years)):
            raise ValueError(f"t must be a year from 0 to {len(self._years) - 1}, not {t!r}")
        return replace(self._years[t])  # a copy, so that what it caches is freed with it

    def half_life(self, *, logs: bool = False) -> float:
        """The years that capital, or its log, takes to cover half the way between steady states.

        It is 0 if capital jumps that far in year 0, as it can in an open economy.
        """
        from_the_year_before = [self.before.capital, *self.path["capital"]]
        return max(half_life(from_the_year_before, self.after.capital, logs=logs) - 1, 0.0)

    def labour_reallocation(self, years: int) -> pd.Series:
        """Jobs created plus destroyed since the year before, over employment, in early years."""
        if not (isinstance(years, Integral) and 0 <= years <= len(self._years)):
            raise ValueError(f"years must be a count from 0 to {len(self._years)}, not {years!r}")
        pairs = pairwise([self.before, *map(self.year, range(years))])
        return pd.Series([turnover(*pair)[1] for pair in pairs], dtype=float).rename_axis("year")

    def consumption_equivalent(self) -> Array:
        """The permanent rise in consumption that each person would trade for the transition.

        It is a fraction of consumption in the old steady state, laid out like
        ``before.distribution``.
        """
        p, first = self.before.params, self.year(0)
        if any((y.params.beta, y.params.sigma) != (p.beta, p.sigma) for y in self._years):
            raise ValueError("welfare cannot be compared when beta or sigma changes")
        new = carry_over(self.before._economy.types, first._economy.types) @ first.value
        if p.sigma == 1:
            return np.expm1((1 - p.beta) * (new - self.before.value))
        return (new / self.before.value) ** (1 / (1 - p.sigma)) - 1


@one_thread
def transition(
    before: SteadyState,
    after: Params | Sequence[Params],
    *,
    periods: int = 125,
    world_rate: float | None = None,
    memory: int = 8,
    progress: bool = False,
) -> Transition:
    """Solve for the path after a change that nobody expected until year 0.

    Parameters
    ----------
    before
        The steady state that the economy starts from. Its grid is used throughout, and is extended
        if wealth outgrows it. The result's ``before`` is then on the longer grid too.
    after
        The new parameters, or those of years 0, 1, 2 and so on, of which the last hold for ever.
        Anything may change but ``eta`` and ``tail``.
    periods
        The year by which prices are taken to have reached the new steady state.
    world_rate
        The interest rate from year 0, if the economy is then small and open. By default it is
        closed.
    memory
        How many past sweeps Anderson acceleration combines. With 0 there is no acceleration, and
        no resort to Newton's method when the sweeps stall.
    progress
        Whether to show each sweep and its error, on standard error.

    Raises
    ------
    ValueError
        If the new steady state does not exist, or wealth is still more than 10% from it after
        ``periods`` years.
    ConvergenceError
        If no path was found on which the markets clear to within 1e-5 in every year.
    """
    plan = _checked_plan(before, after, periods)
    whole("memory", memory, least=0)

    def solve(grid: Grid) -> Transition:
        end = steady_state(plan[-1], world_rate=world_rate, grid=grid, progress=progress)
        start = extended(before, end.grid)
        economies = [Economy(p, paper_types(p), end.grid) for p in plan[:-1]]
        sweeps = Sweeps(start, economies + [end._economy] * (periods - len(economies)), end)
        with tqdm(desc="transition", unit=" sweeps", disable=not progress) as bar:
            forecast = Forecast(sweeps, bar)
            prices = forecast.solve(memory)
        years, rows = [], []
        for year in sweeps.years(prices):
            year._economy.check_top(year.distribution)
            rows.append({name: getattr(year, name) for name in _LEVELS + _RATES})
            years.append(replace(year))
        path = _checked_path(rows, years, end)
        return Transition(start, end, path, tuple(forecast.errors), tuple(years[:-1]))

    return on_enough_grid(solve, before.grid)


def reform(
    p: Params = PAPER, *, wedges: Wedges = WEDGES, grid: Grid = GRID, progress: bool = False
) -> Transition:
    """The paper's benchmark: an economy with ``wedges`` becomes ``p``, at once and for ever.

    ``reform().relative[["output", "tfp"]]`` holds the first two panels of the paper's Figure 3.
    The path lasts 125 years, or up to 1,000 if wealth needs them to near its new steady state.
    """
    check_kind("p", p, Params)
    before = steady_state(replace(p, wedges=wedges), grid=grid, progress=progress)
    for periods in _HORIZONS[:-1]:
        with suppress(_ShortHorizonError):
            return transition(before, p, periods=periods, progress=progress)
    return transition(before, p, periods=_HORIZONS[-1], progress=progress)


def _checked_plan(before: Year, after: Params | Sequence[Params], periods: int) -> list[Params]:
    plan = list(after) if isinstance(after, Sequence) else [after]
    if not isinstance(before, SteadyState):
        raise ValueError("before must be a steady state: call steady_state first")
    if not plan or not all(isinstance(p, Params) for p in plan):
        raise ValueError("after must be Params, or a sequence of at least one")
    check_kind("before.params", before.params, Params)
    for p in plan:
        check_kind("after", p, Params)
    if not (isinstance(periods, Integral) and periods >= len(plan)):
        raise ValueError(f"periods must be an integer of at least {len(plan)}, not {periods!r}")
    if any((p.eta, p.tail) != (before.params.eta, before.params.tail) for p in plan):
        raise ValueError("eta and tail cannot change in a transition: people keep their ability")
    return plan


def _checked_path(rows: list[dict[str, float]], years: list[Year], end: Year) -> pd.DataFrame:
    table = pd.DataFrame(rows).rename_axis("year")
    kept = table["capital"] * [1 - year.params.delta for year in years]
    table["investment_rate"] = (table["capital"].shift(-1) - kept) / table["output"]
    gap, residual = abs(years[-1].wealth / end.wealth - 1), table["market_residual"].iloc[:-1].max()
    if gap > _TERMINAL_GAP:
        raise _ShortHorizonError(
            f"wealth ends {gap:.0%} away from its steady state: raise periods. If that does not "
            "help, a poverty trap may be leading the path to a second steady state"
        )
    if not residual < MARKET_TOLERANCE:
        raise ConvergenceError(f"the transition's markets clear only to {residual:.1e}")
    return table.iloc[:-1].copy()
