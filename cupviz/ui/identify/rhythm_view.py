"""The view of a recording: its signal coloured by phase, its spectrum, one average turn, and a torus's square."""

import streamlit as st

from cupviz.ui.controls.description import FigureCall
from cupviz.ui.identify.description import Identification
from cupviz.ui.runtime import charts, words
from cupviz.ui.runtime.link import Link

SIGNAL_HEIGHT, HEIGHT = 200, 250
HEADINGS = {"Spectrum": "Spectrum", "Average turn": "One average turn", "Unfolded": "The torus, cut open"}


def ordered_of(link: Link) -> bool | None:
    return link.get("ordered", {"yes": True, "no": False}.__getitem__, None)


def order_switch(link: Link, is_recording: bool) -> None:
    def switch(is_on: bool) -> None:
        link.set(ordered="yes" if is_on else "no", steps=None, shuffles=None, view=None, pick=None, angle=None)

    hint = "On: look for rhythms first. Off: take the rows as points whose order means nothing."
    link.control(st.toggle, "The rows are in time order", "ordered", is_recording, switch, help=hint)


def show(shown: Identification) -> None:
    def chart(title: str, call: FigureCall, height: int) -> None:
        charts.chart(title.lower(), title, shown.drawn, call, shown.angle, height=height)

    (signal, *others) = shown.rhythm_figures.items()
    if shown.finding.candidate:
        words.heading("The candidate, not established: the signal")
    chart(*signal, SIGNAL_HEIGHT)
    for column, (title, call) in zip(st.columns(max(1, len(others)), gap="medium"), others, strict=False):
        with column:
            words.heading(HEADINGS[title])
            chart(title, call, HEIGHT)
