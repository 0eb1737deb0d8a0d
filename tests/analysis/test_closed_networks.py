import itertools
import math

import numpy as np
import pytest
from agreement import assert_agrees, assert_covers, simulate
from hypothesis import given
from hypothesis import strategies as st
from stories import LOOP, mmc, station

import qtlib as qt


def ring(population, *stations):
    names = [f"s{i}" for i in range(len(stations))]
    routing = {a: {b: 1} for a, b in zip(names, names[1:] + names[:1], strict=True)}
    return qt.Network(
        stations=dict(zip(names, stations, strict=True)), routing=routing, population=population
    )


stations = st.lists(
    st.tuples(st.floats(0.2, 5), st.sampled_from([1, 2, 3, math.inf])), min_size=1, max_size=4
)


@given(st.integers(1, 6), stations)
def test_convolution_equals_the_sum_over_every_state(population, specs):
    result = qt.solve(ring(population, *(station(rate, servers=c) for rate, c in specs)))
    states = [
        s
        for s in itertools.product(range(population + 1), repeat=len(specs))
        if sum(s) == population
    ]
    weights = [
        math.prod(
            1 / (rate * min(k, c))
            for n, (rate, c) in zip(s, specs, strict=True)
            for k in range(1, n + 1)
        )
        for s in states
    ]
    numbers = np.average(states, axis=0, weights=weights)
    assert [s.L for s in result.stations.values()] == pytest.approx(numbers)
    assert sum(s.W for s in result.stations.values()) == pytest.approx(result.W)


@given(st.integers(1, 60), stations)
def test_the_bottleneck_bounds_hold(population, specs):
    network = ring(population, *(station(rate, servers=c) for rate, c in specs))
    limits, exact = qt.bounds(network), qt.solve(network)
    assert exact.throughput in limits.throughput and exact.W in limits.W


@pytest.mark.parametrize(("population", "servers"), [(10, 2), (80, 16), (3000, 700)])
def test_it_reduces_to_the_finite_population_queue(population, servers):
    network = ring(population, station(0.25, servers=math.inf), station(1, servers=servers))
    shop, expected = (
        qt.solve(network).stations["s1"],
        qt.solve(mmc(0.25, 1, servers, population=population)),
    )
    for name in ("L", "Lq", "Wq", "p_wait", "throughput"):
        assert getattr(shop, name) == pytest.approx(getattr(expected, name), rel=1e-9)
    assert shop.wait_cdf(0.3) == pytest.approx(expected.wait_cdf(0.3))


def test_against_simulation():
    exact, run = qt.solve(LOOP), simulate(LOOP, 60_000)
    assert_agrees(run, exact, ["W", "Wq", "throughput"], width=0.15)
    for name, own in exact.stations.items():
        assert_agrees(run.stations[name], own, ["L", "Wq", "p_wait", "utilization"], width=0.2)
    assert_covers(run.stations["disk"].wait_cdf(1), exact.stations["disk"].wait_cdf(1), 0.1)


def test_too_large_is_refused():
    with pytest.raises(qt.NoExactSolution, match=r"too large.*qt\.simulate"):
        qt.solve(ring(10**6, station(1, servers=math.inf), station(1)))
