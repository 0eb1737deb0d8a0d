"""Short ways to write the models that many tests use."""

import math

from hypothesis import strategies as st

import qtlib as qt


def exp(mean):
    return qt.Exponential(mean=mean)


def mmc(arrival_rate, service_rate, servers=1, **fields):
    return qt.mmc(arrival_rate=arrival_rate, service_rate=service_rate, servers=servers, **fields)


def station(rate, **fields):
    return qt.Station(service=qt.Exponential(rate=rate), **fields)


def classes(**rates_and_services):
    return {
        name: qt.CustomerClass(arrivals=qt.Exponential(rate=rate), service=service)
        for name, (rate, service) in rates_and_services.items()
    }


REWORK = qt.Network(
    stations={
        "cut": station(4),
        "drill": station(1.5, servers=2),
        "dry": station(1, servers=math.inf),
    },
    arrivals={"cut": 1.2, "drill": 0.3},
    routing={"cut": {"drill": 0.8, "dry": 0.2}, "drill": {"dry": 0.7, "cut": 0.2, "drill": 0.1}},
)

STANDARD = {
    "M/M/1": mmc(0.7, 1),
    "M/M/3": mmc(2.2, 1, 3),
    "M/M/∞": mmc(3, 2, math.inf),
    "M/M/1/K": mmc(1.3, 1, capacity=8),
    "M/M/1/K at ρ = 1": mmc(1, 1, capacity=9),
    "M/M/c/K": mmc(2.5, 1, 2, capacity=10),
    "Erlang B": mmc(3, 1, 3, capacity=3),
    "one repairer": mmc(0.2, 1, population=5),
    "milling machines": qt.examples.milling_machines,
    "population and capacity": mmc(0.5, 1, 2, capacity=4, population=7),
    "balking": mmc(1.5, 1, balking=lambda n: n / (n + 1)),
    "Erlang A": mmc(2.5, 1, 2, patience=exp(2)),
    "Erlang A with capacity": mmc(2.5, 1, 2, capacity=5, patience=exp(0.5)),
    "M/D/1": qt.mg1(arrival_rate=0.7, service=qt.Deterministic(1)),
    "Able": qt.examples.able,
    "M/G/∞": qt.Queue(arrivals=exp(1), service=qt.Uniform(1, 2), servers=math.inf),
    "M/G/c/c": qt.Queue(arrivals=exp(1), service=qt.Erlang(3, mean=2), servers=2, capacity=2),
    "birth-death functions": qt.BirthDeath(lambda n: 3 / (n + 1), lambda n: 2, servers=1),
    "birth-death lists": qt.BirthDeath([6, 3, 2], [2, 4, 4], servers=2),
    "Jackson with feedback": REWORK,
}

rates = st.floats(0.05, 20)


@st.composite
def markov_queues(draw):
    """Stable queues with exponential times, and any mix of the birth-death features."""
    servers, service_rate = draw(st.integers(1, 12)), draw(rates)
    fields = draw(
        st.fixed_dictionaries(
            {},
            optional={
                "capacity": st.integers(servers, servers + 25),
                "population": st.integers(1, 30),
                "patience": rates.map(exp),
                "balking": st.floats(0.1, 5).map(lambda k: lambda n: n / (n + k)),
            },
        )
    )
    load = draw(st.floats(0.02, 2.5 if fields else 0.98))
    return mmc(load * servers * service_rate, service_rate, servers, **fields)
