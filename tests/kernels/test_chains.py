import numpy as np
import pytest
from numpy.testing import assert_allclose

from macrobook.kernels._chains import Chain

RNG = np.random.default_rng(0)
REDRAW = 0.9 * np.eye(4) + 0.1 * RNG.dirichlet(np.ones(4))


@pytest.mark.parametrize(
    "markov",
    [REDRAW, np.eye(4), RNG.dirichlet(np.ones(4), 4), RNG.dirichlet(np.ones(3), 4), REDRAW.T],
)
def test_a_chain_multiplies_as_its_matrix_does(markov):
    later, mass = (np.random.default_rng(1).normal(size=(9, n)).T for n in markov.shape[::-1])
    assert_allclose(Chain.of(markov) @ later, markov @ later, atol=1e-14)
    assert_allclose(Chain.of(markov).T @ mass, markov.T @ mass, atol=1e-14)


def test_keeping_or_redrawing_a_type_leaves_one_entry_a_row():
    assert np.count_nonzero(Chain.of(REDRAW).parts.rest) == 4


def test_a_table_of_other_types_is_refused():
    with pytest.raises(ValueError, match="4 types, not 3"):
        Chain.of(REDRAW) @ np.ones((3, 5))
