"""Choosing the diagram for a model."""

from typing import Any

from matplotlib.axes import Axes

from qtlib.analysis import markov_queue
from qtlib.model import checks
from qtlib.model.birth_death import BirthDeath
from qtlib.model.kinds import check_model, title_of
from qtlib.model.network import Network
from qtlib.model.queue import Queue
from qtlib.views import network_diagram, queue_diagram, state_diagram
from qtlib.views.style import styled

_STATES = "states in a row, with arrows for births to the right and for deaths to the left"


@styled
def diagram(
    model: Any,
    kind: str | None = None,
    *,
    ax: Axes | None = None,
    cut: int | None = None,
    alt: str = "",
) -> Axes:
    """The picture of a model, or of a chain from qt.symbolic.birth_death.

    kind: "states" for the state-transition diagram, which is the default where there is one,
        or "layout" for the floor plan of a queue or a network.
    cut: in a state diagram, mark the cut between this state and the next.

    >>> len(qt.diagram(qt.examples.discount_store).patches) > 3
    True
    """
    if hasattr(model, "last_state"):
        checks.choice("kind", kind or "states", ["states"])
        rungs = state_diagram.of_derivation(model)
        return state_diagram.draw(rungs, ax, alt or f"{model.title}: {_STATES}.", cut)
    check_model(model)
    kinds = ["states"] * (isinstance(model, BirthDeath) or markov_queue.applies(model))
    kinds += ["layout"] * (not isinstance(model, BirthDeath))
    title = title_of(model)
    if checks.choice(f"For {title}, kind", kind or kinds[0], kinds) == "states":
        is_queue = isinstance(model, Queue)
        rungs = state_diagram.of_queue(model) if is_queue else state_diagram.of_rates(model)
        return state_diagram.draw(rungs, ax, alt or f"{title}: {_STATES}.", cut)
    if cut is not None:
        raise ValueError("cut= marks a place in a state diagram, and this is a layout.")
    if isinstance(model, Network):
        described = f"{title}: boxes for {', '.join(model.stations)}, joined by arrows."
        return network_diagram.draw(model, ax, alt or described)
    return queue_diagram.draw(model, ax, alt or f"{title}: arrivals, the line and the servers.")
