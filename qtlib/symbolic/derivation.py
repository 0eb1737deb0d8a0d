"""What `derive` returns."""

from typing import Any

import sympy as sp

from qtlib.model.errors import NotAvailableError
from qtlib.symbolic.working import Working


class Derivation:
    """A model's measures as SymPy expressions in its rates. Shown, it gives the steps.

    `condition` says when the steady state exists. `values` maps each symbol to its number,
    if the derivation came from a model.

    >>> steps = qt.derive(qt.mm1(arrival_rate=2, service_rate=3))
    >>> steps.L, steps.evaluate("L")
    (lambda/(-lambda + mu), 2.0)
    """

    p0: Any
    L: Any
    Lq: Any
    W: Any
    Wq: Any
    effective_rate: Any
    condition: Any

    def __init__(self, title: str) -> None:
        self.title = title
        self.values: dict[Any, Any] = {}

    def evaluate(self, measure: str) -> float:
        """The formula for a measure, with the model's numbers put in."""
        if not hasattr(self, measure):
            raise NotAvailableError(f"This derivation gives no formula for {measure}.")
        formula = getattr(self, measure)
        if missing := formula.free_symbols - set(self.values):
            raise ValueError(
                f"There are no numbers for {sorted(map(str, missing))}: derive from a model, or "
                "put them in with .subs(...)."
            )
        return float(sp.N(formula.subs(self.values), 20))

    def _working(self) -> Working:
        raise NotImplementedError

    def _repr_markdown_(self) -> str:
        return self._working()._repr_markdown_()

    def __repr__(self) -> str:
        return repr(self._working())
