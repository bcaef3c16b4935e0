"""From bars to diagram to function, a product at a time."""

from dataclasses import replace
from functools import partial
from itertools import combinations_with_replacement

import numpy as np
import streamlit as st

from cupviz import notation
from cupviz.figures.invariants.half_plane import Plane
from cupviz.figures.spaces.surfaces import CAP
from cupviz.figures.style import INK, Spec, broken, class_colour, scatter
from cupviz.invariants.result import Result, origin_of, ring_of, settings_of
from cupviz.invariants.ring import Product
from cupviz.ui.controls import result_views
from cupviz.ui.learn.facts import class_of, compare_barcodes, region
from cupviz.ui.learn.fences import SIZE, WHOLE, fences_figure, product_triangles, slanted, square_of, upright
from cupviz.ui.learn.lesson_files import Facts
from cupviz.ui.learn.views import HEIGHT, examples, interval_question
from cupviz.ui.runtime import charts, words
from cupviz.ui.runtime.link import Link

EXAMPLES = f"pinched-klein,size={SIZE}", f"pinched-klein-two-sided,size={SIZE}"


def candidate_products(result: Result) -> list[Product]:
    """Every bar, then every pair of loops, with its support. A product that is zero has an empty value."""
    ring = ring_of(result)
    found = [
        Product((bar,), ring.births[bar], ring.deaths[bar], {bar: 1}) for bar in np.flatnonzero(ring.dims).tolist()
    ]
    for i, j in combinations_with_replacement(np.flatnonzero(ring.dims == 1).tolist(), 2):
        value, death = ring.times({i: 1}, j), min(ring.deaths[i], ring.deaths[j])
        found.append(Product((i, j), ring.births[min(value)] if value else death, death, value))
    return found


def _cocycles_figure(result: Result, factors: tuple[int, ...]) -> Spec:
    """Draws the factors and their product. The engine's cocycles wander, so straight ones stand for them."""
    square, names = square_of(result), [ring_of(result).names[bar] for bar in factors]
    if ring_of(result).dims[factors[0]] == 2:
        return fences_figure(square, [], np.sort(square.triangles)[[SIZE * (SIZE + 1)]], names[0])
    pairs = (upright(square, 3), upright(square, 8)), (slanted(square, 2), slanted(square, 8))
    copies = {class_of(result, WHOLE, 1, pair[0]): pair for pair in pairs}
    curves = [(name, class_colour(name), copies[name][0]) for name in dict.fromkeys(names)]
    if len(curves) < len(names):
        curves.append((f"{names[0]}, moved", INK, copies[names[0]][1]))
    triangles = product_triangles(square, curves[0][2], curves[1][2]) if len(names) > 1 else np.empty((0, 3), int)
    return fences_figure(square, curves, triangles)


def _with_capped_loop(result: Result, factors: tuple[int, ...], is_other: bool) -> Spec:
    """The cocycles on the square, with the two glued sides that the disc caps."""
    figure, sides = _cocycles_figure(result, factors), np.array([[(0, 0), (1, 0)], [(0, 1), (1, 1)]], float)
    line = {"color": CAP, "width": 6}
    figure["data"].append(scatter(**broken(sides[..., ::-1] if is_other else sides), line=line, name="capped loop"))
    return figure


def algorithm(link: Link) -> Facts:
    results = list(examples(link, *EXAMPLES).values())
    left, right = st.columns([2.2, 1], gap="medium", vertical_alignment="center")
    with right:
        is_other = link.option(st.toggle, "Cap the other loop", "other", (False, True), False)
    result = results[is_other]
    capped = ring_of(result).bar(ring_of(result).index("α")).death
    products = candidate_products(result)
    names = [ring_of(result).product_name(each.factors) for each in products]
    with left:
        step = link.option(
            st.select_slider,
            "Step through the bars, and then their products",
            "step",
            range(len(products)),
            0,
            format_func=names.__getitem__,
        )
    factors, birth, death, value = products[step]
    points = {(each.birth, each.death): each.factors for each in products[: step + 1] if each.value}
    diagram = np.array([(*support, len(own)) for support, own in points.items()])
    ring = replace(ring_of(result), diagram=diagram, factors=tuple(points.values()))
    so_far = charts.remembered(result, ("until", step), lambda: Result(settings_of(result), ring, origin_of(result)))
    where, outcome = notation.interval(birth, death), notation.linear({ring.names[k]: c for k, c in value.items()}, 2)
    if not value:
        sentence = f"{names[step]} is zero at every scale, so it adds nothing."
    elif len(factors) == 1:
        sentence = f"The bar {names[step]} lives on {where}: a point of cup-length 1, and its triangle."
    else:
        sentence = f"{names[step]} = {outcome} on {where}: a point of cup-length {len(factors)}, and its triangle."
    words.plain(sentence, "explanation")
    left, right = st.columns([1.35, 1])
    plane, support = Plane.of(result), (birth, death) if value else None
    with left:
        whole, cut_open = st.columns([1, 1.25], gap=None)
        with whole:
            result_views.space("space", result, 250, capped)
        with cut_open:
            make = partial(_with_capped_loop, result, factors, is_other)
            charts.chart("cocycles", "The cocycles on the square", result, make, factors, height=250)
        result_views.barcode("barcode", result, 170, plane, cup_bars=False, lit=(*factors, *value), interval=support)
    with right:
        result_views.function("function", so_far, HEIGHT + 40, plane, top=2, legend=False, interval=support)
    first, other = results
    return {
        "barcodes": compare_barcodes(first, other),
        "first_region": region(first, 2),
        "other_region": region(other, 2),
        "steps": len(products),
        "example": EXAMPLES[is_other],
        "capped": notation.number(capped),
    }


def question(link: Link) -> Facts:
    first, other = examples(link, *EXAMPLES).values()
    interval_question(link, other, (2, 4), points=True)
    return {"first_value": first.function(2, 4), "other_value": other.function(2, 4), "other_region": region(other, 2)}
