"""What products and wedges do to cup-length, and to the 2-cup barcode."""

import streamlit as st

from cupviz import notation
from cupviz.invariants.result import ring_of
from cupviz.invariants.settings import Settings
from cupviz.ui.controls import result_views
from cupviz.ui.controls.source import Source, example_result
from cupviz.ui.learn.exhibits import HEIGHT, compare_barcodes, compare_functions, examples, side_by_side
from cupviz.ui.learn.lesson_files import Facts
from cupviz.ui.runtime.link import Link


def tower(link: Link) -> Facts:
    n = link.option(st.select_slider, "Circle factors", "n", range(1, 6), 3)
    result = example_result(link, f"torus-tower,n={n}")
    left, right = st.columns(2, vertical_alignment="center")
    with left:
        result_views.space("stages", result, HEIGHT, n)
    with right:
        result_views.function("function", result, HEIGHT, legend=False, top=5)

    def built(join: str, *shapes: str) -> int:
        return ring_of(
            Source.built([{"join": join, "shape": shape} for shape in shapes]).result(link, Settings())
        ).cup_length

    return {
        "n": n,
        "length": ring_of(result).cup_length,
        "circle": built("wedge", "circle"),
        "asked": built("product", "torus", "sphere"),
        "torus": built("wedge", "torus"),
        "sphere": built("wedge", "sphere"),
    }


def wedge(link: Link) -> Facts:
    n = link.option(st.select_slider, "Circles in the wedge", "n", range(1, 6), 3, key="n:wedge")
    circles = [{"join": "wedge", "shape": "circle", "enters": float(i + 1)} for i in range(n)]
    result = Source.built(circles).result(link, Settings())
    left, right = st.columns(2, vertical_alignment="center")
    with left:
        result_views.space("wedge", result, HEIGHT - 80, n)
    with right:
        result_views.function("wedge:function", result, HEIGHT, legend=False, top=5)
    return {"wedge_of_circles": ring_of(result).cup_length}


def cup_barcodes(link: Link) -> Facts:
    results = examples(link, "two-tori", "torus-and-wedge")
    for key, result in side_by_side(results):
        result_views.space(f"space:{key}", result, 190, 0.0)
        result_views.barcode(f"barcode:{key}", result, 290)
    x, y = results.values()
    counts = {f"{key}_bars": notation.counted(len(result.cup_barcode(2)[2]), "bar") for key, result in results.items()}
    return {
        "barcodes": compare_barcodes(x, y),
        "functions": compare_functions(x, y),
        "both": ring_of(x).cup_length,
        **counts,
    }
