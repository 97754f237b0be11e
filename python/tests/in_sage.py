"""With Sage loaded. That changes every result, so `test_numbers.py` runs this in a new process."""

import pickle
import random

import pytest
from passagemath_polyhedra import GF, QQ, RDF, RR, ZZ, Polyhedron, Set, matrix, vector

import covrad
from covrad import Polytope

POINTS = [[-5, -15], [2, 3], [-4, 2], [-2, 5]]


def test_results_are_rationals_of_sage_whatever_was_given():
    gap = covrad.gap(range(1, 6))
    assert gap.parent() is QQ and gap == QQ(15) / 94 and gap < QQ(1) / 6
    assert covrad.mu("1 2 7").parent() is QQ
    body = pickle.loads(pickle.dumps(Polytope.parse("0 0\n2 0\n1 3")))
    assert body.covering_radius().parent() is QQ and body.symmetry_order().parent() is ZZ
    assert covrad.table(max_sum=7)["mu"][0].parent() is QQ


def test_its_matrices_are_read_by_rows_and_what_is_inexact_is_refused():
    for points in [matrix(ZZ, POINTS), Polyhedron(vertices=POINTS), list(map(vector, POINTS))]:
        assert Polytope(points) == Polytope(POINTS)
    for number in [RR(1) / 3, RDF(0.5)]:
        with pytest.raises(ValueError, match="float"):
            covrad.mu([1, number])
    with pytest.raises(TypeError, match="no rational"):
        covrad.mu([1, GF(7)(3)])
    with pytest.raises(TypeError):
        Polytope([Set([0, 1])])


def test_sage_gets_its_own_numbers():
    assert covrad.mu([ZZ(1), 2, 7]).parent() is QQ
    assert covrad.mu(vector(QQ, ["1/2", 1, "7/2"])) == QQ(9) / 23
    assert covrad.frobenius([ZZ(6), 9, 20]).parent() is ZZ
    assert covrad.worst_case([ZZ(1), 2, 7]).starting_points[1].parent() is QQ
    assert covrad.table(max_sum=ZZ(7))["mu"] == [QQ(1) / 2, QQ(3) / 7]
    assert covrad.classify(3, at_least=QQ(1) / 2).vectors[0][1].parent() is QQ
    body = Polyhedron(vertices=POINTS)
    for polytope in [Polytope(body), Polytope(ieqs=body.inequalities_list())]:
        assert polytope.dilate(2).covering_radius() == QQ(847) / 8686
        assert Polyhedron(vertices=polytope.vertices) == body
    assert Polytope.cube(2).covering_radius(lattice=matrix([[1, 0], [0, 3]])).parent() is QQ
    with pytest.raises(covrad.OutOfTime) as stopped:
        covrad.mu(list(map(ZZ, range(1, 21))), time_limit=QQ(1) / 2)
    assert stopped.value.lower.parent() is QQ


def test_polyhedra_that_are_no_polytopes_are_refused():
    with pytest.raises(ValueError, match="unbounded"):
        Polytope(Polyhedron(vertices=POINTS, rays=[[1, 0]]))
    with pytest.raises(ValueError):
        Polytope(Polyhedron(vertices=[[0, 0], [1, 1]]))


def test_random_polytopes_agree_with_sage():
    rng = random.Random(0)
    for n in [2, 3] * 5:
        points = [[QQ(rng.randint(-9, 9)) / 2 for _ in range(n)] for _ in range(7)]
        body = Polyhedron(vertices=points)
        polytope = Polytope(body)
        assert polytope.volume() == body.volume()
        assert len(polytope.lattice_points()) == len(body.integral_points())
        a, b = polytope.inequalities
        assert (
            Polyhedron(ieqs=[[c, *(-x for x in row)] for row, c in zip(a, b, strict=True)]) == body
        )
