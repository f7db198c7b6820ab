"""An open road, with entrances, exits, slow zones and signals.

The road is a model's cells, 0 to M − 1, not joined up. Beyond the last it is empty: drivers see nothing there, and a
car that jumps there leaves. The rule is otherwise the model's. Places are in cells, and times in seconds.

A `demand` or a `factor` may be a schedule, `{from this second: value}`, which begins at 0.
"""

from .call import simulate
from .features import Entrance, Exit, Signal, Zone
from .text import parse

__all__ = ["Entrance", "Exit", "Signal", "Zone", "parse", "simulate"]
