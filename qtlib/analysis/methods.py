"""Choosing the exact method for a model."""

from collections.abc import Callable
from typing import Any

from qtlib.analysis import any_rates, jackson, markov_queue, no_waiting, random_lines, residual_life
from qtlib.analysis.solution import Solution
from qtlib.model.errors import NoExactSolution
from qtlib.model.kinds import Model, check_model, title_of
from qtlib.model.network import Network
from qtlib.model.stability import check_stable

# The first row that applies is used. A row applies only if it accounts for every field set.
METHODS: list[tuple[Callable[[Model], bool], Callable[[Any], Solution]]] = [
    (any_rates.applies, any_rates.solve),
    (no_waiting.applies, no_waiting.solve),
    (markov_queue.applies, markov_queue.solve),
    (residual_life.applies, residual_life.solve),
    (random_lines.applies, random_lines.solve),
    (jackson.applies, jackson.solve),
]


def solve(model: Model) -> Solution:
    """The exact steady state of a model. It never approximates.

    Raises UnstableError if there is no steady state, and NoExactSolution if no exact method
    covers everything that the model sets.

    >>> able = qt.mg1(arrival_rate=1 / 30, service=qt.General(mean=24, sd=20))
    >>> round(qt.solve(able).Lq, 3)
    2.711
    """
    check_model(model)
    check_stable(model)
    for applies, method in METHODS:
        if applies(model):
            return method(model)
    what = title_of(model)
    if isinstance(model, Network):
        what = (
            "this network. Jackson's theorem needs Poisson arrivals from outside, random routing, "
            "unlimited room, and exponential service wherever there is a line"
        )
    raise NoExactSolution(
        f"qtlib has no exact method for {what}. qt.simulate(model) estimates the same measures, "
        "each with its interval."
    )
