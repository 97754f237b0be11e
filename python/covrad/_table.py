"""Tables of many values, and their way to dataframes."""

import os
from collections.abc import Iterable, Iterator
from fractions import Fraction
from functools import partial
from typing import Any

from . import _core
from ._display import Figure
from ._numbers import File, Lattice, Matrix, Number, Reader, Seconds, seconds
from ._polytope import Polytope, warn_of


class Table:
    """Rows of vectors or polytopes with their exact values. No method changes it.

    `table[name]` is a column as a list, and iterating gives each row as a dict. There a fraction
    is one value. A file or a dataframe has it as two columns of integers, such as `mu_num` and
    `mu_den`. They are text if a value passes 64 bits.

    `polars.DataFrame(table)`, `pyarrow.table(table)` and DuckDB take a table as it is.

    >>> table = covrad.table(runners=3, max_sum=7)
    >>> table["mu"]
    [Fraction(1, 2), Fraction(3, 7)]
    >>> next(iter(table))
    {'v1': 1, 'v2': 2, 'v3': 3, 'mu': Fraction(1, 2), 'gap': Fraction(1, 4)}
    """

    def __init__(self, native: _core.Table, reader: Reader) -> None:
        self._native, self._reader = native, reader

    @staticmethod
    def load(path: File, *, polytopes: bool = False, time_limit: Seconds = None) -> "Table":
        """Reads a table of vectors, or of `polytopes`, and computes nothing.

        >>> covrad.table(runners=3, max_sum=18).save("appendix.csv")
        >>> len(covrad.Table.load("appendix.csv"))
        94
        """
        native = _core.Table.load(os.fspath(path), bool(polytopes), seconds(time_limit))
        warn_of(native.notes(), os.fspath(path), 3)
        return Table(native, Reader())

    def save(self, path: File) -> None:
        """Writes a .csv, .parquet, .jsonl, .tex or .md file."""
        self._native.save(os.fspath(path))

    @property
    def columns(self) -> list[str]:
        """The names of the columns, with each fraction as one."""
        names = self._native.names()
        stems = [name[:-4] for name in names if name.endswith("_num") and name[:-4] not in names]
        pairs = [stem for stem in stems if self._native.has_numbers(stem)]
        merged = {f"{stem}_{half}": stem for stem in pairs for half in ("num", "den")}
        return list(dict.fromkeys(merged.get(name, name) for name in names))

    def _integers(self, name: str) -> list[Any]:
        cells = self._native.cells(name)
        return [_core.reduced(cell)[0] if isinstance(cell, str) else cell for cell in cells]

    def __getitem__(self, name: str) -> list[Any]:
        """A column. A row that has no value there has `None`."""
        if not isinstance(name, str):
            raise TypeError('a table is indexed by the name of a column, as in table["mu"]')
        if name in self._native.names():
            if not self._native.has_numbers(name):
                return self._native.cells(name)
            return [x if x is None else self._reader.integer(x) for x in self._integers(name)]
        if name not in self.columns:
            raise KeyError(f"{name}; the columns are {', '.join(self.columns)}")
        pairs = zip(self._integers(f"{name}_num"), self._integers(f"{name}_den"), strict=True)
        return [self._reader.fraction((n, d)) if d and n is not None else None for n, d in pairs]

    def __len__(self) -> int:
        return self._native.rows()

    def __iter__(self) -> Iterator[dict[str, Any]]:
        names = self.columns
        rows = zip(*(self[name] for name in names), strict=True)
        return (dict(zip(names, row, strict=True)) for row in rows)

    def values(self) -> list[Fraction]:
        """The main value of each row: μ, or the maximum loneliness."""
        return list(map(self._reader.fraction, self._native.values()))

    def spectrum(self, column: str | None = None) -> "Table":
        """One row for each distinct value, the least lonely first, with its count and a witness.

        >>> covrad.table(runners=3, max_sum=18).spectrum()["mu"][:2]
        [Fraction(1, 2), Fraction(4, 9)]
        """
        return Table(self._native.derived("spectrum", column), self._reader)

    def sorted(self, column: str | None = None) -> "Table":
        """The rows in the ascending order of their exact values."""
        return Table(self._native.derived("sorted", column), self._reader)

    def finished(self) -> "Table":
        """The rows that neither ran out of their time nor had an error."""
        return Table(self._native.derived("finished", None), self._reader)

    def exceptions(self, form: str) -> "Table":
        """The rows whose values escape a conjectured form: kravitz, extended or fan-sun.

        >>> sorted(map(str, set(covrad.table(runners=3, max_sum=18).exceptions("kravitz")["mu"])))
        ['15/41', '4/9', '5/12', '9/23']
        """
        return Table(self._native.exceptions(form), self._reader)

    def _plot(self, name: str, *columns: str) -> Figure:
        return Figure(self._native.plot(name, columns), partial(self._plot, name, *columns))

    def plot(self, against: str | None = None) -> Figure:
        """The values against a column, or else against the sum of the speeds or the position."""
        return self._plot("values", *([] if against is None else [against]))

    def plot_spectrum(self) -> Figure:
        """Each distinct value as a line, as high as the logarithm of its count."""
        return self._plot("spectrum")

    def heat_map(self, x: str, y: str) -> Figure:
        """The largest value over each pair of entries of two columns."""
        return self._plot("values", x, y)

    def to_polars(self) -> Any:
        """The table as a dataframe of polars."""
        import polars

        return polars.DataFrame(self)

    def to_arrow(self) -> Any:
        """The table as one of pyarrow."""
        import pyarrow

        return pyarrow.table(self)

    def to_pandas(self) -> Any:
        """The table as a dataframe of pandas. Empty cells turn no integer into a float."""
        import pandas

        def column(name: str) -> Any:
            cells = self._native.cells(name)
            if not self._native.has_numbers(name) or any(isinstance(x, str) for x in cells):
                return pandas.array(cells, dtype="string")
            return pandas.array(cells, dtype="Int64" if None in cells else "int64")

        return pandas.DataFrame({name: column(name) for name in self._native.names()})

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        return self._native.arrow_stream()

    def __eq__(self, other: object) -> bool:
        names = self._native.names()
        return (
            isinstance(other, Table)
            and names == other._native.names()
            and all(self[name] == other[name] for name in names)
        )

    def __reduce__(self) -> tuple[Any, ...]:
        return _restored, (self._native.json(), self._reader)

    def __repr__(self) -> str:
        return self._native.text()

    def _repr_mimebundle_(self, **_: Any) -> dict[str, str]:
        return dict(self._native.bundle())


def _restored(text: str, reader: Reader) -> Table:
    return Table(_core.Table.from_json(text), reader)


def table(
    *,
    runners: Number = None,
    max_sum: Number = None,
    max_speed: Number = None,
    pairwise_coprime: bool = False,
    vectors: Matrix | File | Table | None = None,
    polytopes: Iterable[Any] | File | Table | None = None,
    format: str | None = None,
    lattice: Lattice = None,
    loneliness: bool = False,
    above: Number = None,
    below: Number = None,
    at_least: Number = None,
    at_most: Number = None,
    measures: Iterable[str] | str = (),
    engine: str = "auto",
    row_time_limit: Seconds = None,
    keep_going: bool = False,
    time_limit: Seconds = None,
) -> Table:
    """μ of many vectors or polytopes, on all cores. The rows are one of these:

    - the increasing vectors with gcd 1 of so many `runners` (3 by default), up to `max_sum` or
      `max_speed`;
    - `vectors`: a list of them, a file or a table;
    - `polytopes`: the same, in any `lattice`. `format` says what the rows of the file mean.

    `loneliness` puts the maximum loneliness in the place of μ. Only the rows whose value is
    `above`, `below`, `at_least` or `at_most` a bound are kept.

    `measures` adds columns: width, volume, vertex_count, facet_count, lattice_points,
    interior_points, density, flatness, packing_radius, symmetry_order, normal_form and minima. Each
    may have a threshold, as in "interior_points>0".

    A row that passes `row_time_limit` keeps its proven bounds. With `keep_going`, so does a bad one
    keep its error. The column `status` marks both.

    >>> covrad.table(runners=4, max_sum=30, at_least="3/5")["v4"]
    [4, 6, 7]
    >>> cubes = [covrad.Polytope.cube(n).dilate(2) for n in (2, 3)]
    >>> covrad.table(polytopes=cubes, measures="lattice_points")["lattice_points"]
    [9, 27]
    """
    reader, limit = Reader(), seconds(time_limit)
    is_range = max_sum is not None or max_speed is not None
    if is_range + (vectors is not None) + (polytopes is not None) != 1:
        raise TypeError("a table takes one of: max_sum or max_speed; vectors; polytopes")
    if not is_range and (runners is not None or pairwise_coprime):
        raise TypeError("runners and pairwise_coprime go with max_sum or max_speed")
    if format is not None and not isinstance(polytopes, (str, os.PathLike)):
        raise TypeError("format goes with a file of polytopes")
    bounds = {"above": above, "below": below, "at_least": at_least, "at_most": at_most}
    measure = _core.Measure(
        ["ml" if loneliness else "mu", *([measures] if isinstance(measures, str) else measures)],
        [None if bound is None else reader.number(bound, name) for name, bound in bounds.items()],
        reader.lattice(lattice),
        engine,
        seconds(row_time_limit),
        bool(keep_going),
    )

    given: Any = vectors if polytopes is None else polytopes
    if is_range:
        count = reader.count(3 if runners is None else runners, "runners")
        total = 2**64 - 1 if max_sum is None else reader.count(max_sum, "max_sum")
        speed = 2**64 - 1 if max_speed is None else reader.count(max_speed, "max_speed")
        coprime = bool(pairwise_coprime)
        return Table(_core.Table.of_range(count, (total, speed), coprime, measure, limit), reader)
    if isinstance(polytopes, (str, os.PathLike)):
        native = _core.Table.of_list(os.fspath(given), format, measure, limit)
        warn_of(native.notes()[1:], os.fspath(given), 3)
        return Table(native, reader)
    if isinstance(given, (str, os.PathLike)):
        given = Table.load(given, time_limit=limit)
    if isinstance(given, Table):
        rows = given._native
    elif polytopes is not None:
        bodies = [Polytope(body) for body in given]
        rows = _core.Table.of_polytopes([body._native for body in bodies])
    else:
        rows = _core.Table.of_vectors(reader.rows(_speed_columns(given), "the vectors"))
    return Table(reader.call(rows.compute, measure, limit), reader)


def _speed_columns(given: Any) -> Any:
    """Of a dataframe, the columns v1, v2, …. Its others would be taken for speeds."""
    if not hasattr(given, "iter_rows") and not hasattr(given, "itertuples"):
        return given
    names = [name for name in given.columns if str(name)[:1] == "v" and str(name)[1:].isdigit()]
    wanted = [f"v{k}" for k in range(1, len(names) + 1)]
    if not names or set(names) != set(wanted):
        raise ValueError("a dataframe of vectors needs the columns v1, v2, …, and each once")
    return given[wanted]
