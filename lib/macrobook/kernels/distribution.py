"""Distributions of wealth and type, as histograms that move by lotteries.

A distribution has one row for each type and one column for each node of wealth, and sums to one.
In a period people first save, and then their type changes.
"""

from functools import partial

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from macrobook._arrays import Array
from macrobook._errors import ConvergenceError
from macrobook.kernels import _chains
from macrobook.kernels._lotteries import straddle

__all__ = ["advance", "lottery", "stationary_distribution"]

_STEPS_PER_CHECK, _FIRST_REVIEW = 10, 150
_IMPATIENCE = 1e-12  # keeps a shortcut's system regular where some wealth is never left


def lottery(grid: ArrayLike, saving: ArrayLike) -> sparse.csr_array:
    """Send each saver to the two nodes around their choice, with odds that keep its mean.

    Parameters
    ----------
    grid
        Increasing nodes of wealth.
    saving
        The choice at each type and node, within the range of the grid.

    Returns
    -------
    scipy.sparse.csr_array
        The probability of going from one cell (row) to another (column) of the same type. Cells
        are numbered as in ``saving.ravel()``.
    """
    a, choice = _checked_grid(grid), np.ascontiguousarray(saving, dtype=float)
    if choice.ndim != 2 or choice.shape[1] != len(a):
        raise ValueError(f"saving must have shape (types, {len(a)}), not {choice.shape}")
    if not a[0] <= choice.min() <= choice.max() <= a[-1]:
        raise ValueError(f"saving must lie on the grid, between {a[0]:g} and {a[-1]:g}")
    lower, up = straddle(a, choice)
    cells = (lower.view(np.int32) + np.arange(0, up.size, len(a), dtype=np.int32)[:, None]).ravel()
    odds, nodes = np.empty(2 * up.size), np.empty(2 * up.size, np.int32)
    odds[::2], odds[1::2], nodes[::2], nodes[1::2] = 1 - up.ravel(), up.ravel(), cells, cells + 1
    rows = np.arange(0, odds.size + 1, 2, dtype=np.int32)
    return sparse.csr_array((odds, nodes, rows), shape=(choice.size, choice.size))


def advance(distribution: ArrayLike, moves: sparse.csr_array, markov: ArrayLike) -> Array:
    """Next period's distribution.

    Parameters
    ----------
    distribution
        Today's, shape (types, nodes).
    moves
        The lotteries over wealth, from :func:`lottery`.
    markov
        ``markov[j, k]`` is the probability that type ``j`` becomes type ``k``. Next period may
        have another number of types.
    """
    mass = np.ascontiguousarray(distribution, dtype=float)
    chain = _checked_markov(markov, len(mass), square=False)
    return chain.T @ _chains.scatter(*_rows(moves, mass.size), mass)


def stationary_distribution(
    moves: sparse.csr_array,
    markov: ArrayLike,
    *,
    guess: ArrayLike | None = None,
    weights: ArrayLike = 1.0,
    tol: float = 1e-11,
    max_iter: int = 200_000,
) -> Array:
    """The distribution that :func:`advance` leaves unchanged, found by iterating.

    Where mass leaks slowly from one range of wealth to another, as out of a poverty trap,
    iterating takes for ever. So when progress stalls, the marginal distribution of wealth is solved
    for directly, holding fixed the mix of types at each node (aggregation and disaggregation).

    Parameters
    ----------
    moves, markov
        As for :func:`advance`.
    guess
        The distribution to start from. By default everyone starts at the lowest node.
    weights
        How much a change of mass at each node counts. Weights that rise with wealth make a thin,
        rich tail converge too.
    tol, max_iter
        Stop when the weighted mass that a step displaces is below ``tol`` of the weighted total.
        Raise ``ConvergenceError`` after ``max_iter`` steps.
    """
    chain = _chains.Chain.of(_checked_markov(markov, len(np.atleast_1d(markov)))).T.parts
    mass, gap = _first_guess(guess, len(chain.rest), moves.shape[0]), np.inf
    steps, weight = partial(_chains.move, chain, *_rows(moves, mass.size)), np.asarray(weights)
    review, reviewed = _FIRST_REVIEW, np.inf
    for done in range(0, max_iter, _STEPS_PER_CHECK):
        if done == review:  # ever more rarely, so that shortcuts that do not help cannot prevail
            mass = _shortcut(mass, moves) if gap > reviewed / 2 else mass
            review, reviewed = 2 * review, gap
        mass, last = steps(mass, 1), mass
        gap = (abs(mass - last) * weight).sum() / (mass * weight).sum()
        if gap < tol:
            return mass / mass.sum()
        mass = steps(mass, _STEPS_PER_CHECK - 1)
    raise ConvergenceError(f"the distribution still moved by {gap:.1e} after {max_iter} steps")


def _rows(moves: sparse.csr_array, cells: int) -> tuple[Array, _chains.Nodes, _chains.Nodes]:
    matrix = moves if isinstance(moves, sparse.csr_array) else sparse.csr_array(moves)
    if matrix.shape != (cells, cells):
        raise ValueError(f"moves has shape {matrix.shape}, but the distribution has {cells} cells")
    targets, rows = matrix.indices.astype(np.uint32), matrix.indptr.astype(np.uint32)
    return np.asarray(matrix.data, dtype=float), targets, rows


def _shortcut(mass: Array, moves: sparse.csr_array) -> Array:
    """Where wealth would settle if the mix of types at each node stayed as it is."""
    nodes, flows = mass.shape[1], moves.tocoo()
    mix = mass + 1e-200 * mass.sum(axis=1, keepdims=True)
    mix /= mix.sum(axis=0)
    pairs = flows.col % nodes * nodes + flows.row % nodes
    chain = np.bincount(pairs, mix.ravel()[flows.row] * flows.data, nodes**2).reshape(nodes, nodes)
    settled = np.linalg.solve((1 + _IMPATIENCE) * np.eye(nodes) - chain, mass.sum(axis=0)).clip(0)
    return mix * settled / settled.sum()


def _first_guess(guess: ArrayLike | None, types: int, cells: int) -> Array:
    if cells % types:
        raise ValueError(f"the lotteries' {cells} cells cannot be divided among {types} types")
    if guess is None:
        return np.tile(np.eye(1, cells // types), (types, 1)) / types
    mass = np.ascontiguousarray(guess, dtype=float)
    if mass.shape != (types, cells // types) or not (mass.min() >= 0 and mass.sum() > 0):
        raise ValueError(f"guess must be a distribution of shape {(types, cells // types)}")
    return mass


def _checked_grid(grid: ArrayLike) -> Array:
    a = np.ascontiguousarray(grid, dtype=float)
    if a.ndim != 1 or len(a) < 2 or not (np.isfinite(a).all() and (a[1:] > a[:-1]).all()):
        raise ValueError("grid must hold at least two finite nodes, in increasing order")
    return a


def _checked_markov(markov: ArrayLike, types: int, *, square: bool = True) -> Array:
    chain = np.asarray(markov, dtype=float)
    if chain.ndim != 2 or len(chain) != types or (square and chain.shape[1] != types):
        raise ValueError(f"markov has shape {chain.shape}, but there are {types} types")
    if not (chain.min() >= 0 and abs(chain.sum(axis=1) - 1).max() < 1e-9):
        raise ValueError("each row of markov must be probabilities that sum to one")
    return chain
