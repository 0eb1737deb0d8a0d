"""How long the largest exact models take, and `import qtlib` beside `import numpy`.

python tests/benchmarks/solving_speed.py
"""

import math
import subprocess
import sys
import timeit

import qtlib as qt


def closed_network():
    servers = [math.inf, 1, 1, 2, 4, 8, 16, 32, 64, 100]
    stations = {
        f"s{i}": qt.Station(service=qt.Exponential(mean=min(c, 300) * (1 + i / 50)), servers=c)
        for i, c in enumerate(servers)
    }
    routing = {name: dict.fromkeys(stations, 0.1) for name in stations}
    return qt.Network(stations=stations, routing=routing, population=1000)


MODELS = {
    "M/M/100000": qt.mmc(arrival_rate=99_900, service_rate=1, servers=100_000),
    "M/M/1/5000, ρ = 1 − 1e-12": qt.mm1(arrival_rate=1 - 1e-12, service_rate=1, capacity=5000),
    "M/M/3, population 5000": qt.mmc(
        arrival_rate=0.001, service_rate=1, servers=3, population=5000
    ),
    "Erlang A, 100,000 servers": qt.mmc(
        arrival_rate=101_000, service_rate=1, servers=100_000, patience=qt.Exponential(rate=0.5)
    ),
    "E2/E2/20": qt.kendall("E2/E2/20", arrival_rate=18, service_rate=1),
    "Closed, 10 stations, 1,000 customers": closed_network(),
}
SOLVING = "import qtlib as qt; qt.solve(qt.mmc(arrival_rate=2, service_rate=1, servers=3)).Wq"


def best(action, repeat=5):
    return min(timeit.repeat(action, number=1, repeat=repeat))


def starting(program):
    return best(lambda: subprocess.run([sys.executable, "-c", program], check=True), repeat=15)


if __name__ == "__main__":
    for name, model in MODELS.items():
        print(f"{name:40}{best(lambda model=model: qt.solve(model).L):8.4f} s")
    bare, numpy, ours = map(starting, ("pass", "import numpy", SOLVING))
    print(f"import qtlib and solve M/M/3: {(ours - bare) / (numpy - bare):.2f}× import numpy")
