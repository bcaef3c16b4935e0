"""Cocycles that the reader moves about a square, and whose classes the engine names."""

from functools import partial

import numpy as np
import streamlit as st

from cupviz import notation
from cupviz.figures import style
from cupviz.invariants.result import Result
from cupviz.invariants.settings import Settings
from cupviz.significance.rings import significant_ring
from cupviz.ui.controls import result_views
from cupviz.ui.controls.source import Source, example_result
from cupviz.ui.learn.facts import class_of
from cupviz.ui.learn.fences import (
    SIZE,
    WHOLE,
    Fence,
    cup,
    fence,
    fences_figure,
    product_triangles,
    slanted,
    square_of,
    upright,
)
from cupviz.ui.learn.lesson_files import Facts
from cupviz.ui.learn.views import HEIGHT, is_revealed
from cupviz.ui.runtime import charts, words
from cupviz.ui.runtime.link import Link

STEPS = np.arange(SIZE + 1)
SHAPES = {
    "Circle": ["circle"],
    "Sphere": ["sphere"],
    "Sphere with two loops": ["sphere", "circle", "circle"],
    "Torus": ["torus"],
    "Klein bottle": ["klein"],
    "Projective plane": ["rp2"],
}


def _show_product(key: str, result: Result, front: Fence, back: Fence, state: tuple[object, ...]) -> Facts:
    """Shows two fences, their product and the multiplication table."""
    square = square_of(result)
    triangles = product_triangles(square, front, back)
    first, second = (class_of(result, WHOLE, 1, each) for each in (front, back))
    is_copy, product = first == second, class_of(result, WHOLE, 2, cup(front, back))
    curves = [
        (first, style.class_colour(first), front),
        (f"{second}, moved", style.INK, back) if is_copy else (second, style.class_colour(second), back),
    ]
    left, right = st.columns([2.2, 1], vertical_alignment="center")
    with left:
        charts.chart(
            key,
            "Two cocycles on the square",
            result,
            lambda: fences_figure(square, curves, triangles),
            state,
            height=460,
        )
    with right:
        words.plain(f"Pink triangles: {len(triangles)}")
        words.plain(f"As classes, {notation.cup([first, second])} = {product}.", "explanation")
        result_views.multiplication_table(result, WHOLE)
    return {f"{key}_triangles": len(triangles), f"{key}_product": f"{notation.cup([first, second])} = {product}"}


def _square(result: Result, name: str) -> str:
    return notation.linear(result.multiplication_table(WHOLE)[name, name], result.field)


def torus_crossing(link: Link) -> Facts:
    result = example_result(link, f"torus,size={SIZE}")
    left, right = st.columns(2, gap="medium")
    with left:
        place = link.option(st.select_slider, "Slide the blue curve", "slide", range(4, 8), 5)
    with right:
        bend = link.option(st.select_slider, "Bend both curves", "bend", range(5), 0)
    wave, square = np.rint(bend * np.sin(2 * np.pi * STEPS / SIZE)).astype(int), square_of(result)
    return _show_product("torus", result, fence(square, 0, place + wave), fence(square, 1, 6 + wave), (place, bend))


def klein_crossing(link: Link) -> Facts:
    left, right = st.columns(2, gap="medium")
    with left:
        field = link.option(st.segmented_control, "Coefficients", "field", (2, 3), 2, format_func="Z/{}".format)
    with right:
        start = link.option(st.select_slider, "Slide the copy", "copy", range(4, 11), 8)
    results = {p: example_result(link, f"klein,size={SIZE}", field=p) for p in (2, 3)}
    square = square_of(results[field])
    pair = [(slanted if field == 2 else upright)(square, place) for place in (2, start)]
    facts = _show_product("klein", results[field], pair[0], pair[1], (field, start))
    for p, result in results.items():
        facts |= {f"length_z{p}": result.function(WHOLE, WHOLE), f"loops_z{p}": result.betti_numbers(WHOLE)[1]}
    klein_class = class_of(results[field], WHOLE, 1, pair[0])
    return facts | {"field": field, "klein_class": klein_class, "klein_square": _square(results[2], "β")}


def shapes(link: Link) -> Facts:
    choice = {"format_func": "Z/{}".format, "key": "field:shapes"}
    settings, rows = Settings(2, link.option(st.segmented_control, "Coefficients", "field", (2, 3), 2, **choice)), {}
    for title, parts in SHAPES.items():
        result = Source.built([{"join": "wedge", "shape": part} for part in parts]).result(link, settings)
        kind = significant_ring(result).kind
        rows[title] = (*result.betti_numbers(0)[1:], kind.cup_length, "yes" if kind.has_square else "no")
    header = ("Shape", "Loops", "Voids", "Cup-length", "A square?")
    words.block(
        words.table_markup(header, ([title, *map(str, row)] for title, row in rows.items())), "table cv-worksheet"
    )
    words.muted("The last column says whether some loop class times itself is not zero.")
    return {"shapes": rows}


def question(link: Link) -> Facts:
    result = example_result(link, f"klein,size={SIZE}")
    square, shows_copy = square_of(result), is_revealed(link)

    def both_curves(place: int) -> Fence:
        edges = np.concatenate([upright(square, place).edges, slanted(square, place).edges])
        edges, signs = np.unique(edges, axis=0, return_counts=True)
        return Fence(edges[signs == 1], signs[signs == 1])  # on an edge that both curves cross, 1 + 1 = 0

    first, copy = both_curves(2), both_curves(9)
    name, triangles = class_of(result, WHOLE, 1, first), product_triangles(square, first, copy)
    curves = [(name, style.CLASS_COLOURS[3], first), (f"{name}, moved", style.INK, copy)]
    shown = (curves, triangles) if shows_copy else (curves[:1], triangles[:0])
    left, right = st.columns([2.2, 1], vertical_alignment="center")
    with left:
        make = partial(fences_figure, square, *shown)
        charts.chart("question", "The fence of α + β", result, make, shows_copy, height=HEIGHT)
    with right:
        result_views.multiplication_table(result, WHOLE)
    return {
        "mixed_class": name,
        "mixed_square": class_of(result, WHOLE, 2, cup(first, copy)),
        "mixed_triangles": len(triangles),
        "klein_square": _square(result, "β"),
    }
