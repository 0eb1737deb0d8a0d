"""Sliders for any model."""

from collections.abc import Callable
from typing import Any

from matplotlib.axes import Axes

from qtlib.analysis.methods import solve
from qtlib.model import checks
from qtlib.model.kinds import Model
from qtlib.model.measures import Measures
from qtlib.model.tables import figure
from qtlib.views.explorer import Explorer
from qtlib.views.plots import plot


def explore(build: Callable[..., Model], /, **controls: Any) -> Explorer:
    """Sliders for the arguments of a function that builds a model, with its exact results.

    Each control is a range (low, high) or (low, high, step), a qt.Slider, a list of choices,
    or True/False.

    >>> view = qt.explore(lambda rate: qt.mm1(arrival_rate=rate, service_rate=10), rate=(1, 12))
    >>> view.set(rate=11)
    >>> view.caption
    'The queue is unstable: ...'
    """
    if not callable(build):
        raise TypeError(f"explore takes a function that builds a model, not {checks.quote(build)}.")

    def draw(ax: Axes, /, **values: Any) -> str:
        result = solve(build(**values))
        plot(result, ax=ax)
        return summary(result)

    return Explorer(draw, controls, alt="A model's steady state, redrawn as its sliders move.")


def summary(result: Measures[Any]) -> str:
    names = ["utilization", "L", "Lq", "W", "Wq", "p_wait", "p_block", "p_abandon"]
    shown = [name for name in names if hasattr(result, name) and result._is_of_interest(name)]
    return ",  ".join(f"{name} = {figure(float(getattr(result, name)), 3)}" for name in shown)
