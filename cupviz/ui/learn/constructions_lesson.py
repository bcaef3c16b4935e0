"""What products and wedges do to cup-length, and to the 2-cup barcode."""

import streamlit as st

from cupviz import notation
from cupviz.invariants.result import origin_of, ring_of
from cupviz.invariants.settings import Settings
from cupviz.spaces.space import description_of
from cupviz.ui.controls import result_views
from cupviz.ui.controls.source import Source, example_result
from cupviz.ui.learn.facts import compare_barcodes, compare_functions
from cupviz.ui.learn.lesson_files import Facts
from cupviz.ui.learn.views import HEIGHT, examples, interval_question, side_by_side
from cupviz.ui.runtime import words
from cupviz.ui.runtime.link import Link


def _built(join: str, *shapes: str) -> Source:
    """The shapes joined, of which the first enters at scale 1, the second at 2, and so on."""
    return Source.built([{"join": join, "shape": shape, "enters": float(i)} for i, shape in enumerate(shapes, 1)])


def _cup_length(link: Link, shape: str) -> int:
    return ring_of(_built("wedge", shape).result(link, Settings())).cup_length


def tower(link: Link) -> Facts:
    n = link.option(st.select_slider, "Circle factors", "n", range(1, 6), 3)
    result = example_result(link, f"torus-tower,n={n}")
    space = origin_of(result).space
    assert space
    rows = [
        (notation.number(scale), name, ", ".join(map(str, result.betti_numbers(scale))))
        for scale, name in description_of(space).stages
    ]
    left, right = st.columns(2, vertical_alignment="center")
    with left:
        words.block(words.table_markup(("Scale", "Space", "Betti numbers"), rows), "table cv-worksheet")
    with right:
        result_views.function("function", result, HEIGHT, legend=False, top=5)
    return {"n": n, "stages": rows, "length": ring_of(result).cup_length, "circle": _cup_length(link, "circle")}


def wedge(link: Link) -> Facts:
    n = link.option(st.select_slider, "Circles in the wedge", "n", range(1, 6), 3, key="n:wedge")
    source = _built("wedge", *["circle"] * n)
    result = source.result(link, Settings())
    left, right = st.columns(2, vertical_alignment="center")
    with left:
        result_views.space("wedge", result, HEIGHT - 80, n)
    with right:
        result_views.function("wedge:function", result, HEIGHT, legend=False, top=5)
    return {"wedge_of_circles": ring_of(result).cup_length, "source": source}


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


def question(link: Link) -> Facts:
    result = _built("product", "torus", "sphere").result(link, Settings())
    interval_question(link, result, (2, 4))
    return {"asked": result.function(2, 4), "torus": _cup_length(link, "torus"), "sphere": _cup_length(link, "sphere")}
