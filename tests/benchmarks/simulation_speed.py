"""qt.simulate against plain SimPy and Ciw models, in customers per second of processor time.

python tests/benchmarks/simulation_speed.py
"""

import random
import statistics
import time

import ciw
import simpy

import qtlib as qt

# Name: arrival rate, (servers, service rate) of each station in line, share sent back to the start.
MODELS = {
    "M/M/1, ρ = 0.9": (0.9, [(1, 1.0)], 0.0),
    "M/M/10, ρ = 0.9": (9.0, [(10, 1.0)], 0.0),
    "Three stations with feedback": (0.8, [(1, 1.25), (2, 0.625), (1, 1.25)], 0.2),
}


def with_qtlib(rate, stations, back, customers=None):
    if len(stations) == 1:
        model = qt.mmc(arrival_rate=rate, service_rate=stations[0][1], servers=stations[0][0])
    else:
        model = qt.Network(
            stations={
                name: qt.Station(service=qt.Exponential(rate=speed), servers=servers)
                for name, (servers, speed) in zip("abc", stations, strict=True)
            },
            arrivals={"a": rate},
            routing={"a": {"b": 1}, "b": {"c": 1}, "c": {"a": back}},
        )
    run = qt.simulate(model, customers, seed=1, progress=False)
    return run.customers  # the warm-up is not counted


def with_simpy(rate, stations, back, customers=30_000):
    environment, stays = simpy.Environment(), []
    desks = [(simpy.Resource(environment, servers), speed) for servers, speed in stations]

    def customer():
        arrived = environment.now
        while True:
            for desk, speed in desks:
                with desk.request() as turn:
                    yield turn
                    yield environment.timeout(random.expovariate(speed))
            if not back or random.random() >= back:
                break
        stays.append(environment.now - arrived)

    def source():
        for _ in range(customers):
            yield environment.timeout(random.expovariate(rate))
            environment.process(customer())

    random.seed(1)
    environment.process(source())
    environment.run()
    return len(stays)


def with_ciw(rate, stations, back, customers=15_000):
    count = len(stations)
    routing = [[float(j == i + 1) for j in range(count)] for i in range(count)]
    routing[-1][0] = back
    ciw.seed(1)
    network = ciw.create_network(
        arrival_distributions=[ciw.dists.Exponential(rate), *[None] * (count - 1)],
        service_distributions=[ciw.dists.Exponential(speed) for _, speed in stations],
        number_of_servers=[servers for servers, _ in stations],
        routing=routing,
    )
    ciw.Simulation(network).simulate_until_max_customers(customers)
    return customers


def speed(simulator, *arguments):
    """Over at least half a second."""
    customers, started = 0, time.process_time()
    while (taken := time.process_time() - started) < 0.5:
        customers += simulator(*arguments)
    return customers / taken


def one_round(model):
    """All four close together, so that a change in the machine's speed touches them alike."""
    long_run, default = speed(with_qtlib, *model, 2 * 10**6), speed(with_qtlib, *model)
    base = speed(with_simpy, *model)
    return base, speed(with_ciw, *model) / base, default / base, long_run / base


if __name__ == "__main__":
    print(f"{'':30}{'SimPy /s':>10}{'Ciw':>8}{'qtlib, default run':>20}{'qtlib, 2 million':>18}")
    for name, model in MODELS.items():
        rounds = [one_round(model) for _ in range(5)]
        base, of_ciw, default, long_run = map(statistics.median, zip(*rounds, strict=True))
        print(f"{name:30}{base:10,.0f}{of_ciw:7.1f}×{default:19.1f}×{long_run:17.1f}×")
