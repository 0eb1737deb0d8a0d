"""Each feature against a value worked out here, by a formula or from its own small chain."""

import math

import numpy as np
import pytest
from agreement import CONFIDENCE, assert_agrees, assert_covers, simulate
from stories import classes, exp, mmc, station

import qtlib as qt

TWO_CLASSES = classes(a=(0.2, exp(1)), b=(0.5, exp(1)))


@pytest.mark.parametrize(("discipline", "factor"), [("LCFS", 1 / 0.4), ("SIRO", 1 / 0.7)])
def test_the_order_changes_the_spread_but_not_the_mean(discipline, factor):
    """Takács: E[Wq²] is FCFS's over 1 − ρ for LCFS, and over 1 − ρ/2 for random order."""
    run = simulate(mmc(0.6, 1, discipline=discipline), 400_000)
    assert_covers(run.Wq, 1.5)
    assert_covers(run.variance("Wq"), 7.5 * factor - 1.5**2, width=0.45)


def test_priority_by_cobhams_formula():
    run = simulate(qt.Queue(classes=TWO_CLASSES, discipline="priority"))
    assert_covers(run.classes["a"].Wq, 0.7 / 0.8)
    assert_covers(run.classes["b"].Wq, 0.7 / 0.8 / 0.3)
    assert_covers(run.L, 0.7 / 0.3)


def test_the_top_class_does_not_see_those_it_preempts():
    mixed = classes(a=(0.8, exp(1)), b=(0.4, qt.Uniform(1, 2)))
    run = simulate(qt.Queue(classes=mixed, servers=2, discipline="preemptive"))
    assert_agrees(run.classes["a"], qt.solve(mmc(0.8, 1, 2)))
    assert_covers(run.classes["b"].busy_servers, 0.6)  # work is resumed, and none is repeated


def test_batches():
    # M^X/M/1: L = ρ·(E[X²] + E[X]) / (2·E[X]·(1 − ρ)).
    run = simulate(mmc(0.3, 1, batch=qt.Geometric(mean=2)))
    assert_covers(run.L, 0.6 * (6 + 2) / (2 * 2 * 0.4))


def test_of_a_batch_those_who_fit_enter():
    fixed = qt.Deterministic
    queue = qt.Queue(arrivals=fixed(10), service=fixed(1), batch=fixed(5), capacity=3)
    outcomes = qt.trace(queue, 5).to_frame()["outcome"].tolist()
    assert outcomes == ["served"] * 3 + ["turned away"] * 2


@pytest.mark.parametrize(
    ("vacations", "extra_wait"),
    [
        (qt.Vacations(qt.Deterministic(2)), 1),
        (qt.Vacations(qt.Deterministic(2), limit=1), 0.5 * 4 / (2 * (math.exp(-1) + 1))),
    ],
)
def test_vacations_add_to_the_mg1_wait(vacations, extra_wait):
    assert_covers(simulate(mmc(0.5, 1, vacations=vacations)).Wq, 1 + extra_wait, width=0.15)


def test_a_threshold_holds_the_server_away():
    fixed = qt.Deterministic
    away = qt.Vacations(fixed(4), threshold=3)
    path = qt.trace(qt.Queue(arrivals=fixed(3), service=fixed(0.5), vacations=away), 4)
    assert path.to_frame()["start"].tolist() == [12, 12.5, 13, 13.5]


def test_retrials():
    # M/M/1: the orbit holds ρ·(ρ + λ/θ) / (1 − ρ).
    assert_covers(simulate(mmc(0.6, 1, retrial=qt.Retrial(rate=0.5))).Lq, 0.6 * 1.8 / 0.4)
    nobody_retries = mmc(3, 1, 2, retrial=qt.Retrial(rate=1, persistence=0))
    assert_covers(simulate(nobody_retries).p_block, 4.5 / 8.5, width=0.05)  # Erlang B


def test_jockeying_leaves_no_server_idle_while_anyone_waits():
    assert_agrees(simulate(mmc(2.1, 1, 3, lines="jockeying")), qt.solve(mmc(2.1, 1, 3)))


def steady_state(moves, start):
    """The steady state of the chain in which moves(state) gives (next state, rate) pairs."""
    states, rates = [start], {}
    for state in states:
        for target, rate in moves(state):
            states += [target] if target not in states else []
            rates[state, target] = rates.get((state, target), 0) + rate
    generator = np.array([[rates.get((a, b), 0) for b in states] for a in states], float)
    generator -= np.diag(generator.sum(axis=1))
    generator[:, 0] = 1
    return dict(zip(states, np.linalg.solve(generator.T, np.eye(len(states))[0]), strict=True))


def test_the_shortest_of_two_lines():
    def moves(lines):
        short, long = lines
        if short + long < 8:
            yield tuple(sorted((short + 1, long))), 1.6
        if short:
            yield (short - 1, long), 1
        if long:
            yield tuple(sorted((short, long - 1))), 1

    number = sum(p * sum(lines) for lines, p in steady_state(moves, (0, 0)).items())
    assert_covers(simulate(mmc(1.6, 1, 2, capacity=8, lines="shortest")).L, number, width=0.08)


def test_blocking_between_finite_buffers():
    def moves(state):
        first, second, blocked = state
        if first < 3:
            yield (first + 1, second, blocked), 1
        if first and not blocked:
            yield ((first - 1, second + 1, False) if second < 2 else (first, second, True)), 1.5
        if second:
            yield ((first - 1, second, False) if blocked else (first, second - 1, False)), 1

    p = steady_state(moves, (0, 0, False))
    stations = {"a": station(1.5, capacity=3), "b": station(1, capacity=2, when_full="block")}
    run = simulate(
        qt.Network(stations=stations, arrivals={"a": 1}, routing={"a": {"b": 1}}), 100_000
    )
    assert_covers(run.p_block, sum(v for s, v in p.items() if s[0] == 3))
    assert_covers(run.stations["a"].L, sum(v * s[0] for s, v in p.items()), width=0.1)
    assert_covers(
        run.stations["a"].utilization, sum(v for s, v in p.items() if s[0] and not s[2]), 0.05
    )


def test_those_lost_on_the_way_joined_but_did_not_finish():
    stations = {"a": station(2), "b": station(1, capacity=1)}
    run = simulate(
        qt.Network(stations=stations, arrivals={"a": 1}, routing={"a": {"b": 1}}), 100_000
    )
    for lost in (run.p_abandon, run.stations["b"].p_block):  # by Burke, b is M/M/1/1
        assert_covers(lost, 0.5, width=0.05)
    assert run.p_block.high == 0


def test_a_closed_network_is_the_milling_shop():
    stations = {"running": station(1 / 20, servers=math.inf), "set-up": station(1 / 5, servers=2)}
    ring = {"running": {"set-up": 1}, "set-up": {"running": 1}}
    run = simulate(qt.Network(stations=stations, routing=ring, population=10), 100_000)
    shop = qt.solve(qt.examples.milling_machines)
    assert_agrees(run.stations["set-up"], shop)
    assert_covers(run.W, 20 + shop.W, width=0.05)
    assert_covers(run.L, 10, width=1e-9)


def test_fixed_routes_by_kellys_theorem():
    routes = {
        "rush": qt.Route(arrivals=0.5, path=["cut", "drill", "cut"]),
        "plain": qt.Route(arrivals=0.7, path=["drill"]),
    }
    run = simulate(
        qt.Network(stations={"cut": station(2), "drill": station(2)}, routes=routes), 100_000
    )
    assert_covers(run.classes["rush"].W, 2 / (2 - 1) + 1 / (2 - 1.2))
    assert_covers(run.classes["plain"].W, 1 / (2 - 1.2))


def test_routes_rank_the_classes_at_a_station():
    routes = {name: qt.Route(arrivals=rate, path=["s"]) for name, rate in [("a", 0.2), ("b", 0.5)]}
    run = simulate(qt.Network(stations={"s": station(1, discipline="preemptive")}, routes=routes))
    assert_covers(run.classes["a"].W, 1 / 0.8)
    assert_covers(run.classes["b"].W, 1 / 0.8 / 0.3)


def test_a_deadlock_is_reported():
    stations = {name: station(1, capacity=1, when_full="block") for name in "ab"}
    loop = qt.Network(
        stations=stations, arrivals={"a": 1}, routing={"a": {"b": 1}, "b": {"a": 0.5}}
    )
    with pytest.raises(qt.DeadlockError, match=r"Deadlock at time .*'a'"):
        qt.simulate(loop, seed=1)


def test_following_a_rush_in_time():
    # With unlimited servers, L relaxes toward λ(t)/μ at rate μ.
    rush = qt.Queue(arrivals=qt.VaryingPoisson([10, 0], 2), service=exp(1), servers=math.inf)
    run = qt.simulate_transient(rush, [3, 2], 4, seed=1, replications=1000, confidence=CONFIDENCE)
    peak = 10 - 6 * math.exp(-2)
    assert_covers(run.L[1], peak, width=0.1)
    assert_covers(run.L[0], peak * math.exp(-1), width=0.2)


def test_a_pure_death_process_in_time():
    dying = qt.BirthDeath(lambda n: 0, lambda n: n)
    run = qt.simulate_transient(dying, [1], 20, seed=1, confidence=CONFIDENCE)
    assert_covers(run.L[0], 20 / math.e, width=0.15)


@pytest.mark.parametrize(
    "fields",
    [
        {"population": 5, "batch": qt.Geometric(mean=2)},
        {"retrial": qt.Retrial(rate=1), "vacations": qt.Vacations(exp(1))},
        {"lines": "shortest", "vacations": qt.Vacations(exp(1))},
        {"lines": "jockeying", "discipline": "LCFS"},
    ],
)
@pytest.mark.parametrize("ask", [qt.simulate, qt.trace, lambda q: qt.simulate_transient(q, [1])])
def test_unsupported_combinations_are_refused(ask, fields):
    with pytest.raises(ValueError, match="does not support"):
        ask(mmc(0.1, 1, 2, **fields))
