"""Every lecture's explorers, with their controls at the extremes."""

import itertools
import warnings

import pytest
from lecture_explorers import EXPLORERS

import qtlib as qt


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
