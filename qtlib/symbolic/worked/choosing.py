"""Choosing the worked solution for a model."""

from collections.abc import Callable
from typing import Any

from qtlib.analysis import (
    any_rates,
    batches,
    convolution,
    jackson,
    markov_queue,
    random_lines,
    residual_life,
    retrials,
    vacations,
)
from qtlib.analysis.methods import solve
from qtlib.model.errors import NoExactSolution
from qtlib.model.kinds import Model, check_model, title_of
from qtlib.model.queue import Queue
from qtlib.model.stability import check_stable
from qtlib.symbolic.worked import beyond, closed_networks, networks, standard, state_by_state
from qtlib.symbolic.worked.explanation import Explanation, identify

# The first row that applies is used.
WORKINGS: list[tuple[Callable[[Model], bool], Callable[[Explanation, Any], None]]] = [
    (any_rates.applies, state_by_state.of_rates),
    (standard.has_closed_form, standard.closed_form),
    (markov_queue.applies, state_by_state.of_queue),
    (residual_life.applies, standard.general_service),
    (random_lines.applies, standard.separate_lines),
    (beyond.is_gm1, beyond.general_arrivals),
    (vacations.applies, beyond.with_vacations),
    (batches.applies, beyond.with_batches),
    (beyond.is_one_server_with_classes, beyond.with_classes),
    (retrials.means_apply, beyond.with_retrials),
    (jackson.applies, networks.open_network),
    (convolution.applies, closed_networks.closed_network),
]


def explain(model: Model) -> Explanation:
    """The worked solution: which model this is, whether it is stable, and each formula in turn.

    >>> print(qt.explain(qt.mm1(arrival_rate=2, service_rate=3)))
    M/M/1: worked solution
    ...
        L = ρ/(1 - ρ) = 0.6667/(1 - 0.6667) = 2
    ...
    """
    check_model(model)
    check_stable(model)
    for applies, work in WORKINGS:
        if applies(model):
            board = Explanation(f"{title_of(model)}: worked solution")
            if isinstance(model, Queue):
                identify(board, model)
            work(board, model)
            return board
    method = solve(model).method
    raise NoExactSolution(
        f"{title_of(model)} has no closed form to write out. qt.solve(model) gives its numbers "
        f"({method})."
    )
