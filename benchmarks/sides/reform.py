"""Our solution of Buera and Shin's benchmark reform."""

import numpy as np

from benchmarks.sides import Work
from macrobook.models import buera_shin

YEARS_COMPARED = 40


def summary(output: np.ndarray, capital: np.ndarray, w: np.ndarray, r: np.ndarray) -> np.ndarray:
    """What the sides must agree on: the logs of output, capital and the wage, and the rate."""
    return np.array([*np.log([output, capital, w]), r])[:, :YEARS_COMPARED].ravel()


def reform() -> Work:
    return lambda: _summary(buera_shin.reform())


def by_grid(size: str) -> Work:
    return lambda: _summary(buera_shin.reform(grid=buera_shin.Grid(size=int(size))))


def by_horizon(periods: str) -> Work:
    before = buera_shin.steady_state(buera_shin.Params(wedges=buera_shin.Wedges()))
    after = buera_shin.Params()
    return lambda: _summary(buera_shin.transition(before, after, periods=int(periods)))


def _summary(transition: buera_shin.Transition) -> np.ndarray:
    return summary(*transition.path[["output", "capital", "w", "r"]].to_numpy().T)
