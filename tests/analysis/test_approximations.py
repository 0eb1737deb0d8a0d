import pytest
from agreement import simulate
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from stories import ERRATIC, REWORK, STEADY, exp, mg1, mmc

import qtlib as qt

SHAPES = [
    exp,
    qt.Deterministic,
    lambda mean: qt.Erlang(3, mean=mean),
    lambda mean: qt.fit_phase_type(mean=mean, scv=5),
    lambda mean: qt.Uniform(0, 2 * mean),
    lambda mean: qt.Gamma(0.4, mean=mean),
    lambda mean: qt.Discrete([mean / 2, 3 * mean], [0.8, 0.2]),
]


@settings(max_examples=200)
@given(
    st.sampled_from(SHAPES),
    st.sampled_from(SHAPES),
    st.integers(5, 95),
    st.sampled_from([1, 1, 2, 5]),
)
def test_the_bounds_contain_the_exact_value(gaps, service, percent, servers):
    queue = qt.Queue(arrivals=gaps(1), service=service(servers * percent / 100), servers=servers)
    try:
        exact = qt.solve(queue)
    except qt.NoExactSolution:
        assume(False)
    limits = qt.bounds(queue)
    assert all(getattr(exact, name) in getattr(limits, name) for name in ("Wq", "W", "Lq", "L"))


def test_the_bounds_close_in_heavy_traffic():
    queue = qt.Queue(arrivals=qt.Erlang(2, mean=1.001), service=ERRATIC)
    exact = qt.solve(queue).Wq
    assert qt.bounds(queue).Wq.high == pytest.approx(exact, rel=0.005)
    for method in ("heavy-traffic", "allen-cunneen"):
        assert qt.approximate(queue, method=method).Wq == pytest.approx(exact, rel=0.005)
    assert 0.3 * exact < qt.bounds(queue).Wq.low


@pytest.mark.parametrize("model", [mmc(2, 1, 3), mg1(0.7, ERRATIC), REWORK])
def test_the_default_is_exact_where_it_should_be_and_still_says_it_is_not(model):
    result = qt.approximate(model)
    assert result.Wq == pytest.approx(qt.solve(model).Wq)
    assert "not exact" in repr(result)


def test_decomposition_carries_variability_down_a_line():
    stations = {"a": qt.Station(service=STEADY), "b": qt.Station(service=ERRATIC)}
    line = qt.Network(stations=stations, arrivals={"a": 0.8}, routing={"a": {"b": 1}})
    second = qt.approximate(line).stations["b"]
    assert second.Wq == pytest.approx(4 * (0.36 + 0.64 / 3 + 3) / 2)
    run = simulate(line, 400_000).stations["b"].Wq
    assert second.Wq in run and run.high - run.low < 0.3 * second.Wq


@pytest.mark.parametrize("ask", [qt.approximate, qt.bounds])
def test_no_field_is_ignored(ask):
    with pytest.raises(ValueError, match=r"does not cover.*qt\.simulate"):
        ask(mmc(1, 2, patience=exp(1)))
    with pytest.raises(qt.UnstableError):
        ask(mmc(2, 1))
    assert "not exact" in repr(ask(mmc(1, 2)))
