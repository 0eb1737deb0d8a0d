"""The traffic equations: in the long run, flow into a station equals flow out."""

import numpy as np

from qtlib.model.arrivals import rate_of
from qtlib.model.network import Network, routing_matrix
from qtlib.model.reachability import can_reach


def outside_rate(network: Network) -> float:
    """Customers per unit time who come to an open network."""
    streams = [*network.arrivals.values(), *(route.arrivals for route in network.routes.values())]
    return sum(map(rate_of, streams))


def flows(network: Network) -> dict[str, float]:
    """Visits per unit time to each station of an open network, if nobody is lost.

    They solve λⱼ = γⱼ + Σᵢ λᵢ·pᵢⱼ, where γⱼ is the rate from outside.
    """
    outside = dict.fromkeys(network.stations, 0.0)
    for name, arrivals in network.arrivals.items():
        outside[name] += rate_of(arrivals)
    for route in network.routes.values():
        for stop in route.path:
            outside[stop] += rate_of(route.arrivals)
    gamma, inward = np.array(list(outside.values())), routing_matrix(network).T
    rates = np.linalg.solve(np.eye(len(gamma)) - inward, gamma)
    # Rounding must not give a trickle to a station that nobody can reach.
    rates[~can_reach(inward > 0, gamma > 0)] = 0
    return dict(zip(network.stations, rates.tolist(), strict=True))


def visit_ratios(network: Network) -> dict[str, float]:
    """Visits to each station of a closed network, per visit to the first."""
    inward = routing_matrix(network).T
    reached = can_reach(inward > 0, np.arange(len(inward)) == 0)
    inward[0] = 0  # the equations fix only the ratios, so the first gives way to v₁ = 1
    visits = np.linalg.solve(np.eye(len(inward)) - inward, np.eye(len(inward))[0])
    return dict(zip(network.stations, (visits * reached).tolist(), strict=True))
