"""How the prices that clear the markets respond to the path of prices that people expect.

A price changes the value of wealth in earlier years, and so saving, and so demand in later years.
Two tables carry that backwards through the years, with a row for each type and node. One holds how
someone's value responds to each later price, and the other what she adds to each later clearing
price. In each year they meet on the margins of saving. Their columns are much alike, so only the
principal components are kept, in single precision: the slopes guide the search, and no more.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache

import numpy as np
from scipy import sparse

from macrobook._arrays import Array
from macrobook.kernels._chains import Chain
from macrobook.kernels.distribution import lottery
from macrobook.kernels.egm import Policy
from macrobook.models.buera_shin import _markets
from macrobook.models.buera_shin._economy import Economy, Prices
from macrobook.models.buera_shin._margins import margins, trap_exits, trap_margins
from macrobook.models.buera_shin._traps import Exits, escaping
from macrobook.models.buera_shin._year import Year

_NUDGE = 1e-7
_COLUMNS, _COMPONENTS = 24, 16  # a full table is cut back to its components
_STRIDE = 5  # between the cells from which those are found
_RICHEST, _FEWEST = 1e-3, 20  # the share of wealth whose nodes are left out, and the nodes to keep
_TRAP_YEARS = 250  # later exits are taken to be linear, which bounds the memory


class _Table:
    """``cells @ loadings``: a row for each cell, and a column for each year's two prices."""

    def __init__(self, cells: int, years: int) -> None:
        self.cells = np.zeros((cells, _COLUMNS), np.float32)
        self.loadings, self.used = np.zeros((_COLUMNS, 2 * years), np.float32), 0

    def expect(self, markov: Array) -> None:
        """Take the mean over next year's types."""
        by_type = self.cells.reshape(markov.shape[1], -1)
        self.cells = (markov.astype(np.float32) @ by_type).reshape(-1, _COLUMNS)

    def go_back(self, moves: sparse.csr_array, t: int, columns: Array, weights: Array) -> None:
        """Follow people from the start of year ``t``, and add that year's two columns.

        ``weights`` put the cells on one scale, for finding the components.
        """
        moves.data = moves.data.astype(np.float32)
        self.cells = moves @ self.cells
        if self.used == _COLUMNS:
            sample = self.cells[::_STRIDE] * weights.reshape(-1, 1)[::_STRIDE]
            basis = np.linalg.eigh(sample.T @ sample)[1][:, ::-1].astype(np.float32)
            basis[:, _COMPONENTS:], self.used = 0, _COMPONENTS
            self.cells, self.loadings = self.cells @ basis, basis.T @ self.loadings
        for price, column in enumerate(columns):
            self.cells[:, self.used], self.loadings[self.used, 2 * t + price] = column.ravel(), 1
            self.used += 1


def linearise(
    years: Sequence[Year], chains: Sequence[Chain], clearing: Array
) -> tuple[Array, list[Exits]]:
    """The Jacobian of `Sweeps.called_for`, raveled, and each year's exits from the poverty trap.

    ``clearing`` is what that returned for these years.
    """
    n, size, shorter = len(years), _nodes_in_use(years), cache(_shorter)
    cells = len(chains[n - 1].parts.right) * size
    effects, values = _Table(cells, n), _Table(cells, n)
    jacobian, exits = np.zeros((2 * n, 2 * n)), []
    for t in reversed(range(n)):
        economy, (left, right, rest) = shorter(years[t]._economy, size), chains[t].parts
        year, markov = _within(years[t], economy), np.outer(left, right) + rest
        effects.expect(markov)
        values.expect(year.params.beta * markov)

        policy, nudged = year._policy, _nudged(year._prices)
        cash, width = economy.mean_cash(year._prices)
        gains = np.array([economy.mean_cash(prices)[0] - cash for prices in nudged]) / _NUDGE
        on = margins(policy, year.distribution, cash, width, gains)
        felt = on.across(effects.cells).T
        response = felt @ on.across(values.cells, on.per_worth) @ values.loadings[:, 2 * t :]
        response[:, :2] += felt @ on.per_price.astype(np.float32)
        jacobian[2 * t :, 2 * t :] += effects.loadings[:, 2 * t :].T @ response
        if t < _TRAP_YEARS:
            exits.append(_exits(year, t, effects, values))

        best = economy.cash(year._prices)
        gains = np.array([economy.cash(prices) - best for prices in nudged]) / _NUDGE
        saving = policy.saving(best)
        marginal = np.exp(-year.params.sigma * np.log(best - saving))
        weights = economy.types.mass[:, None] ** 0.25 / (year.w + economy.wealth)
        effects.go_back(policy.lottery(cash, width=width), t, _pressure(year, clearing[t]), weights)
        values.go_back(lottery(economy.wealth, saving), t, marginal * gains, weights / marginal)
    return jacobian, exits[::-1]


def _nodes_in_use(years: Sequence[Year]) -> int:
    mass = np.sum([year.distribution.sum(axis=0) for year in years], axis=0)
    held = (mass * years[0]._economy.wealth).cumsum()
    return max(int(np.argmax(held >= (1 - _RICHEST) * held[-1])) + 1, _FEWEST)


def _shorter(economy: Economy, size: int) -> Economy:
    return replace(economy, grid=replace(economy.grid, size=size, top=economy.wealth[size - 1]))


def _within(year: Year, economy: Economy) -> Year:
    """The same year on the lowest nodes of its grid, which are that economy's."""
    rule, size = year._policy, economy.grid.size
    mass, worth, start = (
        x[:, :size].copy() for x in (year.distribution, rule.continuation, rule._start)
    )
    start[:, -1] = np.inf
    rule = Policy(
        economy.wealth, worth, rule._sigma, rule._consumption[:, : size - 1].copy(), start
    )
    return Year(mass, economy, year._prices, rule, year._closed)


def _nudged(prices: Prices) -> list[Prices]:
    """The prices if each unknown in turn rises. Free capital stays free."""
    w, rental, r = prices
    rise = _NUDGE * (rental > 0)
    return [Prices(w * (1 + _NUDGE), rental, r), Prices(w, rental + rise, r + rise)]


def _pressure(year: Year, clearing: Array) -> Array:
    """What someone in each cell adds to the two unknowns that clear the year's markets."""
    economy, mass = year._economy, year.distribution
    w, rental, _ = _markets.prices_at(economy, clearing)
    excess = _markets.spot_excess(economy, mass)
    base, firms = np.array(excess(*clearing)), economy.firms(w, rental)
    slopes = np.column_stack([excess(*clearing + h) - base for h in _NUDGE * np.eye(2)]) / _NUDGE
    people = firms.active * (1 + economy.employment(firms.revenue, w))
    capital = firms.active * firms.capital
    capital = capital / np.vdot(mass, capital) - economy.wealth / economy.total_wealth(mass)
    if not year._closed:
        slopes[1] = slopes[:, 1] = 0
    return -np.linalg.pinv(slopes) @ np.array([people.ravel(), capital.ravel()])


def _exits(year: Year, t: int, effects: _Table, values: _Table) -> Exits:
    cash = trap_exits(year._policy, year.w)
    on, nodes = trap_margins(year._policy, cash), year.grid.size
    slopes = on.across(values.cells, on.per_worth / year.w) @ values.loadings
    slopes[:, 2 * t] += np.nan_to_num(cash) / year.w
    effect = on._replace(low=on.low // nodes * nodes).across(effects.cells) @ effects.loadings
    effect[np.isnan(cash)] = 0
    share = escaping(cash, year.w, year.grid.spread)
    return Exits(year.distribution[:, 0], share, slopes / year.grid.spread, effect)
