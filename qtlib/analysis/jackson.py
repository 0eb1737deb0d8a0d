"""Open Jackson networks, as lecture 10 derives them.

The traffic equations give each station's flow. The numbers at the stations are then
independent, each distributed as in an M/M/c queue with that flow.
"""

import math
from typing import Any

import numpy as np

from qtlib.analysis import markov_queue, no_waiting
from qtlib.analysis.solution import TRY_SIMULATION, Solution, because, busy_period, nobody_lost
from qtlib.model.arrivals import is_exponential
from qtlib.model.checks import MAX_SIZE, Floats
from qtlib.model.distributions.continuous import Exponential
from qtlib.model.kinds import Model
from qtlib.model.network import Network, Station
from qtlib.model.queue import Queue, fields_set
from qtlib.model.traffic import flows, outside_rate


def applies(model: Model) -> bool:
    return (
        isinstance(model, Network)
        and set(fields_set(model)) <= {"stations", "arrivals", "routing"}
        and all(map(is_exponential, model.arrivals.values()))
        and all(map(has_product_form, model.stations.values()))
    )


def has_product_form(station: Station) -> bool:
    # when_full cannot matter while the capacity is unlimited.
    return set(fields_set(station)) <= {"service", "servers", "discipline", "when_full"} and (
        is_exponential(station.service) or station.servers == math.inf
    )


def as_queue(station: Station, flow: float) -> Queue:
    """The queue that a station behaves like."""
    return Queue(
        arrivals=Exponential(rate=flow),
        service=station.service,
        servers=station.servers,
        discipline=station.discipline,
    )


def solve(network: Network) -> Solution:
    stations = {
        name: _solve_station(network, network.stations[name], flow)
        for name, flow in flows(network).items()
    }
    rate = outside_rate(network)
    found: dict[str, Any] = {
        name: sum(station._get(name) for station in stations.values())
        for name in ("L", "Lq", "busy_servers", "variance('L')", "variance('Lq')")
    }
    found["W"], found["Wq"] = found["L"] / rate, found["Lq"] / rate
    found["p0"] = math.prod(station.p0 for station in stations.values())
    found |= nobody_lost(rate) | busy_period(found["p0"], 1 - found["p0"], rate)
    found["pmf"] = lambda n: _total_pmf(list(stations.values()), n)

    def why_not(name: str) -> str:
        if name == "utilization":
            return "each station has its own, as in .stations[name].utilization"
        return f"Jackson's theorem gives it only per station, in .stations[name]; {TRY_SIMULATION}"

    return Solution(
        network, "exact, by Jackson's theorem", found, why_not=why_not, stations=stations
    )


def unvisited(network: Network) -> Solution:
    zeros = ("L", "Lq", "busy_servers", "utilization", "variance('L')", "variance('Lq')")
    empty = dict.fromkeys(zeros, 0.0) | nobody_lost(0.0) | {"p0": 1.0, "pmf": lambda n: n == 0}
    return Solution(network, "exact", empty, why_not=because("nobody visits this station"))


def _solve_station(network: Network, station: Station, flow: float) -> Solution:
    if flow == 0:
        return unvisited(network)
    queue = as_queue(station, flow)
    alone = (no_waiting if no_waiting.applies(queue) else markov_queue).solve(queue)
    found = dict(alone._known)
    # A customer sent straight back can end one busy period and start the next at one instant.
    found.pop("busy_period", None)
    return Solution(
        queue,
        "exact, per visit, by Jackson's theorem",
        found,
        why_not=because(f"Jackson's theorem does not give it here; {TRY_SIMULATION}"),
    )


def _total_pmf(stations: list[Solution], n: Floats) -> Floats:
    from scipy.signal import convolve

    largest = n.max(initial=0)
    if largest > MAX_SIZE:
        raise ValueError(f"n must be at most {MAX_SIZE:,} for a network, not {largest:.0f}.")
    states = np.arange(largest + 1)
    total = np.ones(1)
    for station in stations:
        method = "direct" if len(states) < 10_000 else "fft"
        total = convolve(total, station.pmf(states), method=method)[: len(states)]
    return np.maximum(total[n.astype(int)], 0)
