"""From a model to a system that the event loop can run."""

import math
from collections.abc import Callable, Iterator

from qtlib.model.birth_death import BirthDeath
from qtlib.model.kinds import Model
from qtlib.model.network import Network
from qtlib.model.queue import Queue
from qtlib.simulation.events.birth_death_system import BirthDeathSystem
from qtlib.simulation.events.network_system import NetworkSystem
from qtlib.simulation.events.queue_system import QueueSystem
from qtlib.simulation.events.system import System
from qtlib.simulation.records import Stretch
from qtlib.simulation.streams import Streams

UNSUPPORTED: dict[str, Callable[[Queue], object]] = {
    "population= with batch=": lambda q: q.population < math.inf and q.batch,
    "population= with classes=": lambda q: q.population < math.inf and q.classes,
    "retrial= with vacations=": lambda q: q.retrial and q.vacations,
    "vacations= with a line per server": (
        lambda q: q.vacations and q.lines != "shared" and q.servers > 1
    ),
    "lines='jockeying' with a discipline other than FCFS": (
        lambda q: q.lines == "jockeying" and q.discipline != "FCFS" and q.servers > 1
    ),
}


def check_supported(model: Model) -> None:
    for combination, found_in in UNSUPPORTED.items():
        if isinstance(model, Queue) and found_in(model):
            raise ValueError(
                f"The simulator does not support {combination}: there is more than one thing "
                "that it could mean. Leave one of the two out."
            )


def build(model: Model, streams: Streams, customers: float = math.inf, initial: int = 0) -> System:
    if isinstance(model, BirthDeath):
        return BirthDeathSystem(model, streams, customers, initial)
    if isinstance(model, Network):
        return NetworkSystem(model, streams, customers)
    return QueueSystem(model, streams, customers, initial)


def run(model: Model, streams: Streams) -> Iterator[Stretch]:
    return build(model, streams).stretches()
