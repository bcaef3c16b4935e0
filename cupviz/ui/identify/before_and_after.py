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

HEIGHT = 380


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
    words.muted(f"{caption} Colour: {colouring.title}." if colouring else caption)


def _bars(result: Result | None, places: Sequence[DeltaGenerator] = (), prefix: str = "") -> None:
    """Draw the barcode above the function, or the two in two `places`. `prefix` starts the charts' keys."""
    if result is None:
        words.muted("As it is, the data is too noisy to compute.")
        return
    for_barcode, for_function = places or [st.container()] * 2
    with for_barcode:
        result_views.barcode(f"{prefix}barcode", result, HEIGHT if places else 200)
    with for_function:
        result_views.function(f"{prefix}function", result, HEIGHT if places else 240, points=False, legend=False)
    words.muted(summary.significant_bars(result))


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
            _bars(finding.result, st.columns(2, gap="medium"))
        return
    left, right = st.columns(2, gap="medium")
    with left:
        words.heading("Before: the data as it is")
        if shown.view == "points":
            points("before", finding)
        else:
            raw = waiting.or_none(partial(shown.source.result, shown.link, first_settings(data, 2)))
            _bars(raw, prefix="before:")
    with right:
        words.heading(f"After: {len(finding.rows):,} prepared points")
        if shown.view == "points":
            _prepared_points(shown)
        else:
            _bars(finding.result)
