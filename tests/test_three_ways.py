"""Formula, number and simulation come from separate code, and must agree."""

import pytest
from agreement import assert_agrees, simulate
from stories import STANDARD

import qtlib as qt

MEASURES = ("L", "Lq", "W", "Wq", "p0", "effective_rate")


@pytest.mark.parametrize("name", STANDARD)
def test_derived_solved_and_simulated_agree(name):
    model = STANDARD[name]
    derived, solved = qt.derive(model), qt.solve(model)
    for measure in MEASURES:
        assert derived.evaluate(measure) == pytest.approx(getattr(solved, measure), 1e-9, 1e-14)
    assert_agrees(simulate(model, 300_000 if solved.p0 > 0.02 else 900_000), solved, MEASURES)
