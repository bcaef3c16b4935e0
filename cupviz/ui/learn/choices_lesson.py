"""Two families of representatives: two diagrams, one function."""

from typing import Any

import streamlit as st

from cupviz import notation
from cupviz.figures.style import class_colour
from cupviz.invariants.result import Result, ring_of
from cupviz.prose import summary
from cupviz.ui.controls import result_views
from cupviz.ui.controls.source import example_result
from cupviz.ui.learn.exhibits import HEIGHT, compare_functions, region
from cupviz.ui.learn.lesson_files import Facts
from cupviz.ui.learn.sketches import Sketch
from cupviz.ui.learn.small_complexes import PLANE_FENCE, PROJECTIVE_PLANE
from cupviz.ui.runtime import charts, words
from cupviz.ui.runtime.link import Link


def _choice(link: Link, key: str) -> str:
    names = {"old": "α", "new": "α + β"}
    return link.option(
        st.segmented_control, "The cocycle for the oldest bar", "cocycle", names, "old", format_func=names.get, key=key
    )


def two_planes(link: Link) -> Facts:
    result = example_result(link, "rp2-product")
    ring = ring_of(result)
    left, right = st.columns([1.35, 1])
    with left:
        is_sum = _choice(link, "cocycle:planes") == "new"
        for column, name in zip(st.container(key="sweep-planes").columns(2), "αβ", strict=True):
            with column:
                words.heading(f"From scale {notation.number(ring.births[ring.index(name)])}")
                sketch = Sketch(PROJECTIVE_PLANE, 27)
                sketch.cocycles({name: (PLANE_FENCE, class_colour(name))} if is_sum or name == "α" else {})
                sketch.show(f"plane:{name}", f"The projective plane of {name}", 260)
        words.muted("The chosen cocycle is 1 on the coloured edges.")
    with right:
        result_views.barcode("barcode", result, 340, cup_bars=False)
    return {}


def representatives(link: Link) -> Facts:
    plain = example_result(link, "rp2-product")
    whole = example_result(link, "rp2-product", max_dim=4)
    changed = charts.remembered(plain, "changed", lambda: plain.with_representatives({"α": {"α": 1, "β": 1}}))
    choice = _choice(link, "cocycle")
    result = plain if choice == "old" else changed
    for column, shaded in zip(st.columns(2), (False, True), strict=True):
        with column:
            words.heading(f"{'Function' if shaded else 'Diagram'}, up to degree {result.max_dim}")
            looks: dict[str, Any] = {
                "shaded": shaded,
                "points": not shaded,
                "interval": None if shaded else tuple(result.diagram[-1, :2]),
            }
            result_views.function(f"function:{shaded}", result, HEIGHT, legend=False, **looks)

    def latest(each: Result) -> int:
        return int(each.diagram[-1, 2])

    return {
        "functions": compare_functions(plain, changed),
        "point": summary.support(plain, len(plain.diagram) - 1),
        "before": latest(plain),
        "after": latest(changed),
        "region": region(changed, 2),
        "value": changed.function(3, 4),
        "degree": plain.max_dim,
        "whole_degree": whole.max_dim,
        "whole_value": whole.function(3, 4),
    }
