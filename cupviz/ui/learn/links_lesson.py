"""Why a cup product sees linked rings, and which links it misses."""

import streamlit as st

from cupviz import notation
from cupviz.comparison import compare
from cupviz.invariants.result import Result, ring_of
from cupviz.ui.controls import result_views
from cupviz.ui.controls.source import example_result
from cupviz.ui.learn.lesson_files import Facts
from cupviz.ui.learn.views import HEIGHT, is_revealed
from cupviz.ui.runtime import words
from cupviz.ui.runtime.link import Link

SCALE = -0.16  # all these rings are apart at this thickness


def _product(result: Result, first: str = "α", second: str = "β") -> str:
    return f"{first}⌣{second} = {notation.linear(result.multiplication_table(SCALE)[first, second], result.field)}"


def _first_loops(result: Result) -> list[int]:
    return [ring_of(result).index(name) for name in "αβ"]


def pair(link: Link) -> Facts:
    results = {"linked": example_result(link, "hopf-link,step=1.4"), "loose": example_result(link, "loose-rings")}
    facts: Facts = {}
    for column, (key, result) in zip(st.columns(2), results.items(), strict=True):
        with column:
            words.heading(f"{key.title()} rings")
            result_views.space(f"rings:{key}", result, 230, SCALE, _first_loops(result))
            result_views.barcode(f"barcode:{key}", result, 230, cup_bars=False, scale=SCALE)
        facts |= {f"{key}_betti": ", ".join(map(str, result.betti_numbers(SCALE))), f"{key}_product": _product(result)}
    distance = max(compare(*results.values()).bottleneck.values())
    return facts | {"bottleneck": notation.number(distance, 1), "linked_length": ring_of(results["linked"]).cup_length}


def winding(link: Link) -> Facts:
    left, right = st.columns(2, vertical_alignment="bottom")
    with left:
        turns = link.option(st.select_slider, "Turns round each other", "turns", range(1, 7), 2)
    with right:
        field = link.option(st.segmented_control, "Coefficients", "field", (2, 3), 2, format_func="Z/{}".format)
    result = example_result(link, f"solomon-link,count=120,turns={turns}", field=field)
    left, right = st.columns(2, vertical_alignment="center")
    with left:
        result_views.space("winding", result, HEIGHT - 100, SCALE)
    with right:
        result_views.function("winding:function", result, HEIGHT - 60, points=False, legend=False, top=2)
    solomon = {f"solomon_z{p}": ring_of(example_result(link, "solomon-link", field=p)).cup_length for p in (2, 3)}
    number = abs(result.linking_numbers()[0].number)
    return {"number": number, "turns": turns, "field": field, "product": _product(result), "scale": SCALE, **solomon}


def blind_spot(link: Link) -> Facts:
    result = example_result(link, "chain")
    result_views.space("chain", result, HEIGHT - 100, SCALE)
    return {
        "chain_links": notation.counted(len(result.linking_numbers()), "link"),
        "scale": SCALE,
        "chain_products": f"{_product(result)} and {_product(result, 'β', 'γ')}",
        "ends_product": _product(result, "α", "γ"),
    }


def question(link: Link) -> Facts:
    result = example_result(link, "borromean-rings")
    columns = st.columns(2 if is_revealed(link) else 1, vertical_alignment="center")
    with columns[0]:
        result_views.space("borromean", result, HEIGHT - 60, SCALE)
    if is_revealed(link):
        with columns[1]:
            result_views.function("question", result, HEIGHT - 40, legend=False, points=False, top=2)
    return {"asked": ring_of(result).cup_length, "linked_pairs": len(result.linking_numbers()), "scale": SCALE}
