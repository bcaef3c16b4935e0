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
        ({"shape": "lens", "p": 2}, 2, [1, 1, 1, 1], 3),
        ({"shape": "lens", "p": 4, "q": 3}, 2, [1, 1, 1, 1], 2),
        ({"shape": "lens", "p": 5, "q": 2}, 5, [1, 1, 1, 1], 2),
        ({"shape": "lens", "p": 5, "q": 2}, 2, [1, 0, 0, 1], 1),
    ],
    ids=str,
)
def test_shapes_have_their_rings_until_they_are_coned_off(step, field, betti, length):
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
        {"join": "suspension"},
        {"join": "cone", "at": 2},
    ]
    plan = recipes.plan(steps)
    assert plan.counts == [len(layer.values) for layer in closure(recipes.build(steps))]
    assert plan.formula == "C(Σ((Möbius band × (RP² ∨ circle)) ⊔ point))"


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
        ([{"join": "suspension"}], "Step 1: A suspension applies to the steps before it"),
        ([{"shape": "torus"}, {"join": "cone", "shape": "torus"}], "a step of its own"),
        ([{"shape": "torus"}, {"join": "suspension", "at": 1}], "It takes none"),
        ([{"shape": "sampled-circle"}, {"join": "cone"}], "Step 2: Sampled points have no cone"),
        ({}, "list of 1 to 12"),
    ],
)
def test_refusals(steps, words):
    with pytest.raises(cupviz.InputError, match=words):
        recipes.build(steps)


@pytest.mark.parametrize(("seed", "field"), [(0, 3), (1, 2), (2, 2), (3, 2)])
def test_a_suspension_moves_each_bar_up_a_degree_and_has_no_product(seed, field):
    space = cupviz.Filtration(random_filtration(seed).items())
    result, suspended = cupviz.analyze(space, 4, field), cupviz.analyze(cupviz.suspension(space), 5, field)
    first, *others = (bars.tolist() for bars in result.barcode)
    first.remove(oldest := [first[0][0], inf])
    assert [bars.tolist() for bars in suspended.barcode] == [[oldest], first, *others]
    assert suspended.diagram[:, 2].max() == 1
    if field == 2:
        squares = [[bars.tolist() for bars in each.steenrod_barcode(1)] for each in (result, suspended)]
        assert squares[1] == [[], *squares[0]]


@pytest.mark.parametrize("at", [None, -1, 2, 2.5, 9])
def test_a_cone_ends_every_bar_when_its_tip_enters(at):
    space = cupviz.Filtration(random_filtration(3).items())
    before, after = cupviz.analyze(space, 3).barcode, cupviz.analyze(cupviz.cone(space, at), 3).barcode
    expected = [sorted([b, min(d, at or 0)] for b, d in bars.tolist() if b < (at or 0)) for bars in before[1:]]
    assert [bars.tolist() for bars in after[1:]] == expected
    assert np.isinf(after[0][:, 1]).sum() == 1


@pytest.mark.parametrize(("q", "is_equivalent"), [(2, False), (4, True)])
def test_a_lens_space_has_the_linking_form_of_its_q(q, is_equivalent):
    """Over Z/5, a loop's class times its Bockstein is q times a square, up to sign. That tells L(5, 1) from L(5, 2)."""

    def linking(q):
        space = cupviz.example("lens", p=5, q=q)
        result, values = cupviz.analyze(space, field=5), {}
        for high, low, value in result.cocycle("α").tolist():
            values[low, high] = value
        terms = [
            sign * values.get((a, b), 0) * (values.get((b, c), 0) + values.get((c, d), 0) - values.get((b, d), 0)) // 5
            for d, c, b, a, sign in result.cycle(result.bars[-1]).tolist()
        ]
        return sum(terms) % 5

    assert linking(q) and (linking(q) * linking(1) % 5 in (1, 4)) == is_equivalent


def test_every_shape_of_the_builder_is_an_example():
    for name, shape in recipes.SHAPES.items():
        example, made = cupviz.example(name), shape.build({})
        assert type(example) is type(made)
    assert cupviz.analyze(cupviz.example("sphere", n=4)).betti_numbers(0) == [1, 0, 0, 0, 1]
    assert cupviz.analyze(cupviz.example("surface", genus=3)).betti_numbers(0) == [1, 6, 1]


def test_the_library_refuses_too():
    with pytest.raises(cupviz.InputError, match="Only a filtration has a suspension"):
        cupviz.suspension(cupviz.example("sampled-circle"))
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
