"""What `solve` returns."""

from collections.abc import Callable
from typing import Any

import numpy as np

from qtlib.model import checks
from qtlib.model.checks import Floats
from qtlib.model.errors import NoExactSolution
from qtlib.model.kinds import Model, title_of
from qtlib.model.measures import Measures
from qtlib.model.queue import Queue

TRY_SIMULATION = "qt.simulate(model) can estimate it"
MEANS_ONLY = f"this method gives means only; {TRY_SIMULATION}"


class Solution(Measures[float]):
    """The exact steady state of a model. docs/measures.md defines each measure.

    >>> result = qt.solve(qt.mm1(arrival_rate=1, service_rate=2))
    >>> result.L, result.pmf(1)
    (1.0, 0.25)
    """

    def _at(self, name: str, points: Floats) -> Any:
        # A method's own functions see only a flat array of finite points, none negative.
        function = self._get(name)
        flat = points.ravel()
        inside = (flat >= 0) & np.isfinite(flat)
        values = np.zeros(flat.shape)
        values[inside] = function(flat[inside])
        values[flat == np.inf] = 1 - self.p_block - self.p_abandon if name == "service_level" else 1
        return checks.plain(values.reshape(points.shape))


def because(reason: str) -> Callable[[str], str]:
    """One reason for every measure that a method leaves out."""
    return lambda _: reason


def not_the_fcfs_waits(queue: Queue) -> str:
    if queue.discipline == "FCFS":
        return f"this method does not give it; {TRY_SIMULATION}"
    return (
        f"{queue.discipline} has the same means as FCFS, but not the same spread of waits; "
        + TRY_SIMULATION
    )


def too_large(model: Model, limit: str) -> NoExactSolution:
    return NoExactSolution(
        f"{title_of(model)} is too large to solve exactly: {limit}. qt.simulate(model) estimates "
        "the same measures, each with its interval."
    )


def nobody_lost(rate: float) -> dict[str, float]:
    """The flows through a system that serves everyone who comes."""
    return {
        "effective_rate": rate,
        "throughput": rate,
        "loss_rate": 0.0,
        "p_block": 0.0,
        "p_abandon": 0.0,
    }


def busy_period(p0: float, p_busy: float, rate_when_empty: float) -> dict[str, float]:
    """Idle spells last 1/λ₀ and alternate with busy ones, in the proportion p₀ to 1 − p₀."""
    starts = p0 * rate_when_empty
    return {"busy_period": p_busy / starts} if starts > 1e-300 else {}


def why_no_busy_period(otherwise: str) -> Callable[[str], str]:
    too_long = "the system empties so rarely that the figure is too large for a float"
    return lambda name: too_long if name == "busy_period" else otherwise
