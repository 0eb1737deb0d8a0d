"""Worked solutions for the single queues of Part II that have a closed form."""

import math

from qtlib.analysis import arrival_chain, priorities, vacations
from qtlib.analysis.counts import transform
from qtlib.model.arrivals import rate_of
from qtlib.model.kinds import Model
from qtlib.model.queue import Queue, classes_of, rates_of, times_of
from qtlib.symbolic.worked.explanation import Explanation
from qtlib.symbolic.worked.standard import from_the_wait, service_moments
from qtlib.symbolic.working import Math


def _plain_wait(board: Explanation, queue: Queue, without: str) -> None:
    service_moments(board, queue)
    board._step(f"The wait with no {without}", "This is the Pollaczek–Khinchine formula.")
    board._work("Wq_0", "lam * ES2 / (2 * (1 - rho))")


def with_vacations(board: Explanation, queue: Queue) -> None:
    away = queue.vacations
    assert away is not None
    _plain_wait(board, queue, "vacations")
    board._step("The vacations", "V is the length of one.")
    board._given(EV=away.length.mean, EV2=away.length.moment(2))
    if vacations.is_multiple(away):
        board._say("They repeat until someone is waiting, which adds one residual vacation.")
        board._work("Wq", "Wq_0 + EV2 / (2 * EV)")
    elif away.threshold == 1:
        board._say(
            "Let q be the chance that nobody comes during one, and m the most that are taken."
        )
        board._given(q=float(transform(away.length, rates_of(queue)[0])), m=away.limit)
        board._say(
            "They number G on average. If nobody comes in any, the server waits for someone."
        )
        board._work("G", "(1 - q**m) / (1 - q)")
        board._work("Wq", "Wq_0 + G * lam * EV2 / (2 * (G * lam * EV + q**m))")
    else:
        waiting, pairs, _ = vacations.backlog(queue)
        board._say("Let Z be the number waiting when work resumes. Following each vacation gives")
        board._given(EZ=waiting, EZ2=pairs + waiting)
        board._work("Wq", "Wq_0 + (EZ2 - EZ) / (2 * lam * EZ)")
    from_the_wait(board)


def with_retrials(board: Explanation, queue: Queue) -> None:
    assert queue.retrial is not None
    _plain_wait(board, queue, "retrials")
    board._step("The retrials", "The server also stands idle until someone in orbit tries again.")
    board._given(theta=queue.retrial.rate)
    board._work("Wq", "Wq_0 + rho / (theta * (1 - rho))")
    from_the_wait(board)


def with_batches(board: Explanation, queue: Queue) -> None:
    size, service = queue.batch, times_of(queue)[1]
    assert size is not None
    board._say("X is the size of a batch, and γ is the rate at which batches come.")
    board._given(
        gamma=rates_of(queue)[0],
        EX=size.mean,
        EX2=size.moment(2),
        ES=service.mean,
        sigma=service.sd,
    )
    board._work("lam", "gamma * EX")
    board._check_load("lam * ES")
    board._step(
        "The batch as one job", "B is the work in a batch. Its first member waits as in M/G/1."
    )
    board._work("EB2", "EX * sigma**2 + EX2 * ES**2")
    board._work("Wq_0", "gamma * EB2 / (2 * (1 - rho))")
    board._step("A customer within the batch", "Add a service for each member who is ahead.")
    board._work("Wq", "Wq_0 + (EX2 - EX) / (2 * EX) * ES")
    from_the_wait(board)


def is_one_server_with_classes(model: Model) -> bool:
    return priorities.applies(model) and getattr(model, "servers", None) == 1


def with_classes(board: Explanation, queue: Queue) -> None:
    kinds = classes_of(queue)
    ranks = range(1, len(kinds) + 1)
    for k, (name, kind) in enumerate(kinds.items(), 1):
        board._say(f"Class {k} is {name}.")
        moments = {f"ES_{k}": kind.service.mean, f"ES2_{k}": kind.service.moment(2)}
        board._given(**{f"lam_{k}": rate_of(kind.arrivals)}, **moments)
    board._step("The loads", "σₖ is the load of classes 1 to k together.")
    board._numbers["sigma_0"] = 0
    for k in ranks:
        board._work(f"sigma_{k}", f"sigma_{k - 1} + lam_{k} * ES_{k}")
    board._check_load(f"sigma_{len(kinds)}")

    def residual(upto: int) -> str:
        return f"({' + '.join(f'lam_{k} * ES2_{k}' for k in range(1, upto + 1))}) / 2"

    if queue.discipline == "preemptive":
        board._step(
            "The waits",
            "A class sees only the work left of its own and higher classes, Rₖ. Once started, "
            "it is still interrupted by the higher ones.",
        )
    else:
        board._step(
            "The waits", "Everyone waits for the rest of the service under way, R on average."
        )
        board._work("R", residual(len(kinds)))
    for k in ranks:
        ahead = f"((1 - sigma_{k - 1}) * (1 - sigma_{k}))"
        if queue.discipline == "preemptive":
            board._work(f"R_{k}", residual(k))
            board._work(
                f"Wq_{k}", f"R_{k} / {ahead} + ES_{k} * sigma_{k - 1} / (1 - sigma_{k - 1})"
            )
        else:
            board._work(
                f"Wq_{k}", f"R / {ahead}" if queue.discipline == "priority" else "R / (1 - rho)"
            )
        board._work(f"W_{k}", f"Wq_{k} + ES_{k}")
    board._step("All the classes together", "Apply Little's law to each, and add.")
    board._work("lam", " + ".join(f"lam_{k}" for k in ranks))
    board._work("Lq", " + ".join(f"lam_{k} * Wq_{k}" for k in ranks))
    board._work("L", "Lq + rho")
    board._little()


def is_gm1(model: Model) -> bool:
    return arrival_chain.applies(model) and getattr(model, "servers", math.inf) == 1


def general_arrivals(board: Explanation, queue: Queue) -> None:
    lam, mu = rates_of(queue)
    board._given(lam=lam, mu=mu)
    board._check_load("lam / mu")
    board._step(
        "The root σ",
        "What an arrival finds is geometric with ratio σ. With A* the transform of the time "
        "between arrivals, σ is the solution below 1 of this equation, found numerically.",
    )
    sigma = arrival_chain.root(times_of(queue)[0], mu)  # type: ignore[arg-type]
    board._found("sigma", sigma, Math(r"A^*\!\big(\mu(1 - \sigma)\big)", "A*(μ·(1 - σ))"))
    board._step("The wait", "It is as in M/M/1, with σ in the place of ρ.")
    board._work("p_wait", "sigma")
    board._work("Wq", "sigma / (mu * (1 - sigma))")
    board._numbers["ES"] = 1 / mu
    from_the_wait(board)
