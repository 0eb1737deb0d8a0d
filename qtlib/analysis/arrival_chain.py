"""G/M/c seen just before each arrival, as lecture 19 derives it.

Once every server is busy, what an arrival finds is geometric with ratio σ, the root below 1 of

    σ = A*(c·μ·(1 − σ)),     where A* is the transform of the time between arrivals.
"""

from typing import Any

import numpy as np

from qtlib.analysis import birth_death, counts, markov_waits
from qtlib.analysis.birth_death import SteadyState
from qtlib.analysis.completing import from_wait
from qtlib.analysis.solution import Solution, because, not_the_fcfs_waits
from qtlib.model.arrivals import is_exponential
from qtlib.model.checks import Floats
from qtlib.model.distributions.base import Distribution
from qtlib.model.kinds import Model
from qtlib.model.queue import Queue, rates_of, sets_only

MAX_SERVERS = 300


def applies(model: Model) -> bool:
    return (
        isinstance(model, Queue)
        and sets_only(model, "servers", "discipline")
        and model.servers <= MAX_SERVERS
        and counts.has_shape(model.arrivals)
        and is_exponential(model.service)
    )


def root(gaps: Distribution, rate: float) -> float:
    """σ, for services that end at `rate` while the servers are all busy."""
    from scipy.optimize import brentq

    def excess(sigma: float) -> float:
        return float(counts.transform(gaps, rate * (1 - sigma))) - sigma

    # 1 is a root too, so look for a point between the two.
    between = next((s for s in 1 - 0.5 ** np.arange(1, 45) if excess(s) < 0), None)
    if between is None:
        raise ValueError("The load is too close to 1 for σ to be told from 1; try qt.approximate.")
    return float(brentq(excess, 0, between, xtol=1e-300, rtol=1e-15, maxiter=500))


def _what_arrivals_find(gaps: Distribution, mu: float, c: int, sigma: float) -> Floats:
    """Numbers in proportion to π₀, …, π_c₋₁. From there on, each is σ times the last."""
    pi = np.ones(c)
    if c == 1:
        return pi
    # Watch the departures during one gap at the ticks of a Poisson clock of rate c·μ. Row i starts
    # with i + 1 present; the last row stands for all who start above c, with weights σ, σ², …
    tails = counts.more_than(gaps, c * mu, 45 * c)
    tails = tails[: np.searchsorted(-tails, -1e-18) + 1]
    leaves = np.arange(c + 1) / c
    present, ends = np.eye(c + 1, k=1), np.zeros((c + 1, c + 1))
    for tick, chance in enumerate(counts.exactly(tails)):
        ends += chance * present
        gone = present * leaves
        present -= gone
        present[:, :-1] += gone[:, 1:]
        present[c, c] += sigma ** (tick + 1)
    ends[:, 0] += tails[-1] * np.append(np.ones(c), sigma / (1 - sigma))
    at_most = np.cumsum(ends, axis=1)
    for j in range(c - 2, -1, -1):  # flow up across the cut above j equals flow down
        down = pi[j + 1 :] @ at_most[j + 1 : c, j] + pi[-1] * at_most[c, j]
        pi[j] = down / max(float(counts.transform(gaps, (j + 1) * mu)), 1e-200)
        pi[j:] /= max(pi[j], 1)
    return pi


def solve(queue: Queue) -> Solution:
    gaps, (lam, mu), c = queue.arrivals, rates_of(queue), int(queue.servers)
    assert isinstance(gaps, Distribution)
    sigma = root(gaps, c * mu)
    pi = _what_arrivals_find(gaps, mu, c, sigma)
    pi = np.append(pi, pi[-1] * sigma / (1 - sigma))
    pi /= pi.sum()
    p_wait, drain = float(pi[-1]), c * mu * (1 - sigma)

    # The time averages follow from λ·πₙ₋₁ = min(n, c)·μ·pₙ, and are geometric from c on.
    p = np.append(0.0, lam * pi[:-1] / (mu * np.arange(1, c + 1)))
    p[-1] /= 1 - sigma
    p[0] = max(1 - p.sum(), 0.0)
    found: dict[str, Any] = birth_death.numbers(SteadyState(p, sigma, 1 - sigma), c)
    found |= from_wait(p_wait / drain, lam, 1 / mu, c) | {"p_wait": p_wait}
    if pi[0] > 1e-12:
        found["busy_period"] = float((1 - p[0]) / (lam * pi[0]))
    if queue.discipline == "FCFS":
        found |= markov_waits.given_what_is_found(1 - p_wait, pi[-1:], drain, mu)
    method = f"exact, from the chain at arrivals, with σ = {sigma:.6g}"
    return Solution(queue, method, found, why_not=because(not_the_fcfs_waits(queue)))
