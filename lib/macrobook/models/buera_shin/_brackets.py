"""The slow, sure search for stationary prices: a bracket for the wage within one for capital."""

import math
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from macrobook._arrays import Array
from macrobook._errors import ConvergenceError
from macrobook.models.buera_shin import _markets
from macrobook.models.buera_shin._economy import Economy, Stationary

_WAGE_STEP, _RENTAL_STEP = 0.005, 0.01  # the longest first steps
_CAPITAL_SLOPE = 3  # a first guess of that market's slope
_FIRST_DISTANCE = 0.002  # stands for the distance to another rental rate, before there is one
_OVERSHOOT, _GROWTH = 1.3, 8  # a step aims beyond the root, and is at most so many times the last
_LEEWAY = 3  # the widest bracket for a wage, in distances to the nearest rental rate tried
_SURE = 3  # a capital gap is known well enough if it is this many times its likely error
_SLACK, _LOOSEST = 1e-4, 1e-6  # households' tolerance over the leeway, and its limit
_NEARLY = 1e-6  # within this capital gap, there is no more haste


class _Side(NamedTuple):
    """One end of a bracket around a market's price."""

    price: float
    excess: float
    solution: Stationary


class Market:
    """A market that is cleared many times. Its last slope sets the next search's first step."""

    def __init__(self, bounds: tuple[float, float], longest: float, tol: float) -> None:
        self.bounds, self.longest, self.tol = bounds, longest, tol
        self.slope = 0.0  # of the excess demand over the sum of demand and supply

    def balance(
        self,
        sides_at: Callable[[float], tuple[float, float, Stationary]],
        guess: float,
        least: float = 0,
        enough: Callable[[_Side, _Side], bool] = lambda *_: False,
    ) -> tuple[float, Stationary]:
        """The price that clears it, given its demand, supply and households at any price.

        Demand can jump at the price at which a poverty trap opens. There the distributions on both
        sides of the jump are stationary, and the equilibrium is the blend that clears the market.
        The same blend is taken of any bracket that is narrow ``enough``.
        """
        sides: dict[float, _Side] = {}

        @cache
        def excess(price: float) -> float:
            demand, supply, solution = sides_at(price)
            gap = (demand - supply) / (demand + supply)
            gap = gap if abs(gap) > self.tol else 0
            sides[np.sign(gap)] = _Side(price, demand - supply, solution)
            if sides.keys() != {1, -1}:
                return gap
            low, high = sides[1], sides[-1]
            self.slope = abs((low.excess - high.excess) / (high.price - low.price))
            self.slope /= demand + supply
            return 0 if enough(low, high) else gap

        near, far = self.walk(excess, float(np.clip(guess, *self.bounds)), least)
        if excess(far):
            brentq(excess, near, far, xtol=self.tol, maxiter=200)
        if 0 in sides:
            return sides[0].price, sides[0].solution
        (low, over, cheap), (high, under, dear) = sides[1], sides[-1]
        blend = (over * dear.distribution - under * cheap.distribution) / (over - under)
        return (over * high - under * low) / (over - under), Stationary(cheap.policy, blend)

    def walk(
        self, excess: Callable[[float], float], near: float, least: float
    ) -> tuple[float, float]:
        """Two prices between which excess demand changes sign. No step is below ``least``."""
        aim = _OVERSHOOT * abs(excess(near)) / self.slope if self.slope else np.inf
        step = max(min(aim, self.longest), least, self.tol)
        while True:
            far = float(np.clip(near + np.sign(excess(near)) * step, *self.bounds))
            if excess(near) * excess(far) <= 0:
                return near, far
            if far == near or math.isnan(excess(far)):
                raise ConvergenceError(f"excess demand does not change sign by a price of {far:g}")
            ahead = abs(excess(far)) / max(abs(excess(near)) - abs(excess(far)), self.tol**2)
            growth = min(max(_OVERSHOOT * ahead, 1), _GROWTH)
            near, step = far, min(growth * step, max(2 * step, self.longest))


class Brackets:
    """Both markets. ``households`` gives their solution at a pair of unknowns, to a tolerance."""

    def __init__(
        self, economy: Economy, households: Callable[[Array, float], Stationary], tol: float
    ) -> None:
        self.economy, self.households, self.tol = economy, households, tol
        self.labour = Market((-30, 30), _WAGE_STEP, tol / 10)
        self.capital = Market((0, highest_rental(economy)), _RENTAL_STEP, tol / 10)
        self.capital.slope = _CAPITAL_SLOPE

    def solve(self, guess: Array, haste: bool = False) -> tuple[Array, Stationary]:
        """Bracket the rental rate, settling the wage at each one tried.

        In ``haste``, the wage is settled only until the capital gap is roughly known.
        """
        economy, highest = self.economy, self.capital.bounds[1]
        wages: dict[float, float] = {}
        solutions: dict[float, Stationary] = {}

        def used(rental: float) -> float:
            return math.exp(self.capital_gap(wages[rental], rental, solutions[rental].distribution))

        def market(rental: float) -> tuple[float, float, Stationary]:
            log_w, error = _next_wage(wages, rental) if wages else (guess[0], 0)
            nearest = min((abs(rental - other) for other in wages), default=_FIRST_DISTANCE)
            leeway = _LEEWAY * nearest * haste
            wages[rental], solutions[rental] = self.wage(log_w, rental, error, leeway)
            least = 1 if rental == 0 else 0  # free capital may lie idle
            if haste and abs(max(used(rental), least) - 1) < _NEARLY:
                wages[rental], solutions[rental] = self.wage(wages[rental], rental)
            wealth = economy.total_wealth(solutions[rental].distribution)
            return wealth * max(used(rental), least), wealth, solutions[rental]

        try:
            rental, solution = self.capital.balance(market, guess[1])
        except ConvergenceError:
            if highest not in wages:
                raise
            economy.check_top(solutions[highest].distribution)
            raise ValueError(
                "there is no stationary equilibrium with beta * (1 + r) below 1: "
                "at every such interest rate, firms want more capital than people save"
            ) from None
        prices = _markets.prices_at(economy, np.array([_next_wage(wages, rental)[0], rental]))
        return _markets.unknowns_at(prices, 1 if rental else used(0)), solution

    def wage(
        self, guess: float, rental: float, error: float = 0, leeway: float = 0
    ) -> tuple[float, Stationary]:
        """The log wage that clears the labour market in the long run, from a guess and its error.

        A bracket narrower than ``leeway`` will do, if it gives the capital gap roughly.
        """
        blends = [np.inf]  # the capital gap, as each bracket in turn gives it

        def market(log_w: float) -> tuple[float, float, Stationary]:
            solution = self.households(np.array([log_w, rental]), min(_SLACK * leeway, _LOOSEST))
            people, _ = self.economy.demand(solution.distribution, math.exp(log_w), rental)
            return people, 1, solution

        def enough(*sides: _Side) -> bool:
            near, far = sorted(sides, key=lambda side: abs(side.excess))
            gap, other = (
                self.capital_gap(side.price, rental, side.solution.distribution)
                for side in (near, far)
            )
            blends.append(gap + (other - gap) * near.excess / (near.excess - far.excess))
            doubt = min(abs(blends[-1] - gap), abs(blends[-1] - blends[-2]))
            return abs(near.price - far.price) < leeway and abs(blends[-1]) > _SURE * doubt

        return self.labour.balance(market, guess, error, enough)

    def capital_gap(self, log_w: float, rental: float, mass: Array) -> float:
        return _markets.spot_excess(self.economy, mass)(log_w, rental)[1]


def highest_rental(economy: Economy) -> float:
    """Just short of the rate at which wealth would grow without bound."""
    return 0.999 * (1 / economy.params.beta - 1) + economy.params.delta


def _next_wage(wages: dict[float, float], rental: float) -> tuple[float, float]:
    """A guess of the log wage, from those at the nearest rental rates, and its likely error."""
    first, *others = sorted(wages, key=lambda x: abs(x - rental))
    if not others:
        return wages[first], abs(rental - first) / 2
    slope = (wages[others[0]] - wages[first]) / (others[0] - first)
    error = 30 * abs((rental - first) * (rental - others[0]))
    return wages[first] + float(np.clip(slope * (rental - first), -0.2, 0.2)), min(error, 0.02)
