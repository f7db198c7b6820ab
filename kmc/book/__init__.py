"""What the book's chapters share. It needs the `book` extra, and `import kmc` does not load it.

The names in `__all__` are public, so that a copy of the template chapter keeps working.

A chapter's frame:
    chapter       `Chapter`, which takes parameters in, and gives words, tables, figures and files out
    parameters    Reading values as people type them; `typed` recovers what papermill has changed
    rerunning     Noticing that a parameter has changed
    waiting       Saying how long a run will take
    display       Showing things, in a notebook or in the book; `files` writes them
    seeds         A seed for each experiment
    sharing       Results that one build computes only once

Measuring:
    estimates     Means, peaks and exponents, with their errors
    observe       Quantities read off kernels and roads
    diagrams      Peaks and summaries for the paper's Figures 3 to 6
    experiments   Tests of the paper's other statements
    timing        CPU times
    work          Counts of the kernel values that the plain Python in `sketches` reads

Judging:
    claims        What the paper says, as cases
    criteria      The tests that a case can pass or fail
    evidence      Runs, turned into the inputs of the cases
    verdicts      Findings, turned into words

For one chapter or two:
    noise                        `known_results`
    law_checks                   `long_jumps`
    correlations                 `pairs`
    error_bars                   `glance`
    open_road                    `corridor`
    detector_files, detectors    `real_road`: reading a file, and fitting and reporting it

Whatever is marked "Only for saved notebooks" serves readers' copies of earlier chapters. Do not build on it.
"""

from .chapter import Chapter
from .detector_files.reader import read_detectors
from .detectors.summary import freeway_summary
from .estimates import mean, peak

__all__ = ["Chapter", "freeway_summary", "mean", "peak", "read_detectors"]
