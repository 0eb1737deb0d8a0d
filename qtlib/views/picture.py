"""Figures that show themselves in a notebook, with their alt text."""

import base64
import io
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from qtlib.views.style import course_style

WIDTH, HEIGHT = 7.5, 3.4  # inches
PIXELS_PER_INCH = 96  # on the page
_SHARPNESS = 1.5


class Picture(Figure):
    """A matplotlib Figure with a description for readers who cannot see it."""

    alt = ""

    def _ipython_display_(self) -> None:
        import matplotlib.pyplot as plt
        from IPython.display import display

        data, metadata = bundle(self, self.alt)
        display(data, metadata=metadata, raw=True)
        plt.close(self)  # or the notebook would show it again at the end of the cell


class Panel(Axes):
    """Axes that show their whole picture when they are the value of a cell."""

    def _ipython_display_(self) -> None:
        figure: Any = self.figure
        figure._ipython_display_()


def picture(
    alt: str, rows: int = 1, columns: int = 1, *, height: float = HEIGHT, **layout: Any
) -> tuple[Picture, Any]:
    """A new figure and its axes, as from plt.subplots. Call it from a @styled function."""
    import matplotlib.pyplot as plt

    figure = plt.figure(figsize=(WIDTH, height), layout="constrained", FigureClass=Picture)
    assert isinstance(figure, Picture)
    figure.alt = alt
    return figure, figure.subplots(rows, columns, subplot_kw={"axes_class": Panel}, **layout)


def axes_for(ax: Axes | None, alt: str, height: float = HEIGHT) -> Axes:
    """The caller's axes if given, and otherwise those of a new picture."""
    return picture(alt, height=height)[1] if ax is None else ax


def bundle(figure: Figure, alt: str, **saving: Any) -> tuple[dict[str, Any], dict[str, Any]]:
    """A figure as a notebook output and its metadata."""
    buffer = io.BytesIO()
    with course_style():
        dpi = PIXELS_PER_INCH * _SHARPNESS
        figure.savefig(buffer, format="png", dpi=dpi, metadata={"Software": None}, **saving)
    png = buffer.getvalue()
    width = round(int.from_bytes(png[16:20]) / _SHARPNESS)
    data = {"image/png": base64.b64encode(png).decode(), "text/plain": alt}
    return data, {"image/png": {"alt": alt, "width": width}}
