"""Choosing the exact method for a model."""

from collections.abc import Callable
from typing import Any

from qtlib.analysis import (
    any_rates,
    arrival_chain,
    batches,
    convolution,
    departures,
    fixed_service,
    jackson,
    ladder,
    lattice,
    markov_queue,
    matrix_geometric,
    no_waiting,
    priorities,
    random_lines,
    residual_life,
    retrials,
    vacations,
)
from qtlib.analysis.solution import Solution
from qtlib.model.arrivals import VaryingPoisson
from qtlib.model.distributions.continuous import General
from qtlib.model.errors import NoExactSolution
from qtlib.model.kinds import Model, check_model, title_of
from qtlib.model.network import Network
from qtlib.model.queue import Queue, sets_only
from qtlib.model.stability import check_stable

# The first row that applies is used. A row applies only if it accounts for every field set.
METHODS: list[tuple[Callable[[Model], bool], Callable[[Any], Solution]]] = [
    (any_rates.applies, any_rates.solve),
    (no_waiting.applies, no_waiting.solve),
    (markov_queue.applies, markov_queue.solve),
    (residual_life.applies, residual_life.solve),
    (random_lines.applies, random_lines.solve),
    (departures.applies, departures.solve),
    (fixed_service.applies, fixed_service.solve),
    (arrival_chain.applies, arrival_chain.solve),
    (ladder.applies, ladder.solve),
    (matrix_geometric.applies, matrix_geometric.solve),
    (lattice.applies, lattice.solve),
    (vacations.applies, vacations.solve),
    (batches.applies, batches.solve),
    (priorities.applies, priorities.solve),
    (retrials.chain_applies, retrials.solve_chain),
    (retrials.means_apply, retrials.solve_means),
    (jackson.applies, jackson.solve),
    (convolution.applies, convolution.solve),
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
    what, also = title_of(model), ""
    if isinstance(model, Network):
        what = (
            "this network. A product form needs Poisson arrivals or a closed population, random "
            "routing, unlimited room, and exponential service wherever there is a line"
        )
    elif isinstance(model, Queue) and sets_only(model, "servers", "discipline"):
        if any(isinstance(times, General) for times in (model.arrivals, model.service)):
            what += " with a time known only by two moments"
        steady = not isinstance(model.arrivals, VaryingPoisson)
        also = " qt.approximate(model) and qt.bounds(model) need only two moments."
        also = also if steady else " qt.transient(model, times) follows a Markov queue in time."
    raise NoExactSolution(
        f"qtlib has no exact method for {what}. qt.simulate(model) estimates the same measures, "
        f"each with its interval.{also}"
    )
