"""Two families of representatives: two diagrams, one function."""

import math
from dataclasses import replace
from typing import Any

import streamlit as st

from cupviz import notation
from cupviz.figures.style import class_colour
from cupviz.invariants.result import Result, ring_of
from cupviz.prose import summary
from cupviz.ui.controls import result_views
from cupviz.ui.controls.source import example_result
from cupviz.ui.learn.facts import compare_functions, region
from cupviz.ui.learn.lesson_files import Facts
from cupviz.ui.learn.sketches import Sketch
from cupviz.ui.learn.small_complexes import PLANE_FENCE, PROJECTIVE_PLANE
from cupviz.ui.learn.views import HEIGHT, interval_question
from cupviz.ui.runtime import charts, words
from cupviz.ui.runtime.link import Link

LETTERS = {"α": "ABCDEF", "β": "AGHIJK"}  # the vertices of the two planes


def _choose_cocycle(link: Link, key: str) -> str:
    names = {"old": "α", "new": "α + β"}
    return link.option(
        st.segmented_control, "The cocycle for the oldest bar", "cocycle", names, "old", format_func=names.get, key=key
    )


def two_planes(link: Link) -> Facts:
    result = example_result(link, "rp2-product")
    ring = ring_of(result)
    left, right = st.columns([1.35, 1])
    with left:
        is_sum = _choose_cocycle(link, "cocycle:planes") == "new"
        for column, (name, letters) in zip(st.container(key="sweep-planes").columns(2), LETTERS.items(), strict=True):
            with column:
                words.heading(f"From scale {notation.number(ring.births[ring.index(name)])}")
                rename = str.maketrans(LETTERS["α"], letters)
                sketch = Sketch(replace(PROJECTIVE_PLANE, letters=PROJECTIVE_PLANE.letters.translate(rename)), 27)
                ones = frozenset(edge.translate(rename) for edge in PLANE_FENCE)
                sketch.cocycles({name: (ones, class_colour(name))} if is_sum or name == "α" else {})
                sketch.show(f"plane:{name}", f"The projective plane of {name}", 260)
        words.muted("The chosen cocycle is 1 on the coloured edges.")
    with right:
        result_views.barcode("barcode", result, 340, cup_bars=False)
    table = result.multiplication_table(math.inf)
    return {"voids": ", ".join(f"{notation.linear(table[x, y], 2)} = {x}⌣{y}" for x, y in ("αα", "ββ", "αβ"))}


def _both_choices(link: Link) -> tuple[Result, Result, Facts]:
    """The result with α for the oldest bar, the one with α + β, and facts about the point at which they differ."""
    plain = example_result(link, "rp2-product")
    changed = charts.remembered(plain, "changed", lambda: plain.with_representatives({"α": {"α": 1, "β": 1}}))
    point = summary.support(plain, len(plain.diagram) - 1)
    before, after = (int(each.diagram[-1, 2]) for each in (plain, changed))
    return plain, changed, {"point": point, "before": before, "after": after, "degree": plain.max_dim}


def representatives(link: Link) -> Facts:
    plain, changed, facts = _both_choices(link)
    choice = _choose_cocycle(link, "cocycle")
    result = plain if choice == "old" else changed
    for column, shaded in zip(st.columns(2), (False, True), strict=True):
        with column:
            words.heading(f"{'Function' if shaded else 'Diagram'}, up to degree {result.max_dim}")
            options: dict[str, Any] = {
                "shaded": shaded,
                "points": not shaded,
                "interval": None if shaded else tuple(result.diagram[-1, :2]),
            }
            result_views.function(f"function:{shaded}", result, HEIGHT, legend=False, **options)
    return facts | {"functions": compare_functions(plain, changed)}


def question(link: Link) -> Facts:
    _, changed, facts = _both_choices(link)
    whole = example_result(link, "rp2-product", max_dim=4)
    interval_question(link, changed, (3, 4), points=True)
    return facts | {
        "region": region(changed, 2),
        "value": changed.function(3, 4),
        "whole_degree": whole.max_dim,
        "whole_value": whole.function(3, 4),
    }
