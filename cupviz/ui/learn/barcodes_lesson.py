"""The torus and the wedge: one barcode, two functions."""

import math

import streamlit as st

from cupviz import notation
from cupviz.invariants.result import ring_of
from cupviz.ui.controls import result_views
from cupviz.ui.learn.exhibits import HEIGHT, compare_barcodes, examples, region, side_by_side
from cupviz.ui.learn.lesson_files import Facts
from cupviz.ui.runtime.link import Link


def one_barcode(link: Link) -> Facts:
    scale = link.option(st.select_slider, "Scale", "scale", (0, 1, 2), 2)
    results = examples(link, "torus", "wedge")
    for key, result in side_by_side(results):
        result_views.space(f"space:{key}", result, 230, scale)
        result_views.barcode(f"barcode:{key}", result, 210, cup_bars=False, scale=scale)
    _, loops, voids = results["torus"].betti_numbers(math.inf)
    return {
        "barcodes": compare_barcodes(results["torus"], results["wedge"]),
        "loops": notation.counted(loops, "loop"),
        "voids": notation.counted(voids, "void"),
    }


def two_functions(link: Link) -> Facts:
    results = examples(link, "torus", "wedge")
    for key, result in side_by_side(results):
        result_views.function(f"function:{key}", result, HEIGHT, points=False, legend=False, top=2)
    torus = results["torus"]
    return {f"{key}_length": ring_of(result).cup_length for key, result in results.items()} | {
        "torus_region": region(torus, 2),
        "early": torus.function(1, 3),
        "late": torus.function(2, 3),
    }
