"""The torus and the wedge: one barcode, two functions."""

import math
from collections.abc import Mapping
from dataclasses import replace
from functools import partial

import numpy as np
import streamlit as st

from cupviz import notation
from cupviz.figures import style
from cupviz.figures.animation import at_scale
from cupviz.figures.highlights import Highlight
from cupviz.figures.invariants.half_plane import Plane
from cupviz.figures.scene import Scene
from cupviz.figures.spaces import surfaces
from cupviz.figures.style import Spec
from cupviz.invariants.result import Result, origin_of, ring_of
from cupviz.ui.controls import result_views
from cupviz.ui.controls.source import example_result
from cupviz.ui.learn.facts import compare_barcodes, region
from cupviz.ui.learn.lesson_files import Facts
from cupviz.ui.learn.views import HEIGHT, examples, interval_question, side_by_side
from cupviz.ui.runtime import charts
from cupviz.ui.runtime.link import Link

WHOLE = 2  # the scale at which both spaces are complete
TUBE = 30 + np.sort([(j, (j + 1) % 6) for j in range(6)])  # the edges round the last of the torus's six rings
ENDS = [f"{step / 2:g}" for step in range(8)]


def one_barcode(link: Link) -> Facts:
    scale = link.option(st.select_slider, "Scale", "scale", (0, 1, 2), WHOLE)
    results = examples(link, "torus", "wedge")
    for key, result in side_by_side(results):
        result_views.space(f"space:{key}", result, 190, scale)
        result_views.barcode(f"barcode:{key}", result, 190, cup_bars=False, scale=scale)
    _, loops, voids = results["torus"].betti_numbers(math.inf)
    return {
        "barcodes": compare_barcodes(results["torus"], results["wedge"]),
        "loops": notation.counted(loops, "loop"),
        "voids": notation.counted(voids, "void"),
    }


def _loops_figure(result: Result, loops: Mapping[str, np.ndarray]) -> Spec:
    drawing = origin_of(result).appearance.drawing
    assert drawing
    scene = Scene(drawing.all_points())
    cycles = [Highlight("", style.class_colour(name), edges) for name, edges in loops.items()]
    surfaces.draw_complex(scene, drawing, surfaces.everything(drawing), False, True, cycles)
    for cycle in cycles:
        surfaces.draw_cycle(scene, drawing, cycle, False)
    return at_scale(scene.figure(), 0)


def two_loops(link: Link) -> Facts:
    facts: Facts = {}
    for key, result in side_by_side(examples(link, "torus", "wedge")):
        loops = {name: result.cycle(name)[:, -2::-1] for name in "αβ"}
        if key == "torus":  # the engine's second loop may wind round the ring as well
            loops["β"] = TUBE
        charts.chart(f"loops:{key}", "Two loops", result, partial(_loops_figure, result, loops), height=300)
        facts[f"{key}_product"] = f"α⌣β = {notation.linear(result.multiplication_table(WHOLE)['α', 'β'], 2)}"
    return facts


def two_functions(link: Link) -> Facts:
    results = examples(link, "torus", "wedge")
    for key, result in side_by_side(results):
        result_views.function(f"function:{key}", result, HEIGHT - 40, points=False, legend=False, top=2)
    return {f"{key}_length": ring_of(result).cup_length for key, result in results.items()}


def one_interval(link: Link) -> Facts:
    torus = example_result(link, "torus")
    plane = replace(Plane.of(torus), high=4.0, top=4.4)
    with st.container(horizontal=True, gap="medium"):
        ends = [
            link.option(st.select_slider, "One end of the interval", "from", ENDS, "2.5"),
            link.option(st.select_slider, "The other end", "to", ENDS, "3.5"),
        ]
    ends.sort(key=float)
    interval = a, b = float(ends[0]), float(ends[1])
    left, right = st.columns(2, vertical_alignment="center")
    with left:
        lit = tuple(ring_of(torus).alive(a, b).tolist())
        result_views.barcode("spanned", torus, 260, plane, cup_bars=False, lit=lit, interval=interval)
    with right:
        result_views.function("chosen", torus, HEIGHT - 40, plane, points=False, legend=False, interval=interval)
    return {
        "chosen": f"[{', '.join(ends)}]",
        "value": torus.function(a, b),
        "torus_region": region(torus, 2),
        "a": a,
        "b": b,
    }


def question(link: Link) -> Facts:
    torus = example_result(link, "torus")
    interval_question(link, torus, (1, 3))
    return {"early": torus.function(1, 3), "late": torus.function(2, 3)}
