"""First-order solution of a rational-expectations model from its nonlinear conditions.

It calls LAPACK directly, and keeps short vectors in lists. On a small model the wrappers of NumPy
and SciPy would take several times as long as the algebra.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import lapack

from macrobook._errors import ConvergenceError
from macrobook.kernels import _complex_step, _pencil

__all__ = ["BlanchardKahnError", "Solution", "linearise", "solve", "solve_linear"]

_STEADY_TOLERANCE = 1e-8
_UNIT_BAND = 1e-6  # rounding moves a repeated unit root by about 1e-8
_SINGULAR = 1e-12

_identity = lru_cache(maxsize=8)(np.eye)
_Conditions = Callable[[np.ndarray, np.ndarray], Any]


class BlanchardKahnError(ValueError):
    """The model has no stable solution, or many. The message says which condition fails."""


@dataclass(frozen=True)
class Solution:
    """The stable solution, in deviations from the steady state.

    Attributes
    ----------
    transition
        Shape (states, states). Next period's expected states are ``transition @ states``.
    policy
        Shape (variables, states). All variables, states first, are ``policy @ states``.
    roots
        Moduli of the generalised eigenvalues, ascending. Static conditions give infinite ones.
    """

    transition: np.ndarray
    policy: np.ndarray
    roots: np.ndarray


def solve(
    conditions: _Conditions, steady_state: ArrayLike, n_states: int, *, unit_roots: bool = False
) -> Solution:
    """Solve ``E[conditions(tomorrow, today)] = 0`` to first order.

    Shocks do not enter: by certainty equivalence they are surprises to next period's states, and
    the caller adds them to ``transition``. For a log-linear solution, pass variables in logs.

    Parameters
    ----------
    conditions
        Takes two arrays with one row per variable, and returns one residual per variable, as a
        list or array. Each row holds many complex points at once, so use NumPy's elementwise
        functions, and nothing that is not analytic, such as ``abs``.
    steady_state
        The point at which every residual is zero.
    n_states
        How many variables are predetermined or exogenous. They come first.
    unit_roots
        Whether to count roots within 1e-6 of the unit circle as stable, or to refuse them.

    Raises
    ------
    BlanchardKahnError
        If there is not exactly one stable solution.
    ValueError
        If the point is not a steady state, or the conditions cannot be differentiated there.
    """
    return solve_linear(*linearise(conditions, steady_state), n_states, unit_roots=unit_roots)


def linearise(conditions: _Conditions, steady_state: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    """Differentiate the conditions at the steady state, to machine precision.

    Uses the complex step, ``f'(x) = Im f(x + ih) / h``, for all variables in one call. A finite
    difference in the same call catches conditions for which that is invalid. The arguments are
    those of :func:`solve`.

    Returns
    -------
    lead, current
        The Jacobians with respect to tomorrow's and today's variables, one row per condition.
    """
    steady = np.array(steady_state, dtype=float)
    if steady.ndim != 1 or not all(map(math.isfinite, steady.tolist())):
        raise ValueError("steady_state must be a vector of finite numbers")
    n, (points, probe) = len(steady), _complex_step.points(steady)
    values = _evaluate(conditions, points, n)
    jacobian, infinite, worst, excess, kinked = _complex_step.derivatives(values, steady, probe)
    if infinite >= 0:
        raise ValueError(f"condition {infinite} is not finite at the steady state")
    if excess > _STEADY_TOLERANCE:
        residual = values[worst, 0].real
        raise ValueError(f"not a steady state: condition {worst} is off by {residual:.3g}")
    if kinked >= 0:
        raise ValueError(
            f"condition {kinked} is not analytic at the steady state: "
            "write it without abs, max, real parts or casts to float"
        )
    return jacobian[:, :n], jacobian[:, n:]


def solve_linear(
    lead: ArrayLike, current: ArrayLike, n_states: int, *, unit_roots: bool = False
) -> Solution:
    """Solve ``lead @ E[tomorrow] + current @ today = 0`` by the generalised Schur decomposition.

    Both matrices are square. The other arguments and the errors are those of :func:`solve`.
    """
    pencil, place = _checked_pencil(lead, current, n_states)
    m = pencil.shape[1] - len(pencil)
    k = len(pencil) - m
    # The k variables without a lead can be solved out first, which shrinks the cubic-cost step.
    triangle, rest = _triangulate(pencil, k)
    b, a = rest[:, :m], rest[:, m:]
    transition, policy, roots = _stable_path(a[k:], b[k:], n_states, unit_roots)
    if k:
        wanted = a[:k].dot(policy).dot(transition) - b[:k].dot(policy)
        policy = np.concatenate([lapack.dtrtrs(triangle, wanted)[0], policy]).take(place, axis=0)
    return Solution(transition, policy, np.array(sorted(roots) + [math.inf] * k))


def _evaluate(conditions: _Conditions, points: np.ndarray, n: int) -> np.ndarray:
    residuals, shape = conditions(points[:n], points[n:]), points.shape[1:]
    if len(residuals) != n:
        raise ValueError(f"there are {len(residuals)} conditions for {n} variables")
    if any(np.asarray(residual).shape != shape for residual in residuals):
        raise ValueError("each condition must give one residual per point: work row by row")
    return np.ascontiguousarray(residuals, dtype=complex)


def _checked_pencil(
    lead: ArrayLike, current: ArrayLike, n_states: int
) -> tuple[np.ndarray, np.ndarray]:
    a, b = np.array(lead, dtype=float, order="C"), np.array(current, dtype=float, order="C")
    if a.ndim != 2 or a.shape != b.shape or a.shape[0] != a.shape[1]:
        raise ValueError(f"lead and current must be square and alike, not {a.shape} and {b.shape}")
    if not 1 <= n_states <= len(a):
        raise ValueError(f"n_states must be between 1 and {len(a)}, not {n_states}")
    pencil, place, size = _pencil.arrange(a, b, n_states)
    if max(sizes := size.tolist()) == math.inf:
        raise ValueError("lead and current must be finite")
    if not all(sizes):
        raise _undetermined()
    return pencil, place


def _triangulate(matrix: np.ndarray, k: int) -> tuple[np.ndarray, np.ndarray]:
    """Rotate the rows until the first ``k`` columns are a triangle. Return it, and the others."""
    if k == 0:
        return matrix[:0, :0], matrix
    factors, reflections, *_ = lapack.dgeqrf(matrix[:, :k])
    if min(map(abs, factors.diagonal().tolist())) < _SINGULAR:
        raise _undetermined()
    return factors[:k], lapack.dormqr("L", "T", factors, reflections, matrix[:, k:], matrix.size)[0]


def _stable_path(
    a: np.ndarray, b: np.ndarray, n: int, unit_roots: bool
) -> tuple[np.ndarray, np.ndarray, list[float]]:
    """The transition, the policy and the roots, from the stable deflating subspace."""
    s, t, _, real, imaginary, beta, _, z, _, failed = lapack.dgges(lambda *_: 0, b, a, jobvsl=0)
    if failed:
        raise ConvergenceError(f"the QZ iteration failed (LAPACK code {failed})")
    roots = list(map(_modulus, real.tolist(), imaginary.tolist(), beta.tolist()))
    stable = _select_stable(roots, n, unit_roots)
    s, t, _, _, _, _, z, *_, failed = lapack.dtgsen(stable, s, t, z, z, ijob=0, wantq=0)
    if failed:
        raise ConvergenceError("the stable and unstable roots are too close to separate")
    inverse, singular = lapack.dgetri(*lapack.dgetrf(z[:n, :n])[:2])
    if singular or not np.vdot(inverse, inverse) < _SINGULAR**-2:
        raise BlanchardKahnError(
            "the rank condition fails: the number of stable roots is right, "
            "but the jump variables cannot offset an explosive state"
        )
    transition = z[:n, :n].dot(lapack.dtrtrs(t[:n, :n], s[:n, :n])[0]).dot(inverse)
    policy = z[:, :n].dot(inverse)
    policy[:n] = _identity(n)
    return transition, policy, roots


def _modulus(real: float, imaginary: float, beta: float) -> float:
    alpha, beta = math.hypot(real, imaginary), abs(beta)
    if max(alpha, beta) < _SINGULAR:
        raise _undetermined()
    return alpha / beta if beta > _SINGULAR * alpha else math.inf


def _select_stable(roots: list[float], n_states: int, unit_roots: bool) -> list[bool]:
    if not unit_roots and any(abs(root - 1) < _UNIT_BAND for root in roots):
        raise BlanchardKahnError(
            "the model has a unit root: make it stationary, or admit it with unit_roots=True"
        )
    stable = [root < 1 + _UNIT_BAND for root in roots]
    if (count := sum(stable)) != n_states:
        outcome = "no stable solution" if count < n_states else "indeterminacy"
        raise BlanchardKahnError(
            f"{outcome}: the order condition fails, with {count} stable roots for {n_states} states"
        )
    return stable


def _undetermined() -> BlanchardKahnError:
    return BlanchardKahnError(
        "the conditions do not determine the variables: one is redundant, or a variable is in none"
    )
