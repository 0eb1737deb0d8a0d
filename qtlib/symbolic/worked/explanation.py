"""What `explain` returns, and the moves that worked solutions are made of."""

import math
from typing import Any

from qtlib.model.arrivals import is_exponential
from qtlib.model.queue import Queue, describe, times_of
from qtlib.model.tables import figure
from qtlib.symbolic.worked.formula import Formula, numeral, symbol
from qtlib.symbolic.working import Math, Working


class Explanation(Working):
    """A worked solution: typeset in a notebook, and plain text when printed.

    `values` holds each quantity that it works out, by name.

    >>> qt.explain(qt.mm1(arrival_rate=2, service_rate=3)).values["L"]
    2.0
    """

    def __init__(self, title: str) -> None:
        super().__init__(title)
        self._numbers: dict[str, Any] = {}

    @property
    def values(self) -> dict[str, float]:
        return {name: float(value) for name, value in self._numbers.items()}

    def _given(self, **numbers: float) -> None:
        self._numbers |= numbers
        pairs = [(symbol(name), numeral(value)) for name, value in numbers.items()]
        self._equation(
            Math(
                r", \qquad ".join(f"{name.latex} = {value.latex}" for name, value in pairs),
                ",   ".join(f"{name.text} = {value.text}" for name, value in pairs),
            )
        )

    def _work(self, name: str, source: str) -> Any:
        """One line on the board: the formula, the numbers put in, and the result."""
        formula = Formula(source)
        sides = formula.written(), formula.written(self._numbers)
        return self._found(name, formula.value(self._numbers), *sides)

    def _found(self, name: str, value: Any, *how: Math) -> Any:
        self._numbers[name] = value
        self._equation(symbol(name), *how, numeral(value))
        return value

    def _little(self, rate: str = "lam") -> None:
        self._step("Times, by Little's law", "They are in the time unit of the rates.")
        self._work("W", f"L / {rate}")
        if "Lq" in self._numbers:
            self._work("Wq", f"Lq / {rate}")

    def _check_load(self, source: str) -> None:
        self._step("Is it stable?", "The load must be below 1.")
        self._work("rho", source)
        self._say(
            "It is, so there is a steady state, and ρ is the fraction of time a server is busy."
        )


def identify(board: Explanation, queue: Queue) -> None:
    """Which model this is, and why."""
    if queue.classes:
        rule = {"priority": "with priority", "preemptive": "with pre-emptive resume priority"}
        order = rule.get(queue.discipline, "with no regard to class")
        sentence = f"One server takes {len(queue.classes)} classes of Poisson arrivals, {order}."
        board._step("The model", sentence)
        return
    arrivals, service = times_of(queue)
    if queue.population < math.inf:
        facts = [f"there are N = {queue.population} sources, and λ is the rate of each while away"]
    else:
        facts = ["arrivals are Poisson" if is_exponential(arrivals) else "arrivals are not Poisson"]
    shapes = {"M": "exponential", "D": "constant"}
    facts.append(f"service times are {shapes.get(service._letter, 'not exponential')}")
    servers = {1: "there is one server", math.inf: "everyone is served at once"}
    facts.append(servers.get(queue.servers, f"there are {queue.servers} servers"))
    if queue.lines != "shared" and queue.servers > 1:
        facts.append("each has a line, chosen at random")
    if queue.capacity < math.inf:
        facts.append(f"at most K = {queue.capacity} fit, counting those in service")
    extras = {
        "customers come in batches": queue.batch,
        "the server takes vacations when idle": queue.vacations,
        "those who find the server busy try again later": queue.retrial,
    }
    facts += [words for words, present in extras.items() if present]
    if queue.balking:
        facts.append("arrivals may balk at what they find")
    if queue.patience:
        facts.append(f"those waiting give up after {figure(queue.patience.mean)} on average")
    sentence = "; ".join(facts)
    board._step("The model", f"{sentence[0].upper()}{sentence[1:]}. So this is {describe(queue)}.")
    if queue.discipline in ("LCFS", "SIRO"):
        board._say(
            f"Serving in {queue.discipline} order changes who waits, but none of these means."
        )
