"""Every lecture's explorers, with their controls at the extremes."""

import importlib
import inspect
import itertools
import pkgutil
import warnings

import pytest

import qtlib as qt
from qtlib.views import lectures
from qtlib.views.explorer import Explorer

MODULES = [
    importlib.import_module(f"{lectures.__name__}.{module.name}")
    for module in pkgutil.iter_modules(lectures.__path__)
]
EXPLORERS = {
    f"{module.__name__.rpartition('.')[2]}.{name}": getattr(module, name)
    for module in MODULES
    for name in module.__all__
    if inspect.signature(getattr(module, name)).return_annotation in (Explorer, "Explorer")
}


def extremes(control):
    if hasattr(control, "options"):
        return list(control.options)
    return [control.min, control.max] if hasattr(control, "min") else [False, True]


@pytest.mark.parametrize("name", EXPLORERS)
def test_controls_at_their_extremes_give_a_picture_or_say_unstable(name):
    with warnings.catch_warnings(action="error"):
        explorer = EXPLORERS[name]()
        assert explorer.error is None and explorer.caption
        pictures = set()
        for corner in itertools.product(*map(extremes, explorer.controls.values())):
            explorer.set(**dict(zip(explorer.controls, corner, strict=True)))
            assert explorer.error is None or isinstance(explorer.error, qt.UnstableError), corner
            assert explorer.caption and "nan" not in explorer.caption.lower().split()
            pictures.add(bytes(explorer._image.value))
    assert len(pictures) > 1
