"""Compare: two spaces, and what the erosion distance between them means."""

import math
from dataclasses import replace
from functools import partial

import numpy as np
import streamlit as st

from cupviz import notation
from cupviz.comparison import Comparison
from cupviz.errors import InputError
from cupviz.figures.invariants import erosion as erosion_plot
from cupviz.figures.invariants.diagrams import bare_function
from cupviz.figures.invariants.half_plane import Plane, round_step
from cupviz.figures.spaces.space_at_scale import opening_scale
from cupviz.figures.style import SIDE_COLOURS
from cupviz.invariants.result import Result, origin_of
from cupviz.invariants.settings import Settings
from cupviz.prose import summary
from cupviz.prose.comparisons import bound_text, reservations, verdict
from cupviz.prose.overview import distance_rows
from cupviz.readers.reading import Options
from cupviz.ui.compare.description import Pair, compared
from cupviz.ui.controls import export_menu, result_views, uploads
from cupviz.ui.controls.description import Inputs
from cupviz.ui.controls.erosion_view import erosion_chart
from cupviz.ui.controls.option_panel import choose_inputs
from cupviz.ui.controls.picker import last_upload, pick_source
from cupviz.ui.controls.source import Source
from cupviz.ui.runtime import charts, waiting, words
from cupviz.ui.runtime.link import Link

PAIRS: dict[str, Pair] = {
    title: (Source("example", a), Source("example", b))
    for title, a, b in (
        ("Geodesic torus and wedge", "geodesic-torus", "geodesic-wedge"),
        ("Filtered torus and wedge", "torus", "wedge"),
        ("Two pinched Klein bottles", "pinched-klein", "pinched-klein-two-sided"),
        ("A torus and its noisy copy", "sampled-flat-torus", "sampled-flat-torus,noise=0.1"),
        ("A torus and its look-alike", "sampled-flat-torus", "sampled-wedge"),
        ("Linked and loose rings", "hopf-link,step=1.4", "loose-rings"),
        ("ΣRP² and S² ∨ S³", "suspended-rp2", "two-spheres"),
        ("ΣCP² and S³ ∨ S⁵", "suspended-cp2", "two-spheres,m=3,n=5"),
    )
}
DEFAULT = next(iter(PAIRS.values()))
GRIDS = (12, 15, 18, 21, 24)
# The paper's results for the continuous spaces. From the second on, the intervals need degree 6 and more.
CONTINUOUS_DISTANCE = math.pi / 3
CONTINUOUS_TORUS = np.array([(math.tau * k / (2 * k + 1), math.tau * (k + 1) / (2 * k + 3), 2) for k in range(60)])


def geodesic_comparison(link: Link, m: int) -> Comparison:
    a, b = (replace(source, text=f"{source.text},m={m}") for source in DEFAULT)
    return compared(link, (a, b), Settings()).comparison


def refinement_chart(link: Link, height: int) -> list[Comparison]:
    comparisons = [geodesic_comparison(link, m) for m in GRIDS]
    make = partial(erosion_plot.refinement, GRIDS, comparisons, CONTINUOUS_DISTANCE, "π/3")
    charts.chart("refinement", "Distances on finer grids", comparisons[0], make, height=height)
    return comparisons


def _pick(link: Link, side: str, default: Source) -> Source:
    """Show the picker, and a button for what the visitor has given on another page."""
    source, offers = pick_source(link, side, default), {}
    explored, _ = link.held.get("shown:explore", (None, None))
    if explored:
        offers["Use the space from Explore"] = Inputs({side: explored.sources["source"]}, explored.settings)
    if (upload := last_upload(link)) and not (explored and explored.sources["source"] == upload):
        offers["Use the file that you uploaded"] = Inputs({side: upload})
    for label, offer in offers.items():
        if str(offer.sources[side]) != str(source):
            # The field belongs to the space from Explore, also where it is the default.
            query = {"field": None, **offer.query()} if "Explore" in label else offer.query()
            st.button(
                label, f"{label}:{side}", on_click=link.set, kwargs=query, icon=":material/input:", type="tertiary"
            )
    return source


def _open_saved_comparison(link: Link, sources: Pair) -> None:
    """If one side is a saved comparison, put its two results on the two sides."""
    for source in sources:
        if isinstance(saved := waiting.or_none(partial(source.load, link)), Comparison):
            sides = {side: replace(source, options=Options(variable=side.upper())) for side in "ab"}
            link.reset(**Inputs(sides, Settings(threshold=saved.threshold)).query())
            st.rerun()


def _sidebar(link: Link) -> tuple[Pair, Settings]:
    def current() -> Pair:
        return link.get("a", Source.parse, DEFAULT[0]), link.get("b", Source.parse, DEFAULT[1])

    def take_pair(title: str | None) -> None:
        if title:
            link.reset(a=PAIRS[title][0], b=PAIRS[title][1])

    def swap() -> None:
        link.take_edits()
        a, b = current()
        link.set(a=b, b=a)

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
    _open_saved_comparison(link, sources)
    inputs = choose_inputs(link, dict(zip("ab", sources, strict=True)), cut_results=True)
    return (inputs.sources["a"], inputs.sources["b"]), inputs.settings


def page(link: Link) -> None:
    with st.sidebar:
        sources, settings = _sidebar(link)
    try:
        shown = link.held["shown:compare"] = compared(link, sources, settings)
    except InputError as error:
        earlier = link.held.get("shown:compare")
        waiting.report(link, error, f"The page shows {'the last pair that worked' if earlier else 'the default pair'}.")
        if not (found := [earlier] if earlier else waiting.successes([partial(compared, link, DEFAULT, Settings())])):
            return
        shown = found[0]
    comparison = shown.comparison
    plane, top, first = erosion_plot.shared_plane(comparison), erosion_plot.top_level(comparison), comparison.results[0]
    with st.container(horizontal=True, vertical_alignment="center"):
        words.title("How far apart are A and B?", f"over Z/{first.field}, up to degree {first.max_dim}")
        export_menu.menu(shown)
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
            result_views.barcode(f"barcode:{side}", result, 240, plane, one_colour=colour, steenrod=shown.shows_squares)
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
    for side, source in shown.inputs.sources.items():
        if uploads.reading_of(link, source):
            with st.expander(f"How {side.upper()} was read"):
                uploads.show_reading(link, side, source)
    if sorted(each.text.split(",")[0] for each in shown.inputs.sources.values()) == [each.text for each in DEFAULT]:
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
