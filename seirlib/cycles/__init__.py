"""Periodic orbits: the one that a solution approaches, and the branch born at a Hopf point."""

from .attractor import NoCycleError, limit_cycle
from .branch import CycleBranch, cycle_branch
from .floquet import Cycle

__all__ = ["Cycle", "CycleBranch", "NoCycleError", "cycle_branch", "limit_cycle"]
