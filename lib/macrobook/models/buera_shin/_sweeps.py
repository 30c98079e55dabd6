"""The backward and forward passes over the years of a transition."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from macrobook._arrays import Array
from macrobook.kernels._chains import Chain
from macrobook.kernels.egm import Policy
from macrobook.models.buera_shin import _markets
from macrobook.models.buera_shin._economy import Economy
from macrobook.models.buera_shin._margins import trap_exits
from macrobook.models.buera_shin._traps import escaping
from macrobook.models.buera_shin._types import carry_over, markov
from macrobook.models.buera_shin._year import Year

NO_NEWS = 2e-9  # a forecast that moves less than this has not changed


class Sweeps:
    """A transition's fixed parts. Paths of prices have a row of market unknowns for each year."""

    def __init__(self, before: Year, economies: Sequence[Economy], after: Year) -> None:
        self.economies, self.after = economies, after
        self.start = carry_over(before._economy.types, economies[0].types).T @ before.distribution
        self.chains = [
            now.chain if now is later else Chain.of(markov(now.params.psi, now.types, later.types))
            for now, later in pairwise([*economies, after._economy])
        ]
        self.markets = [_markets.SpotMarkets(economy, after._closed) for economy in economies]
        self.steady = np.tile(after._unknowns, (len(economies), 1))
        self.policies = [after._policy] * len(economies)  # right, if prices and all else are steady
        self.foreseen = self.steady.copy()
        self.foreseen[[economy is not after._economy for economy in economies]] = np.nan

    def backward(self, expected: Array, no_news: float = NO_NEWS) -> list[Policy]:
        """Each year's saving rule, by induction from the last year whose forecast has changed.

        The rules replace the last sweep's one at a time, so that their memory is used again.
        """
        years = len(expected)
        same = (abs(expected - self.foreseen[:years]) <= no_news).all(axis=1)
        for t in range(np.flatnonzero(~same).max(initial=-1), -1, -1):
            self.foreseen[t] = expected[t]
            self.policies[t] = self.economies[t].policy(self.value(t + 1), self.chains[t])
        return self.policies[:years]

    def value(self, t: int) -> Array:
        if t == len(self.economies):
            return self.after.value
        economy = self.economies[t]
        return self.policies[t].value(economy.cash(_markets.prices_at(economy, self.foreseen[t])))

    def realised(self, expected: Array) -> Array:
        """The prices that clear the markets year by year, if people expect ``expected``."""
        distribution, actual, surprise = self.start, np.empty_like(expected), 0.0
        for t, policy in enumerate(self.backward(expected)):
            actual[t] = self.markets[t].clear(distribution, expected[t] + surprise)
            surprise = actual[t] - expected[t]
            distribution = self.advance(t, distribution, policy, actual[t])
        return actual

    def called_for(self, expected: Array) -> Array:
        """The same, if people are also paid the prices that they expect."""
        distribution, clearing = self.start, np.empty_like(expected)
        for t, policy in enumerate(self.backward(expected, 0)):  # near a trap, any news matters
            clearing[t] = self.markets[t].clear(distribution, expected[t])
            distribution = self.advance(t, distribution, policy, expected[t])
        return clearing

    def escaping(self, expected: Array) -> list[Array]:
        """Each year's shares who leave the poverty trap, in the last sweep, which expected this."""
        rules = zip(self.policies, np.exp(expected[:, 0]), strict=False)
        return [escaping(trap_exits(rule, w), w, self.after.grid.spread) for rule, w in rules]

    def advance(self, t: int, distribution: Array, policy: Policy, unknowns: Array) -> Array:
        economy = self.economies[t]
        saved = economy.carry(distribution, policy, _markets.prices_at(economy, unknowns))
        return self.chains[t].T @ saved

    def years(self, path: Array) -> Iterator[Year]:
        """The years at prices that are foreseen and then come true, and one year beyond them."""
        distribution, after = self.start, self.after
        for t, policy in enumerate(self.backward(path)):
            economy = self.economies[t]
            prices = _markets.prices_at(economy, path[t])
            yield (year := Year(distribution, economy, prices, policy, after._closed))
            distribution = self.chains[t].T @ year._saved
        yield Year(distribution, after._economy, after._prices, after._policy, after._closed)
