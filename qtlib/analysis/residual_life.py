"""The M/G/1 means, as lecture 9 derives them.

An arrival waits for the rest of the service under way, λ·E[S²]/2 on average, and then for the
Lq = λ·Wq customers in line. Solving for Wq gives the Pollaczek–Khinchine formula:

    Wq = λ·E[S²] / (2·(1 − ρ))
"""

from qtlib.analysis.solution import TRY_SIMULATION, Solution, because, nobody_lost
from qtlib.model.arrivals import is_exponential
from qtlib.model.kinds import Model
from qtlib.model.queue import Queue, rates_of, sets_only, times_of


def applies(model: Model) -> bool:
    return (
        isinstance(model, Queue)
        and sets_only(model, "discipline")
        and is_exponential(model.arrivals)
    )


def solve(queue: Queue) -> Solution:
    lam, mu = rates_of(queue)
    service = times_of(queue)[1]
    rho, idle = lam / mu, (mu - lam) / mu
    wait = lam * service.moment(2) / (2 * idle)
    found = {
        "Wq": wait,
        "W": wait + service.mean,
        "Lq": lam * wait,
        "L": lam * wait + rho,
        "p0": idle,
        "p_wait": rho,
        "utilization": rho,
        "busy_servers": rho,
        "busy_period": service.mean / idle,
        **nobody_lost(lam),
    }
    return Solution(
        queue,
        "exact, from the Pollaczek–Khinchine formula",
        found,
        why_not=because(f"the Pollaczek–Khinchine formula gives means only; {TRY_SIMULATION}"),
    )
