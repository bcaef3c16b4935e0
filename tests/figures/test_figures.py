import json
from math import inf

import numpy as np
import plotly.graph_objects as go
import pytest
from matplotlib.path import Path

import cupviz
from cupviz import figures
from cupviz.exports.static_figures import render
from cupviz.figures.animation import at_scale
from cupviz.figures.invariants.barcode import barcode_figure
from cupviz.figures.invariants.diagrams import bare_function, plane_figure
from cupviz.figures.invariants.erosion import refinement
from cupviz.figures.invariants.half_plane import Plane
from cupviz.figures.spaces.space_at_scale import animation
from cupviz.figures.spaces.time_series import signal_figure
from cupviz.figures.style import INK
from cupviz.invariants.result import origin_of
from cupviz.spaces.catalogue import recipes
from cupviz.spaces.catalogue.examples import PAPER
from cupviz.spaces.space import appearance_of
from tests.cases import ROOT, flat_torus, random_filtration


def paths(trace, axes="xy"):
    points = np.column_stack([np.array(trace[axis], float) for axis in axes])
    return [part[:-1] for part in np.split(points, np.flatnonzero(np.isnan(points[:, 0])) + 1) if len(part)]


def covered(traces, points):
    polygons = [polygon for trace in traces for polygon in paths(trace)]
    return np.any(
        [np.zeros(len(points), bool), *(Path(polygon).contains_points(points) for polygon in polygons)], axis=0
    )


def named(figure, name):
    return [trace for trace in figure.data if trace.name == name]


def random_intervals(plane):
    return np.sort(np.random.default_rng(0).uniform(plane.low, plane.high, (3000, 2)))


RESULTS = [
    *(
        lambda seed=seed: cupviz.analyze(cupviz.Filtration(random_filtration(seed).items()), max_dim=3)
        for seed in range(6)
    ),
    lambda: cupviz.analyze(flat_torus(150)),
    lambda: cupviz.analyze(flat_torus(150), threshold=1.6),
]


@pytest.mark.parametrize("make", RESULTS)
def test_regions_numbers_and_hover_are_the_function(make):
    figure = figures.cup_function(result := make())
    points = random_intervals(plane := Plane.of(result))
    values = result.function(*points.T)
    for level in range(1, 5):
        assert np.array_equal(covered(named(figure, f"cup-length {level}"), points), values == level)
    numbers = [note for note in figure.layout.annotations if note.text.strip("<b/>").isdigit()]
    assert {note.text for note in numbers} >= {f"<b>{values.max()}</b>"}
    for note in numbers:
        assert int(note.text.strip("<b/>")) == result.function(note.x, min(note.y, plane.top))
    grid = figure.data[0]
    row, column = np.nonzero(~np.isnan(grid.z))
    assert np.array_equal(grid.z[row, column], result.function(grid.x[column], grid.y[row]))
    assert ("diameter" in figure.layout.xaxis.title.text) == (result.points == 150)


def test_the_figures_that_only_the_app_shows_are_valid_plotly():
    comparison = cupviz.compare(cupviz.example("torus"), cupviz.example("klein"))
    result, plane = comparison.results[0], Plane.of(*comparison.results)
    marked = {"interval": (2, inf), "cursor": True}
    specs = [
        signal_figure(np.zeros((5, 2))),
        refinement([1], [comparison], 1, "one"),
        bare_function(result.diagram, plane),
        at_scale(plane_figure(result, plane, **marked), 2),
        at_scale(barcode_figure(result, plane, lit=[1], **marked), 2),
    ]
    assert all(go.Figure(spec).data for spec in specs)


def test_points_that_only_products_give_stand_out():
    figure = figures.cup_diagram(cupviz.analyze(cupviz.example("pinched-klein")))
    diamonds = [trace for trace in figure.data if trace.meta == "point" and trace.marker.symbol == "diamond"]
    assert [(*trace.x, *trace.y, *trace.text) for trace in diamonds] == [(2, 3, "<b>2</b>")]


def test_the_barcode_has_every_bar_and_tells_infinite_from_cut_off():
    for threshold, end in ((None, "infinite"), (1.5, "cut off")):
        result = cupviz.analyze(flat_torus(300), threshold=threshold)
        figure, top = figures.barcode(result, cup_bars=False), Plane.of(result).top
        drawn = [(path[0, 0], path[-1, 0]) for trace in figure.data if trace.meta == "bar" for path in paths(trace)]
        assert sorted(drawn) == sorted((bar.birth, min(bar.death, top)) for bar in result.bars)
        assert sum(len(trace.x) for trace in named(figure, end)) == sum(bar.death == inf for bar in result.bars)


@pytest.mark.parametrize("seed", range(5))
def test_the_marks_are_where_erosion_fails_and_vanish_at_the_distance(seed):
    spaces = (cupviz.Filtration(random_filtration(seed + 6 * side).items()) for side in (0, 1))
    comparison = (
        cupviz.compare(*spaces, threshold=7)
        if seed
        else cupviz.compare(flat_torus(90), flat_torus(90, 1), threshold=2.5)
    )
    figure, (f, g) = figures.erosion(comparison), (result.function for result in comparison.results)
    points = random_intervals(Plane(0, comparison.threshold - comparison.erosion_distance, 0))
    for step, frame in enumerate(figure.frames):
        assert bool(len(frame.data[2].x) + len(frame.data[5].x)) == (step < 32)
        assert step < 32 or not len(frame.data[0].x) + len(frame.data[3].x)
        if step in (0, 10, 25):
            epsilon, (a, b) = comparison.erosion_distance * step / 32, points.T
            assert np.array_equal(covered([frame.data[0]], points), f(a - epsilon, b + epsilon) > g(a, b))
            assert np.array_equal(covered([frame.data[3]], points), g(a - epsilon, b + epsilon) > f(a, b))
    assert "just enough" in figure.layout.sliders[0].steps[32].label


@pytest.mark.parametrize(("name", "field"), [("torus", 3), ("klein", 2)])
def test_what_is_highlighted_on_the_square_is_the_engines_cocycle(name, field):
    result = cupviz.analyze(cupviz.example(name), field=field)
    figure = figures.space(result, 2, ["α", "β"], flat=True)
    vertex = {
        tuple((6 * at[:2]).round()): v
        for v, at in zip(*appearance_of(origin_of(result).space).flat.all_vertices(), strict=True)
    }

    def simplices(trace):
        return {tuple(sorted({vertex[tuple((6 * at).round())] for at in path})) for path in paths(trace)}

    cocycles = [{(u, v) for v, u, _ in result.cocycle(bar).tolist()} for bar in "αβ"]
    for bar, edges in zip("αβ", cocycles, strict=True):
        (thin,) = (t for t in figure.data if t.line.color == named(figure, bar)[0].line.color and not t.name)
        assert simplices(thin) == edges
    triangles = (simplex for simplex, _ in origin_of(result).space if len(simplex) == 3)
    assert (
        simplices(named(figure, "α⌣β")[0])
        == {t for t in triangles if t[:2] in cocycles[0] and t[1:] in cocycles[1]}
        != set()
    )


@pytest.mark.parametrize("name", ["pinched-klein", "klein", "torus", "wedge", "two-discs"])
def test_a_cocycle_on_a_bare_loop_is_not_hidden_by_it(name):
    result = cupviz.analyze(cupviz.example(name))
    figure = figures.space(result, result.barcode[1][0, 0], ["α"])
    (edge,), (loop,) = named(figure, "α"), [t for t in figure.data if t.type == "scatter3d" and t.line.color == INK]
    middles = [{tuple(np.sort(path, axis=0).mean(axis=0).round(4)) for path in paths(t, "xyz")} for t in (edge, loop)]
    assert len(middles[0]) == 1 and not middles[0] & middles[1] and edge.line.width > loop.line.width
    assert "curve" not in figure.layout.annotations[0].text


@pytest.mark.parametrize("shape", ["circle", "disc", "torus", "klein", "sampled-circle"])
def test_the_camera_sees_the_whole_space(shape):
    figure = figures.space(cupviz.analyze(recipes.build([{"shape": shape}])))
    scene = figure.layout.scene
    points = np.concatenate([np.array([trace.x, trace.y, trace.z], float).T for trace in figure.data])
    points *= scene.aspectratio.x / np.ptp(scene.xaxis.range)
    eye = np.array([scene.camera.eye[axis] for axis in "xyz"])
    ahead = -eye / np.linalg.norm(eye)
    up = [0, 0, 1] - ahead[2] * ahead
    slopes = (points - eye) @ up / np.linalg.norm(up) / ((points - eye) @ ahead)
    assert np.nanmax(np.abs(slopes)) < np.tan(np.pi / 8)  # Plotly's field of view is 45°


def test_the_band_on_a_cloud_is_the_shortest_edges_of_the_cocycle():
    result = cupviz.analyze(space := cupviz.example("sampled-torus"), landmarks=300)
    ends = space.points[result.cocycle("α", 1.5)[:, :2]]
    drawn = np.array(paths(named(figures.space(result, 1.5, ["α"]), "α")[0], "xyz"))
    lengths = [np.sort(np.linalg.norm(edges[:, 0] - edges[:, 1], axis=1))[:250] for edges in (ends, drawn)]
    assert len(ends) > len(drawn) == 250
    assert np.allclose(lengths[1] * np.ptp(space.points, axis=0).max(), lengths[0], rtol=1e-4)


@pytest.mark.parametrize(
    ("space", "words"),
    [
        (lambda: cupviz.PointCloud(flat_torus(80)), "principal components"),
        (lambda: cupviz.load(ROOT / "tests/inputs/torus-edges.txt"), "classical scaling"),
        (lambda: cupviz.disjoint_union(*[cupviz.example("sampled-circle")] * 2), "classical scaling"),
        (lambda: cupviz.example("sampled-torus", count=9000), "of 9,000 points are drawn. Thinned to 1,500"),
        (lambda: cupviz.example("torus-tower"), "cannot be drawn in 3D"),
        (lambda: cupviz.example("torus", size=40), "thinned"),
    ],
)
def test_the_caption_says_how_the_space_was_drawn(space, words):
    assert words in animation(cupviz.analyze(space(), landmarks=200)).at(1.5).caption


SPACES = {
    **{blueprint.name: lambda blueprint=blueprint: blueprint.build({}) for blueprint in PAPER},
    **{
        shape: lambda shape=shape: recipes.build([{"shape": shape}, {"shape": "circle", "coned": 1}])
        for shape in ("point", "moebius", "rp2", "surface", "cp2")
    },
    "one point": lambda: cupviz.PointCloud([[1, 2]]),
    "one place": lambda: cupviz.DistanceMatrix(np.zeros((3, 3))),
    "far away": lambda: cupviz.Filtration([("ab", 1e12), ("bc", 1e12), ("ac", 1e12 + 1), ("abc", 1e12 + 2)]),
    "negative": lambda: cupviz.Filtration([("ab", -9), ("bc", -8), ("ac", -7)]),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", SPACES)
@pytest.mark.parametrize("options", [{}, {"threshold": 0, "max_dim": 0}], ids=str)
def test_every_figure_of_every_kind_of_result(name, options):
    result = cupviz.analyze(SPACES[name](), **options)
    flat = [
        make(result)
        for make in (figures.barcode, figures.cup_function, figures.cup_diagram, figures.persistence_diagram)
    ]
    space = figures.space(result, bars=result.factors[-1] if result.factors else ())
    for figure in (*flat, space, figures.erosion(cupviz.compare(result, result))):
        assert json.loads(figure.to_json())["data"]
    assert ("No loops or voids" in flat[1].to_json()) == (not len(result.diagram))
    assert (
        name not in ("far away", "one point")
        or render([(name, figure) for figure in flat], "svg").count(b'id="axes_') == 4
    )


def test_the_disc_stands_out_once_it_has_entered():
    result = cupviz.analyze(cupviz.example("pinched-klein"))
    assert [len(named(figures.space(result, scale), "disc")) for scale in (2, 3)] == [0, 1]
    assert "disc is left out" in animation(result, flat=True).at(3).caption


@pytest.mark.parametrize("draw", [figures.barcode, figures.cup_function, figures.cup_diagram])
@pytest.mark.parametrize("interval", [2, (1,), (2, 1), ("a", 2), (inf, inf), (1, np.nan), (1, 9), (9, inf)])
def test_an_interval_that_is_none_or_past_the_threshold_is_refused(draw, interval):
    with pytest.raises(cupviz.InputError):
        draw(cupviz.analyze(cupviz.example("klein"), threshold=5), interval=interval)


@pytest.mark.parametrize(("low", "high"), [(1e6, 1e6 + 500), (1.7e9, 1.7e9 + 3600), (-5e7, 0), (0, 5.8e7)])
def test_a_large_tick_is_labelled_with_its_own_value(low, high):
    axis = Plane(low, high, high + 0.09 * (high - low), None).scale_axis("scale")
    labels = axis["ticktext"][:-1]
    assert labels and "-" not in "".join(labels)
    assert [float(label.replace("−", "-")) for label in labels] == axis["tickvals"][:-1]
