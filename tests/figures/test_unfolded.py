from itertools import product

import numpy as np
import pytest

import cupviz
from cupviz.exports.static_figures import render
from cupviz.figures import space, unfolded
from cupviz.spaces.space import Records, described
from tests.cases import flat_torus


def named(figure, name):
    (trace,) = (trace for trace in figure.data if trace.name == name)
    return trace


def pieces(trace):
    points = np.column_stack([trace.x, trace.y])
    parts = [part[~np.isnan(part[:, 0])] for part in np.split(points, np.flatnonzero(np.isnan(points[:, 0])))]
    return [part for part in parts if len(part)]


@pytest.fixture(scope="module")
def torus():
    columns = {"<b>kind</b>": np.array(["$a^$", "_b"] * 200, object), "time": np.r_[np.nan, np.arange(399.0)]}
    records = Records(np.arange(400), 400, np.array([f"<i>{i}" for i in range(400)], object), columns)
    return cupviz.unfold(cupviz.analyze(described(cupviz.PointCloud(flat_torus(400)), records=records), landmarks=100))


def test_points_are_at_their_angles_in_the_colours_of_a_column(torus):
    points = named(figure := unfolded(torus, "time"), "points")
    assert np.column_stack([points.x, points.y]) == pytest.approx(np.degrees(torus.angles[1:]))
    assert points.marker.color.tolist() == list(range(399)) and len(named(figure, "no value").x) == 1
    assert points.hovertext[0].startswith("row 2: &lt;i&gt;1<br>") and points.hovertext[0].endswith("<br>time: 0")
    kind = named(by_kind := unfolded(torus, "<b>kind</b>", axes=1), "&#36;a^&#36;")
    assert np.arctan2(kind.y, kind.x) % (2 * np.pi) == pytest.approx(torus.angles[::2, 1])
    assert b"_b" in render([("", figure), ("", by_kind)], "svg")


def test_a_cycle_goes_round_and_no_edge_jumps_across_the_square(torus):
    edges = np.array(pieces(named(unfolded(torus, bars="α"), "cycle of α")))
    assert np.abs(edges[:, 1] - edges[:, 0]).max() < 90
    assert ((edges.min(axis=(0, 1)) < 0) & (edges.max(axis=(0, 1)) > 360)).any()


@pytest.mark.parametrize(("seed", "field"), [(0, 2), (1, 2), (0, 3)])
def test_a_straight_band_meets_the_cycles_that_its_cocycle_meets(seed, field):
    unfolding = cupviz.unfold(cupviz.analyze(cupviz.example("grid-cells", seed=seed), landmarks=150, field=field))
    figure, angles = unfolded(unfolding, bars=["α", "β"]), unfolding.angles[unfolding.rows]
    for band, bar in product("αβ", repeat=2):
        corners = pieces(named(figure, band))[0]
        (x, y), cycle = (corners[2] - corners[1]) / 720, unfolding.result.cycle(bar)
        wraps = np.round((angles[cycle[:, 1]] - angles[cycle[:, 0]]) / (2 * np.pi))
        cocycle = {(u, v): value for u, v, value in unfolding.result.cocycle(band).tolist()}
        value = sum(c * cocycle.get((u, v), 0) for u, v, c in cycle.tolist())
        assert bool(cycle[:, 2] @ wraps @ [y, -x] % field) == bool(value % field)
    crossing = named(figure, "α⌣β")
    assert np.hypot(crossing.x - 180, crossing.y - 180).min() < 15


def test_a_product_on_a_complex_lies_where_the_cocycles_cross():
    figure = unfolded(cupviz.analyze(cupviz.example("torus")), bars=["α", "β"])
    alpha, beta = ({tuple(end) for edge in pieces(named(figure, name)) for end in edge.round(3) % 360} for name in "αβ")
    triangles = [set(map(tuple, corners.round(3) % 360)) for corners in pieces(named(figure, "α⌣β"))]
    assert triangles and all(corners & alpha and corners & beta for corners in triangles)


def test_a_one_sided_loop_leaves_the_disc_and_returns_at_the_opposite_point():
    figure = unfolded(cupviz.analyze(cupviz.example("sampled-rp2"), landmarks=100), bars="α")
    path = np.vstack(pieces(named(figure, "cycle of α")))
    rim = path[np.linalg.norm(path, axis=1) > 1 - 1e-9]
    assert np.linalg.norm(path, axis=1).max() < 1 + 1e-9 and len(rim) % 4 == 2
    assert np.linalg.norm(rim[:, None] + rim, axis=2).min(axis=1).max() < 0.05


@pytest.mark.parametrize("example", ["torus", "sampled-flat-torus"])
def test_the_space_shows_the_cycle_of_one_living_bar(example):
    result = cupviz.analyze(cupviz.example(example), landmarks=100)

    def cycles(**options):
        return [trace.name for trace in space(result, **options).data if "cycle" in (trace.name or "")]

    assert (cycles(bars=["β"]), cycles(bars=["γ"])) == (["cycle of β"], ["cycle of γ"])
    assert cycles(bars=["α", "β"]) == cycles(bars=["β"], scale=0) == []


def test_refusals(torus):
    for options, message in [
        ({"colour": "mass"}, "no column 'mass'.*'angle 1'.*'time'"),
        ({"colour": [1, 2]}, "one value for each of 400 rows"),
        ({"axes": (0, 2)}, "from 0 to 1"),
        ({"axes": "projective"}, "from 0 to 1"),
    ]:
        with pytest.raises(cupviz.InputError, match=message):
            unfolded(torus, **options)
