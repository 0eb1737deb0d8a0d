"""Which of the mean-value derivations a queue calls for, and its numbers."""

import math
from typing import Any

import sympy as sp

from qtlib.analysis import arrival_chain, batches, priorities, retrials, vacations
from qtlib.model.arrivals import rate_of
from qtlib.model.kinds import title_of
from qtlib.model.queue import BY_CLASS, Queue, classes_of, rates_of, times_of
from qtlib.symbolic import mean_values
from qtlib.symbolic.derivation import Derivation
from qtlib.symbolic.mean_values import S2, V2, X2, Z2, V, X, Z
from qtlib.symbolic.networks import exact
from qtlib.symbolic.symbols import lam, mu, sigma, theta

MAX_CLASSES = 6


def derive(queue: Queue) -> Derivation | None:
    title = title_of(queue)
    if queue.servers != 1:
        return None
    if queue.classes:
        ranked = priorities.applies(queue) and queue.discipline in BY_CLASS
        return _of_classes(queue) if ranked and len(queue.classes) <= MAX_CLASSES else None
    (rate, speed), (gaps, service) = rates_of(queue), times_of(queue)
    numbers = {lam: rate, mu: speed, S2: service.moment(2)}
    if queue.vacations and vacations.applies(queue):
        if vacations.is_multiple(queue.vacations):
            length = queue.vacations.length
            return _with(
                mean_values.multiple_vacations(title),
                numbers | {V: length.mean, V2: length.moment(2)},
            )
        waiting, pairs, _ = vacations.backlog(queue)
        return _with(mean_values.any_vacations(title), numbers | {Z: waiting, Z2: pairs + waiting})
    if queue.batch and batches.applies(queue):
        sizes = {lam: rate * queue.batch.mean, X: queue.batch.mean, X2: queue.batch.moment(2)}
        return _with(mean_values.batches(title), numbers | sizes)
    if queue.retrial and retrials.means_apply(queue):
        return _with(mean_values.retrials(title), numbers | {theta: queue.retrial.rate})
    if arrival_chain.applies(queue):
        root = arrival_chain.root(gaps, speed)  # type: ignore[arg-type]
        return _with(mean_values.general_arrivals(title), {lam: rate, mu: speed, sigma: root})
    return None


def _of_classes(queue: Queue) -> Derivation:
    kinds = classes_of(queue)
    derivation = mean_values.PriorityDerivation(
        title_of(queue), list(kinds), queue.discipline == "preemptive"
    )
    numbers: dict[Any, float] = {}
    for symbols, kind in zip(derivation._symbols, kinds.values(), strict=True):
        own = rate_of(kind.arrivals), rate_of(kind.service), kind.service.moment(2)
        numbers |= dict(zip(symbols, own, strict=True))
    return _with(derivation, numbers)


def _with(derivation: Derivation, numbers: dict[Any, float]) -> Derivation:
    derivation.values = {s: exact(v) if v < math.inf else sp.oo for s, v in numbers.items()}
    return derivation
