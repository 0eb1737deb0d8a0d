"""The worked solution of a closed network, by convolution."""

import math

from qtlib.analysis import convolution
from qtlib.model.network import Network
from qtlib.model.tables import figure, sample_rows
from qtlib.model.traffic import visit_ratios
from qtlib.symbolic.worked.explanation import Explanation
from qtlib.symbolic.worked.formula import exact, numeral
from qtlib.symbolic.working import Math

MAX_POPULATION, MAX_STATIONS = 200, 10


def closed_network(board: Explanation, network: Network) -> None:
    population, work = int(network.population), convolution.demands(network)
    if population > MAX_POPULATION or len(work) > MAX_STATIONS:
        raise ValueError(
            f"explain takes closed networks of up to {MAX_STATIONS} stations and a population of "
            f"{MAX_POPULATION}. qt.solve(model) gives the numbers."
        )
    board._step(
        "The model",
        f"N = {population} customers circulate, routing is by chance, and service is exponential "
        "wherever there is a line. So this is a closed network with a product form.",
    )
    board._step("Is it stable?", "Always: the population is fixed.")
    board._step(
        "The traffic equations",
        "They fix the visits v to each station per visit to the first. Visits times the mean "
        "service time is the demand D.",
    )
    visits, stations = visit_ratios(network), network.stations
    rows = [
        [str(i), name, *map(figure, (stations[name].servers, visits[name], demand))]
        for i, (name, demand) in enumerate(work.items(), 1)
    ]
    board._table(["i", "station", "servers c", "visits v", "demand D"], rows)

    board._step(
        "The normalising constant", "Fold the stations in one at a time; G is the last column."
    )
    board._equation(
        Math(
            r"g_i(n) = \sum_{k=0}^{n} f_i(k)\, g_{i-1}(n-k), \qquad "
            r"f_i(k) = \frac{D_i^k}{\prod_{j=1}^{k} \min(j, c_i)}",
            "gᵢ(n) = Σ fᵢ(k)·gᵢ₋₁(n - k),   fᵢ(k) = Dᵢ^k / Π min(j, cᵢ)",
        )
    )
    columns = [[exact.mpf(n == 0) for n in range(population + 1)]]
    for name, demand in work.items():
        factor = [exact.mpf(1)]
        for k in range(1, population + 1):
            factor.append(factor[-1] * demand / min(k, stations[name].servers))
        columns.append(
            [exact.fdot(factor[: n + 1], columns[-1][n::-1]) for n in range(population + 1)]
        )
    table = [[str(n), *(numeral(g[n]).text for g in columns[1:])] for n in range(population + 1)]
    board._table(["n", *(f"g{i}(n)" for i in range(1, len(columns)))], sample_rows(table, 12))

    board._step(
        "The throughput", "Returns to the first station come at the rate X = G(N − 1)/G(N)."
    )
    before, last = f"G_{population - 1}", f"G_{population}"
    board._numbers |= {before: columns[-1][-2], last: columns[-1][-1], "N": population}
    board._work("X", f"{before} / {last}")
    for i, (name, demand) in enumerate(work.items(), 1):
        if stations[name].servers < math.inf:
            board._numbers |= {f"D_{i}": demand, f"c_{i}": stations[name].servers}
            board._work(f"rho_{i}", f"X * D_{i} / c_{i}")
    board._step("The time of one cycle", "Little's law applies to the whole population.")
    board._work("L", "N")
    board._work("W", "L / X")
