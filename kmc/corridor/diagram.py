"""The speed of uniform traffic on an open road, by the formula ω₀(1 − Jρ)g.

Cars from one entrance use only every Jth cell, so they jam at a density of 1/J. The formula is for drivers who see far,
and rough for others. It only says where a queue begins and how to start a run, and no measure is computed from it.
"""

from typing import NamedTuple

import numpy as np


class Diagram(NamedTuple):
    density: np.ndarray  # cars per cell, rising
    speed: np.ndarray  # cells a second

    @property
    def top(self) -> int:
        """The index of the greatest flow."""
        return int(np.argmax(self.density * self.speed))

    def density_at(self, speed: float) -> float:
        """The least density at which traffic is this slow."""
        return float(self.density[np.argmax(self.speed <= speed)])


def densities(jump: int) -> np.ndarray:
    return np.linspace(0, 1 / jump, 1001)


def from_slowdown(rate: float, jump: int, slowdown: np.ndarray) -> Diagram:
    """`slowdown` holds g at each of the `densities`."""
    room = np.linspace(1, 0, len(slowdown))
    return Diagram(densities(jump), rate * room * slowdown)
