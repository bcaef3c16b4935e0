"""Explore: one space, with its barcode, its cup-length and the reasons for them."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import streamlit as st

from cupviz import figures, notation
from cupviz.engine.monitor import Progress
from cupviz.engine.ripser_backend import Disagreement
from cupviz.errors import InputError
from cupviz.figures.colouring import Colouring
from cupviz.invariants.analysis import result_of
from cupviz.invariants.erosion import erosion_distance
from cupviz.invariants.result import Result, origin_of, ring_of
from cupviz.invariants.settings import Settings
from cupviz.invariants.standing import standing_out
from cupviz.prose import summary
from cupviz.readers.reading import Reading
from cupviz.spaces.catalogue.messy import MESSY
from cupviz.ui.controls import export_menu, result_views, uploads
from cupviz.ui.controls.option_panel import choose_settings
from cupviz.ui.controls.picker import STARTS, pick_source
from cupviz.ui.controls.source import Source, changed_fields
from cupviz.ui.explore import bar_table, scale_slider, unfolded_focus
from cupviz.ui.explore.focus import Focus
from cupviz.ui.runtime import charts, waiting, words
from cupviz.ui.runtime.link import Link, keep_state

VIEWS = {"function": "Function", "diagram": "Diagram", "beside": "Beside persistence", "unfolded": "Unfolded"}
DRAWN = {
    "function": ["barcode", "cup_function", "space"],
    "diagram": ["barcode", "cup_diagram", "space"],
    "beside": ["persistence_diagram", "cup_diagram"],
    "unfolded": ["barcode", "space"],
}
FLAT_FIGURES = {
    "barcode": "Barcode",
    "cup_function": "Cup-length function",
    "cup_diagram": "Cup-length diagram",
    "persistence_diagram": "Persistence diagram",
}


class Shown(NamedTuple):
    source: Source
    settings: Settings
    result: Result
    reading: Reading | None


def _analysed(link: Link) -> Shown:
    """What the sidebar asks for, or else the last thing that worked."""
    with st.sidebar:
        source = pick_source(link, "source", STARTS["example"])
        contents = waiting.successes([partial(source.content, link)])
        settings = choose_settings(link, contents)
    try:
        opened = source.opened(link)
        shown = Shown(source, settings, source.result(link, settings), opened if isinstance(opened, Reading) else None)
    except InputError as error:
        earlier = st.session_state.get("shown")
        waiting.report(
            link, error, f"Below is {'still ' + origin_of(earlier.result).title if earlier else 'the default example'}."
        )
        shown = earlier or Shown(STARTS["example"], Settings(), STARTS["example"].result(link, Settings()), None)
    st.session_state["shown"] = shown
    return shown


def page(link: Link) -> None:
    try:
        shown = _analysed(link)
    except InputError:  # even the default example was cancelled, which the page has said
        return
    result, remarks = shown.result, summary.remarks(shown.result)
    with st.container(horizontal=True, vertical_alignment="center"):
        words.title(origin_of(result).title, summary.describe(result))
        _export(shown, Focus.of(result, link), link)
    with st.container(key="answer", gap="xsmall"):
        words.statement(summary.headline(result))
        notes = list(shown.reading.space.notes) if shown.reading else []
        if origin_of(result).is_sampled:
            notes.append(remarks.pop(0))  # the one on subsampling
        words.muted(words.without_flags(" ".join(notes)))
        _offer_identify(shown)
    _linked_views(result, link, space_height=220 if notes else 245)
    with st.container():
        if remarks:
            words.heading("How far this goes")
            words.bullets(remarks)
        if origin_of(result).is_rips and origin_of(result).space:
            _check_with_ripser(shown, link)
        if shown.reading:
            uploads.show_reading(shown.reading, "source")


def _offer_identify(shown: Shown) -> None:
    origin, is_messy = origin_of(shown.result), shown.source.text.split(",")[0] in (each.name for each in MESSY)
    is_own = origin.is_rips and origin.space and not origin.is_prepared and (shown.source.upload or is_messy)
    if is_own and standing_out(shown.result).kind.cup_length < 2:
        label = "Noise and outliers may hide a shape. Look for it with Identify"
        st.page_link(
            "pages/identify.py", label=label, icon=":material/auto_awesome:", query_params={"source": str(shown.source)}
        )


@st.fragment  # the browser takes as long over the unchanged sidebar as over the figures
def _linked_views(result: Result, link: Link, space_height: int) -> None:
    link.update_address()
    focus = Focus.of(result, link)
    left, right = st.columns(2, gap="medium")
    with right:
        view, colouring = _view(link), None
        if view == "unfolded":
            colouring = unfolded_focus.show(focus)
        else:
            _plane(focus, view)
    with left:
        if view == "beside":
            with st.container(height=40, border=False, vertical_alignment="center"):
                words.heading("Ordinary persistence diagram")
            make = partial(figures.persistence_diagram, result)
            charts.chart("persistence", "Persistence diagram", result, make, height=500, on_click=focus.clicked)
        else:
            _space_and_barcode(focus, link, space_height, colouring)
    scale_slider.slider(focus)

    left, right = st.columns(2, gap="medium")
    with left:
        bar_table.table(focus)
    with right:
        words.heading(f"The ring at scale {notation.number(focus.scale)}")
        counts = enumerate(result.betti_numbers(focus.scale))
        betti = [f"{n:,}\xa0in\xa0H{notation.superscript(dim)}" for dim, n in counts]
        words.plain(f"Living classes (Betti numbers): {', '.join(betti)}")
        result_views.multiplication_table(result, focus.scale)


def _view(link: Link) -> str:
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        words.heading("Angles" if link.choice("view", VIEWS, "function") == "unfolded" else "Cup-length")
        return link.option(
            st.segmented_control, "View", "view", VIEWS, "function", format_func=VIEWS.get, label_visibility="collapsed"
        )


def _plane(focus: Focus, view: str) -> None:
    result_views.function(
        "plane",
        focus.result,
        500,
        on_click=focus.clicked,
        shaded=view == "function",
        interval=focus.interval,
        scale=focus.scale,
    )
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", wrap=False):
        if explanation := focus.explanation():
            words.plain(explanation, "explanation")
            st.button("Clear", on_click=focus.clear, type="tertiary")
        elif view == "function":
            words.muted(
                "At (a, b): the most classes whose product is not zero all through [a, b]. Click anywhere to see why."
            )
        else:
            words.muted("A point is the lifetime of a product, with its number of factors. Diamonds are in no barcode.")


def _space_and_barcode(focus: Focus, link: Link, height: int, colouring: Colouring | None) -> None:
    result = focus.result
    if origin_of(result).space:
        with st.container(horizontal=True, vertical_alignment="center"):
            words.heading(f"The space at scale {notation.number(focus.scale)}")
            can_cut = origin_of(result).appearance.flat is not None
            flat = can_cut and link.option(st.toggle, "Cut open", "flat", (False, True), False)
        try:
            words.muted(result_views.space("space", result, height, focus.scale, focus.factors, flat, colouring))
        except InputError as error:
            words.muted(f"The space cannot be drawn. {error}")
    words.heading("Barcode")
    result_views.barcode(
        "barcode",
        result,
        265 if origin_of(result).space else 510,
        on_click=focus.clicked,
        lit=focus.lit,
        interval=focus.interval,
        scale=focus.scale,
    )


def _check_with_ripser(shown: Shown, link: Link) -> None:
    result, space = shown.result, origin_of(shown.result).space
    assert space

    def check(progress: Progress) -> str:
        try:
            other = result_of(space, **vars(replace(shown.settings, backend="ripser")), progress=progress)
        except Disagreement as error:
            return f"The barcodes do not agree. {error} Please report this."
        if distance := erosion_distance(result, other):
            return f"The barcodes agree, but the functions do not: they are {distance:g} apart. Please report this."
        return f"Ripser agrees: it finds the same {len(other.bars):,} bars, and its cocycles give the same function."

    row = st.container(horizontal=True, vertical_alignment="center", wrap=False)
    if row.button("Check with Ripser", icon=":material/fact_check:", on_click=keep_state):
        st.session_state["checking"], st.session_state["cancelled"] = result, None
    link.status = row.container()  # the top of the page is out of sight from here
    with link.status:
        if st.session_state.get("checking") is not result:
            words.muted("Computes the bars and cocycles again, with an independent program.")
            return
        try:
            words.alert(waiting.computed(link, ("ripser", shown.source.key, shown.settings), check), "status")
        except InputError as error:
            waiting.report(link, error)


def _export(shown: Shown, focus: Focus, link: Link) -> None:
    result, view = shown.result, link.choice("view", VIEWS, "function")
    bars = {"bars": [ring_of(result).names[bar] for bar in focus.factors]} if focus.factors else {}
    marked = {"interval": focus.interval} if focus.interval else {}
    is_flat = origin_of(result).appearance.flat and link.choice("flat", (False, True), False)
    chosen: dict[str, Mapping[str, Any]] = {
        "barcode": marked if focus.is_on_plane else marked | bars,
        "cup_function": marked,
        "cup_diagram": marked,
        "persistence_diagram": {},
        "space": {"scale": focus.scale, **bars, **({"flat": True} if is_flat else {})},
    }
    lines = ["import cupviz", ""]
    if shown.source.kind in ("built", "simplices"):
        lines.append("# The file is the one that the sidebar offers for download.")
    if origin_of(result).space:
        lines += [
            f"space = {shown.source.python()}",
            f"result = cupviz.analyze({', '.join(['space', *changed_fields(shown.settings)])})",
        ]
    else:
        lines.append(f"result = {shown.source.python()}")
    for name in DRAWN[view]:
        if origin_of(result).space or name != "space":
            arguments = "".join(f", {key}={value!r}" for key, value in chosen[name].items())
            lines.append(f"cupviz.figures.{name}(result{arguments}).show()".replace(", inf)", ", float('inf'))"))
    if view == "unfolded":
        lines += unfolded_focus.python(focus)
    makers = {title: partial(getattr(figures, name), result, **chosen[name]) for name, title in FLAT_FIGURES.items()}

    def more() -> None:
        if origin_of(result).space:
            export_menu.buttons_if_flat(result, "Space", partial(figures.space, result, **chosen["space"]))
        unfolded_focus.downloads(focus)

    export_menu.menu(result, makers, "\n".join(lines) + "\n", more)
