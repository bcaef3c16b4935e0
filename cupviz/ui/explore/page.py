"""Explore: one space, with its barcode, its cup-length and the reasons for them."""

from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from cupviz import figures, notation
from cupviz.analysis import result_of
from cupviz.engine.monitor import Progress
from cupviz.engine.ripser_backend import Disagreement
from cupviz.errors import InputError
from cupviz.figures.colouring import Colouring
from cupviz.figures.spaces.images import can_be_solid, default_voxel, is_volume
from cupviz.figures.spaces.pixels import clicked_voxel
from cupviz.invariants.erosion import erosion_distance
from cupviz.invariants.result import Result, origin_of, steenrod_bars_of
from cupviz.prose import summary
from cupviz.prose.links import link_rows
from cupviz.significance.rings import significant_ring
from cupviz.spaces.catalogue.messy import MESSY
from cupviz.spaces.image import Image
from cupviz.ui.controls import export_menu, result_views, unfolded_view, uploads
from cupviz.ui.controls.description import Inputs
from cupviz.ui.controls.option_panel import choose_inputs
from cupviz.ui.controls.picker import STARTS, pick_source
from cupviz.ui.explore import bar_table, interval_box, more_landmarks, scale_slider
from cupviz.ui.explore.description import BARS_VIEWS, VIEWS, Exploration
from cupviz.ui.explore.focus import Focus, address
from cupviz.ui.runtime import charts, waiting, words
from cupviz.ui.runtime.link import BadLink, Link, keep_state

HINTS = {
    "function": "Cup-length at (a, b): the most classes whose product is not zero all through [a, b]. "
    "Click to see why.",
    **dict.fromkeys(
        ("diagram", "beside"),
        "A point is the lifetime of a product, with its number of factors. Diamonds are in no barcode.",
    ),
}


def _analysed(link: Link) -> tuple[Inputs, Result]:
    """The inputs in the sidebar with their result, or else the last ones that worked."""
    with st.sidebar:
        inputs = choose_inputs(link, {"source": pick_source(link, "source", STARTS["example"])})
    try:
        link.held["shown:explore"] = inputs, inputs.sources["source"].result(link, inputs.settings)
    except InputError as error:
        has_earlier = "shown:explore" in link.held
        waiting.report(
            link, error, f"The page shows {'the last space that worked' if has_earlier else 'the default example'}."
        )
        if not has_earlier:
            default = Inputs({"source": STARTS["example"]})
            return default, STARTS["example"].result(link, default.settings)
    return link.held["shown:explore"]


def page(link: Link) -> None:
    try:
        inputs, result = _analysed(link)
    except InputError:  # even the default example was cancelled, which the page has said
        return
    more_landmarks.add_if_asked(link, inputs.sources["source"], inputs.settings, result)
    _linked_views(inputs, result, link)
    with st.container():
        if origin_of(result).is_rips and origin_of(result).space:
            _check_with_ripser(inputs, result, link)
        uploads.show_reading(link, "source", inputs.sources["source"])


@st.fragment  # the browser takes as long over the unchanged sidebar as over the figures
def _linked_views(inputs: Inputs, result: Result, link: Link) -> None:
    link.update_address()
    try:
        _views(Exploration.of(inputs, result, link), link)
    except BadLink as error:  # a fragment lets nothing through to the shell
        link.give_up(error)


def _views(shown: Exploration, link: Link) -> None:
    result, focus, remarks = shown.subject, shown.focus, summary.remarks(shown.subject)
    notes = list(origin_of(result).notes) if shown.source.digest else []
    if origin_of(result).is_sampled:
        notes.append(remarks.pop(0))  # the one on subsampling
    with st.container(key="explorer"):
        if not link.get("source", bool, False):
            _welcome()
        _answer(shown, notes)
        _figures(shown)
        with st.container(key="controls", horizontal=True, vertical_alignment="center", wrap=False):
            scale_slider.slider(focus)
            interval_box.box(focus)

    left, right = st.columns(2, gap="medium")
    with left:
        words.heading(f"The ring at scale {notation.number(focus.scale)}")
        counts = enumerate(result.betti_numbers(focus.scale))
        betti = [f"{n:,}\xa0in\xa0H{notation.superscript(dim)}" for dim, n in counts]
        words.plain(f"Living classes (Betti numbers): {', '.join(betti)}")
        result_views.multiplication_table(result, focus.scale)
    with right:
        if remarks:
            words.heading("How far this goes")
            words.bullets(remarks)
        if len(links := link_rows(result)) > 1:
            words.heading("Linked rings")
            words.bullets([f"{pair}: {text}" for pair, text in links])


def _welcome() -> None:
    with st.container(key="welcome", horizontal=True, vertical_alignment="center", gap="xsmall"):
        words.plain("cupviz shows how the holes of a shape multiply, which its barcode cannot.")
        st.page_link("pages/learn.py", label="Start the lessons", icon=":material/school:")
        st.page_link(
            "pages/identify.py", label="Bring your data", icon=":material/upload:", query_params={"source": "upload"}
        )


def _answer(shown: Exploration, notes: list[str]) -> None:
    result = shown.subject
    with st.container(horizontal=True, vertical_alignment="center"):
        words.title(origin_of(result).title, summary.describe(result))
        more_landmarks.button(shown.focus.link, result)
        export_menu.menu(shown)
    with st.container(key="answer", gap="xsmall"):
        words.statement(summary.headline(result))
        words.muted(words.without_flags(" ".join(notes)))
        _offer_identify(shown)


def _offer_identify(shown: Exploration) -> None:
    origin, is_messy = origin_of(shown.subject), shown.source.text.split(",")[0] in (each.name for each in MESSY)
    is_own = origin.is_rips and origin.space and not origin.is_prepared and (shown.source.digest or is_messy)
    if is_own and significant_ring(shown.subject).kind.cup_length < 2:
        label = "Noise and outliers may hide a shape. Look for it with Identify"
        query = Inputs(shown.inputs.sources).query()
        st.page_link("pages/identify.py", label=label, icon=":material/auto_awesome:", query_params=query)


def _unfolded(shown: Exploration) -> Colouring | None:
    """Show the view Unfolded, and return the colours of its points."""
    focus = shown.focus
    try:
        return unfolded_view.show("unfolded", shown.unfolding(), focus.link, 360, focus.factors, focus.scale)
    except InputError as error:
        words.alert(str(error), "status")
        return None


def _figures(shown: Exploration) -> None:
    result, focus, view, colouring = shown.subject, shown.focus, shown.view, None
    left, right = st.columns(2, gap="medium")
    with right:
        focus.link.option(
            st.segmented_control, "View", "view", VIEWS, "function", format_func=VIEWS.get, label_visibility="collapsed"
        )
        if view == "unfolded":
            colouring = _unfolded(shown)
        else:
            looks: dict[str, Any] = {"shaded": view == "function", "interval": focus.interval, "scale": focus.scale}
            result_views.function("plane", result, 420, on_click=focus.clicked, live=True, **looks)
        _explanation(focus, view)
    with left:
        if view == "beside":
            with st.container(height=32, border=False, vertical_alignment="center"):
                words.heading("Ordinary persistence diagram")
            make = partial(figures.persistence_diagram, result)
            charts.chart("persistence", "Persistence diagram", result, make, height=420, on_click=focus.clicked)
        else:
            _space_and_bars(shown, colouring)


def _explanation(focus: Focus, view: str) -> None:
    with st.container(key="why", horizontal=True, vertical_alignment="center", gap="xsmall", wrap=False):
        if complaint := interval_box.complaint(focus):
            words.alert(complaint)
        elif explanation := focus.explanation():
            words.plain(explanation, "explanation")
            st.button("Clear", on_click=focus.clear, type="tertiary")
        else:
            words.muted(HINTS.get(view, ""))


def _move_slices(shown: Exploration, click: dict[str, Any]) -> None:
    if isinstance(image := origin_of(shown.subject).space, Image) and click.get("kind") == "slices":
        through = shown.slices or default_voxel(shown.subject, image, shown.focus.factors)
        shown.focus.link.set(slices=",".join(map(str, clicked_voxel(image, through, click["x"], click["y"]))))


def _space_and_bars(shown: Exploration, colouring: Colouring | None) -> None:
    result, focus, link, flat = shown.subject, shown.focus, shown.focus.link, shown.is_cut_open
    if origin_of(result).space:
        with st.container(key="the-space"):
            with st.container(horizontal=True, vertical_alignment="center", wrap=False):
                words.block(f'<h2>The space at scale <span class="cv-scale">{notation.number(focus.scale)}</span></h2>')
                if origin_of(result).appearance.flat is not None:
                    link.option(st.toggle, "Cut open", "flat", (False, True), False)
                elif can_be_solid(origin_of(result).space):
                    link.option(st.toggle, "Slices", "flat", (False, True), False)
            if origin_of(result).rings:
                _choose_product(focus)
            try:
                chosen = focus.scale, focus.factors, flat, colouring
                clicks = partial(_move_slices, shown) if is_volume(origin_of(result).space) else None
                caption = result_views.space(
                    "space", result, 240, *chosen, live=True, slices=shown.slices, on_click=clicks
                )
                has_slices = clicks and (flat or not can_be_solid(origin_of(result).space))
                words.muted(caption + " Click to move the slices." * bool(has_slices))
            except InputError as error:
                words.muted(f"The space cannot be drawn. {error}")
    with st.container(key="the-bars"):
        link.option(
            st.segmented_control,
            "Bars",
            "bars",
            BARS_VIEWS,
            "barcode",
            format_func=BARS_VIEWS.get,
            label_visibility="collapsed",
        )
        height = 265 if origin_of(result).space else 420
        if shown.bars_view == "table":
            bar_table.table(focus, height)
        else:
            looks: dict[str, Any] = {"lit": focus.lit, "interval": focus.interval, "scale": focus.scale}
            result_views.barcode(
                "barcode", result, height, on_click=focus.clicked, live=True, steenrod=shown.shows_squares, **looks
            )
        if shown.bars_view == "steenrod":
            words.muted(_squares_caption(result))


def _choose_product(focus: Focus) -> None:
    """Offers the products of the rings' loops, if there are several: they often share a point of the diagram."""
    ring, bars = focus.ring, set(significant_ring(focus.result).bars)
    pairs = [(i, j) for i in sorted(bars) for j in sorted(bars & ring.table.get(i, {}).keys()) if i < j]
    if len(products := {address(focus.result, pair): ring.product_name(pair) for pair in pairs}) > 1:
        focus.link.control(
            st.selectbox,
            "Product",
            "product",
            focus.pick if focus.pick in products else None,
            lambda pick: focus.choose(pick) if pick else focus.clear(),
            options=list(products),
            index=None,
            format_func=products.get,
            placeholder="Light a product’s rings",
            label_visibility="collapsed",
        )


def _squares_caption(result: Result) -> str:
    try:
        steenrod_bars_of(result)
    except InputError as error:
        return str(error)
    return "Sqᵏ in Hⁿ: the classes of degree n that are Steenrod squares Sqᵏ."


def _check_with_ripser(inputs: Inputs, result: Result, link: Link) -> None:
    space = origin_of(result).space
    assert space

    def check(progress: Progress) -> str:
        try:
            other = result_of(space, **vars(replace(inputs.settings, backend="ripser")), progress=progress)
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
            words.alert(waiting.computed(link, ("ripser", inputs.sources["source"], inputs.settings), check), "status")
        except InputError as error:
            waiting.report(link, error)
