"""Worked solutions by the closed forms of the standard models."""

import math

from qtlib.analysis import markov_queue, no_waiting, random_lines
from qtlib.model.kinds import Model
from qtlib.model.queue import Queue, rates_of, sets_only, times_of
from qtlib.symbolic.worked.explanation import Explanation
from qtlib.symbolic.working import Math

_MOST_TERMS = 50
"""With more servers than this, a recursion takes the place of the sum of factorials."""


def has_closed_form(model: Model) -> bool:
    if not isinstance(model, Queue):
        return False
    plain = markov_queue.applies(model) and sets_only(model, "servers", "capacity", "discipline")
    return no_waiting.applies(model) or (
        plain and (model.capacity == math.inf or model.servers <= _MOST_TERMS)
    )


def closed_form(board: Explanation, queue: Queue) -> None:
    lam, mu = rates_of(queue)
    sizes = {"c": queue.servers, "K": queue.capacity}
    board._given(lam=lam, mu=mu, **{k: v for k, v in sizes.items() if v < math.inf})
    if queue.servers == math.inf:
        _self_service(board)
    elif queue.capacity == queue.servers:
        _loss(board, queue)
    elif queue.capacity < math.inf:
        _limited_room(board, queue)
    elif queue.servers == 1:
        _one_server(board)
    else:
        _many_servers(board, queue)


def _one_server(board: Explanation) -> None:
    board._check_load("lam / mu")
    board._step("Idle and busy", "Poisson arrivals find the server busy as often as it is.")
    board._work("p0", "1 - rho")
    board._work("p_wait", "rho")
    board._step("The mean numbers", "The number present is geometric, pₙ = (1 − ρ)·ρⁿ.")
    board._work("L", "rho / (1 - rho)")
    board._work("Lq", "rho**2 / (1 - rho)")
    board._little()


def _many_servers(board: Explanation, queue: Queue) -> None:
    board._check_load("lam / (c * mu)")
    board._step("The offered load", "This is the mean number of busy servers.")
    board._work("a", "lam / mu")
    if queue.servers <= _MOST_TERMS:
        board._step("The chance of an empty system", "The probabilities must sum to 1.")
        board._work("p0", "1 / (total(a**n / fact(n), 0, c - 1) + a**c / (fact(c) * (1 - rho)))")
        board._step("The chance of waiting", "All c servers are busy. This is Erlang's C formula.")
        board._work("p_wait", "a**c * p0 / (fact(c) * (1 - rho))")
    else:
        _erlang_recursion(board, queue, "B")
        board._step("The chance of waiting", "Erlang's C formula follows from B.")
        board._work("p_wait", "B / (1 - rho * (1 - B))")
    board._step("The mean numbers", "While all are busy, the line behaves as in M/M/1.")
    board._work("Lq", "p_wait * rho / (1 - rho)")
    board._work("L", "Lq + a")
    board._little()


def _erlang_recursion(board: Explanation, queue: Queue, name: str) -> None:
    board._step("Erlang's B formula", "The factorials are huge, so add one server at a time.")
    load, blocked = board.values["a"], 1.0
    for k in range(1, int(queue.servers) + 1):
        blocked = load * blocked / (k + load * blocked)
    board._equation(
        Math(
            r"B_0 = 1, \qquad B_k = \frac{a B_{k-1}}{k + a B_{k-1}}",
            "B₀ = 1,   Bₖ = a·Bₖ₋₁/(k + a·Bₖ₋₁)",
        )
    )
    board._found(name, blocked, Math("B_c", "Bc"))


def _self_service(board: Explanation) -> None:
    board._step("Is it stable?", "Always: there is a server for everyone.")
    board._step("The number present", "It is Poisson, whatever the shape of the service time.")
    board._work("L", "lam / mu")
    board._work("p0", "exp(-L)")
    board._work("Lq", "0")
    board._little()


def _loss(board: Explanation, queue: Queue) -> None:
    board._step("Is it stable?", "Always: those who find every server busy are lost.")
    board._step("The offered load", "With no line, only the mean of the service time matters.")
    board._work("a", "lam / mu")
    if queue.servers <= _MOST_TERMS:
        board._step("The chance of being lost", "This is Erlang's B formula.")
        board._work("p0", "1 / total(a**n / fact(n), 0, c)")
        board._work("p_block", "a**c * p0 / fact(c)")
    else:
        _erlang_recursion(board, queue, "p_block")
    board._step("Those who get in", "Each is served at once.")
    board._work("effective_rate", "lam * (1 - p_block)")
    board._work("L", "effective_rate / mu")
    board._work("Lq", "0")
    board._work("utilization", "L / c")
    board._little("effective_rate")


def _limited_room(board: Explanation, queue: Queue) -> None:
    board._step("Is it stable?", "Always, even if ρ is 1 or more: those who do not fit are lost.")
    level = abs(board._work("rho", "lam / (c * mu)") - 1) < 1e-15
    one = queue.servers == 1
    series = "With ρ = 1 the terms of the geometric series are equal." if level else ""
    board._step("Empty and full", series or "The probabilities must sum to 1.")
    if one:
        board._work("p0", "1 / (K + 1)" if level else "(1 - rho) / (1 - rho**(K + 1))")
        board._work("p_block", "rho**K * p0")
    else:
        board._work("a", "lam / mu")
        line = "(K - c + 1)" if level else "((1 - rho**(K - c + 1)) / (1 - rho))"
        board._work("p0", f"1 / (total(a**n / fact(n), 0, c - 1) + a**c / fact(c) * {line})")
        board._work("p_block", "a**c / fact(c) * rho**(K - c) * p0")
    board._step("Those who get in", "Little's law needs their rate, and not the offered one.")
    board._work("effective_rate", "lam * (1 - p_block)")
    board._work("utilization", "effective_rate / (c * mu)")
    board._step("The mean numbers")
    if one:
        general = "rho / (1 - rho) - (K + 1) * rho**(K + 1) / (1 - rho**(K + 1))"
        board._work("L", "K / 2" if level else general)
        board._work("Lq", "L - (1 - p0)")
    else:
        general = "(rho * (1 - rho**(K - c) * (1 + (K - c) * (1 - rho))) / (1 - rho)**2)"
        board._work(
            "Lq", "a**c * p0 / fact(c) * " + ("((K - c) * (K - c + 1) / 2)" if level else general)
        )
        board._work("L", "Lq + effective_rate / mu")
    board._little("effective_rate")


def service_moments(board: Explanation, queue: Queue) -> None:
    service = times_of(queue)[1]
    board._given(lam=rates_of(queue)[0], ES=service.mean, sigma=service.sd)
    board._check_load("lam * ES")
    board._step("The second moment", "It is the variance plus the square of the mean.")
    board._work("ES2", "sigma**2 + ES**2")


def from_the_wait(board: Explanation) -> None:
    board._work("W", "Wq + ES")
    board._step("Numbers, by Little's law")
    board._work("Lq", "lam * Wq")
    board._work("L", "lam * W")


def general_service(board: Explanation, queue: Queue) -> None:
    service_moments(board, queue)
    board._step("The mean wait", "This is the Pollaczek–Khinchine formula.")
    board._work("Wq", "lam * ES2 / (2 * (1 - rho))")
    from_the_wait(board)
    board._work("p0", "1 - rho")


def separate_lines(board: Explanation, queue: Queue) -> None:
    service = times_of(queue)[1]
    board._given(lam=rates_of(queue)[0], c=queue.servers, ES=service.mean, sigma=service.sd)
    board._step(
        "Split the arrivals",
        "A Poisson stream split at random gives Poisson streams, so each line is its own "
        f"{random_lines.one_line(queue).code} queue.",
    )
    board._work("lam_1", "lam / c")
    board._check_load("lam_1 * ES")
    board._step("The mean wait in one line", "This is the Pollaczek–Khinchine formula.")
    board._work("Wq", "lam_1 * (sigma**2 + ES**2) / (2 * (1 - rho))")
    from_the_wait(board)
