"""Economies that are hard to solve, grids that are too short, and arguments of the wrong kind."""

from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from tqdm import tqdm

from macrobook.models import buera_shin as bs
from macrobook.models.buera_shin import _expectations, _transition, capital_flows, two_types
from macrobook.models.buera_shin._jacobian import linearise
from macrobook.models.buera_shin._markets import SpotMarkets
from macrobook.models.buera_shin._search import Search
from macrobook.models.buera_shin._sweeps import Sweeps
from macrobook.models.buera_shin._traps import Exits, Model

GRID, SHORT = bs.Grid(size=40), bs.Grid(size=20, top=100)


@pytest.fixture(scope="module")
def reform():
    return bs.transition(
        bs.steady_state(bs.Params(wedges=bs.Wedges()), grid=GRID), bs.Params(), periods=30
    )


@pytest.mark.parametrize("seed", range(3))
def test_a_sample_of_the_benchmarks_economies_clear_the_goods_market(seed, monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).resolve().parents[3])
    from benchmarks._range import economy

    p, wedges = economy(seed)
    path = bs.reform(p, wedges=wedges, grid=GRID).path
    assert_allclose(path.consumption / path.output + path.investment_rate, 1, rtol=1e-5)


def test_without_persistence_markets_clear_at_the_edge_of_a_poverty_trap():
    s = bs.steady_state(bs.Params(psi=0), grid=bs.Grid(size=100))
    assert s.consumption + 0.06 * s.capital == pytest.approx(s.output, rel=1e-5)


@pytest.mark.parametrize("early", [10, 40])  # with the first, the early years are solved apart
@pytest.mark.parametrize("world_rate", [None, -0.03])
def test_newtons_method_finds_the_path_that_the_sweeps_do(reform, monkeypatch, world_rate, early):
    monkeypatch.setattr(_expectations, "_EARLY_YEARS", early)
    swept = bs.transition(reform.after, bs.Params(lam=2), periods=25, world_rate=world_rate)
    monkeypatch.setattr(_expectations, "_PATIENCE", 0)
    newton = bs.transition(reform.after, bs.Params(lam=2), periods=25, world_rate=world_rate)
    assert newton.forecast_errors != swept.forecast_errors
    assert_allclose(newton.path, swept.path, atol=1e-5)


def linearised(sweeps, path):
    clearing = sweeps.called_for(path)
    return clearing, *linearise(list(sweeps.years(path))[:-1], sweeps.chains, clearing)


@pytest.mark.parametrize("world_rate", [None, -0.03])
def test_the_jacobian_agrees_with_finite_differences_while_wedges_go(reform, world_rate):
    after = bs.steady_state(world_rate=world_rate, grid=reform.before.grid)
    sweeps = Sweeps(reform.before, [reform.before._economy] * 3 + [after._economy] * 17, after)
    path = sweeps.steady.copy()
    clearing, jacobian, _ = linearised(sweeps, path)
    nudge = 1e-7 * np.random.default_rng(0).normal(size=path.shape) * [1, world_rate is None]
    change = (sweeps.called_for(path + nudge) - clearing)[:, : 1 + (world_rate is None)]
    predicted = (jacobian @ nudge.ravel()).reshape(path.shape)[:, : change.shape[1]]
    assert_allclose(predicted, change, atol=0.03 * abs(change).max())


def test_the_slopes_of_the_shares_who_escape_agree_with_finite_differences(reform, monkeypatch):
    monkeypatch.setattr("macrobook.models.buera_shin._jacobian._COLUMNS", 40)  # every price's own
    sweeps = Sweeps(reform.before, [reform.after._economy] * 20, reform.after)
    path = sweeps.steady.copy()
    exits = linearised(sweeps, path)[2]
    nudge = 1e-7 * np.random.default_rng(0).normal(size=path.shape)
    sweeps.called_for(path + nudge)
    change = np.array(sweeps.escaping(path + nudge)) - [year.share for year in exits]
    predicted, known = np.array([x.slopes @ nudge.ravel() for x in exits]), np.isfinite(change)
    assert known.any()
    assert_allclose(predicted[known], change[known], atol=0.01 * abs(change[known]).max())


def test_a_step_foresees_that_a_shut_trap_will_open_and_then_empty():
    years, psi, slope = 4, 0.9, -1000  # a lower wage in any year opens that year's exit

    def error(path):  # those who leave raise this year's clearing wage and all later ones
        trapped, left, raised = 1, 0, []
        for leaving in (slope * path[:, 0] - 2).clip(0, 1):
            left += leaving * trapped
            trapped = psi * (1 - leaving) * trapped + 1 - psi
            raised.append(0.1 * left)
        return np.column_stack([raised - 0.02 * np.arange(1, years + 1), np.zeros(years)]) - path

    wages = np.eye(2 * years, dtype=np.float32)[::2]
    later = np.cumsum(wages[::-1], axis=0)[::-1]
    exits = [
        Exits(np.ones(1), np.array([-2.0]), slope * wages[[t]], 0.1 * later[[t]])
        for t in range(years)
    ]
    start = np.zeros((years, 2))
    model = Model(np.zeros((2 * years, 2 * years)), exits, psi)
    step = model.step(error(start), [year.share for year in exits])
    assert abs(error(step)).max() < 0.05 * abs(error(start)).max()


def test_a_step_over_a_cliff_is_halved():
    def called_for(path):  # rises towards the cliff at 0.003, and falls far beyond it
        return path + 0.01 - 0.25 * (1 + np.tanh((path - 0.003) / 1e-4))

    sweeps = SimpleNamespace(steady=np.zeros((1, 2)), called_for=called_for)
    forecast = _expectations.Forecast(sweeps, tqdm(disable=True))
    _, whole = forecast.advance(forecast.path, forecast.miss(forecast.path))
    assert not whole
    assert_allclose(forecast.path, 0.0025)


def test_a_years_markets_clear_on_the_face_of_a_cliff(reform):
    def excess(log_w, x):  # many people close their firms as prices rise through zero
        cliff = np.tanh((log_w + x) / 3e-4)
        return -0.05 * cliff - 3 * log_w, -0.1 * cliff - 10 * x

    markets = SpotMarkets(reform.after._economy, closed=True)
    assert_allclose(markets.try_newton(excess, 0.02, 0.005), 0, atol=1e-9)


@pytest.mark.parametrize("sure", [100, 1e-9])  # with the second, haste leaves the wage unsettled
def test_bracketing_finds_the_prices_that_broydens_method_does(reform, monkeypatch, sure):
    monkeypatch.setattr("macrobook.models.buera_shin._brackets._SURE", sure)
    search = Search(reform.after._economy, tqdm(disable=True))
    found, _ = search.fall_back(reform.after._unknowns + 0.003)
    assert_allclose(found, reform.after._unknowns, atol=1e-7)


def test_bracketing_finds_how_much_wealth_lies_idle_when_capital_is_free():
    state = bs.steady_state(bs.Params(lam=1), grid=GRID)
    found, _ = Search(state._economy, tqdm(disable=True)).fall_back(state._unknowns + 0.003)
    assert found[1] < 0
    assert_allclose(found, state._unknowns, atol=1e-7)


def test_a_short_grid_gives_the_answer_of_a_long_one():
    state = bs.steady_state(grid=SHORT)
    assert state.grid.top > 1e3
    assert_allclose(state.wealth_grid[:20], 0.1 * (1001 ** np.linspace(0, 1, 20) - 1))
    spacing = 1001 ** (1 / 19)
    long = bs.steady_state(grid=bs.Grid(size=70, top=0.1 * (spacing**69 - 1)))
    assert state.output == pytest.approx(long.output, rel=1e-5)


def test_a_grid_that_a_reform_outgrows_is_extended_for_both_ends():
    poor = bs.steady_state(bs.Params(productivity=0.1), grid=bs.Grid(size=36, top=1e4))
    result = bs.transition(poor, bs.Params(), periods=40)
    assert result.before.grid == result.after.grid != poor.grid
    assert result.path.wealth[0] == pytest.approx(poor.wealth)
    assert_allclose(result.before.value[:, :20], poor.value[:, :20], rtol=1e-4)


def test_the_open_economy_extends_its_grid_too():
    p = capital_flows.Params(productivity=0.3)
    poor = capital_flows.steady_state(p, grid=bs.Grid(size=30, top=1e4))
    result = capital_flows.transition(poor, capital_flows.Params(), periods=30)
    assert result.after.grid.size > poor.grid.size
    assert result.path.capital[0] == pytest.approx(poor.capital)


def test_a_reform_lengthens_a_horizon_that_is_too_short(monkeypatch):
    monkeypatch.setattr(_transition, "_HORIZONS", (3, 30, 40))
    assert len(bs.reform(grid=GRID).path) == 30


def test_capital_that_jumps_in_year_0_has_no_half_life_left(reform):
    opening = bs.transition(reform.after, bs.Params(), world_rate=0.045, periods=30)
    move = opening.after.capital - opening.before.capital
    assert (opening.path.capital[0] - opening.before.capital) / move > 0.5
    assert opening.half_life() == opening.half_life(logs=True) == 0


OPEN = capital_flows.Params(subsidy=1, world_rate=0.02)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda r: bs.steady_state(OPEN), "would be ignored"),
        (lambda r: bs.reform(OPEN), "would be ignored"),
        (lambda r: bs.transition(r.before, OPEN), "would be ignored"),
        (lambda r: bs.calibrate(OPEN), "would be ignored"),
        (lambda r: bs.calibrate_wedges(after=OPEN), "would be ignored"),
        (lambda r: bs.aggregate_productivity(OPEN), "would be ignored"),
        (lambda r: bs.steady_state(grid=100), r"Grid\(...\)"),
        (lambda r: bs.steady_state(world_rate=[0.01, 0.02]), "one number"),
        (lambda r: bs.simulate(bs.Params(), years=2), "a steady state"),
        (lambda r: bs.simulate(r, years=31), "at most"),
        (lambda r: r.labour_reallocation(-1), "from 0 to 30"),
        (lambda r: r.after.top_earnings_share([0.1, 0.2]), "one share"),
        (lambda r: two_types.simulate(bs.Params()), r"two_types\.Params"),
        (lambda r: two_types.simulate(two_types.Params(), wealth=1), "a pair"),
    ],
)
def test_arguments_of_another_kind_are_refused(reform, call, message):
    with pytest.raises(ValueError, match=message):
        call(reform)


def test_one_quantile_is_a_tail():
    assert bs.Params(tail=0.999) == bs.Params(tail=[0.999])
