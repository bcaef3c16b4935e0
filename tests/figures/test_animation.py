"""A figure that holds every scale shows, at each one, the simplices that are there."""

import numpy as np
import pytest
from scipy.spatial.distance import pdist

import cupviz
from cupviz.figures.invariants.erosion import erosion_figure, erosion_stops
from cupviz.figures.invariants.half_plane import Plane
from cupviz.figures.spaces.point_clouds import MOST_EDGES
from cupviz.figures.spaces.space_at_scale import animation
from cupviz.figures.style import INK, SIDE_COLOURS
from cupviz.ui.explore.focus import scale_stops


def curves(figure, wanted):
    return sum(int(np.isnan(each["x"]).sum()) for each in figure["data"] if "line" in each and wanted(each))


def test_a_cloud_has_the_edges_of_each_scale_or_a_full_sample_of_them():
    points = cupviz.example("sampled-circle", count=90).points
    moving, lengths = animation(cupviz.analyze(points, landmarks="all")), pdist(points)
    for scale in (0.0, 0.1, 0.5, 0.9, 1.3, 1.6):
        figure, caption = moving.at(scale)
        assert curves(figure, lambda trace: True) == min(MOST_EDGES, (lengths <= scale).sum())
        assert ("Thinned" in caption) == ((lengths <= scale).sum() > MOST_EDGES)


def test_a_cocycle_shows_only_while_it_lives():
    result = cupviz.analyze([[0, 0], [1, 0], [1, 1], [0, 1]])
    moving = animation(result, [4])
    named = [curves(moving.at(scale).figure, lambda trace: trace["name"] == "α") for scale in (0.9, 1, 1.4, 1.42)]
    assert named == [0, 1, 1, 0]
    assert curves(moving.at(1.42).figure, lambda trace: True) == 6


def test_an_edge_is_bold_until_a_triangle_covers_it():
    space = cupviz.Filtration([("ab", 1), ("bc", 1), ("ac", 2), ("cd", 2), ("abc", 3)])
    moving = animation(cupviz.analyze(space))
    bold = [curves(moving.at(scale).figure, lambda trace: trace["line"]["color"] == INK) for scale in range(4)]
    assert bold == [0, 2, 4, 1]


@pytest.mark.parametrize(
    ("space", "stops"),
    [(cupviz.example("klein"), [0, 1, 2]), (cupviz.Filtration([("ab", 0), ("bc", 9), ("ad", 1)]), [0, 1, 9])],
    ids=["Klein bottle", "path"],
)
def test_the_slider_reaches_simplices_that_change_no_bar(space, stops):
    result = cupviz.analyze(space, field=3)
    assert scale_stops(result) == stops and Plane.of(result).high >= stops[-1]


def test_what_no_erosion_removes_stays_large_and_only_a_side_that_sticks_out_has_its_colour():
    comparison = cupviz.compare(cupviz.example("torus"), cupviz.example("wedge"))
    figure = erosion_figure(comparison, erosion_stops(comparison))
    first, last = (np.nanmax(x := frame["data"][0]["x"]) - np.nanmin(x) for frame in figure["frames"][::40])
    assert last > 0.7 * first
    drawn = [trace for trace in figure["data"] if len(trace["x"])]
    assert SIDE_COLOURS[0] in str(drawn) and SIDE_COLOURS[1] not in str(drawn)
