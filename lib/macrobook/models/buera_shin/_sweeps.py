"""The backward and forward passes over the years of a transition."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from macrobook._arrays import Array
from macrobook.kernels._chains import Chain
from macrobook.kernels.egm import Policy
from macrobook.models.buera_shin import _markets
from macrobook.models.buera_shin._economy import Economy
from macrobook.models.buera_shin._types import carry_over, markov
from macrobook.models.buera_shin._year import Year


class Sweeps:
    """A transition's fixed parts. Paths of prices have a row of market unknowns for each year."""

    def __init__(self, before: Year, economies: Sequence[Economy], after: Year) -> None:
        self.economies, self.after = economies, after
        self.start = carry_over(before._economy.types, economies[0].types).T @ before.distribution
        self.chains = [
            now.chain if now is later else Chain.of(markov(now.params.psi, now.types, later.types))
            for now, later in pairwise([*economies, after._economy])
        ]
        self.steady = np.tile([np.log(after.w), after._prices.rental], (len(economies), 1))
        self.policies = [after._policy] * len(economies)  # right, if prices and all else are steady
        self.foreseen = self.steady if economies[0] is after._economy else np.empty(0)

    def backward(self, expected: Array) -> list[Policy]:
        """Each year's saving rule, by induction from the final steady state.

        The rules replace the last sweep's one at a time, so that their memory is used again.
        """
        if not np.array_equal(expected, self.foreseen):
            value, self.foreseen = self.after.value, expected.copy()
            for t, economy in reversed(list(enumerate(self.economies))):
                self.policies[t] = policy = economy.policy(value, self.chains[t])
                value = policy.value(economy.cash(_markets.prices_at(economy, expected[t])))
        return self.policies

    def realised(self, expected: Array) -> Array:
        """The prices that clear the markets year by year, if people expect ``expected``."""
        clear = _markets.clear_spot if self.after._closed else _markets.clear_labour
        distribution, actual, surprise = self.start, np.empty_like(expected), 0.0
        for t, policy in enumerate(self.backward(expected)):
            economy = self.economies[t]
            actual[t] = clear(economy, distribution, expected[t] + surprise)
            surprise = actual[t] - expected[t]
            prices = _markets.prices_at(economy, actual[t])
            distribution = self.chains[t].T @ economy.carry(distribution, policy, prices)
        return actual

    def years(self, path: Array) -> Iterator[Year]:
        """The years at prices that are foreseen and then come true, and one year beyond them."""
        distribution, after = self.start, self.after
        for t, policy in enumerate(self.backward(path)):
            economy = self.economies[t]
            prices = _markets.prices_at(economy, path[t])
            yield Year(distribution, economy, prices, policy, after._closed)
            distribution = self.chains[t].T @ economy.carry(distribution, policy, prices)
        yield Year(distribution, after._economy, after._prices, after._policy, after._closed)
