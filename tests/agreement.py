"""Holding a simulation against a value from somewhere else."""

import qtlib as qt

CONFIDENCE = 0.9999


def simulate(model, customers=200_000, **options):
    return qt.simulate(
        model, customers, seed=2026, replications=20, confidence=CONFIDENCE, **options
    )


def assert_covers(estimate, value, width=0.3, label=""):
    """The interval holds the value, and is no wider than `width` times it."""
    assert estimate.confidence == CONFIDENCE
    assert value in estimate, f"{label}: {value} is outside {estimate}"
    assert estimate.high - estimate.low <= width * value + 1e-9, f"{label}: {estimate} is too wide"


def assert_agrees(run, exact, measures=("L", "Lq", "W", "Wq"), width=0.3):
    for name in measures:
        assert_covers(getattr(run, name), getattr(exact, name), width, name)
