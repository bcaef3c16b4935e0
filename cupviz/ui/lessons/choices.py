"""Two families of representatives: two diagrams, one function."""

from typing import Any

import streamlit as st

from cupviz.invariants import summary
from cupviz.invariants.result import Result
from cupviz.ui import charts, views, words
from cupviz.ui.lessons.shared import HEIGHT, compare_functions, region
from cupviz.ui.lessons.texts import Facts
from cupviz.ui.link import Link
from cupviz.ui.source import example_result


def representatives(link: Link) -> Facts:
    plain = example_result(link, "rp2-product")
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
            words.heading("Function" if shaded else "Diagram")
            looks: dict[str, Any] = {
                "shaded": shaded,
                "points": not shaded,
                "interval": None if shaded else tuple(result.diagram[-1, :2]),
            }
            views.function(f"function:{shaded}", result, HEIGHT, legend=False, **looks)

    def latest(each: Result) -> int:
        return int(each.diagram[-1, 2])

    return {
        "functions": compare_functions(plain, changed),
        "point": summary.support(plain, len(plain.diagram) - 1),
        "before": latest(plain),
        "after": latest(changed),
        "region": region(changed, 2),
        "value": changed.function(3, 4),
    }
