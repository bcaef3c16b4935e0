"""Identify: messy data, the shape that it hides, and the evidence."""

from dataclasses import replace

import streamlit as st

from cupviz import limits
from cupviz.errors import InputError
from cupviz.exports import trial_table
from cupviz.identification.finding import Finding, evidence_of
from cupviz.identification.identify import MOST_SHUFFLES
from cupviz.invariants.result import origin_of
from cupviz.prose import findings
from cupviz.prose.rhythms import duration
from cupviz.spaces.metric import MetricData, PointCloud
from cupviz.ui.controls import export_menu, uploads
from cupviz.ui.controls.description import Inputs
from cupviz.ui.controls.picker import pick_source
from cupviz.ui.controls.source import Source
from cupviz.ui.identify import before_and_after, reading_notes, rhythm_view, shape_view, step_editor
from cupviz.ui.identify.description import Identification, Search
from cupviz.ui.runtime import waiting, words
from cupviz.ui.runtime.link import Link
from cupviz.ui.runtime.shell import ASSETS

START = Source("example", "messy-torus")
SHUFFLES = 19  # the fewest that can give p = 0.05


def page(link: Link) -> None:
    st.html(ASSETS / "identify.css")
    with st.sidebar:
        search = Search(pick_source(link, "source", START), ordered=rhythm_view.ordered_of(link))
    try:
        found = search.run(link)
    except InputError as error:
        waiting.report(link, error)
        return
    shown = _described(link, search, found)
    _answer(shown)
    _view_switches(shown)
    if shown.view == "unfolded":
        test_place = shape_view.show(shown).container()
    else:
        (rhythm_view if shown.view == "rhythm" else before_and_after).show(shown)
        test_place = st.container()
    _details(shown, found)
    uploads.show_reading(link, "source", shown.source, with_signal="rhythm" not in shown.views)
    with test_place:  # last, so that the page is whole while the test runs
        _shuffle_test(shown)


def _described(link: Link, search: Search, found: Finding) -> Identification:
    """Show the steps, and describe the finding for them: the search's own, unless the user has changed them."""
    finding, top = found, link.status
    if isinstance(evidence_of(found).data, MetricData):
        with st.sidebar:
            if isinstance(evidence_of(found).data, PointCloud):
                rhythm_view.order_switch(link, bool(evidence_of(found).rhythms))
            words.heading("Steps")
            steps, place = step_editor.edit(link, (found.candidate or found).preparation)
        if steps is not None:
            link.status = place or top
            try:
                finding, search = (own := replace(search, steps=steps)).run(link), own
            except InputError as error:
                waiting.report(link, error)
                with top:
                    why = "" if error.option == "cancelled" or not place else words.without_flags(str(error))
                    words.alert(f"The page shows what the search found, and not your steps. {why}".strip(), "status")
            link.status = top
    tested, with_p_value = link.held.get("tested", (None, None))
    if tested == replace(search, shuffles=_shuffles(link)):
        search, finding = tested, with_p_value
    return Identification(Inputs({"source": search.source}), search, finding, link)


def _answer(shown: Identification) -> None:
    finding = shown.finding
    with st.container(horizontal=True, vertical_alignment="center"):
        words.title(evidence_of(finding).title, findings.size(finding))
        _navigation_links(shown)
        export_menu.menu(shown)
    with st.container(key="answer", gap="xsmall"):
        words.statement(findings.headline(finding))
        words.plain(findings.candidate_sentence(finding))
        if reading := uploads.reading_of(shown.link, shown.source):
            reading_notes.show(shown.link, shown.source, reading, bool(shown.drawn.periods))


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


def _view_switches(shown: Identification) -> None:
    link = shown.link

    def switch(name: str, value: str, titles: dict[str, str]) -> None:
        looks = {"options": list(titles), "format_func": titles.get, "required": True, "label_visibility": "collapsed"}
        link.control(st.segmented_control, name.title(), name, value, lambda new: link.set(**{name: new}), **looks)

    with st.container(horizontal=True, vertical_alignment="center"):
        switch("view", shown.view, shown.views)
        if shown.view == "unfolded" and shown.unfolding:
            switch("pick", shown.pick, {name: name if bars else "Points only" for name, bars in shown.marks.items()})
        if shown.view == "rhythm" and (about := evidence_of(shown.drawn).rhythms) and shown.drawn.periods[1:]:
            plain = about._replace(time_column="")  # a label is Markdown, and no place for the user's text
            periods = enumerate(shown.drawn.periods)
            switch("angle", str(shown.angle), {str(i): f"Phase of {duration(plain, period)}" for i, period in periods})


def _details(shown: Identification, found: Finding) -> None:
    finding, is_first_view = shown.finding, shown.view == "unfolded"
    said = [findings.candidate_sentence(finding), *(shown.key_sentences if is_first_view else ())]
    words.heading("Details")
    words.figures(findings.ring_rows(finding))
    words.bullets([remark for remark in findings.remarks(finding) if remark not in said])
    if shown.is_saved:
        words.plain(f"{'Steps of the candidate' if finding.candidate else 'Steps'}: {shown.drawn.preparation}")
    if trials := evidence_of(found).trials:
        with st.expander(f"What the search tried ({len(trials)})"):
            words.block(trial_table.map_html(found), "map")
            words.muted(trial_table.legend(found))


def _shuffles(link: Link) -> int:
    return link.get("shuffles", lambda text: limits.whole_number("It", int(text), 0, MOST_SHUFFLES), 0)


def _shuffle_test(shown: Identification) -> None:
    """Offer the test, or run it with its progress in the button's place."""
    link = shown.link
    if shown.is_saved or shown.search.shuffles or not origin_of(shown.finding.result).is_rips:
        return

    def start() -> None:
        link.set(shuffles=SHUFFLES)
        st.session_state["cancelled"] = None

    if not (shuffles := _shuffles(link)):
        explanation = f"The whole search runs on each, so this takes {SHUFFLES} times as long."
        st.button(
            f"Test against {SHUFFLES} shuffled copies", icon=":material/shuffle:", on_click=start, help=explanation
        )
        return
    link.status, test = st.container(), replace(shown.search, shuffles=shuffles)
    try:
        link.held["tested"] = test, test.run(link)
    except InputError as error:
        waiting.report(link, error)
    else:
        st.rerun()
