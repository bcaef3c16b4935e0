"""A legend names only what is drawn."""

import numpy as np
import pytest

import cupviz
from cupviz import figures

EMPTY, TORUS, WEDGE = (cupviz.analyze(cupviz.example(name)) for name in ("disc", "torus", "wedge"))
CLOUD = cupviz.analyze(cupviz.example("sampled-flat-torus", count=150))
FIGURES = {
    "no points": lambda: figures.cup_function(EMPTY),
    "no product": lambda: figures.cup_function(WEDGE),
    "function": lambda: figures.cup_function(CLOUD),
    "function alone": lambda: figures.cup_function(CLOUD, points=False),
    "diagram": lambda: figures.cup_diagram(CLOUD),
    "persistence": lambda: figures.persistence_diagram(cupviz.analyze(cupviz.example("torus"), threshold=1.5)),
    "one side sticks out": lambda: figures.erosion(cupviz.compare(TORUS, WEDGE)),
    "one side is empty": lambda: figures.erosion(cupviz.compare(EMPTY, TORUS)),
    "equal sides": lambda: figures.erosion(cupviz.compare(TORUS, TORUS)),
    "a product": lambda: figures.space(TORUS, 2, ["α", "β"], flat=True),
    "before the product": lambda: figures.space(TORUS, 1, ["α", "β"], flat=True),
    "a product that is 0": lambda: figures.space(TORUS, 2, ["α", "α"], flat=True),
}


def looks(trace):
    """What a key can share with the marks that it stands for."""
    marks = {(trace.marker.symbol, str(trace.marker.color)), trace.marker.symbol} if "markers" in trace.mode else set()
    return marks | {("square", trace.fillcolor), (trace.line.dash, trace.line.color) if "lines" in trace.mode else ""}


@pytest.mark.parametrize("name", FIGURES)
def test_each_key_has_its_marks(name):
    traces = [trace for trace in FIGURES[name]().data if trace.type == "scatter"]
    drawn = [trace for trace in traces if np.isfinite(np.array(trace.x, float)).any()]
    for key in (trace for trace in traces if trace.showlegend and not any(trace is each for each in drawn)):
        look = (key.marker.symbol, key.marker.color) if key.mode == "markers" else (key.line.dash, key.line.color)
        look = key.marker.symbol if key.name.startswith("H") else look  # a degree has a symbol, and no one colour
        assert any(look in looks(trace) for trace in drawn), key.name


@pytest.mark.parametrize(("example", "scale"), [("hopf-link", -0.16), ("hopf-link", -1.0), ("loose-rings", -0.16)])
def test_rings_show_a_product_only_where_it_is_not_zero(example, scale):
    result = cupviz.analyze(cupviz.example(example, step=1.4) if example == "hopf-link" else cupviz.example(example))
    names = [trace.name for trace in cupviz.figures.space(result, scale, ["α", "β"]).data]
    assert ("α⌣β" in names) == (result.function(scale, scale) == 2) == ((example, scale) == ("hopf-link", -0.16))
