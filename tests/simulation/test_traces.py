import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from stories import REWORK, classes, exp, mmc

import qtlib as qt
from qtlib.simulation.events.build import UNSUPPORTED

FEATURES = {
    "servers": st.integers(2, 3),
    "capacity": st.integers(3, 8),
    "population": st.integers(4, 9),
    "discipline": st.sampled_from(["LCFS", "SIRO", "priority", "preemptive"]),
    "lines": st.sampled_from(["random", "shortest", "jockeying"]),
    "batch": st.just(qt.Geometric(mean=2)),
    "balking": st.just(lambda n: n / (n + 6)),
    "patience": st.sampled_from([exp(2), qt.Deterministic(1), qt.Deterministic(0)]),
    "retrial": st.just(qt.Retrial(rate=1, persistence=0.8)),
    "vacations": st.sampled_from([qt.Vacations(exp(1), 2), qt.Vacations(exp(1), threshold=3)]),
}


@settings(max_examples=250)
@given(st.lists(st.sampled_from(list(FEATURES)), max_size=5, unique=True), st.data())
def test_any_mix_of_features_keeps_the_books(names, data):
    fields = {name: data.draw(FEATURES[name]) for name in names}
    who = {"arrivals": exp(0.7), "service": exp(1)}
    if fields.get("discipline") in ("priority", "preemptive"):
        who = {"classes": classes(a=(0.6, exp(0.5)), b=(0.8, qt.Uniform(0.5, 2)))}
    assume(not ("retrial" in fields and {"discipline", "lines"} & fields.keys()))
    queue = qt.Queue(**who, **fields)
    assume(not any(found_in(queue) for found_in in UNSUPPORTED.values()))

    path = qt.trace(queue, 120, seed=3)
    frame, (times, counts) = path.to_frame(), path.path
    assert len(frame) == 120 and counts[-1] == 0
    assert 0 <= counts.min() <= counts.max() <= min(queue.capacity, queue.population)
    assert counts[:-1] @ np.diff(times) == pytest.approx(path.L * path.duration)
    assert path.effective_rate * path.W == pytest.approx(path.L)
    assert -1e-9 <= path.utilization <= 1
    served = frame[frame.outcome == "served"]
    assert (served.departure - served.arrival).tolist() == pytest.approx(
        list(served.wait + served.service)
    )
    if queue.discipline != "preemptive":
        for _, own in served.sort_values("start").groupby("server"):
            assert (own.start.to_numpy()[1:] >= own.departure.to_numpy()[:-1]).all()


def test_a_table_keeps_its_columns_when_nobody_is_served():
    deserted = mmc(1, 2, patience=qt.Deterministic(0), vacations=qt.Vacations(exp(1), threshold=3))
    frame = qt.trace(deserted, 5, seed=1).to_frame()
    assert list(frame) == list(qt.trace(mmc(1, 2), 5, seed=1).to_frame())
    assert frame.server.isna().all()


def test_the_physicians_morning():
    path = qt.replay([0, 10, 20, 30, 40], [9, 12, 9, 9, 9])
    assert path.waits.tolist() == [0, 0, 2, 1, 0]
    assert (path.duration, path.utilization) == (49, pytest.approx(48 / 49))


def test_a_server_freed_at_the_instant_of_an_arrival_takes_it():
    frame = qt.replay([0, 0, 0, 2], [2, 5, 1, 1], servers=2).to_frame()
    assert frame.start.tolist() == [0, 0, 2, 3] and frame.server.tolist() == [1, 2, 1, 1]


def test_gaps_given_as_times_are_recognised():
    with pytest.raises(ValueError, match=r"arrival_times must be in order.*cumsum"):
        qt.replay([3, 1, 2], [1, 1, 1])


def test_a_path_stopped_at_a_time_marks_those_still_present():
    path = qt.trace(qt.Queue(arrivals=qt.Deterministic(1), service=qt.Deterministic(2.5)), until=4)
    assert path.to_frame().outcome.tolist() == ["served", *["still present"] * 3]
    assert (path.L, path.Lq, path.W) == (5.5 / 4, 2.5 / 4, 2.5)


def test_a_networks_journeys_are_the_sums_of_their_visits():
    path = qt.trace(REWORK, 200, seed=1)
    waits = sum(
        s.to_frame().groupby("customer").wait.sum().reindex(range(1, 201), fill_value=0)
        for s in path.stations.values()
    )
    assert path.waits == pytest.approx(waits.to_numpy())
    assert pytest.approx(sum(station.L for station in path.stations.values())) == path.L


@pytest.mark.parametrize("options", [{"customers": 10**7}, {"until": 1e12}, {"initial": 4}])
def test_too_much_is_refused_at_once(options):
    with pytest.raises(ValueError, match=next(iter(options))):
        qt.trace(mmc(1, 2, capacity=3), **options)
