from math import ceil, inf, pi

import numpy as np
import pytest

import cupviz
from cupviz.significance import grading
from cupviz.spaces.catalogue.examples import EXAMPLES, PAPER, PERIODIC_CELL, STANDARD
from cupviz.spaces.catalogue.links import LINKS
from cupviz.spaces.catalogue.messy import MESSY
from cupviz.spaces.space import description_of
from tests.cases import region

PINCHED_BARS = [[[0, inf]], [[1, 3], [2, inf]], [[2, inf]]]
TORUS_BARS = [[[0, inf]], [[1, inf], [2, inf]], [[2, inf]]]


def bars(result):
    return [each.tolist() for each in result.barcode]


@pytest.mark.parametrize("size", [3, 4, 6, 11])
@pytest.mark.parametrize(
    ("name", "barcode", "diagram"),
    [
        ("pinched-klein", PINCHED_BARS, [[1, 3, 1], [2, 3, 2], [2, inf, 2]]),
        ("pinched-klein-two-sided", PINCHED_BARS, [[1, 3, 1], [2, 3, 2], [2, inf, 1]]),
        ("klein", TORUS_BARS, [[1, inf, 1], [2, inf, 2]]),
        ("torus", TORUS_BARS, [[1, inf, 1], [2, inf, 2]]),
        ("wedge", TORUS_BARS, [[1, inf, 1], [2, inf, 1]]),
        ("two-discs", [[[0, inf], [1, inf]], [[0, 2], [1, 3]], []], [[0, 2, 1], [1, 3, 1]]),
    ],
)
def test_the_papers_filtrations(name, barcode, diagram, size):
    result = cupviz.analyze(cupviz.example(name, size=size))
    assert (bars(result), result.diagram.tolist()) == (barcode, diagram)


@pytest.mark.parametrize("size", range(3, 10))
def test_the_pinched_klein_bottle_has_the_papers_representatives(size):
    table = cupviz.analyze(cupviz.example("pinched-klein", size=size)).multiplication_table(2)
    assert dict(table) == {("α", "α"): {}, ("α", "β"): {"γ": 1}, ("β", "α"): {"γ": 1}, ("β", "β"): {"γ": 1}}


def test_squares_tell_a_torus_from_a_klein_bottle():
    torus, klein = (cupviz.analyze(cupviz.example(name)).multiplication_table(2) for name in ("torus", "klein"))
    assert [torus[x, x] for x in "αβ"] == [{}, {}]
    assert [klein[x, x] for x in "αβ"] == [{}, {"γ": 1}]


def test_the_klein_bottle_over_z3():
    result = cupviz.analyze(cupviz.example("klein"), field=3)
    assert (bars(result)[2], result.diagram.tolist()) == ([], [[1, inf, 1]])


def test_times_are_parameters():
    result = cupviz.analyze(cupviz.example("pinched-klein", loop=0.5, surface=0.75, disc=10))
    assert result.diagram.tolist() == [[0.5, 10, 1], [0.75, 10, 2], [0.75, inf, 2]]
    with pytest.raises(cupviz.InputError, match="surface = 2 comes before loop = 5"):
        cupviz.example("torus", loop=5)


def test_rp2_product():
    result = cupviz.analyze(space := cupviz.example("rp2-product"))
    changed = result.with_representatives({"α": {"α": 1, "β": 1}})
    assert result.diagram.tolist() == [[1, inf, 2], [2, inf, 2], [3, inf, 2]]
    assert changed.diagram.tolist() == [[1, inf, 2], [2, inf, 2], [3, inf, 1]]
    assert cupviz.erosion_distance(result, changed) == 0
    whole = cupviz.analyze(space, max_dim=4)
    assert region(whole, 4) == [(3, inf)]
    assert [sum(map(len, whole.cup_barcode(length))) for length in range(1, 6)] == [8, 6, 3, 1, 0]


@pytest.mark.parametrize("n", range(1, 6))
def test_torus_tower(n):
    assert cupviz.analyze(cupviz.example("torus-tower", n=n)).diagram.tolist() == [[j, inf, j] for j in range(1, n + 1)]


@pytest.mark.parametrize("m", [4, 7, 8, 12, 15])
def test_geodesic_torus(m):
    assert np.allclose(
        region(cupviz.analyze(cupviz.example("geodesic-torus", m=m)), 2), [(2 * pi / m, 2 * pi * ceil(m / 3) / m)]
    )


@pytest.mark.parametrize("m", [12, 15, 18])
def test_geodesic_wedge(m):
    comparison = cupviz.compare(cupviz.example("geodesic-torus", m=m), cupviz.example("geodesic-wedge", m=m))
    assert comparison.results[1].diagram[:, 2].max() == 1
    assert comparison.erosion_distance == pytest.approx(pi / 3 - pi / m)
    assert comparison.gromov_hausdorff_lower_bound == pytest.approx(pi / 6 - pi / m / 2)
    assert max(comparison.bottleneck.values()) < 0.5


def test_the_cup_barcode_separates_what_cup_length_cannot():
    x, y = (cupviz.analyze(cupviz.example(name)) for name in ("two-tori", "torus-and-wedge"))
    assert bars(x) == bars(y) == [[[0, inf]], [[0, inf]] * 4, [[0, inf]] * 2]
    assert x.diagram.tolist() == y.diagram.tolist() == [[0, inf, 2]]
    assert (len(x.cup_barcode(2)[2]), len(y.cup_barcode(2)[2])) == (2, 1)


@pytest.mark.parametrize("size", [4, 16])
def test_the_periodic_cell_has_the_critical_values_of_its_cosines(size):
    result = cupviz.analyze(cupviz.example("periodic-cell", size=size))
    assert bars(result) == [[[birth, inf] for birth in births] for births in ([0], [2, 4, 8], [6, 10, 12], [14])]
    assert [region(result, length) for length in (1, 2, 3)] == [[(2, inf)], [(6, inf)], [(14, inf)]]


SAMPLES = {
    "sampled-circle": (1, [1, 1, 0]),
    "sampled-sphere": (1, [1, 0, 1]),
    "sampled-torus": (2, [1, 2, 1]),
    "sampled-flat-torus": (2, [1, 2, 1]),
    "sampled-klein": (2, [1, 2, 1]),
    "sampled-rp2": (2, [1, 1, 1]),
    "sampled-wedge": (1, [1, 2, 1]),
    "two-tones": (2, [1, 2, 1]),
    "grid-cells": (2, [1, 2, 1]),
    "look-alike-cells": (1, [1, 2, 1]),
}


@pytest.mark.parametrize(
    "name", [name for name, each in EXAMPLES.items() if each not in (*PAPER, *STANDARD, *LINKS, *MESSY, PERIODIC_CELL)]
)
def test_samples_show_their_cup_length_clearly(name):
    result, (length, betti) = cupviz.analyze(cupviz.example(name)), SAMPLES[name]
    birth, death, found = result.diagram[point := grading.leading_point(result)]
    assert found == result.diagram[:, 2].max() == length
    assert death > 1.5 * birth and grading.grade(result, point) is grading.Grade.PROVED
    assert result.betti_numbers(0.3 * birth + 0.7 * death) == betti


@pytest.mark.parametrize("blueprint", [*PAPER, *STANDARD], ids=lambda blueprint: blueprint.name)
def test_the_small_examples_describe_themselves(blueprint):
    assert blueprint.notice.endswith(".")
    assert description_of(cupviz.example(blueprint.name)).stages


@pytest.mark.parametrize(
    ("name", "given", "words"),
    [
        ("tours", {}, "no example 'tours'"),
        ("torus", {"m": 3}, "takes loop, surface, size"),
        ("torus-tower", {"n": 6}, "1 to 5"),
        ("lens", {"p": 6, "q": 4}, "without a common factor"),
        ("torus", {"size": 4.5}, "whole"),
    ],
)
def test_refusals(name, given, words):
    with pytest.raises(cupviz.InputError, match=words):
        cupviz.example(name, **given)
