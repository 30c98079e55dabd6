"""What follows from capital that cannot be consumed: its price, its rental and a capital loss."""

import numpy as np

from macrobook._arrays import Array
from macrobook.kernels.distribution import lottery
from macrobook.kernels.fixed_point import decreasing_root
from macrobook.models.buera_shin._economy import Economy


def capital_prices(rental: Array, r: float, delta: float) -> Array:
    """The price at the end of years -1 to T - 1, given T years of rentals."""
    q = np.ones(len(rental) + 1)
    for t in reversed(range(len(rental))):
        q[t] = (rental[t] + (1 - delta) * q[t + 1]) / (1 + r)
    return q


def revalue(distribution: Array, old_nodes: Array, nodes: Array, factor: float) -> Array:
    """Multiply everyone's wealth by the same factor and move it to new nodes, keeping the mean."""
    if not factor > 0:
        raise ValueError("the fall in the price of capital would wipe out all wealth")
    scaled = np.broadcast_to(np.minimum(factor * old_nodes, nodes[-1]), distribution.shape)
    return (lottery(nodes, scaled).T @ distribution.ravel()).reshape(distribution.shape)


def rent_out(
    economy: Economy, distribution: Array, stock: float, wage: float, rental: float
) -> tuple[float, float]:
    """The wage and rental rate at which firms take up a given stock, from guesses of both.

    If firms cannot use it all even for nothing, the rental rate is zero and the rest lies idle.
    """

    def excess(rate: float) -> float:
        w = economy.clearing_wage(distribution, rate, wage)
        return economy.demand(distribution, w, rate)[1] - stock

    rental = decreasing_root(excess, rental, step=0.01, bounds=(0, np.inf)) if excess(0) > 0 else 0
    return economy.clearing_wage(distribution, rental, wage), rental
