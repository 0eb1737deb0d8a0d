import math

import numpy as np
import pytest
from agreement import CONFIDENCE, assert_covers
from hypothesis import given, settings
from scipy import stats
from stories import exp, markov_queues, mmc

import qtlib as qt


def test_two_states_by_hand():
    times = np.array([2, 0, 0.1, 0.1, 1e9])
    result = qt.transient(qt.BirthDeath([2], [3]), times, initial=[0.25, 0.75])
    assert pytest.approx(0.4 + 0.35 * np.exp(-5 * times), rel=1e-12) == result.L


def test_self_service_stays_poisson_however_far_it_grows():
    result = qt.transient(mmc(900, 1, math.inf), [2])
    p = result.probabilities[0]
    assert p == pytest.approx(
        stats.poisson.pmf(np.arange(len(p)), 900 * -math.expm1(-2)), abs=1e-12
    )


def test_a_pure_birth_process_is_poisson():
    result = qt.transient(qt.BirthDeath(lambda n: 3, lambda n: 0), [50])
    assert (result.L[0], result.probabilities[0, 150]) == pytest.approx(
        (150, stats.poisson.pmf(150, 150))
    )


def test_a_varying_rate_by_hand():
    rush = qt.Queue(arrivals=qt.VaryingPoisson([10, 0], 2), service=exp(1), servers=math.inf)
    peak = 10 - 6 * math.exp(-2)
    expected = [peak, peak * math.exp(-1), 10 + (peak * math.exp(-2) - 10) * math.exp(-0.5)]
    assert pytest.approx(expected, rel=1e-11) == qt.transient(rush, [2, 3, 4.5], initial=4).L


@settings(max_examples=20)
@given(markov_queues().filter(lambda q: qt.solve(q).variance("L") < 50))
def test_it_settles_to_the_steady_state(queue):
    result = qt.transient(queue, [0.3, 1e6])
    assert result.probabilities.sum(axis=1) == pytest.approx(1)
    assert (result.L[1], result.Lq[1]) == pytest.approx(
        (qt.solve(queue).L, qt.solve(queue).Lq), abs=1e-8
    )


def test_an_overloaded_rush_against_simulation():
    rush = qt.Queue(
        arrivals=qt.VaryingPoisson([1, 6, 0.5], 4), service=exp(1), servers=2, patience=exp(8)
    )
    times = [3, 8, 11, 14]
    run = qt.simulate_transient(rush, times, 5, seed=1, replications=2000, confidence=CONFIDENCE)
    for i, level in enumerate(qt.transient(rush, times, 5).L):
        assert_covers(run.L[i], level, width=0.2)


@pytest.mark.parametrize(
    ("model", "times", "initial", "message"),
    [
        (qt.examples.able, [1], 0, "simulate_transient"),
        (mmc(1, 2, capacity=3), [1], 4, "initial must be at most 3"),
        (mmc(1, 2), [1], [0.5, 0.4], "initial must sum to 1"),
        (mmc(1, 2), [-1], 0, r"times\[0\]"),
        (mmc(2, 1), [1e9], 0, "simulate_transient"),
    ],
)
def test_refused(model, times, initial, message):
    with pytest.raises(ValueError, match=message):
        qt.transient(model, times, initial)
