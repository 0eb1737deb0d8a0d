"""M/G/1, as lectures 9 and 16 derive it.

An arrival waits for the rest of the service under way, λ·E[S²]/2 on average, and then for the
Lq = λ·Wq customers in line. Solving for Wq gives the Pollaczek–Khinchine formula:

    Wq = λ·E[S²] / (2·(1 − ρ))
"""

import math
from functools import partial
from typing import Any

from qtlib.analysis import counts, departures
from qtlib.analysis.completing import each, from_survival, from_wait
from qtlib.analysis.inversion import Waits
from qtlib.analysis.solution import Solution, because, not_the_fcfs_waits
from qtlib.model.arrivals import is_exponential
from qtlib.model.distributions.base import Distribution
from qtlib.model.kinds import Model
from qtlib.model.queue import Queue, rates_of, sets_only, times_of


def applies(model: Model) -> bool:
    return (
        isinstance(model, Queue)
        and sets_only(model, "discipline")
        and is_exponential(model.arrivals)
    )


def mean_wait(queue: Queue) -> float:
    lam, mu = rates_of(queue)
    return lam * times_of(queue)[1].moment(2) / (2 * (mu - lam) / mu)


def wait_variance(mean: float, fcfs_variance: float, rho: float, discipline: str) -> float:
    """Takács: the order of service divides E[Wq²] by 1 − ρ if LCFS, and by 1 − ρ/2 if random."""
    divisor = {"FCFS": 1, "LCFS": 1 - rho, "SIRO": 1 - rho / 2}[discipline]
    return (fcfs_variance + mean**2) / divisor - mean**2 if mean < math.inf else math.inf


def solve(queue: Queue) -> Solution:
    lam, mu = rates_of(queue)
    service = times_of(queue)[1]
    rho, idle = lam / mu, (mu - lam) / mu
    found = from_wait(mean_wait(queue), lam, service.mean)
    found |= {"p0": idle, "p_wait": rho, "busy_period": service.mean / idle}
    reason = (
        f"{service!r} fixes only two moments, which give only the means. Choose a shape, such as "
        "qt.Gamma or qt.Lognormal"
    )
    if counts.has_shape(service):
        found |= _spreads(service, lam, idle, found, queue.discipline)
        reason = not_the_fcfs_waits(queue)
    method = "exact, from the Pollaczek–Khinchine formula"
    return Solution(queue, method, found, why_not=because(reason))


def _spreads(
    service: Distribution, lam: float, idle: float, means: dict[str, Any], discipline: str
) -> dict[str, Any]:
    def fcfs() -> float:
        return means["Wq"] ** 2 + lam * service.moment(3) / (3 * idle)

    def own() -> float:
        return wait_variance(means["Wq"], fcfs(), 1 - idle, discipline)

    found: dict[str, Any] = {
        "pmf": partial(departures.unlimited_pmf, service, lam, idle),
        "variance('Wq')": own,
        "variance('W')": lambda: own() + service.variance,
        # In FCFS a departure leaves behind just the Poisson arrivals of its own stay.
        "variance('L')": lambda: means["L"] + lam**2 * (fcfs() + service.variance),
        "variance('Lq')": lambda: means["Lq"] + lam**2 * fcfs(),
    }
    if discipline == "FCFS":
        waits = Waits(service, lam)
        found |= from_survival(waits.survival, service.mean) | {"sojourn_cdf": each(waits.stay_cdf)}
    return found
