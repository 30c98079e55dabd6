"""Fixed points and roots of functions that are costly to evaluate.

Each solver stops on the size of the residual and spends no evaluation on confirming it, which
SciPy's ``hybr`` and ``anderson`` do not offer together with bounded steps.
"""

from collections.abc import Callable
from functools import cache

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq

from macrobook._arrays import Array
from macrobook._errors import ConvergenceError

__all__ = ["anderson", "broyden", "decreasing_root"]


def anderson(
    update: Callable[[Array], Array],
    guess: ArrayLike,
    *,
    memory: int = 8,
    damping: float = 1.0,
    tol: float = 1e-8,
    max_iter: int = 200,
    callback: Callable[[float], object] | None = None,
) -> Array:
    """Solve ``x = update(x)`` by Anderson acceleration.

    Each step finds by least squares the average of recent iterates whose residual
    ``update(x) - x`` would be smallest if the map were linear, and updates that average.

    Parameters
    ----------
    update
        Maps an array to one of the same shape.
    guess
        Where to start.
    memory
        How many past steps to combine. With 0 this is plain damped iteration.
    damping
        The share of the residual that a step adds, in (0, 1].
    tol, max_iter
        Stop when no residual exceeds ``tol``. Raise ``ConvergenceError`` after ``max_iter`` calls.
    callback
        Called with the largest residual after each call of ``update``.

    Returns
    -------
    numpy.ndarray
        The last argument that ``update`` was called with.
    """
    if memory < 0 or not 0 < damping <= 1:
        raise ValueError(f"need memory >= 0 and 0 < damping <= 1, not {memory} and {damping}")
    x, gap = np.array(guess, dtype=float), np.inf
    history: list[tuple[Array, Array]] = []
    for _ in range(max_iter):
        residual = update(x.copy()) - x
        gap = float(abs(residual).max())
        if callback:
            callback(gap)
        if gap < tol:
            return x
        if not np.isfinite(gap):
            raise ConvergenceError("the fixed-point iteration reached a value that is not finite")
        history = [*history, (residual.ravel(), (x + damping * residual).ravel())][-memory - 1 :]
        x = _extrapolate(history).reshape(x.shape)
    raise ConvergenceError(f"no fixed point after {max_iter} steps: the residual is {gap:.1e}")


def _extrapolate(history: list[tuple[Array, Array]]) -> Array:
    residuals, targets = (np.column_stack(columns) for columns in zip(*history, strict=True))
    weights = np.linalg.lstsq(np.diff(residuals), residuals[:, -1], rcond=1e-10)[0]
    return targets[:, -1] - np.diff(targets) @ weights


def broyden(
    residual: Callable[[Array], ArrayLike],
    guess: ArrayLike,
    *,
    jacobian: ArrayLike | None = None,
    max_step: ArrayLike = np.inf,
    tol: float = 1e-9,
    max_iter: int = 40,
) -> Array:
    """Solve a small system ``residual(x) = 0`` by Broyden's method.

    A step that makes matters worse still improves the Jacobian, but is taken back and the next one
    shortened.

    Parameters
    ----------
    residual
        Maps a vector to one of the same length.
    guess
        Where to start.
    jacobian
        The Jacobian to start from. By default it comes from finite differences.
    max_step
        The most that each unknown may move in one step.
    tol, max_iter
        Stop when no residual exceeds ``tol``. Raise ``ConvergenceError`` after ``max_iter`` steps.
    """
    x = np.array(guess, dtype=float)
    if jacobian is not None and np.shape(jacobian) != 2 * x.shape:
        raise ValueError(f"jacobian has shape {np.shape(jacobian)}, not {2 * x.shape}")
    f, reach = np.asarray(residual(x)), np.inf
    slopes = None if jacobian is None else np.asarray(jacobian, dtype=float)
    for _ in range(max_iter):
        if not tol <= abs(f).max() < np.inf:
            break
        if slopes is None:
            slopes = np.column_stack([residual(x + h) - f for h in 1e-5 * np.eye(len(x))]) / 1e-5
        step = np.linalg.lstsq(slopes, -f)[0]
        step /= max(1, (abs(step) / max_step).max(), np.linalg.norm(step) / reach)
        trial = np.asarray(residual(x + step))
        if not (step @ step > 0 and np.isfinite(trial).all()):
            break
        slopes = slopes + np.outer(trial - f - slopes @ step, step) / (step @ step)
        if np.linalg.norm(trial) < np.linalg.norm(f):
            x, f, reach = x + step, trial, 3 * reach
        else:
            reach = 0.7 * float(np.linalg.norm(step))
    if abs(f).max() < tol:
        return x
    raise ConvergenceError(f"Broyden's method stopped at a residual of {abs(f).max():.1e}")


def decreasing_root(
    excess: Callable[[float], float],
    guess: float,
    *,
    step: float,
    bounds: tuple[float, float] = (-np.inf, np.inf),
    tol: float = 1e-12,
) -> float:
    """Find where a decreasing function, such as an excess demand, changes sign.

    It walks from ``guess`` in doubling steps until it has a bracket, then uses Brent's method.

    Parameters
    ----------
    excess
        The function.
    guess, step
        Where to start, and the length of the first step.
    bounds
        The walk stays within these, and raises ``ConvergenceError`` if the sign never changes.
    tol
        The width of the final bracket.
    """
    if not step > 0:
        raise ValueError(f"step must be positive, not {step}")
    excess = cache(excess)
    near = min(max(float(guess), bounds[0]), bounds[1])
    for doubling in range(60):
        far = min(max(near + np.sign(excess(near)) * step * 2**doubling, bounds[0]), bounds[1])
        if np.isnan(far):
            break
        if excess(near) * excess(far) <= 0:
            return brentq(excess, near, far, xtol=tol, maxiter=200)
        near = far
    raise ConvergenceError(f"no change of sign between {guess:g} and {near:g}")
