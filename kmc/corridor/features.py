"""What can stand on an open road. Each feature checks its own arguments, and `on_road` checks their places."""

import math
import reprlib
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from itertools import islice
from typing import Any

from .. import _checks

MAX_FEATURES = 1000

Schedule = float | Mapping[float, float]


def _schedule(name: str, value: Any, check: Callable[[str, Any], float]) -> Schedule:
    """A number, or a copy of a schedule in order of time."""
    if not isinstance(value, Mapping):
        return check(name, value)
    steps = {_checks.real(f"{name}'s times", time): check(name, level) for time, level in value.items()}
    if 0 not in steps:
        raise ValueError(f"{name} must be a schedule that begins at 0, got {reprlib.repr(value)}")
    return dict(sorted(steps.items()))


@dataclass(frozen=True)
class Entrance:
    """Cars arrive at random, `demand` an hour, and wait in line off the road.

    The first takes `cell`, when that is empty, at `rate` a second. This is the model's ω₀ by default, and less is a
    ramp meter. The rate is a ceiling, since no car enters while the cell is full. With `demand=inf` the line never
    empties, which is the reservoir of the open exclusion process.
    """

    cell: int
    demand: Schedule
    rate: float | None = None

    def __post_init__(self) -> None:
        cell = _checks.whole("cell", self.cell, 0)
        demand = _schedule("demand", self.demand, partial(_checks.real, inf=True))
        rate = None if self.rate is None else _checks.real("rate", self.rate)
        vars(self).update(cell=cell, demand=demand, rate=rate)  # a frozen class is set through its dictionary


def is_endless(entrance: Entrance) -> bool:
    """Whether its demand is infinite at any time."""
    demand = entrance.demand
    return math.inf in (demand.values() if isinstance(demand, Mapping) else [demand])


@dataclass(frozen=True)
class Exit:
    """A car whose jump, from i, has `cell` among i … i + J − 1 turns off with probability `share`, and does not land.

    Exits act in order along the road.
    """

    cell: int
    share: float

    def __post_init__(self) -> None:
        vars(self).update(cell=_checks.whole("cell", self.cell, 0), share=_checks.real("share", self.share, 1))


@dataclass(frozen=True)
class Zone:
    """The cells from `first` to `end` − 1 have this `factor`, from 0 to 1.

    A jump from i is slowed by the least factor among i … i + J − 1, so a closed cell cannot be jumped. Where zones
    overlap, the least counts.
    """

    first: int
    end: int
    factor: Schedule

    def __post_init__(self) -> None:
        first = _checks.whole("first", self.first, 0)
        end = _checks.whole("end", self.end, first + 1)
        vars(self).update(first=first, end=end, factor=_schedule("factor", self.factor, partial(_checks.real, high=1)))


@dataclass(frozen=True)
class Signal:
    """A zone of one cell, closed for `red` seconds from `offset` and then open for `green`, over and over.

    The same cycle runs before `offset`, so that a row of signals is in step from time 0.
    """

    cell: int
    red: float
    green: float
    offset: float = 0

    def __post_init__(self) -> None:
        times = {name: _checks.real(name, getattr(self, name)) for name in ("red", "green", "offset")}
        _checks.real("red + green", times["red"] + times["green"], zero=False)
        vars(self).update(cell=_checks.whole("cell", self.cell, 0), **times)


Feature = Entrance | Exit | Zone | Signal
KINDS = (Entrance, Exit, Zone, Signal)


def on_road(features: Any, cells: int) -> tuple[Feature, ...]:
    """The argument `features`, checked for a road of this length."""
    wrong = "features must be a list of Entrance, Exit, Zone and Signal, got"
    if not isinstance(features, Iterable):
        raise TypeError(f"{wrong} {features!r}")
    found = tuple(islice(features, MAX_FEATURES + 1))
    if len(found) > MAX_FEATURES:
        raise ValueError(f"features may hold at most {MAX_FEATURES:,}")
    for feature in found:
        if type(feature) not in KINDS:
            raise TypeError(f"{wrong} {reprlib.repr(feature)}")
        last = feature.end - 1 if isinstance(feature, Zone) else feature.cell
        if last >= cells:
            raise ValueError(f"features must lie on the road, in cells 0 to {cells - 1:,}, but {feature} does not")
    return found


def likely_slips(features: Iterable[Feature], top_speed: float, duration: float) -> Iterator[str]:
    """What can be simulated, but was probably meant in another unit or for another run."""
    for feature in features:
        if isinstance(feature, Entrance) and (feature.rate or 0) > 10 * top_speed:
            yield (
                f"The Entrance at cell {feature.cell} has a rate of {feature.rate:g} cars a second, "
                f"which meters nothing. For {feature.rate:g} cars an hour, write rate={(feature.rate or 0) / 3600:.4g}."
            )
        schedule = getattr(feature, "demand", getattr(feature, "factor", None))
        if isinstance(schedule, Mapping) and max(schedule) > duration:
            late = min(time for time in schedule if time > duration)
            yield (
                f"A schedule in the features has a step at {late:,.10g} s, which never comes in a duration of "
                f"{duration:,.10g} s. Its times count from the start of the run."
            )
