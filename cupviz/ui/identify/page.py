"""Identify: messy data, the shape that it hides, and the evidence."""

from dataclasses import replace
from functools import partial

import streamlit as st

from cupviz import figures, limits
from cupviz.errors import InputError
from cupviz.exports import trial_table
from cupviz.exports.point_tables import angles_csv, chains_csv
from cupviz.identification.finding import Finding, evidence_of
from cupviz.identification.identify import MOST_SHUFFLES, identify, with_steps
from cupviz.identification.trials import first_settings
from cupviz.invariants.result import Result, origin_of, settings_of
from cupviz.prose import findings
from cupviz.readers.reading import Reading
from cupviz.spaces.metric import MetricData
from cupviz.ui.controls import export_menu, uploads
from cupviz.ui.controls.picker import pick_source
from cupviz.ui.controls.source import Source, changed_fields
from cupviz.ui.controls.step_text import parsed, switched_on
from cupviz.ui.identify import before_and_after, step_editor
from cupviz.ui.runtime import waiting, words
from cupviz.ui.runtime.link import Link, keep_state

START = Source("example", "messy-torus")
SHUFFLES = 19  # the fewest that can give p = 0.05


def _searched(link: Link, source: Source, shuffles: int = 0) -> Finding:
    if isinstance(saved := source.whole(link), Finding):
        return saved
    if isinstance(space := source.content(link), Result):
        raise InputError("A saved result holds no points to prepare. Open it in Explore, or give the data here.")
    key = "identify", source.key, shuffles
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
        return waiting.computed(link, ("steps", source.key, steps), partial(with_steps, data, steps))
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

    with st.container(horizontal=True, vertical_alignment="center"):
        words.title(evidence_of(finding).title, findings.size(finding))
        _navigation_buttons(link, source, finding)
        _export(source, finding)
    with st.container(key="answer", gap="xsmall"):
        words.statement(findings.headline(finding))
        words.muted(findings.rival_readings(finding))
    raw: list[Result] = []
    if isinstance(data, MetricData) and link.get("view", str, "") == "bars":
        raw = waiting.successes([partial(source.result, link, first_settings(data, 2))])
    before_and_after.show(link, finding, raw[0] if raw else None)
    _evidence(link, finding, found)
    if isinstance(opened := source.opened(link), Reading):
        words.muted(words.without_flags(" ".join(opened.space.notes)))
        uploads.show_reading(opened, "source")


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


def _navigation_buttons(link: Link, source: Source, finding: Finding) -> None:
    prepared, settings = replace(source, steps=(*source.steps, *finding.preparation)), settings_of(finding.result)
    query = {name: str(value) for name in ("max_dim", "landmarks", "threshold") if (value := getattr(settings, name))}
    if evidence_of(finding).data is None:
        prepared, query = source, {}
    if st.button("Explore", icon=":material/search:", help="Opens the prepared space.", on_click=keep_state):
        st.switch_page("pages/explore.py", query_params={"source": str(prepared), **query})
    if st.button("Compare", icon=":material/compare:", help="Sets it beside the data as it is.", on_click=keep_state):
        if source.upload:
            link.held["upload:a"] = link.held["upload:b"] = source.upload
        st.switch_page("pages/compare.py", query_params={"a": str(prepared), "b": str(source), **query})


def _python(source: Source, finding: Finding) -> str:
    evidence = evidence_of(finding)
    if evidence.data is None:
        return f"import cupviz\n\nfinding = {source.python()}\n"
    lines = ["import cupviz", "", f"data = {source.python()}"]
    if not evidence.is_given:
        shuffles = f", shuffles={evidence.shuffles}" if evidence.shuffles else ""
        lines += [f"finding = cupviz.identify(data{shuffles})", "print(finding)", "", "# The same, without the search:"]
    lines += [f"data = cupviz.steps.{step!r}(data)" for step in finding.preparation]
    lines.append(f"result = cupviz.analyze({', '.join(['data', *changed_fields(settings_of(finding.result))])})")
    return "\n".join([*lines, "cupviz.figures.cup_function(result).show()", ""])


def _export(source: Source, finding: Finding) -> None:
    def tables() -> None:
        made = {}
        if before_and_after.has_loops(finding):
            for unfolding in waiting.successes([partial(before_and_after.unfolding_of, finding)]):
                export_menu.picture_buttons(finding, "Unfolded", partial(figures.unfolded, unfolding))
                made["Angles"] = partial(angles_csv, unfolding)
        if finding.shape and origin_of(finding.result).cochains:
            made |= {table.title(): partial(chains_csv, finding, table) for table in ("cycles", "cocycles")}
        export_menu.table_buttons(finding, made)

    makers = {
        "Barcode": partial(figures.barcode, finding.result),
        "Cup-length function": partial(figures.cup_function, finding.result),
    }
    export_menu.menu(finding, makers, _python(source, finding), tables)
