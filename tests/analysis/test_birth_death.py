import math
from fractions import Fraction

import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from stories import exp, markov_queues, mmc, rates

import qtlib as qt


@given(markov_queues())
def test_the_laws_hold(queue):
    result = qt.solve(queue)
    n = np.arange(int(result.L + 60 * result.variance("L") ** 0.5) + 100)
    p = result.pmf(n)
    assert p.sum() == pytest.approx(1) and p.min() >= 0
    assert n @ p == pytest.approx(result.L)
    assert (n - result.L) ** 2 @ p == pytest.approx(result.variance("L"))
    assert result.effective_rate * result.W == pytest.approx(result.L)
    assert result.Lq + result.busy_servers == pytest.approx(result.L)
    assert result.throughput == pytest.approx(result.busy_servers / queue.service.mean)
    arriving = result.effective_rate + result.loss_rate
    assert result.throughput == pytest.approx(arriving * (1 - result.p_block - result.p_abandon))


@given(st.lists(st.tuples(rates, rates), min_size=1, max_size=8))
def test_any_finite_chain_balances_its_generator(pairs):
    births, deaths = zip(*pairs, strict=True)
    generator = np.diag(births, 1) + np.diag(deaths, -1)
    generator -= np.diag(generator.sum(axis=1))
    p = qt.solve(qt.BirthDeath(births, deaths)).pmf(np.arange(len(pairs) + 1))
    assert p @ generator == pytest.approx(0, abs=1e-12) and p.sum() == pytest.approx(1)


@given(st.floats(0.05, 0.9), st.integers(1, 8))
def test_special_cases_reduce(load, servers):
    plain = qt.solve(mmc(load * servers, 1, servers))
    for near in ({"capacity": 2000}, {"balking": lambda n: 0}, {"patience": exp(1e12)}):
        assert qt.solve(mmc(load * servers, 1, servers, **near)).Wq == pytest.approx(plain.Wq)
    as_general = qt.mg1(arrival_rate=load, service=qt.General(mean=1, scv=1))
    assert qt.solve(as_general).Wq == pytest.approx(load / (1 - load))


def in_forty_digits(birth, death, last):
    with mpmath.workdps(40):
        terms = [mpmath.mpf(1)]
        for n in range(last):
            terms.append(terms[-1] * birth(n) / death(n + 1))
        total = mpmath.fsum(terms)
        return float(mpmath.fdot(terms, range(last + 1)) / total), float(terms[-1] / total)


@pytest.mark.parametrize(
    ("rate", "servers", "capacity"),
    [(1, 1, 10), (1 - 1e-12, 1, 4000), (1 + 1e-12, 1, 4000), (3, 1, 5000), (5000, 4500, 9000)],
)
def test_large_and_nearly_singular_finite_queues(rate, servers, capacity):
    result = qt.solve(mmc(rate, 1, servers, capacity=capacity))
    expected = in_forty_digits(lambda n: rate, lambda n: min(n, servers), capacity)
    assert (result.L, result.p_block) == pytest.approx(expected, rel=1e-9)


def test_a_population_in_the_thousands():
    number, _ = in_forty_digits(lambda n: (5000 - n) * 0.001, lambda n: min(n, 5), 5000)
    assert pytest.approx(number, rel=1e-9) == qt.solve(mmc(0.001, 1, 5, population=5000)).L


def test_a_hundred_thousand_servers():
    servers, load = 100_000, 99_900
    with mpmath.workdps(40):
        blocked = mpmath.mpf(1)
        for k in range(1, servers + 1):
            blocked = load * blocked / (k + load * blocked)
        waiting = float(servers * blocked / (servers - load * (1 - blocked)))
    result = qt.solve(mmc(load, 1, servers))
    assert (result.p_wait, result.Wq) == pytest.approx((waiting, waiting / 100), rel=1e-9)
    with pytest.raises(qt.NotAvailableError, match="empties so rarely"):
        _ = result.busy_period


def test_a_load_a_hair_below_one():
    rate = 1 - 1e-12
    exact = Fraction(rate) / (1 - Fraction(rate))
    assert pytest.approx(float(exact), rel=1e-9) == qt.solve(mmc(rate, 1)).L


def test_rates_that_overflow_far_out_do_no_harm():
    quickening = qt.BirthDeath(lambda n: 1, lambda n: 2**n)
    number, _ = in_forty_digits(lambda n: 1, lambda n: 2**n, 40)
    assert pytest.approx(number, rel=1e-12) == qt.solve(quickening).L
    assert qt.solve(qt.BirthDeath(lambda n: 1, math.factorial)).p0 < 1 / 2.5


def test_a_missing_measure_says_why():
    with pytest.raises(qt.NotAvailableError, match=r"Wq is not available.*servers="):
        _ = qt.solve(qt.BirthDeath([1], [2])).Wq
    with pytest.raises(qt.NotAvailableError, match="LCFS has the same means"):
        qt.solve(mmc(1, 2, discipline="LCFS")).wait_cdf(1)
    with pytest.raises(AttributeError, match="Did you mean 'Lq'"):
        _ = qt.solve(mmc(1, 2)).lq


def test_the_worked_examples():
    """Banks, Carson, Nelson and Nicol, chapter 6."""
    examples = qt.examples
    assert [qt.solve(q).Lq for q in (examples.able, examples.baker)] == pytest.approx(
        [2.711, 2.097], abs=5e-4
    )
    running = [10 - qt.solve(examples.milling_machines.replace(servers=c)).L for c in (1, 2, 3)]
    assert running == pytest.approx([3.98, 6.83, 7.74], abs=5e-3)
    store = qt.solve(examples.discount_store)
    assert [s.throughput for s in store.stations.values()] == pytest.approx([32, 48, 80])
    assert pytest.approx((20.99, 15.74), abs=5e-3) == (store.L, 60 * store.W)
    assert "each of the 10 sources" in repr(qt.solve(examples.milling_machines))
