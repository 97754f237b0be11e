"""Every kind of number is read exactly or refused, and Sage gets its own kind back."""

import itertools
import subprocess
import sys
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import sympy

import covrad
from covrad import Polytope

MU = Fraction(9, 23)
POINTS = [[-5, -15], [2, 3], [-4, 2], [-2, 5]]


@pytest.mark.parametrize(
    "v",
    [
        (1, 2, 7),
        {7, 2, 1},
        iter([1, 2, 7]),
        "1 2 7",
        "(1, 2, 7)",
        ["0.1", "1/5", "7e-1"],
        [Fraction(1, 3), Fraction(2, 3), Fraction(-7, 3)],
        [Decimal("0.1"), Decimal("0.2"), Decimal("0.7")],
        [1.0, 2.0, 7.0],
        [k * 10**5000 for k in (1, 2, 7)],
        np.array([1, 2, 7], dtype=np.uint8),
        np.array([1, 2, 7], dtype=np.uint64) * 2**61,
        np.array([1, 2, 7], dtype=np.float32),
        np.array(["1", "2", "7"]),
        pd.Series([1, 2, 7], index=[4, 5, 6]),
        pl.Series([1, 2, 7]),
        [sympy.Integer(1), sympy.Rational(4, 2), sympy.Float(7)],
        sympy.Matrix([1, 2, 7]) / 3,
    ],
    ids=lambda v: type(v).__name__,
)
def test_these_are_all_the_same_vector(v):
    value = covrad.mu(v)
    assert type(value) is Fraction and value == MU


@pytest.mark.parametrize(
    ("v", "error", "words"),
    [
        ([1, 0.5], ValueError, r"entry 2: 0.5 is a float.*Fraction"),
        ([1, 1e300], ValueError, "float"),
        ([1, 2.0**53], ValueError, "float"),
        ([1, float("nan")], ValueError, "float"),
        (np.array([1, 2**24 + 1], dtype=np.float32), ValueError, "float"),
        ([1, sympy.Float("0.1")], ValueError, "float"),
        ([1, Decimal("1e999999999")], ValueError, "1E"),
        ([1, 0], ValueError, "velocity 2 is zero"),
        ([1, "1/0"], ValueError, "1/0"),
        ([], ValueError, "at least one"),
        (itertools.count(1), covrad.LimitError, "limit"),
        (range(10**30), covrad.LimitError, "limit"),
        ([1, True], TypeError, "entry 2"),
        (np.array([True, True]), TypeError, "no rational"),
        ([1, None], TypeError, "None"),
        ([1, 2j], TypeError, "2j"),
        ([1, (1, 2)], TypeError, "entry 2"),
        ([1, sympy.sqrt(2)], TypeError, "sqrt"),
        (7, TypeError, "list"),
        (b"127", TypeError, "bytes"),
        ({1: 2, 3: 4}, TypeError, "dict"),
        (np.eye(2, dtype=int), TypeError, "matrix"),
        (sympy.Matrix([[1, 2], [3, 4]]), TypeError, "matrix"),
        (pd.DataFrame({1: [5], 2: [7]}), TypeError, "DataFrame"),
    ],
    ids=lambda x: type(x).__name__,
)
def test_these_are_refused(v, error, words):
    with pytest.raises(error, match=words):
        covrad.mu(v)


@pytest.mark.parametrize(
    "points",
    [
        np.array(POINTS),
        set(map(tuple, POINTS)),
        sympy.Matrix(POINTS),
        pd.DataFrame(POINTS),
        pl.DataFrame(POINTS, orient="row"),
    ],
    ids=lambda points: type(points).__name__,
)
def test_a_matrix_is_read_by_rows(points):
    assert Polytope(points) == Polytope(POINTS)


def test_what_has_no_order_or_no_rows_is_refused():
    square = pa.table({"x": [0, 1, 0], "y": [0, 0, 1], "z": [1, 1, 2]})
    for points in [[{0, 1}, {1, 2}, {0, 2}], square, "0 0\n1 0\n0 1", [1, 2]]:
        with pytest.raises(TypeError):
            Polytope(points)
    with pytest.raises(TypeError, match="no order"):
        covrad.loneliness({1, 2}, shifts=[0, "1/2"])
    with pytest.raises(TypeError):
        Polytope(inequalities=[[1, 1], [-1, 0]])


def test_in_sage():
    cases = Path(__file__).with_name("in_sage.py")
    command = [sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider", cases]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout
