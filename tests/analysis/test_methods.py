"""`solve` accounts for every field that is set, or refuses."""

import dataclasses
import math

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from stories import REWORK, classes, exp, station

import qtlib as qt

BASE = {"arrivals": exp(4), "service": exp(1)}
OPTIONS = {
    "arrivals": [qt.Erlang(2, mean=4), qt.VaryingPoisson([0.1, 0.4], 5)],
    "service": [qt.Deterministic(1), qt.Erlang(3, mean=1)],
    "servers": [2],
    "capacity": [4],
    "population": [6],
    "discipline": ["LCFS", "SIRO"],
    "lines": ["random", "shortest", "jockeying"],
    "batch": [qt.Discrete([1, 2], [0.5, 0.5])],
    "balking": [lambda n: n / (n + 3)],
    "patience": [exp(2), qt.Deterministic(2)],
    "retrial": [qt.Retrial(rate=1)],
    "vacations": [qt.Vacations(exp(1))],
    "classes": [classes(a=(0.1, exp(0.5)), b=(0.15, exp(1.5)))],
}


def build(fields):
    if "classes" in fields:
        return qt.Queue(**{k: v for k, v in fields.items() if k not in BASE})
    return qt.Queue(**BASE | fields)


def fingerprint(queue):
    try:
        result = qt.solve(queue)
    except (qt.NoExactSolution, qt.UnstableError):
        return None
    try:
        return result.L, result.Wq, result.variance("Wq")
    except qt.NotAvailableError:
        return result.L, result.Wq


def test_the_options_cover_every_field():
    assert set(OPTIONS) == {field.name for field in dataclasses.fields(qt.Queue)}


@settings(max_examples=600)
@given(st.lists(st.sampled_from(list(OPTIONS)), min_size=1, max_size=4, unique=True), st.data())
def test_no_field_is_ignored(names, data):
    fields = {name: data.draw(st.sampled_from(OPTIONS[name])) for name in names}
    assume(not ("classes" in fields and BASE.keys() & fields.keys()))
    try:
        answer = fingerprint(build(fields))
    except ValueError:
        assume(False)
    for name in fields if answer else ():
        without = fingerprint(build({k: v for k, v in fields.items() if k != name}))
        one_line_anyway = name == "lines" and "servers" not in fields
        means_only = name == "discipline" and len(answer) == 2  # which the order cannot change
        assert one_line_anyway or means_only or answer != without, name


@pytest.mark.parametrize(
    "changed",
    [
        REWORK.replace(stations=REWORK.stations | {"cut": station(4, capacity=3)}),
        REWORK.replace(stations=REWORK.stations | {"cut": qt.Station(service=qt.Uniform(0, 0.5))}),
        REWORK.replace(arrivals={"cut": qt.Deterministic(1)}),
    ],
)
def test_jackson_refuses_what_it_cannot_account_for(changed):
    with pytest.raises(qt.NoExactSolution, match=r"qt\.simulate"):
        qt.solve(changed)


def test_a_station_that_nobody_visits():
    idle = qt.solve(REWORK.replace(stations=REWORK.stations | {"spare": station(1)}))
    assert (idle.L, idle.stations["spare"].p0) == (qt.solve(REWORK).L, 1)
    with pytest.raises(qt.NotAvailableError, match="nobody visits"):
        _ = idle.stations["spare"].W


def test_the_number_in_a_network_of_delays_is_poisson():
    delays = {name: station(rate, servers=math.inf) for name, rate in [("a", 1), ("b", 0.5)]}
    result = qt.solve(qt.Network(stations=delays, arrivals={"a": 1}, routing={"a": {"b": 1}}))
    assert result.pmf([0, 2]) == pytest.approx([math.exp(-3), 4.5 * math.exp(-3)])
