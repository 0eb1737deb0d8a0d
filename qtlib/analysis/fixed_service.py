"""M/D/c. One service time from now, everyone now in service will have left.

So the line obeys Lindley's equation, Q′ = max(Q + A − c, 0), with A the Poisson arrivals of one
service time, and the number present is Q + A.
"""

import math
from typing import Any

import numpy as np

from qtlib.analysis import random_walk
from qtlib.analysis.completing import each, from_probabilities, from_survival, from_wait
from qtlib.analysis.solution import TRY_SIMULATION, Solution, because, not_the_fcfs_waits, too_large
from qtlib.model.arrivals import is_exponential
from qtlib.model.kinds import Model
from qtlib.model.queue import Queue, rates_of, sets_only, times_of


def applies(model: Model) -> bool:
    return (
        isinstance(model, Queue)
        and sets_only(model, "servers", "discipline")
        and model.servers < math.inf
        and is_exponential(model.arrivals)
        and times_of(model)[1].variance == 0
    )


def solve(queue: Queue) -> Solution:
    from scipy.signal import convolve
    from scipy.stats import poisson

    lam, length, c = rates_of(queue)[0], times_of(queue)[1].mean, int(queue.servers)
    load = lam * length

    def on_circle(x: float, size: int) -> Any:
        angles = x + 2j * np.pi * np.fft.fftfreq(size)
        return np.exp(load * np.expm1(angles) - c * angles)

    line = random_walk.steady_state(lambda x: load * np.expm1(x) - c * x, on_circle, 3 * c**0.5)
    if line is None:
        raise too_large(queue, f"the line may span up to {random_walk.MAX_POINTS:,} lengths")
    arrivals = poisson.pmf(np.arange(c + 12 * int(c**0.5) + 60), load)
    small = len(line) * len(arrivals) < 1e8
    p = np.maximum(convolve(line, arrivals, method="direct" if small else "fft"), 0)
    found = from_probabilities(p, c) | {"p_wait": float(p[c:].sum())}
    found |= from_wait(float(np.arange(len(line)) @ line) / lam, lam, length, c)

    longer = np.append(np.cumsum(line[::-1])[::-1], 0.0)  # longer[m] = P(Q ≥ m)

    def survival(t: float) -> float:
        """Franx's formula: in k service times, k·c customers start."""
        k = math.floor(t / length) + 1
        j = np.arange(len(arrivals))
        needed = np.clip(float(k * c) - j, 0, len(line)).astype(int)
        return float(poisson.pmf(j, max(lam * (k * length - t), 0)) @ longer[needed])

    reason = not_the_fcfs_waits(queue)
    if queue.discipline == "FCFS":
        found |= from_survival(survival, length)
        found["sojourn_cdf"] = each(lambda t: 1 - survival(t - length) if t >= length else 0.0)
        reason = f"this method does not give it; {TRY_SIMULATION}"
    return Solution(queue, "exact, by Crommelin's argument", found, why_not=because(reason))
