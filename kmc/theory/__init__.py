"""What the process should do, worked out without simulating it. Nothing here imports an engine."""

from .closed_forms import (
    closure_velocity,
    critical_density,
    limit_flow,
    limit_velocity,
    pde_velocity,
    residue_velocity,
    ring_velocity,
)
from .master import exact_velocity
from .ode import solve_ode
from .pairs import pair_velocity
from .pde import solve_pde
from .residue_pde import solve_residue_pde

__all__ = [
    "closure_velocity",
    "critical_density",
    "exact_velocity",
    "limit_flow",
    "limit_velocity",
    "pair_velocity",
    "pde_velocity",
    "residue_velocity",
    "ring_velocity",
    "solve_ode",
    "solve_pde",
    "solve_residue_pde",
]
