"""The margins on which people would change their saving, if prices or prospects changed a little.

Someone who saves within an interval of the grid shifts between its ends. Someone whose cash is
where the saving rule jumps shifts from one side of the jump to the other. So each margin is a pair
of places on the grid. A place is a cell's number, plus the share of the way to the next cell.
"""

from typing import NamedTuple

import numpy as np

from macrobook._arrays import Array
from macrobook.kernels._compiler import compiled
from macrobook.kernels.egm import Policy

_NOBODY = 1e-14  # a cell with less mass is passed over
_ONE = np.uint64(1)  # an unsigned index spares numba the test for a negative one


class Margins(NamedTuple):
    """Pairs of places, and how much mass moves from the lower of each to the higher."""

    low: Array
    high: Array
    per_worth: Array  # for a unit rise in the worth of the higher over the lower
    per_price: Array  # for a unit rise in each of this year's two prices

    def across(self, table: np.ndarray, weights: Array | None = None) -> np.ndarray:
        """How much each column of a table, with a row for each cell, rises across each margin."""
        weights = np.ones(len(self.low)) if weights is None else weights
        return _rises(table, self.low, self.high, weights)


def margins(policy: Policy, mass: Array, cash: Array, width: Array, gains: Array) -> Margins:
    """Everyone's, if cash is spread over a width and rises with the two prices by ``gains``."""
    rule = policy.grid, policy.continuation, policy._consumption, policy._start, policy._sigma
    found = _scan(*rule, mass, cash, width, gains)
    return Margins(found[:, 0].copy(), found[:, 1].copy(), found[:, 2].copy(), found[:, 3:])


def trap_exits(policy: Policy, w: float) -> Array:
    """The cash at which each type's saving first leaps, or NaN if that is beyond twice the wage."""
    start = policy._start
    leaps = start[:, 2:] == start[:, :-2]  # two intervals in a row are never chosen
    cash = start[np.arange(len(start)), leaps.argmax(axis=1)]
    return np.where((cash > 0) & (cash < 2 * w), cash, np.nan)


def trap_margins(policy: Policy, exits: Array) -> Margins:
    """Those at the exits, for a unit density of cash that stays fixed. Some types have none."""
    (types, nodes), cash = policy.continuation.shape, np.nan_to_num(exits, nan=1.0)[:, None]
    saving = policy.saving(cash * [1 - 1e-12, 1 + 1e-12])
    low, high = np.interp(saving, policy.grid, np.arange(nodes)).T + nodes * np.arange(types)
    below, above = (cash - saving).T ** -policy._sigma
    per_worth = np.divide(1, above - below, out=np.zeros(types), where=exits > 0)
    return Margins(low.copy(), high.copy(), per_worth, np.zeros((types, 2)))


@compiled
def _scan(
    a: Array,
    worth: Array,
    c: Array,
    start: Array,
    sigma: float,
    mass: Array,
    cash: Array,
    width: Array,
    gains: Array,
) -> Array:
    """A row for each margin that someone is on, with the fields of `Margins`."""
    found, k = np.empty((2 * mass.size, 5)), 0
    for j in range(len(mass)):
        within, density, i = np.zeros((len(a), 3)), np.zeros((len(a), 3)), 0
        for n in range(len(a)):
            if mass[j, n] < _NOBODY:
                continue
            left, high = cash[j, n] - width[j, n] / 2, cash[j, n] + width[j, n] / 2
            people = mass[j, n] / width[j, n]
            amounts = people, people * gains[0, j, n], people * gains[1, j, n]
            while start[j, i + 1] <= left:
                i += 1
            while start[j, i] > left:
                i -= 1
            while True:
                right = min(start[j, i + 1], high)
                span = max(min(right, a[i + 1] + c[j, i]) - max(left, a[i] + c[j, i]), 0.0)
                for q in range(3):
                    within[i, q] += span * amounts[q]
                    density[i + 1, q] += (right < high) * amounts[q]
                if right == high:
                    break
                left, i = right, i + 1
        old, row = 0, j * len(a)
        for i in range(len(a) - 1):
            step, m = a[i + 1] - a[i], start[j, i]
            if within[i, 0] > 0:  # consumption falls as the interval's slope rises
                fall = c[j, i] / (sigma * (worth[j, i + 1] - worth[j, i]))
                found[k, 0], found[k, 1] = row + i, row + i + 1
                found[k, 2] = within[i, 0] * fall / step
                found[k, 3], found[k, 4], k = within[i, 1] / step, within[i, 2] / step, k + 1
            if not m < start[j, i + 1]:
                continue
            low = min(max(m - c[j, old], a[old]), a[old + 1])
            high = min(max(m - c[j, i], a[i]), a[i + 1])
            if density[i, 0] > 0 and high - low > 1e-9 * m:  # the jump moves to keep values equal
                found[k, 0] = row + old + (low - a[old]) / (a[old + 1] - a[old])
                found[k, 1] = row + i + (high - a[i]) / step
                found[k, 2] = density[i, 0] / ((m - high) ** -sigma - (m - low) ** -sigma)
                found[k, 3], found[k, 4], k = density[i, 1], density[i, 2], k + 1
            old = i
    return found[:k]


@compiled
def _rises(table: np.ndarray, low: Array, high: Array, weights: Array) -> np.ndarray:
    rises = np.empty((len(low), table.shape[1]), table.dtype)
    for k in range(len(low)):
        i, j = np.uint64(min(low[k], len(table) - 2)), np.uint64(min(high[k], len(table) - 2))
        u, v, weight = np.float32(low[k] - i), np.float32(high[k] - j), np.float32(weights[k])
        for q in range(table.shape[1]):
            ends = v * (table[j + _ONE, q] - table[j, q]) - u * (table[i + _ONE, q] - table[i, q])
            rises[k, q] = weight * (table[j, q] - table[i, q] + ends)
    return rises
