"""G/PH/1. The FCFS wait is itself of phase type.

It runs through the stages of service, and on finishing starts them again with chances α. So its
generator is Q = T + t·α, and α is the least solution of α = β·E[exp(Q·gap)].
"""

from typing import Any

import numpy as np

from qtlib.analysis import counts, matrix_geometric
from qtlib.analysis.completing import each, from_survival, from_wait
from qtlib.analysis.solution import Solution, because, not_the_fcfs_waits, too_large
from qtlib.model.checks import Floats
from qtlib.model.distributions.base import Distribution
from qtlib.model.distributions.phase_type import PhaseType
from qtlib.model.distributions.stages import as_stages, stage_count
from qtlib.model.kinds import Model
from qtlib.model.queue import Queue, rates_of, sets_only

MAX_STAGES = 100
MAX_TICKS = 20_000


def applies(model: Model) -> bool:
    return (
        isinstance(model, Queue)
        and sets_only(model, "discipline")
        and counts.has_shape(model.arrivals)
        and 0 < stage_count(model.service) <= MAX_STAGES
        and not (matrix_geometric.applies(model) and matrix_geometric.fits(model))
    )


def _through_a_gap(rows: Any, alpha: Any, service: PhaseType, clock: float, ticks: Floats) -> Any:
    """Each row times E[exp(Q·gap)], as a series in the ticks of a Poisson clock."""
    total = np.zeros_like(rows)
    for chance in ticks:
        total += chance * rows
        rows = (
            rows
            + (rows @ service.generator + (rows @ service._exit_rates)[:, None] * alpha) / clock
        )
    return total


def _restarts(service: PhaseType, clock: float, ticks: Floats) -> Floats:
    """α by Newton's method, which from 0 climbs to the least solution."""
    size, nudge = len(service.initial), 1e-100
    alpha = np.zeros(size)
    for _ in range(60):
        # An imaginary nudge in each direction gives the derivatives without subtraction.
        nudged = alpha + 1j * nudge * np.eye(size)
        starts = service.initial + (1 - service.initial.sum()) * nudged
        image = _through_a_gap(starts, nudged, service, clock, ticks)
        step = np.linalg.solve(np.eye(size) - image.imag.T / nudge, image[0].real - alpha)
        alpha += step
        if np.abs(step).sum() <= 1e-14:
            break
    return alpha


def solve(queue: Queue) -> Solution:
    from scipy.linalg import expm

    gaps, service, lam = queue.arrivals, as_stages(queue.service), rates_of(queue)[0]
    assert isinstance(gaps, Distribution)
    clock, size = float(-np.diag(service.generator).min()), len(service.initial)
    count = 64
    while True:  # lengthen the series until what it leaves out cannot matter
        tails = counts.more_than(gaps, clock, count)
        alpha = _restarts(service, clock, counts.exactly(tails))
        generator = service.generator + np.outer(service._exit_rates, alpha)
        survives = np.linalg.matrix_power(np.eye(size) + generator / clock, count).sum(axis=1).max()
        if tails[-1] * survives < 1e-15:
            break
        count *= 4
        if count > MAX_TICKS:
            raise too_large(
                queue, f"G/PH/1 follows a gap for up to {MAX_TICKS:,} stages of service"
            )

    start = service.initial + (1 - service.initial.sum()) * alpha
    remaining = np.linalg.solve(-generator, np.ones(size))
    wait = float(alpha @ remaining)
    over_gap = _through_a_gap(np.eye(size), alpha, service, clock, counts.exactly(tails))
    # At least n are present just when the nth latest arrival is still here.
    latest = lam * start @ np.linalg.solve(-generator, np.eye(size) - over_gap)

    def pmf(n: float) -> float:
        if n == 0:
            return 1 - lam * service.mean
        return (
            latest @ np.linalg.matrix_power(over_gap, int(n) - 1) @ (1 - over_gap.sum(axis=1))
        ).item()

    found = from_wait(wait, lam, service.mean)
    found |= {"p0": pmf(0), "pmf": each(pmf), "p_wait": float(alpha.sum())}
    reason = not_the_fcfs_waits(queue)
    if queue.discipline == "FCFS":
        spread = float(2 * alpha @ np.linalg.solve(-generator, remaining)) - wait**2
        found |= from_survival(lambda t: float((alpha @ expm(generator * t)).sum()), service.mean)
        found["sojourn_cdf"] = each(lambda t: 1 - (start @ expm(generator * t)).sum())
        found |= {"variance('Wq')": spread, "variance('W')": spread + service.variance}
    return Solution(
        queue, "exact, from the phase-type wait of G/PH/1", found, why_not=because(reason)
    )
