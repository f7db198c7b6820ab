"""The chapter's computed sentences and the rows of its tables, in the reader's units."""

import numpy as np
import xarray as xr

from ...calibration.coverage import Top, top
from ...calibration.curves import Fit
from .congestion import Congestion
from .fitting import LABELS, error, held_out_error
from .models import simulated_speed
from .reading import Readings
from .summary import CRITICAL_DENSITY, FREE_SPEED, SHARPNESS

Fits = dict[str, Fit]
Sweeps = dict[str, xr.Dataset]


def origin(road: Readings) -> str:
    """Where the road came from, and what became of each row."""
    if not road.observed:  # Only for saved notebooks.
        return (
            "**This road is a summary of observations, not the observations.** No file was given, so it is "
            f"{len(road.density)} evenly spaced points on the S3 curve of one freeway, with a free speed of "
            f"{FREE_SPEED:g} mph, a critical density of {CRITICAL_DENSITY:g} veh/mi and a sharpness of {SHARPNESS:g}. "
            "**Every error below is a distance from that curve, and not an error against observations,** "
            "whose scatter the curve leaves out."
        )
    if road.bins is not None:
        notes = [f"There are {len(road.density):,} readings, summarised in {len(road.bins)} bins of density."]
    else:
        reasons = "; ".join(f"{count:,} {reason}" for reason, count in road.dropped.items())
        dropped = f"{sum(road.dropped.values()):,} ({reasons})" if reasons else "0"
        notes = [*road.notes, f"**Rows used: {len(road.density):,}. Rows dropped: {dropped}.**"]
    mismatch = np.median(abs(road.flow / (3600 * road.density * road.speed) - 1))
    if mismatch > 0.01:
        flow = "The flow" if road.bins is None else "A bin's mean flow"
        notes.append(
            f"{flow} differs from density × speed, typically by {mismatch:.0%}. The fits use speed and density, "
            "and another pair of columns would give other fits."
        )
    if overfull := np.sum(road.density > 1):
        notes.append(
            f"Rows with more than one car to a cell: {overfull:,}. They count, and the model's speed there is 0."
        )
    return "\n".join(f"- {note}" for note in notes)


def fixes_slowdown(road: Readings) -> bool:
    """Only for saved notebooks."""
    found = road.coverage()
    return found.congested >= found.enough


def coverage(road: Readings) -> str:
    """Whether the densities are spread widely enough to fix the slowdown."""
    _, light, congested, enough, shows_top = road.coverage()
    densities = _span(road.density * road.units.per_density, ".0f")
    kind = "rows" if road.observed else "points"
    text = f"The light {kind} number {light:,}, and the congested ones {congested:,}; we ask for {enough} of each. "
    if max(light, congested) < enough:  # the road may be jammed throughout, or empty
        text += "**The readings span too little of the curve to place the critical density or to fix the capacity.** "
    elif congested < enough:
        text += "**There is too little congestion to fix the slowdown g in a jam.** "
        if shows_top:
            text += "The readings do show the capacity, but do not trust the jammed branch of any curve. "
        else:
            text += "The curves describe the traffic that was seen, but not the capacity or the jammed branch. "
    elif light < enough:
        text += "**There is too little light traffic to fix the top speed or the capacity.** "
    text += f"The {kind if road.bins is None else 'bins'} lie at {densities} {road.units.density}. "
    return f"{text}At other densities, every curve is an extrapolation."


def values(road: Readings, fits: Fits) -> str:
    """Only for saved notebooks."""
    paper, free = fits["paper"].values, fits["free"].values
    _, speed, density, per_speed, per_density = road.units
    return (
        f"The paper's family takes a top speed of {paper['rate'] * per_speed:.1f} {speed} and "
        f"$p = {paper['power']:.2f}$. The free slowdown takes {free['rate'] * per_speed:.1f} {speed}, "
        f"$m = {free['sharpness']:.2f}$, $b = {free['tail']:.2f}$ and a knee at $a = {free['knee']:.3f}$, "
        f"which is {free['knee'] * per_density:.0f} {density}."
    )


def simulated_error(road: Readings, sweep: xr.Dataset) -> float:
    return error(road, simulated_speed(sweep, road.density))


def errors(road: Readings, fits: Fits, sweeps: Sweeps) -> list[list[str]]:
    """For each family: the error of its formula, that on rows left out, and that of its simulation."""
    rows = []
    for name, fit in fits.items():
        fitted = f"{error(road, fit.speed(road.density)):.2f}"
        held_out = f"{held_out_error(name, road):.2f}"
        simulated = f"{simulated_error(road, sweeps[name]):.2f}" if name in sweeps else "no model"
        rows.append([LABELS[name], fitted, held_out, simulated])
    for name in sweeps.keys() - fits.keys():
        rows.append([LABELS[name], "no formula", "no formula", f"{simulated_error(road, sweeps[name]):.2f}"])
    return rows


def tops(road: Readings, fits: Fits, sweeps: Sweeps) -> list[list[str]]:
    """For the road and each family: the capacity and its error, and the critical speed and its error."""
    name = "Readings" if road.observed else "Summary"
    found = road.coverage()
    if not found.shows_top:
        return [[label, *["not fixed"] * 4] for label in (name, *(LABELS[family] for family in {**fits, **sweeps}))]
    road_flow, road_speed = _as_shown(road, found.top)
    rows = [[name, f"{road_flow}", "", f"{road_speed:.1f}", ""]]
    for family in {**fits, **sweeps}:
        if family in sweeps:
            density = sweeps[family].density.values
            peak = _refined(density, simulated_speed(sweeps[family], density))
        else:
            density = np.linspace(0, 2, 4001)
            peak = _refined(density, fits[family].speed(density))
        flow, speed = _as_shown(road, peak)
        cells = [f"{flow}", f"{flow - road_flow}", f"{speed:.1f}", f"{speed - road_speed:.1f}"]
        rows.append([LABELS[family], *(cell.replace("-", "−") for cell in cells)])
    return rows


def flatness(road: Readings) -> str:
    found = road.coverage()
    if not found.shows_top:
        return "These readings do not show the top of the flow curve, so there is no capacity to compare."
    speeds = _span(np.array([found.top.slowest, found.top.fastest]) * road.units.per_speed, ".0f")
    return (
        f"The road's flow is within 5% of its capacity at {speeds} {road.units.speed}. "
        "The wider the range of such speeds, the less a critical speed means."
    )


def congestion(road: Readings, jam: Congestion | None) -> str:
    """How far the model's flow lies from the measured one in congestion, and what that does to a queue."""
    if jam is None:
        return (
            "These readings show no such gap. That checks nothing if they hold little congestion, or only two of the "
            "three quantities."
        )
    bands = _span(1 + np.array([jam.least, jam.most]), ".0%")
    side = "above" if jam.model_excess > 0 else "below"
    gap = f"{abs(jam.model_excess):.0%} {side}" if abs(jam.model_excess) > 0.01 else "within 1% of"
    return (
        f"In congestion, above 1.5 times the critical density, density × speed is {1 + jam.excess:.0%} of the measured "
        f"flow, and {bands} in bands of density. **The calibrated flow lies {gap} those readings.** {_queue(road, jam)}"
    )


def _queue(road: Readings, jam: Congestion) -> str:
    if jam.model_capacity < jam.flow:
        return f"Their mean flow of {jam.flow:,.0f} veh/h is more than the model carries at any density."
    seen = round(jam.density * road.units.per_density)
    modelled = round(jam.model_density * road.units.per_density)
    text = f"At their mean flow of {jam.flow:,.0f} veh/h they have {seen} {road.units.density}"
    if modelled == seen:
        return f"{text}, and so has the model."
    packed, length, pace = ("denser", "shorter", "slower") if modelled > seen else ("thinner", "longer", "faster")
    return (
        f"{text}, whereas the model has {modelled}. So behind a bottleneck that passes this flow, **the model's queue "
        f"is {packed} than the readings say:** the same vehicles make a {length} queue, and its tail moves upstream at "
        f"a {pace} pace. The total delay is the same, because the demand and the bottleneck's flow set it."
    )


def critical_share(road: Readings, free: Fit) -> str:
    """Only for saved notebooks."""
    found = road.coverage()
    if not found.shows_top:
        return "These readings do not show the road's critical speed."
    share = found.top.speed / free.values["rate"]
    return f"On the road they keep {share:.2f} of the top speed that was fitted with the free slowdown."


def _span(values: np.ndarray, form: str) -> str:
    least, most = format(values.min(), form), format(values.max(), form)
    return least if least == most else f"{least} to {most}"


def _refined(density: np.ndarray, speed: np.ndarray) -> Top:
    """The top of a curve, from a parabola through its highest point and two neighbours on each side."""
    flow = 3600 * density * speed
    best = int(flow.argmax())
    near = slice(max(best - 2, 0), best + 3)
    grid = np.linspace(density[near][0], density[near][-1], 201)[1:]  # the first may be zero
    smooth = np.polynomial.Polynomial.fit(density[near], flow[near], 2)(grid)
    return top(grid, smooth / 3600 / grid, smooth)


def _as_shown(road: Readings, peak: Top) -> tuple[int, float]:
    """Rounded before they are subtracted, so that the table adds up."""
    return round(peak.flow), round(peak.speed * road.units.per_speed, 1)
