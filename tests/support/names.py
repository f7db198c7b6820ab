"""Which names of kmc a notebook uses, and which it may use."""

import ast
import importlib
import pkgutil
import re
from types import ModuleType

from tests.support import ROOT

API = ROOT / "book" / "guide" / "api.md"

# What the chapters may use beyond the API page, by module. Once released, each must keep working in saved notebooks.
INTERNAL = {
    "book.claims": "CURVES Curve DECAYS EXPONENTS FAR GAIN JUMPS NEAR RACE SIZES",
    "book.correlations": "largest_percent measured_structure pair_correlation ring_flow strongest_wave",
    "book.detectors.drawing": "MOST_DOTS diagrams",
    "book.detectors.fitting": "fit",
    "book.detectors.models": "DENSITIES source to_model",
    "book.detectors.reading": "read_road",
    "book.detectors.report": "congestion coverage errors flatness origin simulated_error tops",
    "book.detectors.storing": "dataset",
    "book.diagrams": "FEW_CARS PEAK_HEADINGS capacity_ladder engines missing_peaks peak_rows say_how_engines_agree "
    "share_kept summary what_was_run",
    "book.display": "as_picture for_chapter",
    "book.error_bars": "correlation deviations error_if_independent",
    "book.estimates": "Estimate exponent ring_peak roughly",
    "book.evidence": "as_plotted flow_in_words gain of_curves of_diagrams of_profiles of_reads of_seconds "
    "of_snapshots papers_exponent papers_times",
    "book.experiments": "change_in_total_rate error_on_a_bump event_ratio green_light moves share_discarded shift "
    "velocity_over_limit",
    "book.law_checks": "after_green mean_error",
    "book.noise": "blocked_shares variance_terms",
    "book.observe": "coarsened distinct_weights gap noise_floor share_blocked span stretches weights",
    "book.open_road": "cautions greatest_flow longest_queue may_miss_the_shock steady_flows",
    "book.parameters": "WITH_A_FAMILY WITH_BURN_IN",
    "book.sketches": "recompute update",
    "book.timing": "busy cost five_engines hardware over_whole_runs race side_by_side thinned",
    "book.verdicts": "HEADINGS Report judge on_a_figure on_a_statement on_the_pde on_the_seconds on_the_work",
    "book.waiting": "announce for_race for_sweeps",
    "book.work": "DENSITY account count measure race_model reads_in_a_move terms_in_a_move",
    "corridor.forecast": "predict",
    "engines.glance": "prepare",
    "plots": "decay_axis draw_road family log_axes overlay ring_gif standard_error",
    "plots.labels": "label",
    "theory.open_exclusion": "exact_current",
    "theory.pairs": "damping structure_factor",
}


def internal():
    return {f"kmc.{module}.{name}" for module, listed in INTERNAL.items() for name in listed.split()}


def public():
    """The dotted names on the API page."""
    names = {"kmc.__version__"}
    for kind, name in re.findall(r"^\.\. auto(\w+):: ([\w.]+)$", API.read_text("utf-8"), re.M):
        members = importlib.import_module(name).__all__ if kind == "module" else []
        names |= {name, *(f"{name}.{member}" for member in members)}
    return names | {f"kmc.plots.{name}" for name in ("COLOURS", "DENSITY", "FLOW", "VELOCITY")}


def used(code):
    """The dotted names of the functions, classes and constants that this code takes from kmc."""
    nodes = list(ast.walk(ast.parse(code)))
    imported = {}
    for node in nodes:
        if isinstance(node, ast.Import):
            for alias in node.names:
                top = alias.name.partition(".")[0]
                imported[alias.asname or top] = alias.name if alias.asname else top
        if isinstance(node, ast.ImportFrom):
            imported |= {alias.asname or alias.name: f"{node.module}.{alias.name}" for alias in node.names}
    paths = set(imported.values())
    for node in nodes:
        if isinstance(node, ast.Attribute):
            first, _, rest = ast.unparse(node).partition(".")
            if first in imported and re.fullmatch(r"[\w.]+", rest):
                paths.add(f"{imported[first]}.{rest}")
    return {_first_object(path) for path in paths if path.startswith("kmc.")} - {None}


def _first_object(path):
    """The path as far as its first part that is no module. It raises if that part is missing."""
    parts = path.split(".")
    for count in range(2, len(parts) + 1):
        name = ".".join(parts[:count])
        if not isinstance(pkgutil.resolve_name(name), ModuleType):
            return name
    return None
