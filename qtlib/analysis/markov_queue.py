"""Queues with exponential times, each a birth-death process with its own rates.

λₙ = λ, times N − n with a population, times the chance of joining; 0 at capacity
μₙ = min(n, c)·μ, plus (n − c)·θ if those waiting give up at rate θ
"""

import math
from typing import Any

import numpy as np

from qtlib.analysis import birth_death, markov_waits
from qtlib.analysis.birth_death import Chain, SteadyState
from qtlib.analysis.open_ended import MAX_STATES, follow
from qtlib.analysis.residual_life import wait_variance
from qtlib.analysis.solution import Solution, not_the_fcfs_waits, too_large, why_no_busy_period
from qtlib.model.arrivals import is_exponential, rate_of
from qtlib.model.errors import NotSettledError
from qtlib.model.kinds import Model
from qtlib.model.queue import Queue, joining_probability, rates_of, sets_only


def applies(model: Model) -> bool:
    return (
        isinstance(model, Queue)
        and sets_only(
            model, "servers", "capacity", "population", "discipline", "balking", "patience"
        )
        and is_exponential(model.arrivals)
        and is_exponential(model.service)
        and (model.patience is None or is_exponential(model.patience))
    )


class Rates:
    """The rates of a queue in state n, for one n or an array."""

    def __init__(self, queue: Queue) -> None:
        self.queue = queue
        self.lam, self.mu = rates_of(queue)
        self.theta = rate_of(queue.patience) if queue.patience else 0.0
        self.last = min(queue.capacity, queue.population)

    def offered(self, n: Any) -> Any:
        """The rate of arrivals, counting those who will not join."""
        return self.lam * (self.queue.population - n if self.queue.population < math.inf else 1)

    def birth(self, n: int) -> float:
        return self.offered(n) * joining_probability(self.queue, n) if n < self.last else 0.0

    def death(self, n: int) -> float:
        serving = min(n, self.queue.servers)
        return serving * self.mu + (n - serving) * self.theta

    def refused(self, chain: Chain, steady: SteadyState) -> float:
        """The rate of arrivals who do not join."""
        refusals = self.offered(steady.states) - chain.births
        # The chain may stop where the rest is negligible, and that is not a wall.
        last = int(steady.states[-1])
        refusals[-1] = self.offered(last) - self.birth(last)
        return steady.average(refusals)

    def chain(self) -> Chain:
        if self.queue.balking or (self.last == math.inf and self.theta):
            try:
                return follow(self.birth, self.death)
            except NotSettledError:
                if not self.theta:
                    raise
                # Impatience always gives a steady state; this one is only too spread out.
                raise too_large(self.queue, f"it spans over {MAX_STATES:,} states") from None
        # Without a last state, the rates stop changing once every server is busy.
        n = np.arange((self.last if self.last < math.inf else self.queue.servers) + 1)
        serving = np.minimum(n, self.queue.servers)
        return Chain(
            self.offered(n) * (n < self.last), serving * self.mu + (n - serving) * self.theta
        )


def solve(queue: Queue) -> Solution:
    rates = Rates(queue)
    chain = rates.chain()
    steady = birth_death.steady_state(chain)
    found = birth_death.measures(chain, steady, queue.servers)

    found["loss_rate"] = rates.refused(chain, steady)
    arriving = found["effective_rate"] + found["loss_rate"]
    found["p_block"] = found["loss_rate"] / arriving
    found["p_abandon"] = rates.theta * found["Lq"] / arriving
    if rates.theta:
        found["throughput"] = rates.mu * found["busy_servers"]

    finds = steady.weights * chain.births / found["effective_rate"]
    queued = steady.states >= queue.servers
    # In M/M/c the number ahead is geometric, and a geometric sum of exponential stages is one
    # exponential stage, slower by the factor 1 − ρ.
    drain = queue.servers * rates.mu * steady.slack
    waits = markov_waits.given_what_is_found(
        float(finds[~queued].sum()), finds[queued], drain, rates.mu, rates.theta, found["p_block"]
    )
    if queue.discipline == "FCFS":
        found |= waits
    elif sets_only(queue, "servers", "discipline"):
        fcfs = waits["variance('Wq')"]()
        spread = wait_variance(found["Wq"], fcfs, found["utilization"], queue.discipline)
        found |= {"variance('Wq')": spread, "variance('W')": spread + 1 / rates.mu**2}
    return Solution(
        queue,
        "exact, from the birth-death balance equations",
        found,
        why_not=why_no_busy_period(not_the_fcfs_waits(queue)),
    )
