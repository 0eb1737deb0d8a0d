import subprocess
import sys
from concurrent.futures import Future, ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context

import numpy as np
import pytest
from agreement import assert_covers, simulate
from stories import STANDARD, exp, mmc, station

import qtlib as qt


def test_a_seed_fixes_the_result_and_leaves_numpy_alone():
    queue = STANDARD["Erlang A"]
    before = np.random.get_state()[1].copy()  # noqa: NPY002
    first, again, other = (qt.simulate(queue, 5000, seed=seed).L for seed in (1, 1, 2))
    assert first == again != other
    assert (np.random.get_state()[1] == before).all()  # noqa: NPY002


def test_common_random_numbers():
    slow, fast = (qt.trace(mmc(1, rate, servers), seed=1) for rate, servers in [(1, 3), (4, 1)])
    assert slow.arrival_times.tolist() == fast.arrival_times.tolist()
    assert slow.service_times == pytest.approx(4 * fast.service_times)


@pytest.mark.parametrize(
    "pool", [ThreadPoolExecutor, lambda n: ProcessPoolExecutor(n, get_context("spawn"))]
)
def test_an_executor_gives_the_results_of_a_run_in_series(pool):
    queue = STANDARD["balking"]  # with a lambda, which plain pickle cannot send
    with pool(2) as executor:
        assert (
            qt.simulate(queue, 20_000, seed=1, executor=executor).Wq
            == qt.simulate(queue, 20_000, seed=1).Wq
        )
        in_time = qt.simulate_transient(queue, [2], seed=1, replications=20, executor=executor)
    assert in_time.L[0] == qt.simulate_transient(queue, [2], seed=1, replications=20).L[0]


def test_an_interrupt_cancels_the_work_still_queued(capsys):
    class Interrupted(Future):
        def result(self):
            raise KeyboardInterrupt

    class Executor:
        def submit(self, *_):
            futures.append(Interrupted())
            return futures[-1]

    futures = []
    with pytest.raises(KeyboardInterrupt):
        qt.simulate(mmc(1, 2), 10**9, executor=Executor())
    assert len(futures) == 10 and all(future.cancelled() for future in futures)
    assert "0 of 10 replications" in capsys.readouterr().out


def test_a_short_run_shows_no_progress_and_counts_its_customers(capsys):
    assert qt.simulate(mmc(1, 2), 12_345, seed=1).customers == 12_345
    assert capsys.readouterr().out == ""


def test_a_run_by_time():
    run = simulate(mmc(1, 2), None, until=10_000, warmup=100)
    assert_covers(run.L, 1)
    assert_covers(run.busy_period, 1)


def test_the_distributions_come_from_the_same_run_as_the_means():
    run = qt.simulate(STANDARD["Erlang A with capacity"], 20_000)
    n = np.arange(6)
    assert run.pmf(n).mean @ n == pytest.approx(run.L.mean)
    assert run.pmf(0).mean == pytest.approx(run.p0.mean)
    assert run.wait_cdf(0).mean == pytest.approx(1 - run.p_wait.mean)


def test_without_a_warm_up_a_short_run_is_biased_and_says_so():
    with pytest.warns(qt.ShortRunWarning, match="too short to believe.*customers="):
        run = qt.simulate(mmc(0.95, 1), 20_000, replications=200, warmup=0, seed=1)
    assert run.L.high < 19 / 2 and "too short" in repr(run)


def test_hidden_instability_shows_as_growth():
    stations = {"a": station(1), "b": station(1, capacity=1, when_full="block")}
    jammed = qt.Network(stations=stations, arrivals={"a": 0.8}, routing={"a": {"b": 1}})
    with pytest.warns(qt.ShortRunWarning, match="still growing"):
        qt.simulate(jammed, 50_000, seed=1)


def test_a_general_time_says_how_it_was_simulated():
    assert "simulated as a gamma" in repr(qt.simulate(qt.examples.able, seed=1))


def test_the_physicians_long_run_wait():
    run = simulate(qt.examples.physician)
    assert_covers(run.Wq, 3 / 7)
    assert_covers(run.p_wait, 2 / 9)


@pytest.mark.parametrize(
    "options",
    [
        {"customers": 0},
        {"customers": 10**11},
        {"until": 1e30},
        {"replications": 1},
        {"confidence": 95},
        {"seed": "a"},
        {"warmup": -1},
        {"executor": 4},
        {"customers": 1000, "until": 10},
    ],
    ids=str,
)
def test_bad_options_are_named(options):
    with pytest.raises((ValueError, TypeError), match=next(iter(options))):
        qt.simulate(mmc(1, 2), **options)


@pytest.mark.slow
@pytest.mark.parametrize(
    "model",
    [
        mmc(0.9, 1),
        mmc(9, 1, 10),
        qt.mg1(arrival_rate=0.8, service=qt.Lognormal(mean=1, sd=2)),
        mmc(5, 1, 4, capacity=12, patience=exp(2)),
    ],
    ids=lambda model: model.code,
)
def test_the_default_intervals_cover(model):
    exact = qt.solve(model)
    runs = [qt.simulate(model, seed=seed) for seed in range(200)]
    for name in ("L", "Wq", "p_wait"):
        covered = sum(getattr(exact, name) in getattr(run, name) for run in runs)
        print(model.code, name, covered)
        assert covered >= 180, name


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="reads the peak memory from /proc")
def test_memory_does_not_grow_with_the_run():
    program = """
import qtlib as qt
run = qt.simulate(qt.mm1(arrival_rate=0.9, service_rate=1), 100_000_000, seed=1, progress=False)
peak = next(line for line in open("/proc/self/status") if line.startswith("VmHWM"))
print(run.customers, peak.split()[1])
"""
    customers, kilobytes = map(
        int, subprocess.check_output([sys.executable, "-c", program]).split()
    )
    print(kilobytes)
    assert customers == 100_000_000 and kilobytes < 300_000


@pytest.mark.parametrize("fields", [{}, {"capacity": 3}, {"patience": 2}, {"discipline": "LCFS"}])
def test_ties_do_not_depend_on_the_unit_of_time(fields):
    def run(unit):
        gaps = qt.Discrete([unit, 2 * unit], [0.8, 0.2])
        more = fields | ({"patience": qt.Deterministic(2 * unit)} if "patience" in fields else {})
        service = qt.Discrete([2 * unit, 3 * unit, 6 * unit], [0.5, 0.4, 0.1])
        result = qt.simulate(
            qt.Queue(arrivals=gaps, service=service, servers=3, **more), 30_000, seed=1
        )
        return [getattr(result, name).mean for name in ("p_wait", "p_block", "p_abandon", "L")]

    assert run(0.1) == pytest.approx(run(1), rel=1e-9)
    assert qt.replay([0.1, 0.3], [0.2, 1], servers=2).to_frame().server.tolist() == [1, 1]


def test_a_varying_rate_is_averaged_over_whole_cycles():
    rush = qt.Queue(arrivals=qt.VaryingPoisson([0.1, 1.5], 2000), service=exp(1), servers=2)
    assert_covers(simulate(rush, 2_000_000).throughput, 0.8, width=0.01)
