"""Tori in signals and in simulated cells, and what landmarks prove of them."""

from functools import partial

import streamlit as st

from cupviz.figures.signal import signal_figure
from cupviz.invariants import summary
from cupviz.invariants.result import Result
from cupviz.notation import interval, number
from cupviz.spaces.metric import PointCloud
from cupviz.spaces.space import about
from cupviz.ui import charts, views, words
from cupviz.ui.lessons.shared import HEIGHT, cup_length, region, side_by_side
from cupviz.ui.lessons.texts import Facts
from cupviz.ui.link import Link
from cupviz.ui.source import example_result

FEWEST = 8


def _proved(result: Result) -> str:
    point = summary.leading_point(result)
    if point is None or result.diagram[point, 2] < 2 or (end := summary.proved_until(result, point)) is None:
        return "no interval"
    return interval(result.diagram[point, 0], end)


def _lasting_length(result: Result) -> int:
    point = summary.leading_point(result)
    if point is None:
        return 0
    return 1 if summary.grade(result, point) is summary.Grade.FLEETING else int(result.diagram[point, 2])


def signals(link: Link) -> Facts:
    results = {
        "quasi": example_result(link, "two-tones", landmarks=300),
        "periodic": example_result(link, "two-tones,ratio=2.0", landmarks=300),
    }
    titles = {"quasi": "cos t + cos √3 t", "periodic": "cos t + cos 2t"}
    result = results[link.option(st.segmented_control, "Signal", "signal", titles, "quasi", format_func=titles.get)]
    assert isinstance(result._space, PointCloud)
    signal = about(result._space).signal
    assert signal is not None
    left, right = st.columns(2)
    with left:
        charts.chart("signal", "The signal", result, partial(signal_figure, signal, 500), height=170)
        views.space("cloud", result, 250, 0.0)
    with right:
        views.function("function", result, HEIGHT, legend=False, top=2)
    return {"window": result._space.points.shape[1], "quasi_region": region(results["quasi"], 2)} | {
        key: _lasting_length(each) for key, each in results.items()
    }


def cells(link: Link) -> Facts:
    count = link.option(st.select_slider, "Landmarks", "landmarks", (FEWEST, 20, 40, 80, 150, 300), 150)
    results = {
        key: example_result(link, name, landmarks=count)
        for key, name in (("grid", "grid-cells"), ("alike", "look-alike-cells"))
    }
    for key, result in side_by_side(results):
        views.barcode(f"cells:{key}", result, 340)
        words.plain(summary.headline(result).claim, "explanation")
    fewest = example_result(link, "grid-cells", landmarks=FEWEST)
    return {
        "points": f"{results['grid'].points:,}",
        "landmarks": count,
        "radius": number(results["grid"].covering_radius, 3),
        **{f"{key}_claim": summary.headline(result).claim for key, result in results.items()},
        "proved": _proved(results["grid"]),
        "fewest": fewest.landmarks,
        "fewest_length": cup_length(fewest),
        "shows": "Yes" if cup_length(fewest) > 1 else "No",
    }
