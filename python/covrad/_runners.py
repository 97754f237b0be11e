"""Values of a vector of velocities, and the search for bad starting points."""

from fractions import Fraction
from functools import partial
from typing import Any, SupportsFloat

from . import _core
from ._errors import OutOfTime
from ._numbers import Number, Reader, Seconds, Vector, bounded, seconds
from ._results import BadStart, LonelyTime, WorstCase, bad_start


def mu(velocities: Vector, *, engine: str = "auto", time_limit: Seconds = None) -> Fraction:
    """The covering radius of the zonotope Z_v of these velocities.

    The engines are auto, planar, regions, boxes, branch, kannan and paper.

    >>> covrad.mu([1, 2, 7])
    Fraction(9, 23)
    >>> covrad.mu("1..4")
    Fraction(3, 5)
    """
    reader = Reader()
    v = reader.vector(velocities, "the velocities", True)
    return reader.fraction(reader.call(_core.mu, v, engine, seconds(time_limit)))


def gap(velocities: Vector, *, engine: str = "auto", time_limit: Seconds = None) -> Fraction:
    """The distance from the spectator that the runners are sure to reach, from any start.

    It is (1 − μ)/2.

    >>> covrad.gap(range(1, 6))
    Fraction(15, 94)
    """
    reader = Reader()
    v = reader.vector(velocities, "the velocities", True)
    try:
        return reader.fraction(_core.gap(_core.mu(v, engine, seconds(time_limit))))
    except OutOfTime as stopped:
        if stopped.lower is None:
            raise
        ends = (reader.fraction(_core.gap(end)) for end in (stopped.upper, stopped.lower))
        raise bounded("gap", *ends) from None


def worst_case(
    velocities: Vector, *, engine: str = "auto", time_limit: Seconds = None
) -> WorstCase:
    """μ and the gap, with starting points that attain it. A time limit gives bounds on μ.

    >>> worst = covrad.worst_case([1, 2, 7])
    >>> covrad.loneliness(worst.velocities, shifts=worst.starting_points) == worst.gap
    True
    """
    reader = Reader()
    v = reader.vector(velocities, "the velocities", True)
    return _worst_case(reader, v, engine, seconds(time_limit))


def _worst_case(reader: Reader, v: Any, engine: str, limit: float | None) -> WorstCase:
    native = reader.call(_core.worst_case, v, engine, limit)
    return WorstCase(native, reader, partial(_worst_case, reader, v, engine, None))


def _runners(
    reader: Reader, velocities: Vector, shifts: Vector | None, offsets: Vector | None
) -> tuple[Any, Any]:
    return reader.vector(velocities, "the velocities", shifts is None and offsets is None), (
        None if shifts is None else reader.vector(shifts, "the shifts"),
        None if offsets is None else reader.vector(offsets, "the time offsets"),
    )


def loneliness(
    velocities: Vector,
    *,
    shifts: Vector | None = None,
    time_offsets: Vector | None = None,
    time_limit: Seconds = None,
) -> Fraction:
    """The largest distance from the spectator that all runners have at one time.

    They start together, unless runner j is at shifts[j] + t·v[j], or at (t + time_offsets[j])·v[j].

    >>> covrad.loneliness([3, 8, 11, 19])
    Fraction(7, 30)
    >>> covrad.loneliness(range(1, 6), shifts=[f"{s}/94" for s in (0, 46, 38, 47, 72)])
    Fraction(15, 94)
    """
    reader = Reader()
    v, starts = _runners(reader, velocities, shifts, time_offsets)
    return reader.fraction(reader.call(_core.loneliness, v, starts, seconds(time_limit)))


def lonely_time(
    velocities: Vector,
    *,
    shifts: Vector | None = None,
    time_offsets: Vector | None = None,
    time_limit: Seconds = None,
) -> LonelyTime:
    """As `loneliness`, with a time at which it is reached.

    >>> covrad.lonely_time([1, 2, 3])
    LonelyTime(value=Fraction(1, 4), time=Fraction(1, 4))
    """
    reader = Reader()
    v, starts = _runners(reader, velocities, shifts, time_offsets)
    return _lonely_time(reader, v, starts, seconds(time_limit))


def _lonely_time(reader: Reader, v: Any, starts: Any, limit: float | None) -> LonelyTime:
    native = reader.call(_core.lonely_time, v, starts, limit)
    return LonelyTime(native, reader, partial(_lonely_time, reader, v, starts, None))


def search(
    velocities: Vector | None = None,
    *,
    runners: Number = None,
    until_refuted: bool = False,
    seed: Number = 0,
    constructions: bool = True,
    start: BadStart | None = None,
    time_limit: SupportsFloat = 10,
) -> BadStart:
    """Looks for starting points that refute the shifted conjecture, and returns the best.

    With `runners` in place of `velocities` it chooses the speeds too. It then may set out from the
    published `constructions`, and from an earlier result `start` for any number of runners.
    The time limit ends the search, and raises nothing.

    >>> covrad.search(runners=12, until_refuted=True, time_limit=600).refutes_conjecture
    True
    """
    reader, limit = Reader(), _finite(time_limit)
    if (velocities is None) == (runners is None):
        raise TypeError("a search takes either velocities or runners")
    if start is not None and velocities is not None:
        raise TypeError("start is the result of a search, and goes with runners")
    options = Reader().count(seed, "the seed"), bool(until_refuted)
    if velocities is not None:
        v = reader.vector(velocities, "the velocities", True)
        return bad_start(_core.search_starts(v, *options, limit), reader)
    count = reader.count(runners, "runners")
    return _searches((count, count), reader, options, constructions, start, limit)[0]


def search_range(
    first: Number,
    last: Number,
    *,
    until_refuted: bool = False,
    seed: Number = 0,
    constructions: bool = True,
    start: BadStart | None = None,
    time_limit: SupportsFloat = 10,
) -> list[BadStart]:
    """As `search` with `runners`, for every number from `first` to `last`, both included.

    The searches share what they find, which is far quicker than one after another.

    >>> found = covrad.search_range(8, 10, until_refuted=True, time_limit=600)
    >>> [len(start.velocities) for start in found if start.refutes_conjecture]
    [8, 9, 10]
    """
    reader, limit = Reader(), _finite(time_limit)
    ends = reader.count(first, "first"), reader.count(last, "last")
    options = Reader().count(seed, "the seed"), bool(until_refuted)
    return _searches(ends, reader, options, constructions, start, limit)


def _finite(time_limit: SupportsFloat) -> float:
    limit = seconds(time_limit)
    if limit is None or limit == float("inf"):
        raise ValueError("a search needs a finite time limit")
    return limit


def _searches(
    ends: tuple[int, int],
    reader: Reader,
    options: tuple[int, bool],
    constructions: bool,
    start: BadStart | None,
    limit: float,
) -> list[BadStart]:
    if start is not None and not isinstance(start, BadStart):
        raise TypeError("start is the result of a search")
    earlier = None if start is None else start._live().json()
    found = _core.search(ends, *options, bool(constructions), earlier, limit)
    return [bad_start(one, reader) for one in found]
