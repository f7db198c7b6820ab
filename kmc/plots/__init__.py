"""The book's figures. This needs the `book` extra, and `import kmc` does not load it.

The functions in `__all__`, the palette `COLOURS` and the axis labels `DENSITY`, `FLOW` and `VELOCITY` are public.
"""

from .curves import band
from .curves import formula as formula  # saved notebooks take it from here
from .curves import overlay as overlay
from .curves import standard_error as standard_error
from .curves import triptych as triptych
from .layouts import diagrams
from .layouts import family as family
from .roads import draw_road as draw_road
from .roads import ring_gif as ring_gif
from .roads import space_time
from .style import COLOURS as COLOURS
from .style import DENSITY as DENSITY
from .style import FLOW as FLOW
from .style import VELOCITY as VELOCITY
from .style import decay_axis as decay_axis
from .style import legend, looks, panels, title
from .style import log_axes as log_axes

__all__ = ["band", "diagrams", "legend", "looks", "panels", "space_time", "title"]
