"""Finding the wage and the rental rate.

The unknowns are ``log w`` and a number ``x`` that carries a complementarity. If positive it is the
rental rate. If negative, capital is free and ``x`` measures how much wealth lies idle.
"""

import math
from collections.abc import Callable

import numpy as np

from macrobook._arrays import Array
from macrobook._errors import ConvergenceError
from macrobook.kernels.fixed_point import broyden, decreasing_root
from macrobook.models.buera_shin._economy import Economy, Prices

Excess = Callable[[Array], Array]

_IDLE = 10.0  # at x < 0, firms use a share exp(_IDLE * x) of wealth
_TINY, _NUDGE = 1e-300, 1e-8
_MAX_STEP = (0.1, 0.02)
MARKET_TOLERANCE = 1e-5


def prices_at(economy: Economy, unknowns: Array) -> Prices:
    """Intermediaries break even: the rental rate is r + delta, and cannot be negative."""
    rental = max(float(unknowns[1]), 0.0)
    return Prices(math.exp(unknowns[0]), rental, rental - economy.params.delta)


def capital_gap(capital: float, wealth: float, x: float) -> float:
    """Excess demand for capital in logs, allowing for the wealth that ``x`` leaves idle."""
    return math.log(capital + _TINY) - math.log(wealth + _TINY) - _IDLE * min(x, 0)


def try_broyden(
    excess: Excess, guess: Array, jacobian: Array | None, *, highest: float, tol: float
) -> Array | None:
    """Clear both markets the quick way, which can fail where demand has a cliff."""

    def capped(unknowns: Array) -> Array:
        if unknowns[1] > highest:
            raise ConvergenceError("the rental rate left its range")
        return excess(unknowns)

    try:
        return broyden(capped, guess, jacobian=jacobian, max_step=_MAX_STEP, tol=tol, max_iter=30)
    except ConvergenceError:
        return None


def clear_spot(economy: Economy, distribution: Array, guess: Array) -> Array:
    """The unknowns that clear one year's labour and capital markets."""
    wealth = economy.total_wealth(distribution)

    def excess(log_w: float, x: float) -> tuple[float, float]:
        people, capital = economy.demand(distribution, math.exp(log_w), max(x, 0.0))
        return math.log(people + _TINY), capital_gap(capital, wealth, x)

    def with_wage(x: float) -> Array:
        return clear_labour(economy, distribution, np.array([guess[0], x]))

    found = _try_newton(excess, *guess.tolist())
    if found is not None:
        return found
    return with_wage(decreasing_root(lambda x: excess(*with_wage(x))[1], guess[1], step=0.005))


def _try_newton(
    excess: Callable[[float, float], tuple[float, float]], log_w: float, x: float
) -> Array | None:
    """Newton's method in plain floats: on two unknowns, arrays would cost more than demand does."""
    last = 0.0
    for _ in range(12):
        labour, capital = excess(log_w, x)
        if (gap := math.hypot(labour, capital)) < 1e-9:
            return np.array([log_w, x])
        if not gap < last / 100:  # otherwise the last slopes are still good
            (a, c), (b, d) = excess(log_w + _NUDGE, x), excess(log_w, x + _NUDGE)
            a, b, c, d = a - labour, b - labour, c - capital, d - capital
        if not abs(determinant := (a * d - b * c) / _NUDGE) > 0:
            break
        dw, dx = (b * capital - d * labour) / determinant, (c * labour - a * capital) / determinant
        length = max(1, abs(dw) / _MAX_STEP[0], abs(dx) / _MAX_STEP[1])
        log_w, x, last = log_w + dw / length, x + dx / length, gap
    return None


def clear_labour(economy: Economy, distribution: Array, guess: Array) -> Array:
    """The unknowns that clear one year's labour market, at the rental rate of the guess."""
    w, rental, _ = prices_at(economy, guess)
    return np.array([np.log(economy.clearing_wage(distribution, rental, w)), guess[1]])
