"""What `simulate` returns."""

from collections.abc import Callable
from functools import partial
from typing import Any

from qtlib.model.kinds import Model, class_names
from qtlib.model.measures import Measures, why_undefined
from qtlib.model.network import Network
from qtlib.model.tables import figure
from qtlib.simulation import estimators
from qtlib.simulation.estimate import Estimate
from qtlib.simulation.plan import Plan
from qtlib.simulation.replication import replicate
from qtlib.simulation.running import run_all
from qtlib.simulation.spreads import Spreads
from qtlib.simulation.tally import Tally


class Simulation(Measures[Estimate]):
    """The measures of a simulated model, each an Estimate with its interval.

    `customers` is how many were measured, over all `replications`.

    >>> run = qt.simulate(qt.examples.milling_machines, seed=1)
    >>> round(run.L.mean), run.customers
    (3, 100000)
    """

    customers: int
    replications: int

    def _cell(self, name: str) -> str:
        if name not in self._known:
            return "–"
        estimate = self._known[name]
        return f"{figure(estimate.mean)} ({figure(estimate.low)} to {figure(estimate.high)})"


class _Rerun:
    """Distributions cost far more than means, so the same run is repeated when one is wanted."""

    def __init__(self, plan: Plan, progress: bool) -> None:
        self.plan, self.progress = plan, progress
        self.observed: list[list[Spreads]] = []

    def spreads(self, part: int) -> list[Spreads]:
        if not self.observed:
            task = partial(replicate, self.plan, Spreads)
            self.observed = run_all(task, self.plan.replications, None, self.progress)
        return [observers[part] for observers in self.observed]


def summarise(
    plan: Plan,
    tallies: list[list[Tally]],
    confidence: float,
    notes: tuple[str, ...],
    progress: bool,
) -> Simulation:
    model, rerun = plan.model, _Rerun(plan, progress)
    method = (
        f"simulated, with {confidence * 100:g}% intervals from {plan.replications} replications"
    )

    def part(index: int, servers: float | None, **more: Any) -> Simulation:
        own = [observers[index] for observers in tallies]
        known = estimators.means(own, servers, confidence)
        known |= estimators.Distributions(partial(rerun.spreads, index), own, confidence).measures()
        known = {name: value for name, value in known.items() if not why_undefined(model, name)}
        why_not: Callable[[str], str] = partial(_why_not, model)
        result = Simulation(model, method, known, why_not=why_not, **more)
        result.customers = int(estimators.between(own, "arrivals").sum())
        result.replications = plan.replications
        return result

    servers = None if isinstance(model, Network) else model.servers
    classes = {name: part(i, servers) for i, name in enumerate(class_names(model), 1)}
    stations = model.stations.items() if isinstance(model, Network) else ()
    visits = {name: part(i, s.servers) for i, (name, s) in enumerate(stations, 1 + len(classes))}
    whole = part(0, servers, classes=classes, stations=visits, notes=notes)
    whole.method += f" of {whole.customers:,} customers in all"
    return whole


def _why_not(model: Model, name: str) -> str:
    if name == "utilization" and isinstance(model, Network):
        return "each station has its own, as in .stations[name].utilization"
    if name == "busy_period":
        return "the system emptied too seldom in this run to measure it"
    return why_undefined(model, name) or "too few such customers came in this run; simulate more"
