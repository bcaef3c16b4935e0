"""From bars to diagram to function, a product at a time."""

from itertools import combinations_with_replacement

import numpy as np
import streamlit as st

from cupviz import notation
from cupviz.figures.plane import Plane
from cupviz.invariants.result import Result
from cupviz.invariants.ring import Product
from cupviz.ui import charts, views, words
from cupviz.ui.lessons.shared import HEIGHT, compare_barcodes, examples, region
from cupviz.ui.lessons.texts import Facts
from cupviz.ui.link import Link


def trials(result: Result) -> list[Product]:
    """Every bar, then every pair of loops, with its support. A product that is zero has an empty value."""
    ring = result._ring
    found = [
        Product((bar,), ring.births[bar], ring.deaths[bar], {bar: 1}) for bar in np.flatnonzero(ring.dims).tolist()
    ]
    for i, j in combinations_with_replacement(np.flatnonzero(ring.dims == 1).tolist(), 2):
        value, death = ring.times({i: 1}, j), min(ring.deaths[i], ring.deaths[j])
        found.append(Product((i, j), ring.births[min(value)] if value else death, death, value))
    return found


def algorithm(link: Link) -> Facts:
    results = list(examples(link, "pinched-klein", "pinched-klein-two-sided").values())
    left, right = st.columns([2.2, 1], gap="medium", vertical_alignment="center")
    with right:
        result = results[link.option(st.toggle, "Cap the other loop", "other", (False, True), False)]
    tried = trials(result)
    called = [notation.cup(result._names[bar] for bar in each.factors) for each in tried]
    with left:
        step = link.option(
            st.select_slider,
            "Step through the bars, and then their products",
            "step",
            range(len(tried)),
            0,
            format_func=called.__getitem__,
        )
    factors, birth, death, value = tried[step]
    points = {(each.birth, each.death): each.factors for each in tried[: step + 1] if each.value}
    so_far = charts.remembered(
        result,
        ("until", step),
        lambda: result._with(
            diagram=np.array([(*support, len(own)) for support, own in points.items()]), _factors=tuple(points.values())
        ),
    )
    where, outcome = (
        notation.interval(birth, death),
        notation.linear({result._names[bar]: c for bar, c in value.items()}, 2),
    )
    words.plain(
        f"{called[step]} is zero at every scale, so it adds nothing."
        if not value
        else f"The bar {called[step]} lives on {where}: a point of length 1, and the triangle under it."
        if len(factors) == 1
        else f"{called[step]} = {outcome} on {where}: a point of length {len(factors)}, and its triangle.",
        "explanation",
    )
    left, right = st.columns(2)
    plane, support = Plane.of(result), (birth, death) if value else None
    with left:
        views.space("space", result, 230, 3.0)
        views.barcode("barcode", result, 210, plane, cup_bars=False, lit=(*factors, *value), interval=support)
    with right:
        views.function("function", so_far, HEIGHT + 40, plane, top=2, legend=False, interval=support)
    first, other = results
    return {
        "barcodes": compare_barcodes(first, other),
        "first_region": region(first, 2),
        "other_region": region(other, 2),
        "first_value": first.function(2, 4),
        "other_value": other.function(2, 4),
        "steps": len(tried),
    }
