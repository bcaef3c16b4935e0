"""The space around points, against a subdivision of it, voxels, Gauss's integral and known links."""

import csv
from itertools import combinations, permutations

import gudhi
import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from scipy.spatial import ConvexHull, KDTree
from scipy.spatial.transform import Rotation

import cupviz
from cupviz.cli import command
from cupviz.prose import summary


def circle(count, radius=1.0):
    angles = np.linspace(0, 2 * np.pi, count, endpoint=False)
    return radius * np.column_stack([np.cos(angles), np.sin(angles), 0 * angles])


def random_rings(random, rings, count, spread, gap=0.0):
    placed = []
    while len(placed) < rings:
        ring = Rotation.random(None, random).apply(circle(count)) + random.uniform(-spread, spread, 3)
        if all(KDTree(ring).query(other)[0].min() > gap for other in placed):
            placed.append(ring)
    return placed


def gauss(first, second):
    """The linking number of two polygons, from the solid angles that their sides span."""
    corners = [np.roll(second, -j, 0) - np.roll(first, -i, 0)[:, None] for i, j in ((0, 0), (0, 1), (1, 1), (1, 0))]
    a, b, c, d = (each / np.linalg.norm(each, axis=-1, keepdims=True) for each in corners)

    def angle(u, v, w):
        return 2 * np.arctan2((u * np.cross(v, w)).sum(-1), 1 + (u * v + v * w + w * u).sum(-1)).sum()

    return -round((angle(a, b, c) + angle(a, c, d)) / (4 * np.pi))


def subdivided_complement(points):
    """The barycentric subdivision of the 3-sphere, in which a chain of simplices enters when the balls leave them."""
    tree = gudhi.AlphaComplex(points=points, precision="exact").create_simplex_tree()
    scales = {frozenset(simplex): -2 * value**0.5 for simplex, value in tree.get_filtration()}
    cells = [each for each in scales if len(each) == 4] + [
        (-1, *face) for face in ConvexHull(points).simplices.tolist()
    ]
    first, simplices = min(scales.values()) - 1, {}
    for order in (order for cell in cells for order in permutations(cell)):
        flag = [frozenset(order[:size]) for size in range(1, 5)]
        simplices |= {tuple(flag[start:]): scales.get(flag[start], first) for start in range(4)}
    return cupviz.Filtration(simplices.items())


def same_bars(ours, theirs):
    ours, theirs = (bars[np.lexsort(bars.round(8).T)] for bars in (ours, theirs))
    return ours.shape == theirs.shape and np.allclose(ours, theirs, rtol=0, atol=1e-9)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(5))
def test_bars_and_products_at_every_scale_are_those_of_a_subdivision(seed):
    random, field = np.random.default_rng(seed), (2, 3, 5)[seed % 3]
    points = np.concatenate(random_rings(random, 4, 18, 0.8, 0.4)) + 0.02 * random.normal(size=(72, 3))
    ours = cupviz.analyze(cupviz.complement(points), field=field, max_dim=3)
    theirs = cupviz.analyze(subdivided_complement(points), field=field)
    assert len(theirs.cup_barcode(2)[2]), "these rings should be linked"
    assert same_bars(ours.cup_barcode(2)[2], theirs.cup_barcode(2)[2])
    assert all(same_bars(ours.barcode[dim], theirs.barcode[dim]) for dim in (1, 2, 3))
    assert cupviz.erosion_distance(ours, theirs) < 1e-9


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(5))
def test_random_links_against_voxels(seed):
    rings, field = random_rings(np.random.default_rng(seed), 3, 100, 0.7, 0.55), (2, 3)[seed % 2]
    points, axis = np.concatenate(rings), np.linspace(-2.1, 2.1, 36)
    centres = np.stack(np.meshgrid(axis, axis, axis), axis=-1)
    voxels = cupviz.analyze(
        cupviz.Image(2 * KDTree(points).query(centres)[0], superlevel=True), field=field, threshold=-0.3
    )
    ours = cupviz.analyze(cupviz.complement(points), field=field, threshold=-0.3)
    assert ours.betti_numbers(-0.3) == [1, 3, 2]
    assert voxels.betti_numbers(-0.3) == [1, 3, 3, 0]  # a box lacks the point at infinity, which is one more void
    assert np.isinf(ours.cup_barcode(2)[2][:, 1]).sum() == np.isinf(voxels.cup_barcode(2)[2][:, 1]).sum()
    assert ours.function(-0.3, -0.3) == voxels.function(-0.3, -0.3)


@pytest.mark.parametrize("seed", range(6))
def test_coarse_polygons_have_gausss_linking_numbers(seed):
    random = np.random.default_rng(seed)
    rings = {name: random.random((random.integers(3, 9), 3)) for name in "ABC"}
    names = [name for name, ring in rings.items() for _ in ring]
    result = cupviz.analyze(cupviz.complement(np.concatenate(list(rings.values())), names), field=7)
    expected = {(a, b): number for a, b in combinations(rings, 2) if (number := gauss(rings[a], rings[b]))}
    assert {link[:2]: link.number for link in result.linking_numbers()} == expected
    assert result.betti_numbers(-1e-12) == [1, 3, 2]
    assert result.function(-1e-12, -1e-12) == 1 + bool(expected)


def test_the_sign_is_that_of_a_right_handed_screw():
    up_through_the_middle = [(0, 0, -1), (0, 0, 1), (3, 0, 1), (3, 0, -1)]
    space = cupviz.complement([*circle(8), *up_through_the_middle], ["flat"] * 8 + ["upright"] * 4)
    assert cupviz.analyze(space).linking_numbers()[0].number == gauss(circle(8), np.array(up_through_the_middle)) == 1


@pytest.mark.slow
@pytest.mark.parametrize("field", [2, 3, 5])
@pytest.mark.parametrize("turns", [1, 2, 3, 6])
def test_a_torus_link_shows_unless_the_field_divides_its_linking_number(turns, field):
    space = cupviz.example("solomon-link", turns=turns, count=160)
    for each in (space, cupviz.complement(space.points)):
        result = cupviz.analyze(each, field=field)
        assert [link.number for link in result.linking_numbers()] == [turns]
        assert result.function(-0.2, -0.2) == (2 if turns % field else 1)
        assert ("Use the field" in str(summary.headline(result))) == (turns % field == 0)


def test_the_hopf_link_lasts_until_the_diameter_1():
    result = cupviz.analyze(cupviz.example("hopf-link"))
    assert np.allclose(result.cup_barcode(2)[2], [[-1, 0]])
    assert "Rings A and B are linked, with linking number 1, until diameter 1, where their balls meet." in str(
        summary.headline(result)
    )


def test_in_a_chain_only_neighbours_multiply():
    result = cupviz.analyze(cupviz.example("chain"), field=3)
    table = result.multiplication_table(-0.1)
    assert result.betti_numbers(-0.1) == [1, 3, 2]
    assert table["α", "β"] and table["β", "γ"] and not table["α", "γ"] and not table["β", "β"]
    assert table["β", "α"] == {name: 3 - c for name, c in table["α", "β"].items()}
    assert [link[:2] for link in result.linking_numbers()] == [("A", "B"), ("B", "C")]


def whitehead_link():
    t = np.linspace(0, 2 * np.pi, 200, endpoint=False)
    eight = np.column_stack([2 * np.sin(t), np.sin(2 * t), 0.3 * np.cos(t)])
    return np.vstack([eight, np.column_stack([1.2 * np.cos(t), 1.2 * np.sin(t), 0.8 * np.sin(2 * t)])])


@pytest.mark.parametrize("name", ["loose-rings", "borromean-rings", "whitehead"])
@pytest.mark.parametrize("field", [2, 3])
def test_rings_without_linking_numbers_have_no_product_and_are_not_called_free(name, field):
    space = cupviz.complement(whitehead_link()) if name == "whitehead" else cupviz.example(name)
    result = cupviz.analyze(space, field=field)
    assert (result.linking_numbers(), result.function(-0.2, -0.2)) == ([], 1)
    assert "linking number is 0" in str(summary.headline(result))
    assert any("Zero proves nothing" in remark for remark in summary.remarks(result))


def test_the_pair_for_compare_has_one_barcode_and_two_functions():
    comparison = cupviz.compare(cupviz.example("hopf-link", step=1.4), cupviz.example("loose-rings"))
    assert max(comparison.bottleneck.values()) < 0.005
    assert comparison.erosion_distance == pytest.approx(0.3)


@pytest.mark.parametrize("seed", range(4))
def test_thick_noisy_rings_in_any_order_with_stray_points(seed):
    random = np.random.default_rng(seed)
    ring = circle(5000)[random.integers(5000, size=(3, 400))]
    chain = np.vstack([ring[0], ring[1][:, [0, 2, 1]] * [1.4, 1, 1] + [1.5, 0, 0], ring[2] + [3, 0, 0]])
    points = np.vstack([chain + 0.03 * random.normal(size=chain.shape), [[9, 9, 9], [0, 0, 5]]])
    result = cupviz.analyze(cupviz.complement(random.permutation(points)))
    assert [link.number for link in result.linking_numbers()] == [1, 1]
    assert "Of 3 rings, 2 pairs are linked" in str(summary.headline(result))


def test_changed_representatives_and_squares():
    result = cupviz.analyze(cupviz.example("hopf-link", step=1.4), max_dim=3)
    first, second = sorted((bar for bar in result.bars if bar.name in ("α", "β")), key=lambda bar: bar.birth)
    changed = result.with_representatives({first.name: {first.name: 1, second.name: 1}})
    assert len(changed.cycle(first.name)) == 120 and changed.function(-0.5, -0.1) == 2
    assert not any(map(len, result.steenrod_barcode(1)))


def test_cycles_and_cocycles_lie_on_the_given_rows(tmp_path):
    squares = [[0, 0, 0], [2, 0, 0], [2, 2, 0], [0, 2, 0], [0, 0, 0], [1, 1, -1], [3, 1, -1], [3, 1, 1], [1, 1, 1]]
    result = cupviz.analyze(cupviz.complement(squares, list("AAAAABBBB")), field=3)
    edges = result.cycle("β")
    assert edges[:, :2].tolist() == [[6, 5], [7, 6], [8, 7], [8, 5]]
    assert len(set(edges[:3, 2])) == 1 and edges[3, 2] == 3 - edges[0, 2]
    assert result.cocycle("β")[:, :3].tolist() == [[7, 6, 5], [8, 7, 5]]
    assert result.cycle("γ")[:, 0].tolist() in ([1, 2, 3, 4], [5, 6, 7, 8])
    cupviz.save(result, tmp_path / "cycles.csv", table="cycles", bars=["β"])
    rows = list(csv.DictReader((tmp_path / "cycles.csv").read_text("utf-8-sig").splitlines()))
    assert [(row["row_1"], row["row_2"]) for row in rows] == [("6", "7"), ("7", "8"), ("8", "9"), ("6", "9")]


def test_a_saved_complement_says_the_same(tmp_path):
    result = cupviz.analyze(cupviz.example("tangle", rings=6))
    cupviz.save(result, tmp_path / "tangle.json")
    again = cupviz.load(tmp_path / "tangle.json")
    assert again.linking_numbers() == result.linking_numbers() != []
    assert (summary.headline(again), summary.describe(again)) == (summary.headline(result), summary.describe(result))


@pytest.mark.parametrize("points", [[[0, 0, 0], [0, 0, 0], [3, 4, 0]], circle(12)])
def test_few_or_flat_points(points):
    result = cupviz.analyze(cupviz.complement(points))
    assert result.betti_numbers(-0.01) == [1, 0, len(np.unique(points, axis=0)) - 1]
    assert "a link needs two" in str(summary.headline(result))


@pytest.mark.parametrize(
    ("points", "rings", "words"),
    [
        (circle(5)[:, :2], None, "3 coordinates, and these have 2"),
        (cupviz.PointCloud(circle(5), box=[3, 3, 3]), None, "does not support a periodic box"),
        (circle(5), "AB", "no column 'AB'"),
        (circle(5), list("AB"), "one name for each of the 5 points"),
        (circle(5), ["A", "A", "A", None, "A"], "Point 4 has no ring"),
        (circle(5), list("AAABB"), "Ring 'B' has fewer than 3"),
        ([*circle(5), *np.add(circle(5), [0.5, 0, 0])], list("AAAAABBBBB"), "meets itself or another"),
        ([*circle(5), *circle(5)], list("AAAAABBBBB"), "meets itself or another"),
    ],
)
def test_refusals(points, rings, words):
    with pytest.raises(cupviz.InputError, match=words):
        cupviz.complement(points, rings)


def test_rings_that_touch_before_they_close_get_a_warning():
    points = np.vstack([circle(60), np.add(circle(60), [2.01, 0, 0]), np.add(circle(60)[:, [0, 2, 1]], [-1, 0, 0])])
    assert "links may be missing" in str(summary.headline(cupviz.analyze(cupviz.complement(points))))
    named = cupviz.analyze(cupviz.complement(points, np.repeat(list("ABC"), 60)))
    assert [link[:2] for link in named.linking_numbers()] == [("A", "C")] and "missing" not in str(
        summary.headline(named)
    )


def test_a_ring_column_on_the_command_line(tmp_path):
    rings = [circle(4), np.add(circle(4)[:, [0, 2, 1]], [1, 0, 0])]
    rows = [f"<{name}>,{x:.3f},{y:.3f},{z:.3f}" for name, ring in zip("pq", rings, strict=True) for x, y, z in ring]

    def output(heading, *flags):
        (path := tmp_path / "rings.csv").write_text("\n".join([f"{heading},x,y,z", *rows]))
        return CliRunner().invoke(command, ["compute", str(path), *flags], catch_exceptions=False).output

    assert "Rings <p> and <q> are linked" in output("ring", "--filtration", "complement")
    assert "Rings <p> and <q> are linked" in output("molecule", "--rings", "molecule")
    assert "are linked" not in output("molecule", "--filtration", "complement")
    assert "alpha filtration of 8 points" in output("ring", "--filtration", "alpha")


@pytest.mark.filterwarnings("ignore:.*left out")
def test_shuffled_rows_are_not_joined(tmp_path):
    rows = np.column_stack([cupviz.example("hopf-link").points, np.repeat([1, 2], 60)])
    np.savetxt(
        path := tmp_path / "rings.csv",
        np.random.default_rng(0).permutation(rows),
        "%g",
        ",",
        header="x,y,z,ring",
        comments="",
    )
    space = cupviz.complement(path)
    assert "were not joined" in space.notes[-1]
    assert [link.number for link in cupviz.analyze(space).linking_numbers()] == [1]


@pytest.mark.filterwarnings("ignore:.*left out")
def test_random_walks_from_a_data_frame():
    random = np.random.default_rng(0)
    steps = random.normal(size=(4, 25, 3))
    rings = (steps - steps.mean(axis=1, keepdims=True)).cumsum(axis=1) + random.normal(size=(4, 1, 3))
    frame = pd.DataFrame(rings.reshape(-1, 3), columns=list("xyz")).assign(ring_id=np.repeat(range(4), 25))
    expected = {(str(a), str(b)): n for a, b in combinations(range(4), 2) if (n := gauss(rings[a], rings[b]))}
    assert (
        {link[:2]: link.number for link in cupviz.analyze(cupviz.complement(frame)).linking_numbers()} == expected != {}
    )


@pytest.mark.parametrize("threshold", [-9, -0.7, -0.2, 1])
def test_a_threshold_cuts_the_bars_and_the_picture_is_drawn(threshold):
    space = cupviz.example("chain", count=24)
    whole, cut = cupviz.analyze(space), cupviz.analyze(space, threshold=threshold)
    assert cut.betti_numbers(threshold) == whole.betti_numbers(threshold)
    assert cut.function(threshold, threshold) == whole.function(threshold, threshold)
    assert any(trace.type == "scatter3d" for trace in cupviz.figures.space(cut).data)
