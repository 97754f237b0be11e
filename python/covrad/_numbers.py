"""From the numbers of Python's libraries to those of the core, and back. Nothing is rounded."""

import operator
import os
import sys
from collections.abc import Callable, Iterable, Mapping, Set
from decimal import Decimal
from fractions import Fraction
from itertools import islice
from numbers import Rational, Real
from typing import Any, SupportsFloat, TypeAlias, TypeVar

from . import _core
from ._errors import LimitError, OutOfTime

# What users may give. The numbers of NumPy, SymPy and Sage share no type.
Number: TypeAlias = Any
Vector: TypeAlias = Iterable[Number]
Matrix: TypeAlias = Iterable[Vector]
Seconds: TypeAlias = SupportsFloat | None
File: TypeAlias = str | os.PathLike[str]
Lattice: TypeAlias = Matrix | File | None

Pair: TypeAlias = tuple[int, int]
Exact: TypeAlias = int | str | Pair
T = TypeVar("T")

MOST_ENTRIES = 1_000_000
MOST_ROWS = 30_000_000
# The bits of a NumPy float's mantissa, by its size in bytes.
MANTISSAS = {2: 11, 4: 24}


def shown(x: object) -> str:
    text = repr(x)
    return text if len(text) <= 40 else text[:39] + "…"


def whole_float(x: Any, bits: int) -> int:
    value = float(x)
    if value.is_integer() and abs(value) < 2 ** min(bits, 53) and not x - int(value):
        return int(value)
    raise ValueError(
        f"{shown(x)} is a float, and may have been rounded; "
        'give an int, a Fraction such as Fraction(1, 3), or a string such as "1/3" or "0.25"'
    )


def from_sage(x: Any) -> Exact | None:
    from sage.rings.rational_field import QQ

    try:
        if hasattr(x, "pyobject"):
            return Reader().number(x.pyobject())
        if not x.parent().is_exact():
            return whole_float(x, int(x.prec()))
        # A residue would be taken for an integer.
        if x.parent().characteristic() != 0:
            return None
    except (AttributeError, TypeError):
        return None
    try:
        value = QQ(x)
    except (TypeError, ValueError):
        return None
    numerator, denominator = int(value.numerator()), int(value.denominator())
    return numerator if denominator == 1 else (numerator, denominator)


def from_others(x: Any) -> Exact | None:
    # Some versions of NumPy let their truth values pass for integers.
    if isinstance(x, bool) or getattr(getattr(x, "dtype", None), "kind", None) == "b":
        return None
    if isinstance(x, (str, Decimal)):
        return str.__str__(x) if isinstance(x, str) else str(x)
    try:
        return operator.index(x)
    except TypeError:
        pass
    if isinstance(x, Rational):
        return operator.index(x.numerator), operator.index(x.denominator)
    if isinstance(x, Real) or getattr(x, "is_Float", False):
        bits = MANTISSAS.get(getattr(x, "itemsize", 8), getattr(x, "_prec", 53))
        return whole_float(x, bits)
    return None


def entries(given: Any, what: str, most: int) -> list[Any]:
    if isinstance(given, (Mapping, bytes, bytearray)) or hasattr(given, "columns"):
        raise TypeError(f"{what} must be a list, and not a {type(given).__name__}")
    try:
        iterator = iter(given)
    except TypeError:
        raise TypeError(f"{what} must be a list, and not {shown(given)}") from None
    found = list(islice(iterator, most + 1))
    if len(found) > most:
        raise LimitError(f"{what}: there are more than the limit of {most} entries")
    return found


def seconds(limit: Seconds) -> float | None:
    if isinstance(limit, (str, bytes, bool)):
        raise TypeError(f"a time limit is a number of seconds, and not {shown(limit)}")
    return None if limit is None else float(limit)


def is_sage_loaded() -> bool:
    """Sage compares a `Fraction` wrongly with its own numbers, so it never gets one."""
    return "sage.rings.rational_field" in sys.modules


class Reader:
    """Reads the arguments of a call, and makes the numbers of its result."""

    def __init__(self, *_: bool) -> None:
        """The pickles of some releases pass a flag."""

    def number(self, x: Number, what: str | None = None) -> Exact:
        kind = type(x)
        if kind is Fraction:
            return x.numerator, x.denominator
        if kind is int or kind is str:
            exact: Exact = x
            return exact
        is_sage = kind.__module__.startswith("sage.")
        try:
            found = from_sage(x) if is_sage else from_others(x)
            if found is None:
                raise TypeError(f"{shown(x)} is no rational number")
        except (TypeError, ValueError) as error:
            if what is None:
                raise
            error_type = TypeError if isinstance(error, TypeError) else ValueError
            raise error_type(f"{what}: {error}") from None
        return found

    def count(self, x: Number, what: str) -> int:
        numerator, denominator = _core.reduced(self.number(x, what))
        if denominator != 1 or not 0 <= numerator < 2**64:
            raise ValueError(f"{what} must be a whole number from 0 to 2^64 − 1")
        return numerator

    def vector(self, given: Vector, what: str, may_be_set: bool = False) -> list[Exact]:
        """A string is read whole, as the command line would read it."""
        found: Any = given
        if type(found) is not list and type(found) is not tuple:
            if isinstance(found, str):
                return list(_core.parse_list(found))
            # The sets of SymPy and Sage are no `Set`s.
            is_set = hasattr(found, "is_subset") or hasattr(found, "subsets")
            if not may_be_set and (isinstance(found, Set) or is_set):
                raise TypeError(f"{what} must be a list, since a set has no order")
            # SymPy would give the entries of a whole matrix in one row.
            if sum(length > 1 for length in getattr(found, "shape", ())) > 1:
                raise TypeError(f"{what} must be a list of numbers, and not a matrix")
            found = entries(found, what, MOST_ENTRIES)
        try:
            return [x if type(x) is int else self.number(x) for x in found]
        except (TypeError, ValueError):
            return [self.number(x, f"{what}, entry {k}") for k, x in enumerate(found, 1)]

    def rows(self, given: Matrix, what: str) -> list[list[Exact]]:
        found: Any = given
        if type(found) is not list:
            if isinstance(found, str):
                raise TypeError(f"{what} must be a list of rows, and not a string")
            # Dataframes and SymPy's matrices do not iterate by rows.
            if hasattr(found, "iter_rows"):
                found = zip(*(column.to_numpy() for column in found), strict=True)
            elif hasattr(found, "itertuples"):
                found = zip(*(column.array for _, column in found.items()), strict=True)
            elif getattr(found, "is_Matrix", False):
                found = found.tolist()
            elif hasattr(found, "nrows") or hasattr(found, "column_matrix"):
                found = list(found)
            found = entries(found, what, MOST_ROWS)
        return [self.vector(row, f"{what}, row {k}") for k, row in enumerate(found, 1)]

    def lattice(self, given: Lattice) -> list[list[Exact]] | str | None:
        if isinstance(given, (str, os.PathLike)):
            return os.fspath(given)
        return None if given is None else self.rows(given, "the lattice")

    def fraction(self, pair: Pair) -> Fraction:
        if not is_sage_loaded():
            return Fraction(*pair)
        from sage.rings.rational_field import QQ

        value: Fraction = QQ(pair[0]) / QQ(pair[1])
        return value

    def integer(self, value: int) -> int:
        if not is_sage_loaded():
            return value
        from sage.rings.integer_ring import ZZ

        value = ZZ(value)
        return value

    def parsed(self, text: str) -> Fraction:
        return self.fraction(_core.reduced(text))

    def point(self, texts: list[str]) -> list[Fraction]:
        return [self.parsed(text) for text in texts]

    def whole(self, text: str) -> int:
        return self.integer(_core.reduced(text)[0])

    def natural(self, text: str) -> int | Fraction:
        """An integer if it is one."""
        pair = _core.reduced(text)
        return self.integer(pair[0]) if pair[1] == 1 else self.fraction(pair)

    def call(self, function: Callable[..., T], *arguments: Any) -> T:
        try:
            return function(*arguments)
        except OutOfTime as stopped:
            if stopped.lower is not None:
                stopped.lower, stopped.upper = map(self.fraction, (stopped.lower, stopped.upper))
            raise


def bounded(name: str, lower: Any, upper: Any) -> OutOfTime:
    return OutOfTime(f"out of time; proven so far: {lower} ≤ {name} ≤ {upper}", lower, upper)
