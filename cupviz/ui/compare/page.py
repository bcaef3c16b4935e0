"""Compare: two spaces, and what the erosion distance between them means."""

import math
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
import streamlit as st

from cupviz import figures, notation
from cupviz.comparison import Comparison, compare, shared_settings
from cupviz.errors import InputError
from cupviz.figures.invariants import erosion as erosion_plot
from cupviz.figures.invariants.barcode import barcode_figure
from cupviz.figures.invariants.diagrams import bare_function, plane_figure
from cupviz.figures.invariants.half_plane import Plane, round_step
from cupviz.figures.spaces.space_at_scale import opening_scale
from cupviz.figures.style import SIDE_COLOURS
from cupviz.invariants.result import Result, origin_of
from cupviz.invariants.settings import Settings
from cupviz.prose import summary
from cupviz.prose.comparisons import bound_text, reservations, verdict
from cupviz.prose.overview import distance_rows
from cupviz.readers.reading import Reading
from cupviz.ui.controls import export_menu, result_views, uploads
from cupviz.ui.controls.erosion_view import erosion_chart
from cupviz.ui.controls.option_panel import choose_settings
from cupviz.ui.controls.picker import pick_source
from cupviz.ui.controls.source import Source, changed_fields
from cupviz.ui.runtime import charts, waiting, words
from cupviz.ui.runtime.link import Link

Pair = tuple[Source, Source]
PAIRS: dict[str, Pair] = {
    title: (Source("example", a), Source("example", b))
    for title, a, b in (
        ("Geodesic torus and wedge", "geodesic-torus", "geodesic-wedge"),
        ("Filtered torus and wedge", "torus", "wedge"),
        ("Two pinched Klein bottles", "pinched-klein", "pinched-klein-two-sided"),
        ("A torus and its noisy copy", "sampled-flat-torus", "sampled-flat-torus,noise=0.1"),
        ("A torus and its look-alike", "sampled-flat-torus", "sampled-wedge"),
    )
}
DEFAULT = next(iter(PAIRS.values()))
GRIDS = (12, 15, 18, 21, 24)
# The paper's results for the continuous spaces. From the second on, the intervals need degree 6 and more.
CONTINUOUS_DISTANCE = math.pi / 3
CONTINUOUS_TORUS = np.array([(math.tau * k / (2 * k + 1), math.tau * (k + 1) / (2 * k + 3), 2) for k in range(60)])


class Shown(NamedTuple):
    sources: Pair
    settings: Settings
    comparison: Comparison


def compared(link: Link, sources: Pair, settings: Settings) -> Shown:
    contents = [source.content(link) for source in sources]
    fixed = {"field": None, "max_dim": None} if any(isinstance(content, Result) for content in contents) else {}
    settings = Settings(**shared_settings(contents, vars(settings) | fixed))
    x, y = (source.result(link, settings) for source in sources)
    key = (*(source.key for source in sources), settings)
    return Shown(sources, settings, waiting.computed(link, key, lambda _: compare(x, y, threshold=settings.threshold)))


def geodesic_comparison(link: Link, m: int) -> Comparison:
    a, b = (replace(source, text=f"{source.text},m={m}") for source in DEFAULT)
    return compared(link, (a, b), Settings()).comparison


def refinement_chart(link: Link, height: int) -> list[Comparison]:
    comparisons = [geodesic_comparison(link, m) for m in GRIDS]
    make = partial(erosion_plot.refinement, GRIDS, comparisons, CONTINUOUS_DISTANCE, "π/3")
    charts.chart("refinement", "Distances on finer grids", comparisons[0], make, height=height)
    return comparisons


def _pick(link: Link, side: str, default: Source) -> Source:
    """The picker, and a button for what the visitor has given on another page."""
    source, offers = pick_source(link, side, default), {}
    if explored := st.session_state.get("shown"):
        offers["Use the space from Explore"] = explored.source
    if (upload := link.held.get("upload:source")) and not (explored and explored.source.upload == upload):
        offers["Use the file that you uploaded"] = Source("upload", upload=upload)

    def take(offer: Source) -> None:
        link.set(**{side: offer})
        if offer.upload:
            uploads.hand_over(link, side, offer.upload)

    for label, offer in offers.items():
        if offer != source:
            st.button(label, f"{label}:{side}", icon=":material/input:", on_click=take, args=(offer,), type="tertiary")
    return source


def _sidebar(link: Link) -> tuple[Pair, Settings]:
    def current() -> Pair:
        return link.get("a", Source.parse, DEFAULT[0]), link.get("b", Source.parse, DEFAULT[1])

    def take_pair(title: str | None) -> None:
        if title:
            link.reset(a=PAIRS[title][0], b=PAIRS[title][1], swapped=link.get("swapped", str, None))

    def swap() -> None:
        link.take_edits()
        a, b = current()
        link.set(a=b, b=a)
        uploads.swap(link)

    link.control(
        st.selectbox,
        "Ready-made pairs",
        "pair",
        next((title for title, pair in PAIRS.items() if pair == current()), None),
        take_pair,
        options=list(PAIRS),
        index=None,
        placeholder="Your own pair",
    )
    words.heading("Space A")
    a_source = _pick(link, "a", DEFAULT[0])
    with st.container(horizontal=True, vertical_alignment="center"):
        words.heading("Space B")
        st.button("Swap", icon=":material/swap_vert:", on_click=swap, type="tertiary")
    sources = a_source, _pick(link, "b", DEFAULT[1])
    return sources, choose_settings(
        link, waiting.successes(partial(source.content, link) for source in sources), cut_results=True
    )


def page(link: Link) -> None:
    with st.sidebar:
        sources, settings = _sidebar(link)
    try:
        shown = st.session_state["compared"] = compared(link, sources, settings)
    except InputError as error:
        earlier = st.session_state.get("compared")
        waiting.report(link, error, f"The page shows {'the last pair that worked' if earlier else 'the default pair'}.")
        if not (found := [earlier] if earlier else waiting.successes([partial(compared, link, DEFAULT, Settings())])):
            return
        shown = found[0]
    comparison = shown.comparison
    plane, top, first = erosion_plot.shared_plane(comparison), erosion_plot.top_level(comparison), comparison.results[0]
    with st.container(horizontal=True, vertical_alignment="center"):
        words.title("How far apart are A and B?", f"over Z/{first.field}, up to degree {first.max_dim}")
        _export(shown, plane, top)
    with st.container(key="answer", gap="xsmall"):
        words.statement(verdict(comparison))
        if math.isinf(comparison.erosion_distance):
            cut = float(f"{plane.low + round_step(3 * (plane.high - plane.low)):.12g}")
            st.button(
                f"Compare up to scale {notation.number(cut)} instead",
                on_click=link.set,
                kwargs={"threshold": cut},
                icon=":material/content_cut:",
            )
        words.figures(distance_rows(comparison))

    *sides, erosion = st.container(key="pair").columns([1, 1, 1.45])
    for column, side, result, colour in zip(sides, "AB", comparison.results, SIDE_COLOURS, strict=True):
        with column:
            words.heading(f"{side}: {origin_of(result).title}", colour)
            _space(side, result)
            result_views.function(f"function:{side}", result, 260, plane, legend=False, top=top)
            result_views.barcode(f"barcode:{side}", result, 240, plane, one_colour=colour)
    with erosion:
        words.heading("Erode both by ε")
        erosion_chart("erosion", comparison, 380)
        words.muted(
            "Eroding shortens every lifetime by ε at both ends. The erosion distance is the least ε at which each "
            "function, eroded, fits under the other."
            + (" The star, the witness, is the point that needs the most." if comparison.witness else "")
        )
        words.plain(bound_text(comparison))
    words.bullets(_remarks(comparison))
    words.muted(
        "The bottleneck distance is how far the ends of the bars must move to turn one barcode into the other. The "
        "Gromov-Hausdorff distance is how much two metric spaces must be distorted to match."
    )
    for side, source in zip("AB", shown.sources, strict=True):
        if source.upload and isinstance(reading := source.opened(link), Reading):
            with st.expander(f"How {side} was read"):
                uploads.show_reading(reading, side)
    if sorted(source.text.split(",")[0] for source in shown.sources) == [source.text for source in DEFAULT]:
        _continuous(link)


def _space(side: str, result: Result) -> None:
    try:
        result_views.space(f"space:{side}", result, 170, opening_scale(result))
    except InputError as error:
        with st.container(height=170, border=False, vertical_alignment="center"):
            words.muted(f"The space cannot be drawn. {error}")


def _remarks(comparison: Comparison) -> list[str]:
    said = []
    for side, result in zip("AB", comparison.results, strict=True):
        said += [f"{side}: {' '.join(origin_of(result).notes)}"] if origin_of(result).notes else []
        said += [f"{side}: {summary.remarks(result)[0]}"] if origin_of(result).is_sampled else []
    return said + reservations(comparison)


def _continuous(link: Link) -> None:
    left, right = st.columns(2, gap="medium")
    with left:
        words.heading("The continuous torus, exactly")
        make = partial(bare_function, CONTINUOUS_TORUS, Plane(0.0, 3.3, 3.6))
        charts.chart("continuous", "The continuous torus", _continuous, make, height=380)
        words.muted(
            "From Contessoto, Mémoli, Stefanou and Zhou. Degree 2 sees only the large triangle; the small ones need "
            "degree 6 and more."
        )
    with right:
        words.heading("Finer grids approach π/3")
        link.status = st.container()
        try:
            refinement_chart(link, 380)
            words.muted("On a finer grid the torus's product is born earlier, so it takes more erosion to remove.")
        except InputError as error:
            waiting.report(link, error)


def _export(shown: Shown, plane: Plane, top: int) -> None:
    comparison = shown.comparison
    is_computed = any(origin_of(result).space for result in comparison.results)
    settings = shown.settings if is_computed else replace(shown.settings, landmarks="auto")
    python = [
        "import cupviz",
        "",
        *(f"{name} = {source.python()}" for name, source in zip("ab", shown.sources, strict=True)),
        f"comparison = cupviz.compare({', '.join(['a', 'b', *changed_fields(settings)])})",
        "print(comparison.erosion_distance, comparison.bottleneck)",
        "cupviz.figures.erosion(comparison).show()",
        "",
    ]
    makers = {"Overlay": partial(figures.erosion, comparison, slider=False)}
    for side, result in zip("AB", comparison.results, strict=True):
        makers[f"Function of {side}"] = partial(plane_figure, result, plane, top=top)
        makers[f"Barcode of {side}"] = partial(barcode_figure, result, plane)
    export_menu.menu(comparison, makers, "\n".join(python))
