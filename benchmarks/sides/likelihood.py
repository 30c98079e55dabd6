"""Our likelihood of the three-region state space, from its stationary distribution."""

import numpy as np

from benchmarks.sides import Work
from macrobook import data
from macrobook.kernels import kalman
from macrobook.models import ohanian
from macrobook.models.ohanian import _accounting, _variables


def export(file: str) -> Work:
    """Write the matrices and the data, which both sides then read."""
    world = data.world_regions()
    p = ohanian.calibrate(world)
    likelihood = _accounting.Likelihood(world, p, "differences")
    model = likelihood.state_space(_variables.persistence(p), _variables.volatility(p))
    np.savez(file, model.transition, model.loading, model.observation, likelihood.data)
    return lambda: likelihood.data.shape


def ours(file: str) -> Work:
    *matrices, observed = np.load(file).values()
    return lambda: [kalman.log_likelihood(kalman.StateSpace(*matrices), observed)]
