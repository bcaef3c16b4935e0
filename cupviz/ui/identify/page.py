"""Identify: messy data, the shape that it hides, and the evidence."""

from functools import partial

import streamlit as st

from cupviz import limits
from cupviz.errors import InputError
from cupviz.exports import trial_table
from cupviz.identification.finding import Finding, evidence_of
from cupviz.identification.identify import MOST_SHUFFLES, identify
from cupviz.identification.trials import first_settings
from cupviz.invariants.result import Result
from cupviz.prose import findings
from cupviz.spaces.metric import MetricData
from cupviz.ui.controls import export_menu, uploads
from cupviz.ui.controls.description import Inputs
from cupviz.ui.controls.picker import pick_source
from cupviz.ui.controls.source import Source
from cupviz.ui.controls.step_text import parsed, switched_on
from cupviz.ui.identify import before_and_after, step_editor
from cupviz.ui.identify.description import Identification
from cupviz.ui.runtime import waiting, words
from cupviz.ui.runtime.link import Link

START = Source("example", "messy-torus")
SHUFFLES = 19  # the fewest that can give p = 0.05


def _searched(link: Link, source: Source, shuffles: int = 0) -> Finding:
    if isinstance(saved := source.whole(link), Finding):
        return saved
    if isinstance(space := source.content(link), Result):
        raise InputError("A saved result holds no points to prepare. Open it in Explore, or give the data here.")
    key = "identify", source, shuffles
    return waiting.computed(link, key, lambda progress: identify(space, shuffles=shuffles, progress=progress))


def _shown(link: Link, source: Source, found: Finding) -> Finding:
    """The search's own finding, unless the user has changed its steps or asked for shuffles."""
    data, edited = evidence_of(found).data, link.get("steps", parsed, None)
    if not isinstance(data, MetricData):
        return found
    try:
        if edited is None:
            shuffles = link.get("shuffles", lambda text: limits.whole_number("It", int(text), 0, MOST_SHUFFLES), 0)
            return _searched(link, source, shuffles)
        steps = switched_on(edited)
        return waiting.computed(
            link, ("steps", source, steps), lambda progress: identify(data, steps=steps, progress=progress)
        )
    except InputError as error:
        waiting.report(link, error, "The page shows what the search found.")
        return found


def page(link: Link) -> None:
    with st.sidebar:
        source = pick_source(link, "source", START)
    try:
        found = _searched(link, source)
    except InputError as error:
        waiting.report(link, error)
        return
    data = evidence_of(found).data
    if isinstance(data, MetricData):
        with st.sidebar:
            words.heading("Steps")
            step_editor.edit(link, [(step, True) for step in found.preparation])
    finding = _shown(link, source, found)
    shown = Identification(Inputs({"source": source}), finding, link)

    with st.container(horizontal=True, vertical_alignment="center"):
        words.title(evidence_of(finding).title, findings.size(finding))
        _navigation_links(shown)
        export_menu.menu(shown)
    with st.container(key="answer", gap="xsmall"):
        words.statement(findings.headline(finding))
        words.muted(findings.rival_readings(finding))
    raw: list[Result] = []
    if isinstance(data, MetricData) and link.get("view", str, "") == "bars":
        raw = waiting.successes([partial(source.result, link, first_settings(data, 2))])
    before_and_after.show(shown, raw[0] if raw else None)
    _evidence(link, finding, found)
    if reading := uploads.reading_of(link, source):
        words.muted(words.without_flags(" ".join(reading.space.notes)))
        uploads.show_reading(link, "source", source)


def _evidence(link: Link, finding: Finding, found: Finding) -> None:
    left, right = st.columns(2, gap="medium")
    with left:
        words.heading("How sure this is")
        words.bullets([f"{name}: {text}" for name, text in findings.ring_rows(finding)] + findings.remarks(finding))
        if evidence_of(finding).data is None:
            words.plain(f"Steps: {finding.preparation}")
        elif evidence_of(finding).trials and finding.p_value is None and not evidence_of(finding).is_given:
            st.button(
                f"Test against {SHUFFLES} shuffled copies",
                icon=":material/shuffle:",
                on_click=lambda: link.set(shuffles=SHUFFLES),
                help=f"The whole search runs on each, so this takes {SHUFFLES} times as long.",
            )
    if evidence_of(found).trials:
        with right:
            words.heading("What the search tried")
            words.block(trial_table.map_html(found), "map")
            words.muted(trial_table.legend(found))


def _navigation_links(shown: Identification) -> None:
    # Not `st.switch_page`: it leaves this page's path with the other page's query in the browser's history.
    explore, compare = shown.prepared_inputs("source").query(), shown.prepared_inputs("a").query()
    with st.container(key="onward", horizontal=True, width="content"):
        st.page_link(
            "pages/explore.py", icon=":material/search:", help="Opens the prepared space.", query_params=explore
        )
        st.page_link(
            "pages/compare.py",
            icon=":material/compare:",
            help="Sets it beside the data as it is.",
            query_params=compare | {"b": str(shown.source)},
        )
