"""How a simulation is to be run: with which engine, how long, and how many times."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

from qtlib.model import checks
from qtlib.model.arrivals import VaryingPoisson
from qtlib.model.kinds import Model, all_times
from qtlib.simulation import network_recursion, recursions
from qtlib.simulation.events import build
from qtlib.simulation.memory import arrivals_per_time, memory
from qtlib.simulation.records import Stretch
from qtlib.simulation.streams import Streams

MAX_CUSTOMERS = 10**10
MAX_REPLICATIONS = 100_000
_LEAST_BY_DEFAULT = 100_000
_MEMORIES_PER_REPLICATION = 50
_MEMORIES_OF_WARMUP = 5


@dataclass(frozen=True)
class Engine:
    applies: Callable[[Model], bool]
    run: Callable[[Any, Streams], Iterator[Stretch]]
    long_run: int  # customers that take a few seconds: the most by default


# The first that applies is used.
ENGINES = [
    Engine(recursions.is_vectorised, recursions.run, 50_000_000),
    Engine(recursions.applies, recursions.run, 10_000_000),
    Engine(network_recursion.applies, network_recursion.run, 1_000_000),
    Engine(lambda _: True, build.run, 1_000_000),
]


def engine_for(model: Model) -> Engine:
    return next(engine for engine in ENGINES if engine.applies(model))


@dataclass(frozen=True)
class Plan:
    model: Model
    entropy: int
    replications: int
    warmup: float
    length: float  # in all, of customers; or each, of time
    by_time: bool
    memory: float

    def marks(self, replication: int) -> list[float]:
        """Where a replication's measuring starts, is half done, and ends."""
        length = self.length
        if not self.by_time:
            length = length // self.replications + (replication < length % self.replications)
        half = length / 2 if self.by_time else length // 2
        return [self.warmup, self.warmup + half, self.warmup + length]


def make_plan(
    model: Model, entropy: int, customers: Any, until: Any, replications: Any, warmup: Any
) -> Plan:
    count = checks.whole("replications", replications, least=2, most=MAX_REPLICATIONS)
    forgetting = memory(model)
    # Where the arrival rate varies, only whole cycles give a fair average.
    varying = [times for times in all_times(model) if isinstance(times, VaryingPoisson)]
    cycle = max((times.step * len(times.rates) for times in varying), default=0.0)
    if until is not None:
        checks.exactly_one("simulate", customers=customers, until=until)
        end = checks.positive("until", until)
        start = end / 10 if warmup is None else checks.non_negative("warmup", warmup)
        if warmup is None and 0 < cycle <= end - start:
            start = end - (end - start) // cycle * cycle
        if start >= end:
            raise ValueError(
                f"warmup is a time here, and must be below until={end:g}, not {warmup}."
            )
        check_horizon(model, "until", end, MAX_CUSTOMERS / count)
        return Plan(model, entropy, count, start, end - start, True, forgetting)
    if customers is None:
        wanted = min(count * _MEMORIES_PER_REPLICATION * forgetting, engine_for(model).long_run)
        customers = max(_LEAST_BY_DEFAULT, math.ceil(wanted / 10_000) * 10_000, 2 * count)
    total = checks.whole("customers", customers, least=2 * count, most=MAX_CUSTOMERS)
    if warmup is None:
        each = total // count
        warmup = math.ceil(max(min(_MEMORIES_OF_WARMUP * forgetting, each), min(each / 10, 1000)))
    skipped = checks.whole("warmup", warmup, least=0, most=MAX_CUSTOMERS)
    if cycle:
        in_a_cycle = cycle * arrivals_per_time(model)
        start = cycle * math.ceil(skipped / in_a_cycle)
        length = 2 * cycle * math.ceil(total / count / in_a_cycle / 2)
        check_horizon(model, "A run of whole cycles, until", start + length, MAX_CUSTOMERS / count)
        return Plan(model, entropy, count, start, length, True, forgetting)
    return Plan(model, entropy, count, skipped, total, False, forgetting)


def expected_customers(plan: Plan) -> float:
    if plan.by_time:
        return plan.replications * (plan.warmup + plan.length) * arrivals_per_time(plan.model)
    return plan.length + plan.replications * plan.warmup


def check_horizon(model: Model, name: str, time: float, most: float) -> None:
    expected = time * arrivals_per_time(model)
    if expected > most:
        raise ValueError(
            f"{name}={time:g} is too far ahead: about {expected:.3g} customers would arrive by "
            f"then, and the limit is {most:,.0f}."
        )
