"""The same likelihood in statsmodels."""

import numpy as np
from statsmodels.tsa.statespace.kalman_filter import KalmanFilter

from benchmarks.sides import Work


def loglike(file: str, method: str) -> Work:
    """The bare filter, bound to the data once. ``loglike`` stores no more than it needs."""
    transition, loading, observation, observed = np.load(file).values()
    states, shocks = loading.shape
    peer = KalmanFilter(observed.shape[1], states, shocks, initialization="stationary")
    peer.bind(np.ascontiguousarray(observed))
    peer.filter_univariate = method == "univariate"
    peer["state_cov"] = np.eye(shocks)

    def work() -> list[float]:
        peer["transition"], peer["selection"], peer["design"] = transition, loading, observation
        return [peer.loglike()]

    return work
