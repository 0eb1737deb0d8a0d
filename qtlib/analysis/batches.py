"""M/G/1 with batches, as in lecture 17: the batch waits as one job, then a job within it."""

from qtlib.analysis.completing import from_wait
from qtlib.analysis.solution import MEANS_ONLY, Solution, because
from qtlib.model.arrivals import is_exponential
from qtlib.model.distributions.stages import may_be_zero
from qtlib.model.kinds import Model
from qtlib.model.queue import Queue, offered_load, rates_of, sets_only, times_of


def applies(model: Model) -> bool:
    return (
        isinstance(model, Queue)
        and sets_only(model, "batch", "discipline")
        and model.batch is not None
        and is_exponential(model.arrivals)
    )


def solve(queue: Queue) -> Solution:
    size, service = queue.batch, times_of(queue)[1]
    assert size is not None
    batch_rate, idle = rates_of(queue)[0], 1 - offered_load(queue)
    work_squared = size.mean * service.variance + size.moment(2) * service.mean**2
    ahead_in_batch = (size.moment(2) - size.mean) / (2 * size.mean)
    wait = batch_rate * work_squared / (2 * idle) + ahead_in_batch * service.mean
    found = from_wait(wait, batch_rate * size.mean, service.mean) | {"p0": idle}
    if not may_be_zero(service):
        found |= {"p_wait": 1 - idle / size.mean, "busy_period": size.mean * service.mean / idle}
    return Solution(queue, "exact, with each batch as one job", found, why_not=because(MEANS_ONLY))
