"""Rings thicken in the browser, and a product lights its two."""

import numpy as np

import cupviz

SOLID = "c => c._fullData.filter(t => t.type == 'mesh3d' && t.opacity == 1).map(t => Array.from(t.x))"


def test_the_slider_thickens_the_two_rings_of_a_product(visit):
    visitor, result = visit().go(source="example:chain"), cupviz.analyze(cupviz.example("chain"))
    assert len(visitor.chart("The space").evaluate(SOLID)) == 3
    visitor.choose("Product", "γ⌣β")
    visitor.settle().page.get_by_role("slider", name="Scale").press("ArrowLeft")
    figure = cupviz.figures.space(result, float(visitor.settle().query["scale"]), ["γ", "β"])
    expected = [trace.x for trace in figure.data if trace.type == "mesh3d" and trace.opacity == 1]
    assert len(expected) == 2
    np.testing.assert_allclose(visitor.chart("The space").evaluate(SOLID), expected)
