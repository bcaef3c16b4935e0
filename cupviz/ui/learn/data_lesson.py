"""Tori in signals and in simulated cells, and what landmarks prove of them."""

from functools import partial

import streamlit as st

from cupviz.figures.invariants.half_plane import Plane
from cupviz.figures.spaces.time_series import signal_figure
from cupviz.invariants.result import origin_of, ring_of
from cupviz.notation import interval, number
from cupviz.prose import summary
from cupviz.significance import grading
from cupviz.spaces.metric import PointCloud
from cupviz.ui.controls import result_views
from cupviz.ui.controls.source import example_result
from cupviz.ui.learn.facts import lasting_length, region
from cupviz.ui.learn.lesson_files import Facts
from cupviz.ui.learn.views import CELLS, HEIGHT, is_revealed, side_by_side
from cupviz.ui.runtime import charts, words
from cupviz.ui.runtime.link import Link

FEWEST = 8
SIGNALS = {"quasi": "two-tones", "periodic": "two-tones,ratio=2.0"}


def signals(link: Link) -> Facts:
    results = {key: example_result(link, text, landmarks=300) for key, text in SIGNALS.items()}
    titles = {"quasi": "cos t + cos √3 t", "periodic": "cos t + cos 2t"}
    chosen = link.option(st.segmented_control, "Signal", "signal", titles, "quasi", format_func=titles.get)
    result = results[chosen]
    cloud, signal = origin_of(result).space, origin_of(result).appearance.signal
    assert isinstance(cloud, PointCloud) and signal is not None
    left, right = st.columns(2)
    with left:
        charts.chart("signal", "The signal", result, partial(signal_figure, signal, 500), height=170)
        result_views.space("cloud", result, 250, 0.0)
    with right:
        result_views.function("function", result, HEIGHT, legend=False, proved=False, top=2)
    return {
        "example": SIGNALS[chosen],
        "landmarks": result.landmarks,
        "window": cloud.points.shape[1],
        "quasi_region": region(results["quasi"], 2),
        **{key: lasting_length(each) for key, each in results.items()},
    }


def cells(link: Link) -> Facts:
    results = {key: example_result(link, name, landmarks=300) for key, name in CELLS.items()}
    for key, result in side_by_side(results):
        result_views.space(f"cloud:{key}", result, 190, 0.0)
        result_views.barcode(f"cells:{key}", result, 240, Plane.of(*results.values()), proved=False)
    lengths = {f"{key}_length": ring_of(result).cup_length for key, result in results.items()}
    return {"points": f"{results['grid'].points:,}", **lengths}


def proof(link: Link) -> Facts:
    count = link.option(st.select_slider, "Landmarks", "landmarks", (FEWEST, 20, 40, 80, 150, 300), 300)
    result = example_result(link, CELLS["grid"], landmarks=count)
    left, right = st.columns(2)
    with left:
        result_views.barcode("proof:barcode", result, HEIGHT - 60)
    with right:
        result_views.function("proof:function", result, HEIGHT - 40, points=False, top=2)
    words.plain(summary.headline(result).claim, "explanation")
    proved = grading.proved_interval(result)
    return {
        "landmarks": count,
        "radius": number(result.covering_radius, 3),
        "proved": interval(*proved) if proved else "no interval",
    }


def question(link: Link) -> Facts:
    result = example_result(link, CELLS["grid"], landmarks=FEWEST)
    columns = st.columns(2 if is_revealed(link) else 1, vertical_alignment="center")
    with columns[0]:
        result_views.space("question:cloud", result, HEIGHT - 80, 0.0)
    if is_revealed(link):
        with columns[1]:
            result_views.function("question:function", result, HEIGHT - 40, points=False, legend=False, top=2)
    length = ring_of(result).cup_length
    return {"fewest": result.landmarks, "fewest_length": length, "shows": "Yes" if length > 1 else "No"}
