"""The data beside what the steps make of it: the points, and their barcodes and functions."""

import numpy as np
import streamlit as st
from plotly.io.json import to_json_plotly

from cupviz.figures.colouring import Colouring
from cupviz.figures.spaces.kept_points import kept_picture
from cupviz.figures.spaces.time_series import signal_figure
from cupviz.identification.finding import Finding, evidence_of
from cupviz.invariants.result import Result, origin_of, ring_of
from cupviz.preparation.filters import Sample, ShortestPaths
from cupviz.preparation.step import apply_steps, untouched
from cupviz.preparation.transforms import Windows, signal_of
from cupviz.prose import summary
from cupviz.spaces.metric import MetricData
from cupviz.ui.controls import result_views, unfolded_view
from cupviz.ui.identify.description import Identification
from cupviz.ui.runtime import charts, words
from cupviz.ui.runtime.link import Link

HEIGHT = 400


def _looked_at(finding: Finding, data: MetricData) -> np.ndarray:
    """Rows that a random sample left out were not set aside."""
    steps = finding.preparation
    last = max((i for i, step in enumerate(steps, 1) if isinstance(step, Sample | ShortestPaths)), default=0)
    return apply_steps(untouched(data), steps[:last]).rows


def _points(key: str, finding: Finding, colouring: Colouring | None = None) -> None:
    space = evidence_of(finding).data if key == "before" else origin_of(finding.result).space
    if not isinstance(space, MetricData):
        scale = finding.interval[0] if finding.interval else float(ring_of(finding.result).births.max())
        words.muted(result_views.space(key, finding.result, HEIGHT, scale, colouring=colouring))
        return
    signal = signal_of(space)
    if signal is not None and any(isinstance(step, Windows) for step in finding.preparation):
        charts.chart(key, "The signal", space, lambda: signal_figure(signal), height=HEIGHT)
        return

    def make() -> tuple[str, str]:
        rows = _looked_at(finding, space) if key == "before" else np.arange(len(space))
        figure, caption = kept_picture(space, rows, finding.rows if key == "before" else rows, colouring)
        return to_json_plotly(figure), caption

    figure, caption = charts.remembered(finding, (key, colouring), make)
    charts.show(key, f"The points {key}", space, figure, HEIGHT)
    words.muted(caption)


def _bars(key: str, result: Result | None) -> None:
    if result is None:
        words.muted("As it is, the data is too noisy to compute.")
        return
    result_views.barcode(f"{key}:barcode", result, 220)
    result_views.function(f"{key}:function", result, 280, points=False, legend=False)
    words.muted(summary.standing(result))


def _switch(link: Link, name: str, value: str, titles: dict[str, str]) -> None:
    looks = {"options": list(titles), "format_func": titles.get, "required": True, "label_visibility": "collapsed"}
    link.control(st.segmented_control, name.title(), name, value, lambda new: link.set(**{name: new}), **looks)


def show(shown: Identification, raw: Result | None) -> None:
    """`raw` is the analysis of the data as it is."""
    finding, view, link = shown.drawn, shown.view, shown.link
    if shown.is_saved:
        _bars("after", finding.result)
        return
    is_prepared = bool(finding.preparation)  # or else the first view has the barcode too
    with st.container(horizontal=True, vertical_alignment="center"):
        if len(shown.views) > 1:
            _switch(link, "view", view, shown.views)
        st.space("stretch")
        if view == "unfolded":
            _switch(
                link, "pick", shown.pick, {name: name if bars else "Points only" for name, bars in shown.marks.items()}
            )
    left, right = st.columns(2, gap="medium")
    colouring = None
    with right:
        if view == "unfolded" and shown.unfolding:
            words.heading("Each row's angles")
            colouring = unfolded_view.show("unfolded", shown.unfolding, link, HEIGHT + 20, shown.marks[shown.pick])
        elif view == "points" and is_prepared:
            words.heading(f"After: {len(finding.rows):,} prepared points")
            _points("after", finding)
        else:
            words.heading("After the steps" if is_prepared else "Barcode and cup-length function")
            _bars("after", finding.result)
    with left:
        words.heading("Before: the data as it is" if is_prepared else "The data as it is")
        if view == "bars":
            _bars("before", raw)
        else:
            _points("before", finding, colouring)
