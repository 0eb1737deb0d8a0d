"""M/G/∞ and M/G/c/c: where nobody waits, only the mean of the service time matters."""

import math
from typing import Any

import numpy as np

from qtlib.analysis import markov_queue
from qtlib.analysis.solution import Solution, busy_period, nobody_lost, why_no_busy_period
from qtlib.model.arrivals import is_exponential
from qtlib.model.checks import Floats
from qtlib.model.distributions.continuous import Exponential
from qtlib.model.kinds import Model
from qtlib.model.queue import Queue, rates_of, sets_only, times_of


def applies(model: Model) -> bool:
    # With nobody ever in line, neither its order nor anyone's patience can matter.
    return (
        isinstance(model, Queue)
        and sets_only(model, "servers", "capacity", "discipline", "patience")
        and is_exponential(model.arrivals)
        and model.capacity == model.servers
    )


def solve(queue: Queue) -> Solution:
    lam, mu = rates_of(queue)
    service = times_of(queue)[1]
    if queue.servers == math.inf:
        found, method = _poisson(lam, lam / mu), "exact, the number present is Poisson"
    else:
        twin = queue.replace(service=Exponential(rate=mu), discipline="FCFS", patience=None)
        found, method = markov_queue.solve(twin)._known, "exact, from Erlang's loss formula"
    found |= {"W": service.mean, "sojourn_cdf": service.cdf, "variance('W')": service.variance}
    return Solution(
        queue, method, found, why_not=why_no_busy_period("this method does not give it")
    )


def _poisson(lam: float, load: float) -> dict[str, Any]:
    def pmf(n: Floats) -> Floats:
        from scipy.stats import poisson

        return poisson.pmf(n, load)

    zeros = ("Lq", "Wq", "p_wait", "utilization", "variance('Lq')", "variance('Wq')")
    return {
        **dict.fromkeys(zeros, 0.0),
        **dict.fromkeys(("L", "busy_servers", "variance('L')"), load),
        **nobody_lost(lam),
        **busy_period(math.exp(-load), -math.expm1(-load), lam),
        "p0": math.exp(-load),
        "pmf": pmf,
        "wait_cdf": np.ones_like,
        "service_level": np.ones_like,
        "wait_quantile": np.zeros_like,
    }
