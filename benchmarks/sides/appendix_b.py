"""Buera and Shin's own algorithm (their Appendix B): simulated people, and nested loops on prices.

The appendix leaves much open, and each choice here favours speed. Households are solved by the
book's kernels on the book's grid. Abilities are drawn once and reused. People are counted into the
grid's cells as they are simulated, so that clearing a year's market never visits them again.
Steady-state prices are found by Brent's method, from guesses near the answer.
"""

from collections.abc import Iterator
from functools import cache

import numpy as np
from numba import njit

from benchmarks.sides import Work
from benchmarks.sides.reform import summary
from macrobook import ConvergenceError
from macrobook.kernels import egm
from macrobook.kernels.fixed_point import decreasing_root
from macrobook.models.buera_shin import Grid, Params, Wedges
from macrobook.models.buera_shin._economy import Economy, Prices
from macrobook.models.buera_shin._types import paper_types

PEOPLE, SETTLING_YEARS, HORIZON = 350_000, 200, 125  # the paper's
STEADY_WAGE_TOLERANCE, STEADY_RATE_TOLERANCE = 1e-3, 2e-4
WAGE_TOLERANCE, RATE_TOLERANCE = 5e-3, 1e-3  # sampling noise stalls the wages at 4e-3
WAGE_RELAXATION, RATE_RELAXATION = 0.7, 0.5
MAX_ITERATIONS = 60


@njit(error_model="numpy")
def live(
    types: np.ndarray, node: np.ndarray, up: np.ndarray, grid: np.ndarray, saving: np.ndarray
) -> np.ndarray:
    """Move everyone on by a year, in place, and return the cross-section that they started from.

    A person's wealth lies a share ``up`` of the way from ``grid[node]`` to the next node.
    """
    count, last = np.zeros(saving.shape), len(grid) - 2
    reached = np.minimum(np.searchsorted(grid, saving, side="right") - 1, last)
    per_width = 1 / (grid[1:] - grid[:-1])
    for n in range(len(types)):
        j, i, share = types[n], node[n], up[n]
        count[j, i] += 1 - share
        count[j, i + 1] += share
        wealth = saving[j, i] + share * (saving[j, i + 1] - saving[j, i])
        k = reached[j, i]
        k += (k < last) & (grid[k + 1] <= wealth)  # nearly always enough, and needs no branch
        while k < last and grid[k + 1] <= wealth:
            k += 1
        node[n], up[n] = k, (wealth - grid[k]) * per_width[k]
    return count / len(types)


class Population:
    """People with given histories of ability, who live in one economy."""

    def __init__(self, economy: Economy, first: np.ndarray, years: int, seed: int) -> None:
        self.economy, rng = economy, np.random.default_rng(seed)
        self.types = np.tile(first.astype(np.uint8), (years + 1, 1))
        for t in range(1, years + 1):
            redrawn = rng.random(len(first)) > economy.params.psi
            self.types[t] = self.types[t - 1]
            self.types[t, redrawn] = draw(economy, redrawn.sum(), rng)

    def simulate(
        self, wealth: tuple[np.ndarray, np.ndarray], rules: list[np.ndarray]
    ) -> Iterator[np.ndarray]:
        """Each year's cross-section. ``wealth`` is ``node`` and ``up``, and changes in place."""
        for types, saving in zip(self.types, rules, strict=False):
            yield live(types, *wealth, self.economy.wealth, saving)


def draw(economy: Economy, people: int, rng: np.random.Generator) -> np.ndarray:
    return rng.choice(len(economy.types.mass), people, p=economy.types.mass)


def prices(economy: Economy, log_w: float, rental: float) -> Prices:
    return Prices(np.exp(log_w), rental, rental - economy.params.delta)


def capital_gap(economy: Economy, people: np.ndarray, log_w: float, rental: float) -> float:
    wanted = economy.demand(people, np.exp(log_w), rental)[1]
    return float(np.log(wanted / economy.total_wealth(people)))


class SteadyState:
    """Appendix B.1: for each interest rate tried, find the wage; for each wage, simulate."""

    def __init__(self, p: Params, people: int, w: float, r: float) -> None:
        self.economy = economy = Economy(p, paper_types(p), Grid())
        first = draw(economy, people, np.random.default_rng(0))
        self.population = Population(economy, first, SETTLING_YEARS, seed=1)
        self.log_w, self.continuation = np.log(w), None
        self.rental = decreasing_root(
            self.excess_capital,
            r + p.delta,
            step=0.005,
            bounds=(1e-4, 0.16),
            tol=STEADY_RATE_TOLERANCE,
        )

    def excess_capital(self, rental: float) -> float:
        @cache
        def excess_labour(log_w: float) -> float:
            self.settle(prices(self.economy, log_w, rental))
            return float(np.log(self.economy.demand(self.people, np.exp(log_w), rental)[0]))

        self.log_w = decreasing_root(
            excess_labour, self.log_w, step=0.02, tol=STEADY_WAGE_TOLERANCE
        )
        cleared = np.log(self.economy.clearing_wage(self.people, rental, np.exp(self.log_w)))
        return capital_gap(self.economy, self.people, cleared, rental)

    def settle(self, at: Prices) -> None:
        economy, p, cash = self.economy, self.economy.params, self.economy.cash(at)
        policy = egm.stationary_policy(
            economy.wealth, cash, economy.markov,
            beta=p.beta, sigma=p.sigma, guess=self.continuation, tol=1e-6,
        )  # fmt: skip
        self.continuation, self.value = policy.continuation, policy.value(cash)
        self.wealth = penniless(self.population.types.shape[1])
        *_, self.people = self.population.simulate(
            self.wealth, [policy.saving(cash)] * SETTLING_YEARS
        )


class Transition:
    """Appendix B.2: relax the path of wages until it converges, then that of rates, and repeat."""

    def __init__(self, before: SteadyState, after: SteadyState) -> None:
        self.before, self.after, self.economy = before, after, after.economy
        abilities = before.population.types[-1] % len(after.economy.types.mass)
        self.population = Population(after.economy, abilities, HORIZON, seed=2)
        self.log_w, self.rental = np.full(HORIZON, after.log_w), np.full(HORIZON, after.rental)
        for _ in range(MAX_ITERATIONS):
            self.settle_wages()
            gap = np.array(list(map(self.clearing_rental, range(HORIZON)))) - self.rental
            if abs(gap).max() < RATE_TOLERANCE:
                return
            self.rental += RATE_RELAXATION * gap
        raise ConvergenceError("the interest rates did not converge")

    def settle_wages(self) -> None:
        for _ in range(MAX_ITERATIONS):
            wealth = self.before.wealth[0].copy(), self.before.wealth[1].copy()
            self.people = list(self.population.simulate(wealth, self.rules()))
            cleared = map(self.economy.clearing_wage, self.people, self.rental, np.exp(self.log_w))
            gap = np.log(list(cleared)) - self.log_w
            if abs(gap).max() < WAGE_TOLERANCE:
                return
            self.log_w += WAGE_RELAXATION * gap
        raise ConvergenceError("the wages did not converge")

    def rules(self) -> list[np.ndarray]:
        value, rules = self.after.value, []
        for log_w, rental in zip(self.log_w[::-1], self.rental[::-1], strict=True):
            policy = self.economy.policy(value)
            cash = self.economy.cash(prices(self.economy, log_w, rental))
            value = policy.value(cash)
            rules.append(policy.saving(cash))
        return rules[::-1]

    def clearing_rental(self, t: int) -> float:
        def excess(rental: float) -> float:
            return capital_gap(self.economy, self.people[t], self.log_w[t], rental)

        if excess(0) <= 0:  # some capital lies idle
            return 0.0
        return decreasing_root(excess, self.rental[t], step=0.002, bounds=(0, 1), tol=1e-6)

    def summary(self) -> np.ndarray:
        w = np.exp(self.log_w)
        totals = list(map(self.economy.totals, self.people, w, self.rental))
        output, capital = np.array([(year.output, year.wealth) for year in totals]).T
        return summary(output, capital, w, self.rental - self.economy.params.delta)


def penniless(people: int) -> tuple[np.ndarray, np.ndarray]:
    return np.zeros(people, np.uint16), np.zeros(people)


def reform() -> Work:
    few = SteadyState(Params(), 5_000, w=1.1, r=-0.04)  # this and the next line compile every loop
    few.economy.totals(few.people, np.exp(few.log_w), few.rental)

    def work() -> np.ndarray:
        before = SteadyState(Params(wedges=Wedges()), PEOPLE, w=0.6, r=-0.04)
        return Transition(before, SteadyState(Params(), PEOPLE, w=1.1, r=-0.04)).summary()

    return work
