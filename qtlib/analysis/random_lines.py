"""A line per server, chosen at random: the Poisson stream splits into c independent queues."""

from qtlib.analysis import markov_queue, residual_life
from qtlib.analysis.solution import TRY_SIMULATION, Solution, because, busy_period
from qtlib.model.arrivals import is_exponential
from qtlib.model.checks import Floats
from qtlib.model.distributions.continuous import Exponential
from qtlib.model.kinds import Model
from qtlib.model.queue import Queue, rates_of, sets_only

_ADDED_OVER_LINES = (
    *("L", "Lq", "busy_servers", "effective_rate", "throughput"),
    *("variance('L')", "variance('Lq')"),
)


def applies(model: Model) -> bool:
    return (
        isinstance(model, Queue)
        and sets_only(model, "servers", "lines", "discipline")
        and model.lines == "random"
        and is_exponential(model.arrivals)
    )


def one_line(queue: Queue) -> Queue:
    share = Exponential(rate=rates_of(queue)[0] / queue.servers)
    return queue.replace(arrivals=share, servers=1, lines="shared")


def solve(queue: Queue) -> Solution:
    line = one_line(queue)
    single = (markov_queue if markov_queue.applies(line) else residual_life).solve(line)
    found = dict(single._known)
    for name in set(_ADDED_OVER_LINES) & set(found):
        found[name] = queue.servers * (found[name]() if callable(found[name]) else found[name])
    found["p0"] = single.p0**queue.servers
    del found["busy_period"]
    found |= busy_period(found["p0"], 1 - found["p0"], found["effective_rate"])

    def sum_of_geometrics(n: Floats) -> Floats:
        from scipy.stats import nbinom

        return nbinom.pmf(n, queue.servers, single.p0)

    found.pop("pmf", None)
    if markov_queue.applies(line):
        found["pmf"] = sum_of_geometrics
    return Solution(
        queue,
        f"exact, as {queue.servers} independent {line.code} queues",
        found,
        why_not=because(f"this method does not give it; {TRY_SIMULATION}"),
    )
