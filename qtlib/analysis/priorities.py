"""Classes of Poisson customers, as lecture 18 derives them.

With σₖ the load of classes 1 to k, and R the mean work left on the service under way, class k waits

    R / ((1 − σₖ₋₁)·(1 − σₖ))

Under pre-emption R leaves out the lower classes, and the service itself is stretched too.
"""

import math
from itertools import accumulate

from qtlib.analysis import markov_queue
from qtlib.analysis.completing import from_wait
from qtlib.analysis.solution import MEANS_ONLY, Solution, because
from qtlib.model.arrivals import is_exponential, rate_of
from qtlib.model.distributions.continuous import Exponential
from qtlib.model.features import CustomerClass
from qtlib.model.kinds import Model
from qtlib.model.queue import Queue, classes_of, sets_only

Waits = list[tuple[float, float]]
"""For each class, its mean wait and its chance of waiting."""


def applies(model: Model) -> bool:
    if not (isinstance(model, Queue) and model.classes):
        return False
    kinds = model.classes.values()
    alike = (
        all(is_exponential(k.service) for k in kinds) and len({k.service.mean for k in kinds}) == 1
    )
    return (
        sets_only(model, "classes", "discipline", "servers")
        and all(is_exponential(kind.arrivals) for kind in kinds)
        and (model.servers == 1 or (alike and model.servers < math.inf))
    )


def solve(queue: Queue) -> Solution:
    kinds = list(classes_of(queue).values())
    rates = [rate_of(kind.arrivals) for kind in kinds]
    loads = [
        rate * kind.service.mean / queue.servers for rate, kind in zip(rates, kinds, strict=True)
    ]
    sigma = [0.0, *accumulate(loads)]
    if queue.servers == 1:
        waits, p0 = _one_server(kinds, rates, sigma, queue.discipline), 1 - sigma[-1]
    else:
        waits, p0 = _several_servers(queue, kinds, rates, sigma)

    method = f"exact, by residual life with {len(kinds)} classes"

    def result(
        wait: float, rate: float, service: float, p_wait: float, **more: float
    ) -> dict[str, float]:
        return from_wait(wait, rate, service, queue.servers) | {"p_wait": p_wait, **more}

    classes = {
        name: Solution(
            queue,
            method,
            result(wait, rate, kind.service.mean, chance),
            why_not=because(MEANS_ONLY),
        )
        for name, kind, rate, (wait, chance) in zip(
            classes_of(queue), kinds, rates, waits, strict=True
        )
    }
    total = sum(rates)
    wait, chance = (
        sum(r * w[i] for r, w in zip(rates, waits, strict=True)) / total for i in (0, 1)
    )
    whole = result(wait, total, sigma[-1] * queue.servers / total, chance, p0=p0)
    return Solution(queue, method, whole, why_not=because(MEANS_ONLY), classes=classes)


def _without_preemption(residual: float, busy: float, sigma: list[float], discipline: str) -> Waits:
    if discipline != "priority":  # an order that is blind to class gives all the same mean
        return [(residual / (1 - sigma[-1]), busy)] * (len(sigma) - 1)
    return [(residual / (1 - sigma[k]) / (1 - sigma[k + 1]), busy) for k in range(len(sigma) - 1)]


def _one_server(
    kinds: list[CustomerClass], rates: list[float], sigma: list[float], discipline: str
) -> Waits:
    residual = list(
        accumulate(r * k.service.moment(2) / 2 for r, k in zip(rates, kinds, strict=True))
    )
    if discipline != "preemptive":
        return _without_preemption(residual[-1], sigma[-1], sigma, discipline)
    waits = []
    for k, kind in enumerate(kinds):
        to_start = residual[k] / (1 - sigma[k]) / (1 - sigma[k + 1])
        waits.append((to_start + kind.service.mean * sigma[k] / (1 - sigma[k]), sigma[k + 1]))
    return waits


def _several_servers(
    queue: Queue, kinds: list[CustomerClass], rates: list[float], sigma: list[float]
) -> tuple[Waits, float]:
    """With one exponential service for all, classes 1 to k together can be treated as M/M/c."""
    service = kinds[0].service
    together = [
        markov_queue.solve(
            Queue(arrivals=Exponential(rate=rate), service=service, servers=queue.servers)
        )
        for rate in accumulate(rates)
    ]
    everyone = together[-1]
    if queue.discipline != "preemptive":
        residual = everyone.p_wait * service.mean / queue.servers
        return _without_preemption(residual, everyone.p_wait, sigma, queue.discipline), everyone.p0
    lines = [0.0, *(result.Lq for result in together)]
    waits = [((lines[k + 1] - lines[k]) / rate, together[k].p_wait) for k, rate in enumerate(rates)]
    return waits, everyone.p0
