"""Tori in signals and in simulated cells, and what landmarks prove of them."""

from functools import partial

import streamlit as st

from cupviz.figures.signal import signal_figure
from cupviz.invariants import grading
from cupviz.invariants.result import Result, origin_of, ring_of
from cupviz.notation import interval, number
from cupviz.prose import summary
from cupviz.spaces.metric import PointCloud
from cupviz.ui.controls import result_views
from cupviz.ui.controls.source import example_result
from cupviz.ui.learn.exhibits import HEIGHT, region, side_by_side
from cupviz.ui.learn.lesson_files import Facts
from cupviz.ui.runtime import charts, words
from cupviz.ui.runtime.link import Link

FEWEST = 8


def _proved(result: Result) -> str:
    point = grading.leading_point(result)
    if point is None or result.diagram[point, 2] < 2 or (end := grading.proved_until(result, point)) is None:
        return "no interval"
    return interval(result.diagram[point, 0], end)


def _lasting_length(result: Result) -> int:
    point = grading.leading_point(result)
    if point is None:
        return 0
    return 1 if grading.grade(result, point) is grading.Grade.FLEETING else int(result.diagram[point, 2])


def signals(link: Link) -> Facts:
    results = {
        "quasi": example_result(link, "two-tones", landmarks=300),
        "periodic": example_result(link, "two-tones,ratio=2.0", landmarks=300),
    }
    titles = {"quasi": "cos t + cos √3 t", "periodic": "cos t + cos 2t"}
    result = results[link.option(st.segmented_control, "Signal", "signal", titles, "quasi", format_func=titles.get)]
    cloud, signal = origin_of(result).space, origin_of(result).appearance.signal
    assert isinstance(cloud, PointCloud) and signal is not None
    left, right = st.columns(2)
    with left:
        charts.chart("signal", "The signal", result, partial(signal_figure, signal, 500), height=170)
        result_views.space("cloud", result, 250, 0.0)
    with right:
        result_views.function("function", result, HEIGHT, legend=False, top=2)
    return {"degree": result.max_dim, "window": cloud.points.shape[1], "quasi_region": region(results["quasi"], 2)} | {
        key: _lasting_length(each) for key, each in results.items()
    }


def cells(link: Link) -> Facts:
    count = link.option(st.select_slider, "Landmarks", "landmarks", (FEWEST, 20, 40, 80, 150, 300), 150)
    results = {
        key: example_result(link, name, landmarks=count)
        for key, name in (("grid", "grid-cells"), ("alike", "look-alike-cells"))
    }
    for key, result in side_by_side(results):
        result_views.barcode(f"cells:{key}", result, 340)
        words.plain(summary.headline(result).claim, "explanation")
    fewest = example_result(link, "grid-cells", landmarks=FEWEST)
    return {
        "points": f"{results['grid'].points:,}",
        "landmarks": count,
        "radius": number(results["grid"].covering_radius, 3),
        **{f"{key}_claim": summary.headline(result).claim for key, result in results.items()},
        "proved": _proved(results["grid"]),
        "fewest": fewest.landmarks,
        "fewest_length": ring_of(fewest).cup_length,
        "shows": "Yes" if ring_of(fewest).cup_length > 1 else "No",
    }
