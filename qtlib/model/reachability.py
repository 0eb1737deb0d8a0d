"""Which nodes of a directed graph lead to which."""

import numpy as np
from numpy.typing import NDArray

Flags = NDArray[np.bool_]


def can_reach(links: Flags, targets: Flags) -> Flags:
    """For each node, whether some path along links[i, j] leads from it to a target."""
    reached, newest = targets.copy(), targets
    while newest.any():
        newest = links[:, newest].any(axis=1) & ~reached
        reached |= newest
    return reached
