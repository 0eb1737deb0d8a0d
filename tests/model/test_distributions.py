import math
import pickle

import numpy as np
import pytest
from scipy import integrate, stats

import qtlib as qt
from qtlib.model.distributions.from_scipy import as_distribution

# Each of ours beside SciPy's account of the same distribution.
TWINS = [
    (qt.Exponential(rate=4), stats.expon(scale=0.25)),
    (qt.Erlang(3, mean=6), stats.gamma(3, scale=2)),
    (qt.Gamma(1.5, mean=3), stats.gamma(1.5, scale=2)),
    (qt.Uniform(1, 4), stats.uniform(1, 3)),
    (qt.Lognormal(mean=math.exp(0.125), sd=stats.lognorm(0.5).std()), stats.lognorm(0.5)),
    (qt.Hypoexponential(means=[2, 2]), stats.gamma(2, scale=2)),
    (qt.Hyperexponential([0.3, 0.7], means=[2, 2]), stats.expon(scale=2)),
    (qt.Coxian([1, 0.5], rates=[2, 1]), stats.expon()),
    (qt.PhaseType([0.5, 0.5], [[-3, 2], [4, -5]]), stats.expon()),
    (qt.Geometric(mean=4), stats.geom(0.25)),
    (qt.Discrete([2, 0, 1], [0.09, 0.49, 0.42]), stats.binom(2, 0.3)),
    (qt.Empirical([1, 2, 3, 4]), stats.randint(1, 5)),
    (as_distribution("service", stats.weibull_min(2)), stats.rayleigh(scale=0.5**0.5)),
    (as_distribution("service", stats.poisson(3)), stats.poisson(3)),
]


@pytest.mark.parametrize(("ours", "theirs"), TWINS, ids=lambda d: type(d).__name__)
def test_distribution_matches_scipy(ours, theirs):
    assert (ours.mean, ours.variance) == pytest.approx((theirs.mean(), theirs.var()))
    assert ours.moment(3) == pytest.approx(theirs.moment(3))
    times = np.array([-1, 0, 0.3, 1, 2.5, 9, np.inf])
    assert ours.cdf(times) == pytest.approx(theirs.cdf(times))
    transform = [theirs.expect(lambda t, s=s: np.exp(-s * t)) for s in (0, 0.7)]
    assert ours.laplace([0, 0.7]) == pytest.approx(transform)

    draws = ours.sample(100_000, 1)
    margin = 3.9 * theirs.std() / len(draws) ** 0.5  # 99.99%
    assert abs(draws.mean() - theirs.mean()) < margin < 0.02 * theirs.mean()
    assert pickle.loads(pickle.dumps(ours)).mean == ours.mean


def test_coxian_may_skip_service_altogether():
    times = qt.Coxian([0.8, 0.5], rates=[1, 2])
    assert times.cdf(0) == pytest.approx(0.2)
    assert times.mean == pytest.approx(0.8 * (1 + 0.5 / 2))
    assert integrate.quad(lambda t: 1 - times.cdf(t), 0, 60)[0] == pytest.approx(times.mean)


def test_general_knows_two_moments_and_says_so():
    spreads = [{"sd": 20}, {"variance": 400}, {"scv": 400 / 576}]
    assert [qt.General(mean=24, **s).moment(2) for s in spreads] == pytest.approx([976] * 3)
    with pytest.raises(qt.NotAvailableError, match="only two moments"):
        qt.General(mean=24, sd=20).cdf(1)


def test_distributions_are_frozen_values():
    assert qt.Exponential(rate=4) == qt.Exponential(mean=0.25) != qt.Deterministic(0.25)
    assert len({qt.Discrete([1, 2], [0.5, 0.5]), qt.Discrete((1, 2), (0.5, 0.5))}) == 1
    with pytest.raises(AttributeError, match="cannot be changed"):
        qt.Exponential(rate=4).rate = 5
    values = np.array([1.0, 2.0])
    times = qt.Empirical(values)
    values[0] = 100
    assert times.samples.tolist() == [1, 2]


def test_scipy_exponential_is_recognised():
    queue = qt.Queue(arrivals=stats.expon(scale=2), service=stats.expon(), servers=2)
    assert queue.code == "M/M/2"
