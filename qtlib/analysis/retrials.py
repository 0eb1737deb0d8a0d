"""Retrial queues, as lecture 15 derives them."""

import math
from functools import partial

import numpy as np

from qtlib.analysis.completing import from_admissions, from_wait, lookup
from qtlib.analysis.levels import Level, solve_levels
from qtlib.analysis.residual_life import mean_wait
from qtlib.analysis.solution import MEANS_ONLY, TRY_SIMULATION, Solution, because, too_large
from qtlib.model.arrivals import is_exponential
from qtlib.model.checks import Floats
from qtlib.model.kinds import Model
from qtlib.model.queue import Queue, rates_of, sets_only

MAX_SERVERS = 300
MAX_ORBIT = 65_536
MAX_ENTRIES = 50_000_000


def _is_retrial(model: Model, *handled: str) -> bool:
    return (
        isinstance(model, Queue)
        and model.retrial is not None
        and sets_only(model, "retrial", *handled)
        and is_exponential(model.arrivals)
    )


def chain_applies(model: Model) -> bool:
    return (
        isinstance(model, Queue)
        and _is_retrial(model, "servers")
        and is_exponential(model.service)
        and model.servers < math.inf
    )


def means_apply(model: Model) -> bool:
    return _is_retrial(model) and getattr(model, "retrial").persistence == 1  # noqa: B009


def solve_means(queue: Queue) -> Solution:
    """The M/G/1 wait, plus the time that the server stands idle while the orbit is not empty."""
    assert queue.retrial is not None
    lam, mu = rates_of(queue)
    wait = mean_wait(queue) + lam / (queue.retrial.rate * (mu - lam))
    found = from_wait(wait, lam, 1 / mu) | {"p_wait": lam / mu}
    return Solution(
        queue, "exact, by residual life with retrials", found, why_not=because(MEANS_ONLY)
    )


def orbit_level(queue: Queue, orbit: int) -> Level:
    """The level is the number in orbit, and the phase is the number of busy servers."""
    assert queue.retrial is not None
    (lam, mu), c = rates_of(queue), int(queue.servers)
    one_more = np.eye(c + 1, k=1)
    up = np.zeros((c + 1, c + 1))
    up[c, c] = lam * queue.retrial.persistence
    within = lam * one_more + np.diag(mu * np.arange(1, c + 1), k=-1)
    return Level(up, within, orbit * queue.retrial.rate * one_more)


def _joint(queue: Queue) -> Floats | None:
    """p[orbit, busy], with the orbit grown until the rest is negligible. None if it is too big."""
    assert queue.retrial is not None
    (lam, mu), size = rates_of(queue), 64
    slack = 1 - lam * queue.retrial.persistence / (queue.servers * mu)
    most = min(MAX_ORBIT, MAX_ENTRIES / (queue.servers + 1) ** 2)
    while size < 30 / slack:  # at best the tail falls as that of M/M/c does
        size *= 2
    while size <= most and queue.servers <= MAX_SERVERS:
        joint = np.array(solve_levels(partial(orbit_level, queue), size))
        if joint[-size // 8 :].sum() < 1e-14:
            return joint
        size *= 2
    return None


def solve_chain(queue: Queue) -> Solution:
    assert queue.retrial is not None
    joint = _joint(queue)
    if joint is None and means_apply(queue):
        return solve_means(queue)
    if joint is None:
        raise too_large(
            queue,
            f"retrials are solved for up to {MAX_SERVERS} servers, an orbit of {MAX_ORBIT:,}, "
            f"and {MAX_ENTRIES:,} matrix entries in all",
        )
    orbit, busy = np.indices(joint.shape)
    p = np.bincount((orbit + busy).ravel(), joint.ravel()).astype(float)
    found = {"p0": float(p[0]), "pmf": lookup(p), "busy_servers": float((busy * joint).sum())}
    for name, values in [("L", orbit + busy), ("Lq", orbit)]:
        found[name] = mean = float((values * joint).sum())
        found[f"variance({name!r})"] = float(((values - mean) ** 2 * joint).sum())
    all_busy, stays = float(joint[:, -1].sum()), queue.retrial.persistence
    found |= from_admissions(found, rates_of(queue)[0], all_busy * (1 - stays))
    found["p_wait"] = all_busy * stays / (1 - all_busy * (1 - stays))
    found["utilization"] = float((busy * joint).sum()) / queue.servers
    return Solution(
        queue,
        "exact, from the chain of busy servers and orbit",
        found,
        why_not=because(f"the chain does not follow one customer; {TRY_SIMULATION}"),
    )
