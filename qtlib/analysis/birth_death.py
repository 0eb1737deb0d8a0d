"""The steady state of a birth-death process, as lecture 4 derives it.

Flow across the cut between n and n + 1 balances:   λₙ·pₙ = μₙ₊₁·pₙ₊₁
so each probability is a multiple of the first:      pₙ = Cₙ·p₀,  Cₙ = λ₀⋯λₙ₋₁ / (μ₁⋯μₙ)
and they sum to 1:                                   p₀ = 1 / Σ Cₙ
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from qtlib.analysis.solution import busy_period
from qtlib.model.checks import Floats


@dataclass(frozen=True)
class Chain:
    """The rates of states 0 to m: births[n] is λₙ and deaths[n] is μₙ.

    If λₘ is 0 the chain ends at m. Otherwise both rates keep their last values for ever.
    """

    births: Floats
    deaths: Floats


def log_products(births: Floats, deaths: Floats) -> Floats:
    """log(Cₙ / the largest C). Cₙ itself overflows from about 150 servers."""
    with np.errstate(all="ignore"):
        steps = np.log(births[:-1] / deaths[1:])
    extreme = ~np.isfinite(steps)
    steps[extreme] = np.log(births[:-1][extreme]) - np.log(deaths[1:][extreme])
    peak = int(np.argmax(np.append(0.0, np.cumsum(steps))))
    # Summing outward from the peak keeps rounding smallest where the probability is.
    below = -np.cumsum(steps[:peak][::-1])[::-1]
    return np.concatenate([below, [0.0], np.cumsum(steps[peak:])])


class SteadyState:
    """The probabilities pₙ, and averages over them.

    The last state m stands for itself and all states above it, where pₘ₊ₖ = pₘ·rᵏ.
    """

    def __init__(self, chain: Chain) -> None:
        self.chain = chain
        self.states = np.arange(len(chain.births), dtype=float)
        birth, death = float(chain.births[-1]), float(chain.deaths[-1])
        self.ratio = birth / death if birth else 0.0
        self.slack = (death - birth) / death if birth else 1.0  # 1 − r, without cancellation
        weights = np.exp(log_products(chain.births, chain.deaths))
        weights[-1] /= self.slack
        self.weights = weights / weights.sum()

    def average(self, values: Any) -> float:
        """Σ values[n]·pₙ, for values that stay constant from m on."""
        return float((self.weights * values).sum())

    def number_above(self, level: float) -> tuple[float, float]:
        """The mean and variance of max(n − level, 0): level 0 gives L, and level c gives Lq."""
        excess = np.maximum(self.states - level, 0)
        excess[-1] += self.ratio / self.slack
        mean = self.average(excess)
        within_tail = self.weights[-1] * self.ratio / self.slack**2
        return mean, float(self.average((excess - mean) ** 2) + within_tail)

    def pmf(self, n: Floats) -> Floats:
        last = self.states[-1]
        share = np.where(n >= last, self.slack * self.ratio ** np.maximum(n - last, 0), 1.0)
        return self.weights[np.minimum(n, last).astype(int)] * share


def measures(steady: SteadyState, servers: float | None) -> dict[str, Any]:
    """Everything that follows from the rates alone. Times come from Little's law."""
    births = steady.chain.births
    admitted = steady.average(births)
    p0 = float(steady.pmf(np.zeros(1))[0])
    found: dict[str, Any] = {"p0": p0, "pmf": steady.pmf}
    found["effective_rate"] = found["throughput"] = admitted
    found["L"], found["variance('L')"] = steady.number_above(0)
    found |= busy_period(p0, steady.average(steady.states > 0), float(births[0]))
    if admitted:
        found["W"] = found["L"] / admitted
    if servers is not None:
        found["Lq"], found["variance('Lq')"] = steady.number_above(servers)
        found["busy_servers"] = steady.average(np.minimum(steady.states, servers))
        found["utilization"] = min(found["busy_servers"] / servers, 1.0)
        if admitted:
            found["Wq"] = found["Lq"] / admitted
            found["p_wait"] = min(
                steady.average(births * (steady.states >= servers)) / admitted, 1.0
            )
    return found
