import numpy as np
import pytest
from numpy.linalg import matrix_power
from numpy.testing import assert_allclose
from scipy.linalg import solve_discrete_lyapunov
from scipy.stats import multivariate_normal
from statsmodels.tsa.statespace.kalman_smoother import KalmanSmoother

from macrobook.kernels import kalman
from macrobook.kernels.kalman import StateSpace


def example(fleeting=(), **options):
    """Five states driven by three shocks, seen through three series with gaps."""
    rng = np.random.default_rng(1)
    matrices = rng.normal(size=(5, 5)) / 4, rng.normal(size=(5, 3)), rng.normal(size=(3, 5))
    matrices[0][:, list(fleeting)] = 0  # states on which the future does not depend
    data = rng.normal(size=(25, 3))
    data[rng.random(data.shape) < 0.2] = np.nan
    data[7] = np.nan
    return StateSpace(*matrices, **options), data


def statsmodels_results(model, data):
    other = KalmanSmoother(3, 5, 3, tolerance=0)
    other.bind(data.copy())
    other["design"], other["obs_cov"] = model.observation, np.diag(model.noise_variance)
    other["transition"], other["selection"] = model.transition, model.loading
    other["state_cov"] = np.eye(3)
    if model.initial_covariance is None:
        other.initialize_stationary()
    else:
        other.initialize_known(model.initial_mean, model.initial_covariance)
    return other.smooth()


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"noise_variance": [0.5, 0, 2]},
        {"initial_mean": np.arange(5), "initial_covariance": np.diag([1, 2, 3, 4, 0])},
    ],
)
@pytest.mark.parametrize("fleeting", [(), (0, 3), range(5)])
def test_agrees_with_statsmodels(options, fleeting):
    model, data = example(fleeting, **options)
    theirs = statsmodels_results(model, data)
    filtered, smoothed = kalman.filter_states(model, data), kalman.smooth(model, data)
    assert kalman.log_likelihood(model, data) == pytest.approx(theirs.llf, rel=1e-10)
    assert_allclose(filtered.states, theirs.filtered_state.T, atol=1e-8)
    assert_allclose(filtered.covariances, theirs.filtered_state_cov.T, atol=1e-8)
    assert_allclose(smoothed.states, theirs.smoothed_state.T, atol=1e-8)
    assert_allclose(smoothed.shocks[1:], theirs.smoothed_state_disturbance.T[:-1], atol=1e-8)


def test_many_series_and_lags_agree_with_the_density_of_the_stacked_sample():
    rng = np.random.default_rng(2)
    transition = rng.normal(size=(14, 14)) / 6 * (np.arange(14) % 3 > 0)
    loading, observation = rng.normal(size=(14, 12)), rng.normal(size=(11, 14))
    variance = solve_discrete_lyapunov(transition, loading @ loading.T)
    lagged = [
        observation @ matrix_power(transition, k) @ variance @ observation.T for k in range(6)
    ]
    blocks = [[lagged[s - t] if s >= t else lagged[t - s].T for t in range(6)] for s in range(6)]
    data = rng.normal(size=(6, 11))
    expected = multivariate_normal(cov=np.block(blocks)).logpdf(data.ravel())
    found = kalman.log_likelihood(StateSpace(transition, loading, observation), data)
    assert found == pytest.approx(expected, rel=1e-9)


def test_smoothed_shocks_reproduce_exactly_measured_data():
    model, data = example()
    states, shocks = kalman.smooth(model, data)
    fitted = kalman.simulate(model, shocks, start=states[0]) @ model.observation.T
    assert_allclose(fitted[~np.isnan(data)], data[~np.isnan(data)], atol=1e-10)


def test_smoother_bridges_a_gap_in_a_random_walk_with_a_line():
    walk = StateSpace([[1]], [[1]], [[1]], initial_covariance=[[100]])
    assert_allclose(kalman.smooth(walk, [1, np.nan, np.nan, 7]).states[:, 0], [1, 3, 5, 7])
    with pytest.raises(ValueError, match="no stationary distribution"):
        kalman.log_likelihood(StateSpace([[1]], [[1]], [[1]]), [1, 2])


def test_stationary_covariance_near_a_unit_root():
    model = StateSpace([[0.9999, 0.3], [0, -0.5]], [[0], [2]], [[1, 0]])
    expected = solve_discrete_lyapunov(model.transition, model.loading @ model.loading.T)
    assert_allclose(kalman.stationary_covariance(model), expected, rtol=1e-10)


def test_a_redundant_series_adds_nothing_unless_it_disagrees():
    y = np.array([0.3, -1.0, 0.4])
    once, twice = StateSpace([[0.7]], [[1.3]], [[1]]), StateSpace([[0.7]], [[1.3]], [[1], [3]])
    expected = kalman.log_likelihood(once, y)
    assert kalman.log_likelihood(twice, np.c_[y, 3 * y]) == pytest.approx(expected)
    assert kalman.log_likelihood(twice, np.c_[y, 3.01 * y]) == -np.inf
    with pytest.raises(ValueError, match="observable 1 in period 0"):
        kalman.smooth(twice, np.c_[y, 3.01 * y])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"loading": [[1], [1]]}, "loading has shape"),
        ({"observation": [[np.nan]]}, "observation must be finite"),
        ({"noise_variance": -1}, "noise_variance"),
        ({"initial_covariance": [[-1]]}, "positive semidefinite"),
    ],
)
def test_refuses_bad_models(change, message):
    with pytest.raises(ValueError, match=message):
        StateSpace(**{"transition": [[0.5]], "loading": [[1]], "observation": [[1]]} | change)


@pytest.mark.parametrize("data", [np.zeros((4, 2)), [], [np.inf]])
def test_refuses_bad_data(data):
    with pytest.raises(ValueError, match="data"):
        kalman.log_likelihood(StateSpace([[0.5]], [[1]], [[1]]), data)
