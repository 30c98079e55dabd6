"""The search for the prices of a stationary equilibrium."""

from collections import deque
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.interpolate import CubicSpline
from tqdm import tqdm

from macrobook._arrays import Array
from macrobook._errors import ConvergenceError
from macrobook.kernels.egm import saving_policy
from macrobook.kernels.fixed_point import broyden
from macrobook.models.buera_shin import _markets
from macrobook.models.buera_shin._brackets import Brackets, highest_rental
from macrobook.models.buera_shin._economy import Economy, Guess, Stationary
from macrobook.models.buera_shin._perfect_credit import frictionless_wage

_TOLERANCE = 1e-8
_ROUGH_SIZE, _ROUGH_TOLERANCE = 100, 3e-4  # of a first solution, which serves as the guess
_ROUGH_BRACKET = 3e-3  # its tolerance at a cliff, which a finer grid will move anyway
_MAX_STEP = (0.1, 0.02)
_NUDGE = 1e-3
_CLOSE = 5e-3  # if Broyden's method came this close, its best guess beats the coarse grid's
_PATIENCE = 5  # guesses in which Broyden's method must halve the gap
_MEMORY, _CURVATURE = 8, 10  # solutions to predict from, and their error over distance squared
_SLACK = 1e-6  # far from the answer, households need few digits
_DESERTED = 0.3  # if the demand for people is less, so few run firms that slopes are no guide


class _Solved(NamedTuple):
    """The households' solution at a log wage and rental rate, to a tolerance."""

    at: Array
    tol: float
    solution: Stationary


class Search:
    """The search for prices. Each guess starts from the households' solutions at earlier ones."""

    def __init__(self, economy: Economy, bar: tqdm, tol: float = _TOLERANCE) -> None:
        self.economy, self.bar, self.tol = economy, bar, tol
        self.last: Stationary | None = None
        self.recent: deque[_Solved] = deque(maxlen=_MEMORY)
        self.tried: list[tuple[float, Array]] = []  # Broyden's gaps, and where
        self.bracketed = False  # whether Broyden's method gave way to the slow, sure one
        self.highest = highest_rental(economy)

    def solve(self, world_rate: float | None) -> tuple[Array, Stationary]:
        guess = self.first_guess(world_rate)
        if world_rate is not None:
            return self.settle_wage(guess)
        if not self.rough and self.deserted(guess):
            guess = self.settle_wage(guess, 0.1)[0]
        if self.rough and self.rough.bracketed:  # a finer grid only makes a cliff steeper
            return self.fall_back(guess)
        with suppress(ConvergenceError):  # as there can be where demand has kinks or a cliff
            slopes = (self.rough or self).jacobian(guess)
            found = broyden(self.excess, guess, jacobian=slopes, max_step=_MAX_STEP, tol=self.tol)
            return found, self.households(found)
        gap, best = min(self.tried, key=lambda x: x[0], default=(np.inf, guess))
        return self.fall_back(best if gap < _CLOSE or not self.rough else guess)

    def deserted(self, unknowns: Array) -> bool:
        """Whether so few run firms at these prices that slopes are no guide."""
        w, rental, _ = _markets.prices_at(self.economy, unknowns)
        mass = self.households(unknowns, _SLACK).distribution
        return self.economy.demand(mass, w, rental)[0] < _DESERTED

    @cached_property
    def rough(self) -> "Search | None":
        """The same search on a coarse grid, unless this grid is one."""
        p, types, grid = self.economy.params, self.economy.types, self.economy.grid
        if grid.size <= _ROUGH_SIZE:
            return None
        coarse = Economy(p, types, replace(grid, size=_ROUGH_SIZE))
        return Search(coarse, self.bar, _ROUGH_TOLERANCE)

    def first_guess(self, world_rate: float | None) -> Array:
        """The solution on a coarse grid, or else perfect credit's prices, marked down."""
        if self.rough:
            unknowns, solution = self.rough.solve(world_rate)
            self.last = _refined(solution, self.economy)
            return unknowns
        p = self.economy.params
        rental = 0.65 * self.highest if world_rate is None else world_rate + p.delta
        w = frictionless_wage(p, self.economy.types, rental) * (1 - 0.3 / p.lam)
        return np.array([np.log(w), rental * (1 - 1 / p.lam) ** (1.4 * (world_rate is None))])

    def jacobian(self, unknowns: Array) -> Array:
        """Of `gaps`, by differences that step away from the highest rental rate."""
        base, *nudged = (self.gaps(unknowns - h, _SLACK) for h in _NUDGE * np.eye(3, 2, -1))
        return (base - np.array(nudged)).T / _NUDGE

    def households(self, unknowns: Array, tol: float = 0) -> Stationary:
        """Their solution at these prices, to ``tol`` if that is looser than the search needs."""
        prices = _markets.prices_at(self.economy, unknowns)
        at, tol = np.array([unknowns[0], prices.rental]), max(tol, self.tol / 300)
        if self.recent and (self.recent[-1].at == at).all() and self.recent[-1].tol <= tol:
            return self.recent[-1].solution
        self.last = self.economy.stationary(prices, self.predicted(at), tol=tol)
        self.recent.append(_Solved(at, tol, self.last))
        self.bar.update()
        return self.last

    def predicted(self, at: Array) -> Guess | None:
        """A mix of recent solutions that would be right if they were linear in prices.

        Those that are far away or were solved loosely get little weight.
        """
        if len(self.recent) < 2:
            return self.last and Guess(self.last.policy.continuation, self.last.distribution)
        points, tols, solutions = zip(*self.recent, strict=True)
        away = np.array(points) - at
        doubt = _CURVATURE * (away**2).sum(axis=1) + tols
        best = doubt.argmin()
        design = np.vstack([(away - away[best]).T, np.diag(doubt)])
        weights = np.linalg.lstsq(design, np.append(-away[best], 0 * doubt))[0]
        weights[best] += 1 - weights.sum()
        worth, mass = np.zeros((2, *solutions[0].distribution.shape))
        for weight, (policy, distribution) in zip(weights, solutions, strict=True):
            worth += weight * policy.continuation
            mass += weight * distribution
        return Guess(worth, mass.clip(0))

    def excess(self, unknowns: Array) -> Array:
        """The `gaps`, with more digits as they close."""
        if unknowns[1] > self.highest:
            raise ConvergenceError("the rental rate left its range")
        past = [gap for gap, _ in self.tried]
        if min(past[-_PATIENCE:], default=0) > min(past[:-_PATIENCE], default=np.inf) / 2:
            raise ConvergenceError("Broyden's method stalled")
        gaps = self.gaps(unknowns, min(_SLACK, 1e-4 * min(past, default=1)))
        self.tried.append((abs(gaps).max(), unknowns))
        return gaps

    def gaps(self, unknowns: Array, tol: float) -> Array:
        """How far the wage must rise to clear the labour market, and the capital gap if it did."""
        distribution = self.households(unknowns, tol).distribution
        cleared = _markets.clear_labour(self.economy, distribution, unknowns)
        capital = _markets.spot_excess(self.economy, distribution)(*cleared)[1]
        return np.array([cleared[0] - unknowns[0], capital])

    def fall_back(self, guess: Array) -> tuple[Array, Stationary]:
        """Nested brackets in haste, and again with care if that does not clear the markets."""
        self.bracketed = True
        tol = _ROUGH_BRACKET if self.tol == _ROUGH_TOLERANCE else self.tol
        with suppress(ConvergenceError, ValueError):
            guess, solution = Brackets(self.economy, self.households, tol).solve(guess, haste=True)
            gaps = _markets.spot_excess(self.economy, solution.distribution)(*guess)
            if max(map(abs, gaps)) < 10 * tol:
                return guess, solution
        return Brackets(self.economy, self.households, self.tol).solve(guess)

    def settle_wage(self, guess: Array, error: float = 0) -> tuple[Array, Stationary]:
        """Clear the labour market in the long run, at the rental rate of the guess."""
        brackets = Brackets(self.economy, self.households, self.tol)
        log_w, solution = brackets.wage(guess[0], max(guess[1], 0), error)
        return np.array([log_w, guess[1]]), solution


def _refined(rough: Stationary, economy: Economy) -> Stationary:
    """A coarse grid's solution, interpolated on the nodes of a finer one."""
    old, new = rough.policy.grid, economy.wealth
    spline = CubicSpline(np.linspace(0, 1, len(old)), rough.policy.continuation, axis=1)
    worth = spline(np.linspace(0, 1, len(new)))
    mass = np.array([np.interp(new, old, row) for row in rough.distribution])
    mass[:, 0] *= len(new) / len(old)  # the lowest node is an atom, not a density
    mass *= (economy.types.mass / mass.sum(axis=1).clip(1e-300))[:, None]
    return Stationary(saving_policy(new, worth, sigma=economy.params.sigma), mass)
