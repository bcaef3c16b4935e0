"""What products and wedges do to cup-length, and to the 2-cup barcode."""

import streamlit as st

from cupviz import notation
from cupviz.invariants.analysis import Settings
from cupviz.ui import views
from cupviz.ui.lessons.shared import HEIGHT, compare_barcodes, compare_functions, cup_length, examples, side_by_side
from cupviz.ui.lessons.texts import Facts
from cupviz.ui.link import Link
from cupviz.ui.source import Source, example_result


def tower(link: Link) -> Facts:
    n = link.option(st.select_slider, "Circle factors", "n", range(1, 6), 3)
    result = example_result(link, f"torus-tower,n={n}")
    left, right = st.columns(2)
    with left:
        views.space("stages", result, HEIGHT, n)
    with right:
        views.function("function", result, HEIGHT, legend=False, top=5)

    def built(join: str, *shapes: str) -> int:
        return cup_length(Source.built([{"join": join, "shape": shape} for shape in shapes]).result(link, Settings()))

    return {
        "n": n,
        "length": cup_length(result),
        "circle": built("wedge", "circle"),
        "wedge_of_circles": built("wedge", *["circle"] * n),
        "asked": built("product", "torus", "sphere"),
        "torus": built("wedge", "torus"),
        "sphere": built("wedge", "sphere"),
    }


def cup_barcodes(link: Link) -> Facts:
    results = examples(link, "two-tori", "torus-and-wedge")
    for key, result in side_by_side(results):
        views.space(f"space:{key}", result, 190, 0.0)
        views.barcode(f"barcode:{key}", result, 290)
    x, y = results.values()
    counts = {f"{key}_bars": notation.counted(len(result.cup_barcode(2)[2]), "bar") for key, result in results.items()}
    return {"barcodes": compare_barcodes(x, y), "functions": compare_functions(x, y), "both": cup_length(x), **counts}
