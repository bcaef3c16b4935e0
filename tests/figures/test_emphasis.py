import numpy as np
import pytest

import cupviz
from cupviz import figures
from cupviz.figures.spaces.space_at_scale import animation, opening_scale
from cupviz.figures.style import GREY
from tests.cases import public


def test_the_same_bars_stand_out_in_every_figure():
    result = cupviz.analyze(cupviz.example("sampled-torus"), landmarks=200)
    by_life = sorted(result.bars, key=lambda bar: bar.birth - bar.death)
    expected = [bar for dim, count in ((1, 2), (2, 1)) for bar in [b for b in by_life if b.dim == dim][:count]]
    ends = {(bar.birth, bar.death) for bar in expected}

    names = {note.text for note in figures.barcode(result).layout.annotations if note.text.startswith("<b>")}
    assert names == {f"<b>{bar.name}</b>" for bar in expected}
    circles = [t for t in figures.cup_function(result).data if t.meta == "point" and t.marker.symbol == "circle"]
    assert {place for t in circles if t.marker.color != GREY for place in zip(t.x, t.y, strict=True)} == ends
    marks = [t for t in figures.persistence_diagram(result).data if t.meta == "bar"]
    assert {(x, y) for t in marks for x, y, c in zip(t.x, t.y, t.marker.color, strict=True) if c != GREY} == ends


def test_nothing_stands_out_in_noise():
    result = cupviz.analyze(np.random.default_rng(0).random((120, 3)))
    assert not any(note.text.startswith("<b>") for note in figures.barcode(result).layout.annotations)
    assert "a bar" not in [trace.name for trace in figures.cup_function(result).data]


@pytest.mark.parametrize(
    ("name", "betti"),
    [("sampled-wedge", [1, 2, 1]), ("sampled-sphere", [1, 0, 1]), ("sampled-circle", [1, 1, 0]), ("wedge", [1, 2, 1])],
)
def test_the_opening_scale_shows_the_shape(name, betti):
    result = cupviz.analyze(cupviz.example(name), landmarks=200)
    assert result.betti_numbers(opening_scale(result)) == betti


def test_cyclo_octane_opens_with_its_loop_and_two_voids():
    result = cupviz.analyze(cupviz.load(public("ripser/pointsCycloOctane.csv")))
    assert result.betti_numbers(opening_scale(result)) == [1, 1, 2]


@pytest.mark.parametrize(
    ("simplices", "is_flat"),
    [
        ("a", True),
        ("ab c", True),
        ("ab bc ac", True),
        ("abc bcd de", True),
        ("abc abd acd bcd", False),
        ("abcd", False),
    ],
)
def test_a_complex_without_coordinates_is_drawn_flat_only_if_nothing_overlaps(simplices, is_flat):
    result = cupviz.analyze(cupviz.Filtration((each, 0) for each in simplices.split()))
    layout = animation(result).at(0).figure["layout"]
    assert ("scene" not in layout) == is_flat
    places = {
        note["text"]: np.array([note["x"], note["y"], note.get("z", 0)])
        for note in layout.get("scene", layout)["annotations"]
    }
    assert set(places) == set(simplices) - {" "}
    assert all(np.linalg.norm(places[u] - places[v]) > 0.2 for u in places for v in places if u < v)


def test_a_cocycle_lies_on_the_edge_between_its_named_vertices():
    result = cupviz.analyze(cupviz.Filtration([("ab", 0), ("bc", 0), ("cd", 0), (("a", "<d>"), 0), (("d", "<d>"), 1)]))
    figure = figures.space(result, 1, ["α"])
    places = {note.text: (note.x, note.y) for note in figure.layout.annotations}
    (edge,) = (trace for trace in figure.data if trace.name == "α")
    assert {*zip(edge.x[:2], edge.y[:2], strict=True)} == {places["d"], places["&lt;d&gt;"]}
