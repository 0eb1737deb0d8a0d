"""Choosing the derivation for a model or a Kendall code."""

import math
from collections.abc import Callable
from typing import Any

import sympy as sp

from qtlib.analysis import jackson, markov_queue, no_waiting, residual_life
from qtlib.model import kendall_codes
from qtlib.model.arrivals import rate_of
from qtlib.model.birth_death import BirthDeath
from qtlib.model.errors import NoExactSolution
from qtlib.model.kinds import Model, check_model, title_of
from qtlib.model.network import Network
from qtlib.model.queue import Queue, rates_of, times_of
from qtlib.model.stability import check_stable
from qtlib.symbolic import beyond, mean_values
from qtlib.symbolic.chains import birth_death
from qtlib.symbolic.derivation import Derivation
from qtlib.symbolic.networks import NetworkDerivation, exact
from qtlib.symbolic.residual_life import ResidualLifeDerivation
from qtlib.symbolic.symbols import K, N, c, lam, mu, n, sigma, theta

_MAX_LISTED_STATES = 50


def derive(model: Model | str) -> Derivation:
    """The derivation in symbols, step by step, for a model or a Kendall code.

    The measures are SymPy expressions in `lam` and `mu` of qtlib.symbolic. A letter in a code
    stays a symbol: c, K or N.

    >>> qt.derive("M/M/1").W
    1/(-lambda + mu)
    """
    if isinstance(model, str):
        return _from_code(model)
    check_model(model)
    check_stable(model)
    if isinstance(model, Network) and jackson.applies(model):
        return NetworkDerivation(title_of(model), model)
    if isinstance(model, BirthDeath):
        return _from_rates(model)
    if isinstance(model, Queue):
        if no_waiting.applies(model) or markov_queue.applies(model):
            return _from_markov_queue(model)
        if residual_life.applies(model):
            return _from_mg1(model)
        if derivation := beyond.derive(model):
            return derivation
    raise _no_derivation(title_of(model))


def _no_derivation(what: str) -> NoExactSolution:
    return NoExactSolution(
        f"qtlib has no derivation in symbols for {what}. For a model's numbers, try "
        "qt.solve(model), and failing that qt.simulate(model)."
    )


def _chain(title: str, sizes: list[Any], joining: Any = 1, impatient: bool = False) -> Derivation:
    servers, capacity, population = sizes
    birth = lam * joining * (1 if population == sp.oo else population - n)
    death = mu if servers == 1 else sp.Min(n, servers) * mu
    if impatient:
        death += sp.Max(n - servers, 0) * theta
    chain = birth_death(birth, death, servers=servers, capacity=capacity)
    chain.title = title
    return chain


def _service_variance(letter: str) -> Any:
    if letter == "D":
        return 0
    return 1 / (int(letter[1:]) * mu**2) if letter.startswith("E") else sigma**2


def _from_code(code: str) -> Derivation:
    parsed = kendall_codes.parse(code)
    letters: dict[str, Any] = {}
    sizes = []
    for name, symbol in zip(kendall_codes.SIZES, (c, K, N), strict=True):
        size = parsed.sizes.get(name, math.inf)
        own = N if size == "N" and name == "capacity" and "population" in parsed.sizes else symbol
        sizes.append(letters.setdefault(size, own) if isinstance(size, str) else sp.sympify(size))
    if (sizes[1] - sizes[0]).is_negative:
        raise ValueError(f"In code {code!r} the capacity must be at least the number of servers.")
    by_class = parsed.discipline in ("priority", "preemptive")
    if parsed.arrivals == "M" and not parsed.batches and not by_class:
        nobody_waits = sizes[0] == sizes[1] and sizes[2] == sp.oo
        if nobody_waits or (parsed.service == "M" and parsed.patience in (None, "M")):
            return _chain(code, sizes, impatient=bool(parsed.patience) and not nobody_waits)
        if sizes == [1, sp.oo, sp.oo] and not parsed.patience:
            return ResidualLifeDerivation(code, _service_variance(parsed.service))
    if sizes == [1, sp.oo, sp.oo] and not (by_class or parsed.patience):
        if parsed.arrivals == "M":
            return mean_values.batches(code)
        if parsed.service == "M" and parsed.arrivals != "M(T)" and not parsed.batches:
            return mean_values.general_arrivals(code)
    raise _no_derivation(code)


def _with_numbers(derivation: Derivation, queue: Queue) -> Derivation:
    derivation.values = dict(zip((lam, mu), map(exact, rates_of(queue)), strict=True))
    return derivation


def _from_markov_queue(queue: Queue) -> Derivation:
    sizes = [sp.sympify(size) for size in (queue.servers, queue.capacity, queue.population)]
    joining = 1 - _in_symbols("balking", queue.balking) if queue.balking else 1
    patience = queue.patience if queue.capacity > queue.servers else None
    chain = _with_numbers(
        _chain(title_of(queue), sizes, sp.together(joining), bool(patience)), queue
    )
    if patience:
        chain.values[theta] = exact(rate_of(patience))
    return chain


def _from_mg1(queue: Queue) -> Derivation:
    service = times_of(queue)[1]
    variance = _service_variance(service._letter)
    derivation = _with_numbers(ResidualLifeDerivation(title_of(queue), variance), queue)
    if variance == sigma**2:
        derivation.values[sigma] = (
            sp.sqrt(exact(service.variance)) if service.sd < math.inf else sp.oo
        )
    return derivation


def _from_rates(model: BirthDeath) -> Derivation:
    if callable(model.birth) and callable(model.death):
        rates = _in_symbols("birth", model.birth), _in_symbols("death", model.death)
        return birth_death(*rates, servers=model.servers)
    assert not callable(model.birth)
    last = len(model.birth)
    if last > _MAX_LISTED_STATES:
        raise _no_derivation(f"lists of more than {_MAX_LISTED_STATES} rates")
    birth, death = (
        sp.Piecewise(
            *((exact(rate(i)), n <= i) for i in states[:-1]), (exact(rate(states[-1])), True)
        )
        for rate, states in [
            (model.birth_rate, range(last)),
            (model.death_rate, range(1, last + 1)),
        ]
    )
    return birth_death(birth, death, servers=model.servers, capacity=last)


def _in_symbols(name: str, function: Callable[[Any], Any]) -> Any:
    """A user's function of n as an expression, if it is plain arithmetic."""
    try:
        expression = sp.sympify(function(n), strict=True)
        if isinstance(expression, sp.logic.boolalg.Boolean) and not expression.is_Symbol:
            expression = sp.Piecewise((1, expression), (0, True))
        # `n == 3` is simply False for a symbol, so a branch on it would be missed in silence.
        states = range(name == "death", 60)
        if all(math.isclose(expression.subs(n, i), function(i), abs_tol=1e-12) for i in states):
            return expression
    except (TypeError, ValueError, LookupError, AttributeError):
        pass
    raise NoExactSolution(
        f"{name} cannot be turned into a formula in n: it uses if, min or the like. Write the "
        "rates with sympy.Min or sympy.Piecewise for qt.symbolic.birth_death, or use qt.solve."
    )
