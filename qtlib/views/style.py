"""One look for every figure, applied without touching matplotlib's global settings."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from functools import wraps
from typing import Any, ParamSpec, TypeVar

import matplotlib as mpl
from matplotlib.rcsetup import cycler

# Okabe and Ito's palette, which readers with any common colour blindness can tell apart.
BLUE, ORANGE, GREEN, RED, PURPLE, SKY = (
    "#0072B2",
    "#E69F00",
    "#009E73",
    "#D55E00",
    "#CC79A7",
    "#56B4E9",
)
INK, GREY, PALE = "#222222", "#767676", "#E6F1F8"
PALETTE = (BLUE, ORANGE, GREEN, RED, PURPLE, SKY)

# The same thing has the same colour in every lecture.
EXACT = SERVICE = BLUE
SIMULATED = INK
WAITING = ORANGE
LOST = RED

_SETTINGS: Any = {
    "font.family": "DejaVu Sans",
    "font.size": 12,
    "axes.titlesize": 12,
    "axes.titleweight": "bold",
    "axes.titlelocation": "left",
    "axes.prop_cycle": cycler(color=PALETTE),
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": GREY,
    "axes.axisbelow": True,
    "axes.grid": True,
    "axes.grid.axis": "y",
    "grid.color": "#E8E8E8",
    "lines.linewidth": 2.2,
    "legend.frameon": False,
    "legend.fontsize": 11,
    "xtick.labelsize": 11,
    "ytick.labelsize": 11,
    # Opaque, so that a figure reads on a dark theme too.
    **dict.fromkeys(["figure.facecolor", "axes.facecolor", "savefig.facecolor"], "white"),
    **dict.fromkeys(["text.color", "axes.labelcolor", "xtick.color", "ytick.color"], INK),
}

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


def course_style() -> AbstractContextManager[None]:
    return mpl.rc_context(_SETTINGS)


def styled(draw: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Run a drawing function in the course's style."""

    @wraps(draw)
    def in_style(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        # The first use of pyplot picks a backend and sets options that must outlive the context.
        import matplotlib.pyplot as plt

        plt.get_backend()
        plt.draw_if_interactive()
        with course_style():
            return draw(*args, **kwargs)

    return in_style


def literal(text: object) -> str:
    """A user's words, safe from being read as mathematics or hidden from a legend."""
    words = str(text).replace("$", r"\$")
    return f" {words}" if words.startswith("_") else words
