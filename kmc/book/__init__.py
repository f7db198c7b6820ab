"""What the book's chapters share. It needs the `book` extra, and `import kmc` does not load it.

The names in `__all__` are public, so that a copy of the template chapter keeps working.
"""

from .chapter import Chapter
from .detector_files.reader import read_detectors
from .detectors.summary import freeway_summary
from .estimates import mean, peak

__all__ = ["Chapter", "freeway_summary", "mean", "peak", "read_detectors"]
