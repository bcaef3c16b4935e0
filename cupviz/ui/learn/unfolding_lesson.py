"""Angles from loops, and the square that two of them span."""

from functools import partial

import numpy as np
import streamlit as st

from cupviz import notation
from cupviz.coordinates.unfolding import Unfolding, unfold
from cupviz.figures import style
from cupviz.figures.coordinates.bands import Band, band_traces, in_all
from cupviz.figures.coordinates.unfolded_points import unfolded_picture
from cupviz.figures.style import Spec
from cupviz.invariants.result import Result, ring_of
from cupviz.ui.controls import result_views
from cupviz.ui.controls.source import example_result
from cupviz.ui.controls.unfolded_view import colouring_of
from cupviz.ui.learn.lesson_files import Facts
from cupviz.ui.learn.views import CELLS, HEIGHT, is_revealed, side_by_side
from cupviz.ui.runtime import charts, words
from cupviz.ui.runtime.link import Link
from cupviz.ui.runtime.waiting import computed

WIDTH = 30  # of a band, in degrees
BANDS = Band("", style.CLASS_COLOURS[0], (1, 0)), Band("", style.CLASS_COLOURS[1], (0, 1))
LANDMARKS = 300


def _unfolding(link: Link, example: str) -> Unfolding:
    result = example_result(link, example, landmarks=LANDMARKS)
    return computed(link, ("unfolding", example), lambda _: unfold(result))


def one_angle(link: Link) -> Facts:
    unfolding = _unfolding(link, "sampled-torus")
    options = {"format_func": "Angle {}".format, "label_visibility": "collapsed"}
    angle = link.option(st.segmented_control, "Angle", "angle", (1, 2), 1, **options)
    left, right = st.columns([1, 1.4])
    with left:
        colouring = colouring_of(unfolding, f"angle {angle}")
        result_views.space("coloured", unfolding.result, HEIGHT, 0.0, colouring=colouring)
    with right:
        make = partial(unfolded_picture, unfolding, (angle - 1,), colouring)
        charts.chart("circle", "Unfolded", unfolding, lambda: make().figure, angle, height=HEIGHT)
    return {"angles": notation.counted(len(unfolding.classes), "angle"), "angle": angle, "colour": f"angle {angle}"}


def _square_figure(unfolding: Unfolding, start: int | None) -> Spec:
    figure = unfolded_picture(unfolding, (0, 1), None).figure
    figure["data"][-1]["marker"]["color"] = style.GREY
    for number, axis in enumerate(("xaxis", "yaxis"), 1):  # which sum of bars each angle is does not matter here
        figure["layout"][axis]["title"]["text"] = f"angle {number}"
    if start is not None:
        figure["data"] += band_traces(np.degrees(unfolding.angles[:, :2]), BANDS, start + WIDTH / 2, WIDTH, "")
    return figure


def _product(result: Result) -> str:
    ring = ring_of(result)
    return "not zero" if ring.times({ring.index("α"): 1}, ring.index("β")) else "zero"


def _show_squares(link: Link, start: int | None) -> Facts:
    unfoldings, facts = {key: _unfolding(link, name) for key, name in CELLS.items()}, Facts()
    for key, result in side_by_side({key: each.result for key, each in unfoldings.items()}):
        unfolding = unfoldings[key]
        make = partial(_square_figure, unfolding, start)
        charts.chart(f"square:{key}:{start is None}", "Unfolded", unfolding, make, start, height=HEIGHT)
        facts[f"{key}_product"] = _product(result)
        if start is not None:
            count = len(in_all(np.degrees(unfolding.angles[:, :2]), BANDS, start + WIDTH / 2, WIDTH))
            facts[f"{key}_meeting"] = count
            words.plain(f"Points in both bands: {count:,}", "explanation")
    return facts


def square(link: Link) -> Facts:
    return _show_squares(link, None)


def bands(link: Link) -> Facts:
    starts = range(0, 360, WIDTH)
    return _show_squares(
        link, link.option(st.select_slider, "Slide both bands", "bands", starts, 60, format_func="{}°".format)
    )


def question(link: Link) -> Facts:
    unfolding, start = _unfolding(link, CELLS["alike"]), 60 if is_revealed(link) else None
    charts.chart("question", "Unfolded", unfolding, partial(_square_figure, unfolding, start), start, height=HEIGHT)
    return {"alike_product": _product(unfolding.result), "alike_length": ring_of(unfolding.result).cup_length}
