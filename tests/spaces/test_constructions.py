from math import inf

import numpy as np
import pytest

import cupviz
from cupviz.spaces.catalogue import recipes
from cupviz.spaces.constructions import closure
from cupviz.spaces.space import appearance_of, description_of
from tests.cases import random_distances, random_filtration

A, B = np.array([(a, b) for a in range(7) for b in [*range(a, 7), inf]]).T


def built(*steps, **options):
    return cupviz.analyze(recipes.build(list(steps)), **options)


@pytest.mark.parametrize(
    ("step", "field", "betti", "length"),
    [
        ({"shape": "point"}, 2, [1], 0),
        ({"shape": "circle"}, 2, [1, 1], 1),
        ({"shape": "disc"}, 2, [1, 0, 0], 0),
        ({"shape": "sphere"}, 3, [1, 0, 1], 1),
        ({"shape": "sphere", "n": 5}, 2, [1, 0, 0, 0, 0, 1], 1),
        ({"shape": "torus"}, 5, [1, 2, 1], 2),
        ({"shape": "klein"}, 2, [1, 2, 1], 2),
        ({"shape": "klein"}, 3, [1, 1, 0], 1),
        ({"shape": "moebius"}, 2, [1, 1, 0], 1),
        ({"shape": "rp2"}, 2, [1, 1, 1], 2),
        ({"shape": "rp2"}, 3, [1, 0, 0], 0),
        ({"shape": "rp3"}, 2, [1, 1, 1, 1], 3),
        ({"shape": "rp3"}, 3, [1, 0, 0, 1], 1),
        ({"shape": "cp2"}, 2, [1, 0, 1, 0, 1], 2),
        ({"shape": "cp2"}, 3, [1, 0, 1, 0, 1], 2),
        ({"shape": "surface", "genus": 1}, 3, [1, 2, 1], 2),
        ({"shape": "surface", "genus": 4}, 3, [1, 8, 1], 2),
    ],
    ids=str,
)
def test_pieces_have_their_rings_until_they_are_coned_off(step, field, betti, length):
    result = built(step | {"enters": 1, "coned": 2}, field=field)
    assert result.betti_numbers(1) == [*betti, 0]
    assert result.function([0, 1, 1, 2], [0, 1.9, 2, 2]).tolist() == [0, length, 0, 0]
    assert sum(result.betti_numbers(2)) == 1


@pytest.mark.parametrize(
    ("space", "parts"),
    [
        ("cp2", [{"shape": "sphere"}, {"shape": "sphere", "n": 4}]),
        ("rp3", [{"shape": "rp2"}, {"shape": "sphere", "n": 3}]),
    ],
)
def test_products_tell_spaces_with_one_barcode_apart(space, parts):
    x, y = built({"shape": space}), built(*parts)
    assert x.betti_numbers(0) == y.betti_numbers(0)
    assert x.function(0, inf) == y.function(0, inf) + 1


@pytest.mark.parametrize("seed", [0, 1, 2, 6, 7, 8])
@pytest.mark.parametrize("field", [2, 3])
def test_products_add_and_wedges_and_unions_take_the_maximum(seed, field):
    x = cupviz.Filtration(random_filtration(seed).items())
    y = (
        cupviz.example("two-discs", size=3, fill_first=4)
        if seed % 2
        else cupviz.example("pinched-klein", size=3, disc=4)
    )

    def function(space):
        return cupviz.analyze(space, field=field).function(A, B)

    assert function(cupviz.product(x, y)).tolist() == (function(x) + function(y)).tolist()
    for join in (cupviz.wedge, cupviz.disjoint_union):
        assert function(join(x, y)).tolist() == np.maximum(function(x), function(y)).tolist()


def test_metric_constructions():
    steps = np.abs(np.subtract.outer(np.arange(5), np.arange(5)))
    x, y = cupviz.DistanceMatrix(random_distances(0)), cupviz.DistanceMatrix(2.5 * np.minimum(steps, 5 - steps))

    def function(space):
        return cupviz.analyze(space, max_dim=3).function(A, B)

    assert function(cupviz.product(x, y)).tolist() == (function(x) + function(y)).tolist()
    assert function(cupviz.product(x, y)).max() == 3
    assert function(cupviz.disjoint_union(x, y)).tolist() == np.maximum(function(x), function(y)).tolist()
    assert cupviz.analyze(cupviz.disjoint_union(x, y)).betti_numbers(inf)[0] == 2
    glued = cupviz.wedge(cupviz.PointCloud([0, 1]), cupviz.PointCloud([5, 7]))
    assert glued.matrix.tolist() == [[0, 1, 2], [1, 0, 3], [2, 3, 0]]


def test_a_wedge_is_glued_when_the_first_part_enters():
    late, early = cupviz.Filtration([("a", 5), ("ab", 6)]), cupviz.Filtration([("xy", 1)])
    assert cupviz.analyze(cupviz.wedge(late, early)).barcode[0].tolist() == [[1, inf]]


def test_the_size_is_known_before_building():
    steps = [
        {"shape": "rp2", "coned": 1},
        {"shape": "circle"},
        {"join": "new", "shape": "moebius"},
        {"join": "product", "step": 2},
        {"join": "union", "shape": "point"},
    ]
    plan = recipes.plan(steps)
    assert plan.counts == [len(layer.values) for layer in closure(recipes.build(steps))]
    assert plan.formula == "(Möbius band × (RP² ∨ circle)) ⊔ point"


@pytest.mark.parametrize(
    ("steps", "words"),
    [
        (
            [{"shape": "torus"}] + [{"join": "product", "shape": "torus"}] * 2,
            "Step 3: .*simplices.*fewer or smaller factors",
        ),
        ([{"shape": "sampled-sphere"}, {"join": "product", "step": 1}], "90,000 points.*fewer points"),
        ([{"shape": "torus"}, {"shape": "sampled-circle"}], "Step 2: Sampled points cannot"),
        ([{"shape": "torus", "enters": 2, "coned": 1}], "coned off at 1, before it enters at 2"),
        ([{"shape": ["torus"]}], "no shape"),
        ([{"shape": "torus"}, {"step": 2}], "from 1 to 1"),
        ({}, "list of 1 to 12"),
    ],
)
def test_refusals(steps, words):
    with pytest.raises(cupviz.InputError, match=words):
        recipes.build(steps)


def test_the_library_refuses_too():
    with pytest.raises(cupviz.InputError, match="the limit is"):
        cupviz.product(cupviz.example("torus", size=40), cupviz.example("torus", size=40))
    with pytest.raises(cupviz.InputError, match="filtrations with filtrations"):
        cupviz.wedge(cupviz.example("torus"), cupviz.example("sampled-circle"))


def test_a_product_of_two_circles_is_drawn_as_a_torus():
    x, y = (cupviz.Filtration([(edge, 0) for edge in edges.split()]) for edges in ("ab cd bc de ea", "ab bc ca"))
    corners = appearance_of(cupviz.product(x, y)).flat.patches[..., :2]
    assert np.allclose(np.abs(np.linalg.det(corners[:, 1:] - corners[:, :1])), np.full(30, 1 / 15))
    assert len(np.unique(corners.mean(axis=1).round(6), axis=0)) == 30
    assert appearance_of(cupviz.product(x, cupviz.disjoint_union(y, y))).drawing is None


def test_the_stages_of_a_product_name_the_product():
    steps = [{"shape": "torus", "enters": 1}, {"join": "product", "shape": "circle"}]
    assert description_of(recipes.build(steps)).stages == ((1, "torus × circle"),)
    steps[1]["coned"] = 3
    assert description_of(recipes.build(steps)).stages == ((1, "torus × circle"), (3, "factor circle is coned off"))
