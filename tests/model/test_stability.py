import pytest
from stories import exp, mmc, station

import qtlib as qt


@pytest.mark.parametrize("ask", [qt.solve, qt.simulate, qt.explain, qt.derive])
@pytest.mark.parametrize(
    ("model", "message"),
    [
        (mmc(12, 10), "ρ = 1.2.*Use 2 servers"),
        (mmc(10, 10), "ρ = 1,.*no slack"),
        (mmc(0.3, 0.1, 3), "ρ = 1,.*Use 4 servers"),
        (mmc(0.6, 1, batch=qt.Geometric(mean=2)), "ρ = 1.2"),
        (mmc(3, 1, balking=lambda n: 0.5), "Even with balking.*ρ = 1.5"),
        (mmc(3, 1, retrial=qt.Retrial(rate=1, persistence=0.5)), "ρ = 1.5"),
        (qt.BirthDeath(lambda n: 2, lambda n: 1), "births keep pace"),
        (qt.BirthDeath(lambda n: 1, lambda n: 1), "births keep pace"),
        (
            qt.Network(
                stations={"front": station(9), "back": station(3)},
                arrivals={"front": 2},
                routing={"front": {"back": 1}, "back": {"front": 0.5}},
            ),
            "^Station 'back' is unstable: its load is ρ = 1.333",
        ),
    ],
)
def test_overload_is_refused_with_the_load_and_a_cure(ask, model, message):
    with pytest.raises(qt.UnstableError, match=message):
        ask(model)


def test_clockwork_can_run_at_full_load():
    clock = qt.Queue(arrivals=qt.Deterministic(0.1), service=qt.Deterministic(0.1))
    run = qt.simulate(clock, 20_000, seed=1)
    assert (run.p_wait.high, run.utilization.mean) == (0, pytest.approx(1))


def test_a_chain_that_only_looks_unstable_at_first_is_solved():
    hill = qt.BirthDeath(lambda n: 2 if n < 50_000 else 0.5, lambda n: 1)
    assert pytest.approx(50_000, rel=1e-9) == qt.solve(hill).L  # symmetric about the summit


def test_a_chain_that_only_looks_stable_at_first_is_not_cut_off():
    tires = qt.BirthDeath(lambda n: 1, lambda n: 2 if n < 500 else 0.5)
    with pytest.raises(qt.UnstableError):
        qt.solve(tires)
    second_hump = qt.BirthDeath(lambda n: 1, lambda n: 0.5 if 500 < n <= 1500 else 2)
    assert pytest.approx(1500, rel=1e-9) == qt.solve(second_hump).L


def test_what_cannot_be_settled_is_not_called_unstable():
    heavy_tail = qt.BirthDeath(lambda n: n + 1, lambda n: n + 2)  # pₙ ~ 1/n², so L is infinite
    with pytest.raises(qt.NotSettledError, match="not settled within 2,000,000 states"):
        qt.solve(heavy_tail)
    blocking = qt.Network(
        stations={"a": station(2), "b": station(2, capacity=1, when_full="block")},
        arrivals={"a": 0.5},
        routing={"a": {"b": 1}},
    )
    assert "cannot be settled" in repr(qt.simulate(blocking, 20_000, seed=1))


def test_an_overloaded_model_can_still_be_traced():
    path = qt.trace(qt.Queue(arrivals=qt.Deterministic(1), service=qt.Deterministic(2)), until=100)
    assert path.number_at(100) == 51
    assert pytest.approx(5) == qt.solve(mmc(5, 1, patience=exp(1))).L  # θ = μ makes it M/M/∞
