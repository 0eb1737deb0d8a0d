"""From a slider's move to the new picture: each explorer against `interact` with pyplot.

Both draw the same figure with the same code, at the same size, as far as the PNG that is sent.

python tests/benchmarks/slider_speed.py
"""

import io
import statistics
import sys
import time
from contextlib import redirect_stdout, suppress
from pathlib import Path

import ipywidgets
import matplotlib.pyplot as plt
from IPython.core.pylabtools import print_figure

import qtlib as qt
from qtlib.views.style import course_style

sys.path.insert(0, str(Path(__file__).parents[1]))
from lecture_explorers import EXPLORERS


def with_interact(explorer, name, slider):
    def redraw(value):
        with course_style(), suppress(qt.UnstableError):
            size = explorer.figure.get_size_inches()
            figure, axes = plt.subplots(
                1, len(explorer._axes), figsize=size, dpi=explorer.figure.dpi, squeeze=False
            )
            explorer._draw(*axes[0], **explorer.values | {name: value})
            print_figure(figure)  # what the notebook's inline backend does
        plt.close("all")

    twin = type(slider)(value=slider.value, min=slider.min, max=slider.max, step=slider.step)
    ipywidgets.interactive(redraw, value=twin)
    return twin


def measure(explorer):
    name, slider = next((n, c) for n, c in explorer.controls.items() if hasattr(c, "min"))
    twin, start = with_interact(explorer, name, slider), slider.value
    nudged = start - slider.step if start > slider.min else start + slider.step
    times = {slider: [], twin: []}
    for value in [nudged, start] * 6:
        for control, taken in times.items():
            started = time.perf_counter()
            control.value = value
            taken.append(time.perf_counter() - started)
    return [1000 * statistics.median(taken) for taken in times.values()]


if __name__ == "__main__":
    plt.switch_backend("agg")
    results = []
    for label, make in EXPLORERS.items():
        with redirect_stdout(io.StringIO()):
            ours, theirs = measure(make())
        results.append((ours, ours / theirs))
        print(f"{label:42}{ours:6.0f} ms against {theirs:4.0f}: {ours / theirs:.2f}")
    for what, values in zip(("ms", "ratio"), zip(*results, strict=True), strict=True):
        print(f"{what}: median {statistics.median(values):.2f}, worst {max(values):.2f}")
