"""Two families of representatives: two diagrams, one function."""

from typing import Any

import streamlit as st

from cupviz.invariants.result import Result
from cupviz.prose import summary
from cupviz.ui.controls import result_views
from cupviz.ui.controls.source import example_result
from cupviz.ui.learn.exhibits import HEIGHT, compare_functions, region
from cupviz.ui.learn.lesson_files import Facts
from cupviz.ui.runtime import charts, words
from cupviz.ui.runtime.link import Link


def representatives(link: Link) -> Facts:
    plain = example_result(link, "rp2-product")
    whole = example_result(link, "rp2-product", max_dim=4)
    changed = charts.remembered(plain, "changed", lambda: plain.with_representatives({"α": {"α": 1, "β": 1}}))
    choice = link.option(
        st.segmented_control,
        "The cocycle for the oldest bar",
        "cocycle",
        ("old", "new"),
        "old",
        format_func={"old": "α", "new": "α + β"}.get,
    )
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
