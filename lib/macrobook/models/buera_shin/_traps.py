"""Newton's step for a path of prices, allowing for poverty traps that open or shut on the way.

Most people own nothing. The share of a type who leave that trap in a year rises from none to all
over a narrow range of prices, and slopes measured on either side of that range do not show it.
So the step solves a model in which these shares have their kinks, and all else is linear.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from macrobook._arrays import Array

_STEPS, _HALVINGS, _TOLERANCE = 12, 7, 0.03  # in solving the model, which is itself approximate


class Exits(NamedTuple):
    """One year's exits from the trap, with a row for each type."""

    trapped: Array  # the mass with no wealth
    share: Array  # who leave, as `escaping` gives it
    slopes: Array  # of that share, in every year's prices
    effect: Array  # of someone's leaving, on every year's clearing prices


def escaping(exits: Array, w: float, spread: float) -> Array:
    """The share of the penniless whose cash exceeds these exits, not yet confined to [0, 1]."""
    return 0.5 + (1 - exits / w) / spread


class Model:
    """The forecast errors near a path. Its arrays are by year, type and price."""

    def __init__(self, jacobian: Array, exits: Sequence[Exits], psi: float) -> None:
        trapped, share, slopes, effect = map(_stacked, zip(*exits, strict=True))
        self.types = np.isfinite(share).any(axis=0)
        self.trapped, self.share = trapped[:, self.types], np.nan_to_num(share[:, self.types])
        self.slopes, self.effect = (np.compress(self.types, x, 1) for x in (slopes, effect))
        self.psi, self.left = psi, self.share.clip(0, 1)
        self.smooth = jacobian - np.eye(len(jacobian)) - self.through_exits(self.share)

    def step(self, error: Array, shares: Sequence[Array]) -> Array:
        """The change of path that would end this error, from where these shares leave."""
        seen = _stacked(shares[: len(self.share)])[:, self.types]
        share = np.where(np.isnan(seen), self.share, seen)
        before = self.departures(share)

        def predicted(step: Array) -> tuple[Array, Array]:
            later = share + self.slopes @ step.astype(np.float32)
            more = (self.departures(later) - before).astype(np.float32)
            return error.ravel() + self.smooth @ step + np.tensordot(more, self.effect), later

        step, left, now = np.zeros(error.size), error.ravel(), share
        for _ in range(_STEPS):
            change = np.linalg.solve(self.smooth + self.through_exits(now), -left)
            for halving in range(_HALVINGS):
                trial, now = predicted(tried := step + change / 2**halving)
                if trial @ trial < left @ left:
                    break
            step, left = tried, trial
            if np.linalg.norm(left) < _TOLERANCE * np.linalg.norm(error):
                break
        return step.reshape(error.shape)

    def remaining(self, leaving: Array) -> Array:
        """The mass in the trap at the start of each year, if these shares leave."""
        kept, lost = self.psi * (1 - leaving), self.psi * (leaving - self.left) * self.trapped
        extra = np.zeros_like(kept)
        for t in range(len(extra) - 1):
            extra[t + 1] = kept[t] * extra[t] - lost[t]
        return self.trapped + extra

    def departures(self, share: Array) -> Array:
        """The mass who leave, but would not have at the shares of the path."""
        leaving = share.clip(0, 1)
        return (leaving - self.left) * self.remaining(leaving)

    def through_exits(self, share: Array) -> Array:
        """The part of the Jacobian that is due to exits which are partly open."""
        leaving, partly = share.clip(0, 1), (share > 0) & (share < 1)
        net, extra = self.effect.copy(), (leaving - self.left)[..., None].astype(np.float32)
        kept = (1 - self.left[..., None]).astype(np.float32)
        forgone = np.zeros_like(net[0])  # someone who leaves now cannot leave later
        for t in reversed(range(len(net))):
            net[t] -= forgone
            forgone = self.psi * (extra[t] * net[t] + kept[t] * forgone)
        mass = self.remaining(leaving)[partly].astype(np.float32)
        return (net[partly].T * mass) @ self.slopes[partly]


def _stacked(years: Sequence[Array]) -> Array:
    """One array by year and type. A year with fewer types is filled up with zeros."""
    stack = np.zeros((len(years), max(map(len, years)), *years[0].shape[1:]), years[0].dtype)
    for row, year in zip(stack, years, strict=True):
        row[: len(year)] = year
    return stack
