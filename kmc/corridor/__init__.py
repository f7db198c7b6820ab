"""An open road, with entrances, exits, slow zones and signals.

The road is a model's cells, 0 to M − 1, not joined up. Beyond the last it is empty: drivers see nothing there, and a
car that jumps there leaves. The rule is otherwise the model's. Places are in cells of 22 feet (6.7 m), and times in
seconds. `speed_map`, `queue` and `travel_time` measure a result in miles or kilometres, and in minutes.

A `demand` or a `factor` may be a schedule, `{from this second: value}`, which begins at 0.
"""

from .bottleneck import capacity
from .boxes import speed_map
from .call import simulate
from .features import Entrance, Exit, Signal, Zone
from .journeys import travel_time
from .layout import parse
from .queues import queue

__all__ = ["Entrance", "Exit", "Signal", "Zone", "capacity", "parse", "queue", "simulate", "speed_map", "travel_time"]
