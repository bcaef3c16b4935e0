"""The data beside what the steps make of it: the points, and their barcodes and functions."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import streamlit as st
from plotly.io.json import to_json_plotly
from streamlit.delta_generator import DeltaGenerator

from cupviz.errors import InputError
from cupviz.figures.colouring import Colouring
from cupviz.figures.invariants.barcode import needed_height
from cupviz.figures.spaces.kept_points import kept_picture
from cupviz.figures.spaces.time_series import signal_figure
from cupviz.identification.finding import Finding, evidence_of
from cupviz.identification.trials import first_settings
from cupviz.invariants.result import Result, origin_of, ring_of
from cupviz.preparation.filters import Sample, ShortestPaths
from cupviz.preparation.step import apply_steps, untouched
from cupviz.prose import summary
from cupviz.spaces.metric import MetricData, PointCloud
from cupviz.ui.controls import result_views, unfolded_view
from cupviz.ui.identify.description import Identification
from cupviz.ui.runtime import charts, waiting, words

HEIGHT, BARCODE_HEIGHT, FUNCTION_HEIGHT = 380, 200, 240  # of a figure alone, and of these two above one another


def _sampled_rows(finding: Finding, data: MetricData) -> np.ndarray:
    """The rows to draw. Those that a random sample left out were not set aside, and are not among them."""
    steps = finding.preparation
    last = max((i for i, step in enumerate(steps, 1) if isinstance(step, Sample | ShortestPaths)), default=0)
    return apply_steps(untouched(data), steps[:last]).rows


def points(key: str, finding: Finding, colouring: Colouring | None = None) -> None:
    """Draw the points "before" or "after" the steps. `colouring` has a value for each point that is drawn."""
    space = evidence_of(finding).data if key == "before" else origin_of(finding.result).space
    if not isinstance(space, MetricData):
        scale = finding.interval[0] if finding.interval else float(ring_of(finding.result).births.max())
        try:
            words.muted(result_views.space(key, finding.result, HEIGHT, scale, colouring=colouring))
        except InputError as error:
            words.muted(f"The space cannot be drawn. {error}")
        return
    if isinstance(space, PointCloud) and space.points.shape[1] == 1:
        charts.chart(key, "The signal", space, partial(signal_figure, space.points), height=HEIGHT)
        return

    def make() -> tuple[str, str]:
        rows = _sampled_rows(finding, space) if key == "before" else np.arange(len(space))
        figure, caption = kept_picture(space, rows, finding.rows if key == "before" else rows, colouring)
        return to_json_plotly(figure), caption

    figure, caption = charts.remembered(finding, (key, colouring), make)
    charts.show(key, f"The points {key}", space, figure, HEIGHT)
    words.muted(f"{caption} Colour: {colouring.label}." if colouring else caption)


def _bars(result: Result | None, places: Sequence[DeltaGenerator], heights: tuple[int, int], prefix: str = "") -> None:
    """Draw the barcode and the function, each in its place and at its height. `prefix` starts the charts' keys."""
    with places[0]:
        if result is None:
            words.muted("As it is, the data is too noisy to compute.")
            return
        result_views.barcode(f"{prefix}barcode", result, heights[0])
    with places[1]:
        result_views.function(f"{prefix}function", result, heights[1], points=False, legend=False)


def _caption(shown: Identification) -> str:
    if shown.finding.candidate:
        return "These are the bars of the candidate, which is not established."
    return summary.significant_bars(shown.drawn.result)


def _bars_side_by_side(shown: Identification, data: MetricData, left: DeltaGenerator, right: DeltaGenerator) -> None:
    before = waiting.or_none(partial(shown.source.result, shown.link, first_settings(data, 2)))
    after = shown.drawn.result
    height = max(BARCODE_HEIGHT, needed_height(before or after), needed_height(after))
    _bars(before, (left, left), (height, FUNCTION_HEIGHT), "before:")
    _bars(after, (right, right), (height, FUNCTION_HEIGHT))
    with left:
        words.muted(summary.significant_bars(before) if before else "")
    with right:
        words.muted(_caption(shown))


def _prepared_points(shown: Identification) -> None:
    """Draw the prepared points in the colours of the unfolded picture."""
    finding, colouring = shown.drawn, None
    if unfolding := shown.unfolding:
        colour = unfolded_view.options_of(unfolding, shown.link, (), shown.best_column).colour
        if every := unfolded_view.colouring_of(unfolding, colour):
            colouring = charts.remembered(finding, every, partial(replace, every, values=every.values[finding.rows]))
    points("after", finding, colouring)


def show(shown: Identification) -> None:
    """Show the view "points" or "bars"."""
    finding, data = shown.drawn, evidence_of(shown.drawn).data
    if not (finding.preparation and isinstance(data, MetricData)):
        if shown.view == "points":
            _prepared_points(shown)
        else:
            _bars(finding.result, st.columns(2, gap="medium"), (HEIGHT, HEIGHT))
            words.muted(_caption(shown))
        return
    left, right = st.columns(2, gap="medium")
    with left:
        words.heading("Before: the data as it is")
    with right:
        mark = " (not established)" if shown.finding.candidate else ""
        words.heading(f"After: {len(finding.rows):,} prepared points{mark}")
    if shown.view == "bars":
        _bars_side_by_side(shown, data, left, right)
        return
    with left:
        points("before", finding)
    with right:
        _prepared_points(shown)
