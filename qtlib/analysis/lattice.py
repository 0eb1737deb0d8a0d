"""G/G/1 where every time is a whole number of some unit, as the physician's are."""

import math
from typing import Any

import numpy as np

from qtlib.analysis import random_walk
from qtlib.analysis.completing import from_wait
from qtlib.analysis.solution import TRY_SIMULATION, Solution, because, not_the_fcfs_waits, too_large
from qtlib.model.checks import Floats
from qtlib.model.distributions.discrete import Discrete
from qtlib.model.kinds import Model
from qtlib.model.lattice import common_unit
from qtlib.model.queue import Queue, rates_of, sets_only


def _possible(times: Discrete) -> Floats:
    return times.values[times.probs > 0]


def _never_waits(gaps: Discrete, service: Discrete, servers: float) -> bool:
    return bool(_possible(service).max() <= servers * _possible(gaps).min() * (1 + 1e-14))


def applies(model: Model) -> bool:
    if not (isinstance(model, Queue) and sets_only(model, "servers", "discipline")):
        return False
    gaps, service = model.arrivals, model.service
    if not (isinstance(gaps, Discrete) and isinstance(service, Discrete)):
        return False
    return model.servers < math.inf and (
        _never_waits(gaps, service, model.servers)
        or (model.servers == 1 and common_unit((gaps, service)) is not None)
    )


def _wait_in_units(queue: Queue, gaps: Discrete, service: Discrete, unit: float) -> Floats:
    from scipy.special import logsumexp

    up, down = (np.rint(times.values / unit).astype(int) for times in (service, gaps))

    def log_mgf(x: float) -> float:
        return float(logsumexp(x * up, b=service.probs) + logsumexp(-x * down, b=gaps.probs))

    def on_circle(x: float, size: int) -> Any:
        product: Any = np.exp(log_mgf(x))
        for steps, times in [(up, service), (-down, gaps)]:
            steps, chances = steps[times.probs > 0], times.probs[times.probs > 0]
            tilted = chances * np.exp(x * (steps - steps.max()))
            product = (
                product * np.fft.ifft(np.bincount(steps % size, tilted / tilted.sum(), size)) * size
            )
        return product

    pmf = random_walk.steady_state(log_mgf, on_circle, max(up.max(), down.max()))
    if pmf is None:
        raise too_large(queue, f"the wait may span up to {random_walk.MAX_POINTS:,} lattice points")
    return pmf


def solve(queue: Queue) -> Solution:
    gaps, service, lam = queue.arrivals, queue.service, rates_of(queue)[0]
    assert isinstance(gaps, Discrete) and isinstance(service, Discrete)
    unit = service.mean
    pmf: Floats = np.ones(1)
    if not _never_waits(gaps, service, queue.servers):
        unit = common_unit((gaps, service)) or unit
        pmf = _wait_in_units(queue, gaps, service, unit)
    waits, cumulative = unit * np.arange(len(pmf)), np.minimum(np.cumsum(pmf), 1)
    mean = float(waits @ pmf)
    found = from_wait(mean, lam, service.mean, queue.servers) | {"p_wait": float(pmf[1:].sum())}
    if queue.servers == 1:
        found["p0"] = max(1 - lam * service.mean, 0.0)

    def cdf(t: Floats) -> Floats:
        return np.append(0.0, cumulative)[np.searchsorted(waits, t + 1e-9 * unit, side="right")]

    reason = not_the_fcfs_waits(queue)
    if queue.discipline == "FCFS":
        spread = float((waits - mean) ** 2 @ pmf)
        found |= {
            "wait_cdf": cdf,
            "service_level": cdf,
            "wait_quantile": lambda p: waits[np.searchsorted(cumulative[:-1], p - 1e-13)],
            "sojourn_cdf": lambda t: cdf(t[:, None] - service.values) @ service.probs,
            "variance('Wq')": spread,
            "variance('W')": spread + service.variance,
        }
        reason = f"Lindley's equation follows waits, and not numbers; {TRY_SIMULATION}"
    return Solution(queue, "exact, from Lindley's equation", found, why_not=because(reason))
