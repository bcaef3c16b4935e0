"""The first view of Identify: the picture that shows the shape, beside the evidence for it."""

from functools import partial

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from cupviz.figures.evidence_histogram import evidence_figure
from cupviz.invariants.result import origin_of
from cupviz.ui.controls import result_views, unfolded_view
from cupviz.ui.identify import before_and_after
from cupviz.ui.identify.description import Identification
from cupviz.ui.runtime import charts, words

HEIGHT = 400


def _picture(shown: Identification) -> None:
    drawn = shown.drawn
    prefix = "The candidate, not established: " if shown.finding.candidate else ""
    if shown.unfolding:
        point = "row" if origin_of(drawn.result).is_rips else "vertex"
        words.heading((prefix + f"each {point} at its angle" + "s" * (len(shown.unfolding.classes) != 1)).capitalize())
        factors = shown.marks[shown.pick]
        unfolded_view.show("unfolded", shown.unfolding, shown.link, HEIGHT, factors, usual=shown.best_column)
    elif shown.is_saved:
        words.heading((prefix + "cup-length function").capitalize())
        result_views.function("function", drawn.result, HEIGHT, points=False, legend=False)
    else:
        what = f"{len(drawn.rows):,} prepared points" if drawn.preparation else "the data as it is"
        words.heading((prefix + what).capitalize())
        before_and_after.points("after", drawn)


def _evidence(shown: Identification) -> None:
    finding = shown.finding
    if shown.is_calibrated:
        words.heading("How strong is the evidence?")
        charts.chart("evidence", "Evidence", finding, partial(evidence_figure, finding), height=210)
    else:
        words.heading("Barcode")
        result_views.barcode("barcode", shown.drawn.result, 240)
    for sentence in shown.key_sentences:
        words.plain(sentence, "small")


def show(shown: Identification) -> DeltaGenerator:
    """Show the view, and return the column of the evidence, for the shuffle test to go under it."""
    left, right = st.columns([1.2, 1], gap="medium")
    with left:
        _picture(shown)
    with right:
        _evidence(shown)
    return right
