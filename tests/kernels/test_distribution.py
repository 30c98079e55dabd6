import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.linalg import null_space

from macrobook import ConvergenceError
from macrobook.kernels.distribution import advance, lottery, stationary_distribution

GRID = np.array([0.0, 0.5, 2.0, 3.0, 7.0])


def random_economy(types=3, later_types=3):
    rng = np.random.default_rng(0)
    saving = rng.uniform(0, 7, (types, len(GRID)))
    saving[0, :2] = 7, 0
    return saving, rng.dirichlet(np.ones(later_types), types)


@pytest.mark.parametrize("later_types", [2, 3])
def test_a_step_conserves_mass_and_wealth(later_types):
    saving, markov = random_economy(later_types=later_types)
    mass = np.random.default_rng(1).dirichlet(np.ones(saving.size)).reshape(saving.shape)
    later = advance(mass, lottery(GRID, saving), markov)
    assert later.min() >= 0
    assert_allclose(later.sum(axis=1), mass.sum(axis=1) @ markov)
    assert_allclose(later @ GRID, (mass * saving).sum(axis=1) @ markov)


@pytest.mark.parametrize("layout", ["tocsc", "tocoo", "toarray"])
def test_a_step_takes_lotteries_in_any_layout(layout):
    saving, markov = random_economy()
    moves, mass = lottery(GRID, saving), np.arange(15).reshape(5, 3).T / 105
    expected = markov.T @ (mass.ravel() @ moves.toarray()).reshape(3, 5)
    assert_allclose(advance(mass, getattr(moves, layout)(), markov), expected)


def test_stationary_distribution_is_the_unit_eigenvector():
    saving, markov = random_economy()
    moves = lottery(GRID, saving)
    chain = moves.toarray() @ np.kron(markov, np.eye(len(GRID)))
    vector = null_space(chain.T - np.eye(len(chain)))[:, 0]
    found = stationary_distribution(moves, markov)
    assert_allclose(found.ravel(), vector / vector.sum(), atol=1e-10)


def test_a_slow_leak_between_classes_is_resolved():
    moves = lottery([0, 1], [[3e-7, 1 - 1e-7]])
    found = stationary_distribution(moves, [[1.0]], max_iter=1000)
    assert_allclose(found, [[0.25, 0.75]], atol=1e-4)


def test_a_cycle_raises():
    with pytest.raises(ConvergenceError, match="distribution"):
        stationary_distribution(lottery([0, 1], [[1, 0]]), [[1.0]], max_iter=50)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: lottery([0, 1], [[0, 2]]), "on the grid"),
        (lambda: lottery([0, 1], [[0, np.nan]]), "on the grid"),
        (lambda: lottery([0, 1], [0, 1]), "shape"),
        (lambda: advance([[1, 0]], lottery([0, 1], [[0, 1]]), np.eye(2)), "1 types"),
        (lambda: advance([[1, 0, 0]], lottery([0, 1], [[0, 1]]), [[1]]), "3 cells"),
        (lambda: stationary_distribution(lottery([0, 1], [[0, 1]]), [[1]], guess=[1]), "guess"),
    ],
)
def test_bad_input_is_refused(call, message):
    with pytest.raises(ValueError, match=message):
        call()
