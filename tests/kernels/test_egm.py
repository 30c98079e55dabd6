import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose

from macrobook import ConvergenceError
from macrobook.kernels import distribution, egm
from macrobook.kernels.fixed_point import decreasing_root


def bumpy_continuation(seed, *, lowest_slope=0.0):
    rng = np.random.default_rng(seed)
    grid = egm.log_grid(40, 20)
    slopes = rng.uniform(lowest_slope, 2, (3, 39)) / (1 + grid[1:])
    return grid, np.cumsum(np.c_[np.zeros(3), slopes * np.diff(grid)], axis=1)


@pytest.mark.parametrize("sigma", [0.5, 1, 1.5, 4])
@pytest.mark.parametrize("lowest_slope", [0, -0.5])
def test_envelope_agrees_with_a_search_over_all_savings(sigma, lowest_slope):
    grid, worth = bumpy_continuation(0, lowest_slope=lowest_slope)
    cash = np.tile(np.random.default_rng(1).uniform(0.2, 30, 60), (3, 1))
    policy = egm.saving_policy(grid, worth, sigma=sigma)
    options = np.union1d(grid, np.linspace(0, 20, 20_001))
    for j, (saving, value) in enumerate(zip(policy.saving(cash), policy.value(cash), strict=True)):
        consumption = cash[j, :, None] - options
        flow = np.where(consumption > 0, egm.utility(consumption.clip(1e-9), sigma), -np.inf)
        best = (flow + np.interp(options, grid, worth[j])).max(axis=1)
        attained = egm.utility(cash[j] - saving, sigma) + np.interp(saving, grid, worth[j])
        assert_allclose(value, attained, atol=1e-12)
        assert (value >= best - 1e-10).all()
        assert_allclose(value, best, atol=1e-5)


def test_cake_eater_consumes_the_closed_form_share():
    beta, gross, sigma = 0.9, 1.02, 2.0
    grid = egm.log_grid(2000, 1e3, shift=1e-6)
    cash = 1e-9 + gross * grid[None]
    policy = egm.stationary_policy(grid, cash, [[1.0]], beta=beta, sigma=sigma)
    share = (1 - policy.saving(cash) / cash)[0, grid > 1]
    half_a_cell = (grid[-1] / grid[-2] - 1) / 2
    assert_allclose(share, 1 - (beta * gross) ** (1 / sigma) / gross, rtol=1.1 * half_a_cell)


def test_spread_lottery_is_the_average_of_point_lotteries():
    grid, worth = bumpy_continuation(2)
    policy = egm.saving_policy(grid, worth, sigma=1.5)
    cash, width = 1 + np.tile(grid, (3, 1)), 0.8
    offsets = (np.arange(500) + 0.5) / 500 - 0.5
    points = [distribution.lottery(grid, policy.saving(cash + width * x)) for x in offsets]
    spread = policy.lottery(cash, width=width).toarray()
    assert_allclose(spread, sum(points).toarray() / 500, atol=3e-3)
    assert_allclose(spread.sum(axis=1), 1)
    assert spread.min() >= 0


@pytest.mark.parametrize("with_slopes", [False, True])
def test_a_pickled_policy_opens_in_either_layout(with_slopes):
    grid, worth = bumpy_continuation(5)
    policy, stored = (egm.saving_policy(grid, worth, sigma=2) for _ in range(2))
    if with_slopes:
        vars(stored).update(_slope=np.diff(worth) / np.diff(grid), _start=stored._start[:, :-1])
    cash = np.tile(np.geomspace(0.1, 1e3, 50), (3, 1))
    assert_allclose(pickle.loads(pickle.dumps(stored)).value(cash), policy.value(cash))


def aiyagari(income, markov, beta=0.96, alpha=0.36, delta=0.08):
    grid = egm.log_grid(200, 200)

    def households(r):
        capital = (alpha / (r + delta)) ** (1 / (1 - alpha))
        cash = (1 - alpha) * capital**alpha * income[:, None] + (1 + r) * grid
        saving = egm.stationary_policy(grid, cash, markov, beta=beta, sigma=3).saving(cash)
        mass = distribution.stationary_distribution(distribution.lottery(grid, saving), markov)
        return capital - (mass * grid).sum(), mass, cash - saving, saving

    r = decreasing_root(lambda r: households(r)[0], 0.01, step=0.01, tol=1e-8)
    return r, grid, *households(r)[1:]


def test_aiyagari_economy_satisfies_its_equilibrium_conditions():
    markov = np.array([[0.9, 0.1], [0.1, 0.9]])
    r, grid, mass, consumption, saving = aiyagari(np.array([0.5, 1.5]), markov)
    capital = (mass * grid).sum()
    assert 0 < r < 1 / 0.96 - 1
    assert_allclose((mass * consumption).sum() + 0.08 * capital, capital**0.36, rtol=1e-5)
    for j in range(2):
        later = np.array([np.interp(saving[j], grid, c) for c in consumption])
        implied = (0.96 * (1 + r) * markov[j] @ later**-3.0) ** (-1 / 3)
        error = abs(implied / consumption[j] - 1) * (saving[j] > 0)
        assert error @ mass[j] / mass[j].sum() < 3e-3


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: egm.log_grid(1, 10), "size"),
        (lambda: egm.saving_policy([0, 2, 1], [[0, 1, 2]], sigma=2), "increasing"),
        (lambda: egm.saving_policy([0, 1], [[0, np.nan]], sigma=2), "finite"),
        (lambda: egm.saving_policy([0, 1], [[0, 1]], sigma=0), "sigma"),
        (lambda: egm.saving_policy([0, 1], [[0, 1]], sigma=2).value([[0.0]]), "exceed"),
        (lambda: egm.saving_policy([0, 1], [[0, 1]], sigma=2).saving([1.0]), "row"),
        (lambda: egm.saving_policy([0, 1], [[0, 1]], sigma=2).lottery([[1, 2]], width=0), "width"),
        (lambda: egm.stationary_policy([0, 1], [[1, 2]], [[1]], beta=1, sigma=2), "beta"),
        (lambda: egm.stationary_policy([0, 1], [[1, 2]], [[0.5]], beta=0.9, sigma=2), "sum to one"),
    ],
)
def test_bad_input_is_refused(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_too_few_steps_raise():
    with pytest.raises(ConvergenceError, match="value function"):
        egm.stationary_policy([0, 1], [[1, 2]], [[1]], beta=0.9, sigma=2, max_iter=1)


@pytest.mark.parametrize("lowest_slope", [0, -0.5])
def test_carrying_mass_agrees_with_the_lottery_matrix(lowest_slope):
    grid, worth = bumpy_continuation(3, lowest_slope=lowest_slope)
    policy, rng = egm.saving_policy(grid, worth, sigma=2), np.random.default_rng(4)
    cash, width = rng.uniform(0.1, 40, worth.shape), rng.uniform(0.01, 3, worth.shape)
    mass = rng.random(worth.shape) * (rng.random(worth.shape) < 0.7)
    expected = mass.ravel() @ policy.lottery(cash, width=width).toarray()
    assert_allclose(policy._carry(mass, cash, width=width).ravel(), expected, atol=1e-12)


@pytest.mark.parametrize("width", [np.nan, np.inf, -1, 1e-300])
def test_a_lottery_refuses_a_width_that_spans_nothing(width):
    with pytest.raises(ValueError, match="width"):
        egm.saving_policy([0, 1], [[0, 1]], sigma=2).lottery([[1, 2]], width=width)
