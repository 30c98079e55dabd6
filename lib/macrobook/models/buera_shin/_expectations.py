"""The search for the path of prices that comes true when it is expected."""

from functools import partial
from itertools import islice

import numpy as np
from tqdm import tqdm

from macrobook._arrays import Array
from macrobook._errors import ConvergenceError
from macrobook.kernels.fixed_point import _Mixer
from macrobook.models.buera_shin._jacobian import linearise
from macrobook.models.buera_shin._sweeps import NO_NEWS, Sweeps
from macrobook.models.buera_shin._traps import Model

_TOLERANCE = 3e-8 - NO_NEWS
_EARLY_YEARS, _EARLY_TOLERANCE = 40, 1e-6
_EARLY_NEWTON_TOLERANCE = 1e-3  # the later years will move the early ones by as much
_PATIENCE = 3  # sweeps in which the error must fall fivefold
_NEWTON_MEMORY = 30
_MAX_SWEEPS = 200
_CLIFF, _HALVINGS = 0.05, 3  # a step went over a cliff if the error grew, and to more than this


class Forecast:
    """The best path so far, and the largest error of each sweep."""

    def __init__(self, sweeps: Sweeps, bar: tqdm) -> None:
        self.sweeps, self.bar = sweeps, bar
        self.path = sweeps.steady.copy()
        self.errors: list[float] = []

    def solve(self, memory: int) -> Array:
        """Sweep the early years, which are the hard ones, and then all of them.

        Where many people are at the edge of a poverty trap, a surprise in one year's wage can cause
        a larger one in the next, and these sweeps stall. Newton's method then takes over.
        """
        sweeps, mixer, years = self.sweeps, _Mixer(memory), len(self.path)
        patience = _PATIENCE if memory else _MAX_SWEEPS
        early = _EARLY_YEARS + sum(now is not sweeps.after._economy for now in sweeps.economies)
        swept = partial(self.improve, mixer, patience=patience)
        if 2 * early < years and not swept(early, _EARLY_TOLERANCE):
            self.newton(early, _EARLY_NEWTON_TOLERANCE)
            self.newton(years, _TOLERANCE)
        elif not swept(years, _TOLERANCE):
            self.newton(years, _TOLERANCE)
        return self.path

    def newton(self, years: int, tol: float) -> None:
        """Newton's method on the first years, with a new model whenever it stalls.

        Each model is given a step more than the last, so that two cannot undo each other for ever.
        """
        sweeps, path, least = self.sweeps, self.path[:years], 0
        error = self.miss(path)
        while self.errors[-1] >= tol:
            along = list(islice(sweeps.years(path), years))
            model = Model(*linearise(along, sweeps.chains, path + error), sweeps.after.params.psi)
            mixer, steps, whole, least = _Mixer(_NEWTON_MEMORY), [], True, least + 1
            while self.errors[-1] >= tol and whole:
                step = model.step(error, sweeps.escaping(path))
                steps.append(float(np.linalg.norm(step)))
                if len(steps) >= least and _stalled(steps):
                    break
                error, whole = self.advance(path, mixer.step(path, step) - path)

    def advance(self, path: Array, step: Array) -> tuple[Array, bool]:
        """Take a step, halved if it goes over a cliff. Give the error, and whether it was whole."""
        limit = max(self.errors[-1], _CLIFF)
        for halving in range(_HALVINGS + 1):
            error = self.miss(trial := path + step / 2**halving)
            if self.errors[-1] < limit:
                break
        path[:] = trial
        return error, halving == 0

    def miss(self, path: Array) -> Array:
        self.record(error := self.sweeps.called_for(path) - path)
        return error

    def improve(self, mixer: _Mixer, years: int, tol: float, patience: int) -> bool:
        """Iterate on the first years until they meet the tolerance, and say whether they did."""
        guess, error, best = self.path, np.zeros_like(self.path), [np.inf]
        mixer.jump()
        while len(best) <= patience or best[-1] < best[-1 - patience] / 5:
            error[:years] = self.sweeps.realised(guess[:years]) - guess[:years]
            gap = self.record(error)
            self.path = guess if gap < best[-1] else self.path
            if gap < tol:
                return True
            best.append(min(gap, best[-1]))
            guess = mixer.step(guess, error)
        return False

    def record(self, error: Array) -> float:
        gap = float(abs(error).max())
        if len(self.errors) == _MAX_SWEEPS or not np.isfinite(gap):
            raise ConvergenceError(
                f"no path was found: after {len(self.errors)} sweeps, forecasts are {gap:.1e} off"
            )
        self.errors.append(gap)
        self.bar.set_postfix(error=f"{gap:.1e}", refresh=False)
        self.bar.update()
        return gap


def _stalled(steps: list[float]) -> bool:
    """Whether the second step failed to halve the first, or the last three to shrink tenfold."""
    if len(steps) == 2:
        return steps[1] > steps[0] / 2
    return len(steps) > 3 and steps[-1] > steps[-4] / 10
