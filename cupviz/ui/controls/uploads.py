"""Choosing a file, and seeing and changing how it is read."""

import hashlib
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from cupviz import limits
from cupviz.errors import InputError
from cupviz.figures.spaces.time_series import signal_figure
from cupviz.invariants.result import Result
from cupviz.readers.formats import FORMATS
from cupviz.readers.reading import KINDS, Reading
from cupviz.spaces.image import Image
from cupviz.spaces.metric import METRICS
from cupviz.spaces.space import appearance_of
from cupviz.ui.controls.account_view import show_account
from cupviz.ui.controls.option_panel import ANALYSIS_KEYS, VIEW_KEYS
from cupviz.ui.controls.source import Source, Upload
from cupviz.ui.runtime import words
from cupviz.ui.runtime.charts import chart
from cupviz.ui.runtime.link import Link, keep_state
from cupviz.ui.runtime.shell import ASSETS

KIND_NAMES = {
    "points": "Points",
    "distances": "Distances",
    "correlations": "Correlations",
    "edges": "Graph or edge list",
    "complex": "Complex or surface",
    "height": "Surface, by height",
    "series": "Time series",
    "image": "Image or volume",
}
METRIC_NAMES = {"angles": "angles, in radians", "degrees": "angles, in degrees"}
GUESSES: dict[str, tuple[str, dict[Any, str]]] = {
    "transpose": ("The points are (transpose)", {False: "the rows", True: "the columns"}),
    "header": ("A first row of numbers is", {False: "data", True: "a header"}),
    "decimal": ("Decimal mark", {".": "point, as in 1.5", ",": "comma, as in 1,5"}),
}
GRAPH_CHOICES: dict[str, tuple[str, dict[Any, str]]] = {
    "weights": ("A weight is (weights)", {"length": "a length", "strength": "a strength: higher is closer"}),
    "shortest_paths": ("Measure along (shortest_paths)", {False: "the edges as they are", True: "the shortest paths"}),
}
ORDERS = "Numbers in a row list (transpose)", {False: "a triangle as pdist and R do", True: "a triangle as Ripser does"}
MOST_CHIPS = 12
CROSSED = {"a": "b", "b": "a"}


def _keep(link: Link, slot: str, upload: Upload | None) -> None:
    if (last := link.held.get(f"upload:{slot}")) and upload and last.digest != upload.digest:
        link.set(**dict.fromkeys(ANALYSIS_KEYS))  # they suited the scales of the last file
    link.held[f"upload:{slot}"] = upload
    link.set(**dict.fromkeys(VIEW_KEYS))


def _upload(name: str, data: bytes) -> Upload:
    return Upload(name, hashlib.sha256(data).hexdigest(), data)


def _empty_the_drop_zone(link: Link, slot: str) -> None:
    link.held[f"round:{slot}"] = link.held.get(f"round:{slot}", 0) + 1


def swap(link: Link) -> None:
    """The files stay where they are and the link says that they are crossed, so that Back undoes it."""
    if any(link.held.get(f"upload:{slot}") for slot in CROSSED):
        link.set(swapped=None if _is_swapped(link) else True)
    for slot in CROSSED:
        _empty_the_drop_zone(link, slot)


def _is_swapped(link: Link) -> bool:
    return link.choice("swapped", (False, True), False)


def hand_over(link: Link, side: str, upload: Upload) -> None:
    """Gives a side of Compare a file that another page holds."""
    slot = CROSSED[side] if _is_swapped(link) else side
    _keep(link, slot, upload)
    _empty_the_drop_zone(link, slot)


def choose_file(link: Link, slot: str) -> Upload | None:
    side, slot = slot, CROSSED.get(slot, slot) if _is_swapped(link) else slot
    key = f"file:{slot}:{link.held.get(f'round:{slot}', 0)}"

    def take_sample(name: str | None) -> None:
        if name:
            _keep(link, slot, _upload(name, (ASSETS / "samples" / name).read_bytes()))
            _empty_the_drop_zone(link, slot)

    # Not by a callback: replacing a file makes two quick reruns, between which Streamlit can drop it.
    file = st.file_uploader("Points, distances, a graph, a mesh, a series, an image…", key=key, on_change=keep_state)
    if file and file.file_id != link.held.get(f"taken:{slot}"):
        _keep(link, slot, _upload(file.name, file.getvalue()))
        link.held[f"taken:{slot}"] = file.file_id
        st.rerun()
    samples = sorted(path.name for path in (ASSETS / "samples").iterdir())
    link.control(
        st.selectbox,
        "Sample files",
        f"sample:{slot}",
        None,
        take_sample,
        options=samples,
        index=None,
        placeholder="Or try a sample file…",
        label_visibility="collapsed",
    )
    if not (upload := link.held.get(f"upload:{slot}")):
        with st.expander("The formats that are read"):
            words.bullets([f"{each.name} ({each.extensions})" for each in reversed(FORMATS) if each.name])
            words.muted("Each may be packed with gzip, bzip2, xz or zip.")
        return None
    words.muted("" if file else f"Loaded: {upload.name}")
    try:
        opened, error = Source("upload", upload=upload).opened(link), None
    except InputError as caught:
        opened, error = None, caught  # the page reports it
    if not isinstance(opened, Result):
        reading = opened if isinstance(opened, Reading) else None
        _reading_options(link, slot, upload, reading, error)
        # The preview is drawn later, and elsewhere. After a choice that fails it shows the last reading that worked.
        choose = partial(_change, link, slot, upload.digest, "columns")
        link.held.setdefault("previews", {})[side] = st.session_state[f"known:{slot}"][1], choose
    return upload


def _change(link: Link, slot: str, digest: str, name: str, value: Any) -> None:
    stale: dict[str, Any] = {"columns": None} if name in ("kind", "sheet", "variable") else {}
    value = (tuple(value) or None) if name == "columns" else value
    if (now := link.held[f"upload:{slot}"]) and now.digest == digest:
        _keep(link, slot, replace(now, options=replace(now.options, **{name: value}, **stale)))


def _reading_options(link: Link, slot: str, upload: Upload, reading: Reading | None, error: InputError | None) -> None:
    options, asked = upload.options, error and error.option
    # After a choice that fails, the lists of the last reading that worked are the way back.
    digest, known = st.session_state.get(f"known:{slot}", (None, None))
    known = reading or (known if digest == upload.digest else None)
    st.session_state[f"known:{slot}"] = upload.digest, known

    change = partial(_change, link, slot, upload.digest)

    def control(widget: Any, label: str, name: str, shown: Any = None, /, **more: Any) -> None:
        value = getattr(options, name) if shown is None else shown
        link.control(widget, label, f"read:{slot}:{upload.digest[:8]}:{name}", value, partial(change, name), **more)

    if asked == "drop_missing" or options.drop_missing:
        control(st.checkbox, "Leave out rows with missing values", "drop_missing")
    kind = reading.kind if reading else options.kind
    if kind == "built":
        return
    kinds = dict.fromkeys([*(known.kinds if known else KINDS), *filter(None, [kind])])
    control(
        st.selectbox,
        "Read it as (kind)",
        "kind",
        kind,
        options=list(kinds),
        index=None,
        format_func=KIND_NAMES.get,
        placeholder="Choose…",
    )
    for name in ("sheet", "variable"):
        parts = getattr(known, f"{name}s", ()) or (
            error.choices if error and error.choices and asked in (name, None) else ()
        )
        if len(parts) > 1:
            control(
                st.selectbox,
                name.title(),
                name,
                getattr(options, name) or (parts[0] if known else None),
                options=sorted(parts),
                index=None,
            )
    columns = known.columns if known else error.choices if error and asked == "columns" else ()
    if len(columns) > 1 and kind not in ("distances", "correlations"):
        used = [name for name in options.columns or (known.used_columns if known else ()) if name in columns]
        if kind == "height":
            axes = [(name,) for name in columns]
            control(
                st.selectbox, "Height along", "columns", tuple(used[:1]) or axes[-1], options=axes, format_func="".join
            )
        elif len(used) <= MOST_CHIPS and (used or len(columns) <= MOST_CHIPS):
            control(st.multiselect, "Columns", "columns", used, options=columns, wrap=True)
        elif len(unused := [name for name in columns if used and name not in used]) <= MOST_CHIPS:

            def leave_out(names: list[str]) -> None:
                change("columns", [name for name in columns if name not in names])

            key = f"read:{slot}:{upload.digest[:8]}:unused"
            link.control(st.multiselect, "Columns left out", key, unused, leave_out, options=columns, wrap=True)
        else:
            words.muted(f"{len(used):,} of {len(columns):,} columns are used. Choose them under “How it was read”.")
    if kind == "series" or options.embed_dim or options.delay:
        for name, label, most in (
            ("embed_dim", "Samples in a window (embed_dim)", 200),
            ("delay", "Steps between them (delay)", limits.POINTS),
        ):
            control(
                st.number_input,
                label,
                name,
                value=None,
                min_value=1,
                max_value=most,
                step=1,
                placeholder="chosen from the signal",
            )
    if kind == "edges" or options.weights or options.shortest_paths:
        for name, (label, answers) in GRAPH_CHOICES.items():
            shown = getattr(options, name) or next(iter(answers))
            control(st.selectbox, label, name, shown, options=list(answers), format_func=answers.get)
    if kind == "image":
        control(st.checkbox, "High values enter first (superlevel)", "superlevel")
        is_glued = known is not None and isinstance(known.space, Image) and any(known.space.periodic)
        control(st.checkbox, "Glue opposite sides (periodic)", "periodic", is_glued)
    with st.expander("More on reading", expanded=asked in ("metric", *GUESSES)):
        if kind in (None, "points", "series"):
            label = "Distance between points (metric)"
            control(st.selectbox, label, "metric", options=list(METRICS), format_func=lambda m: METRIC_NAMES.get(m, m))
        guesses = GUESSES | ({"transpose": ORDERS} if kind in ("distances", "correlations") else {})
        for name, (label, answers) in guesses.items():
            more = {"options": list(answers), "format_func": answers.get, "index": None, "placeholder": "as guessed"}
            control(st.selectbox, label, name, **more)


def show_reading(reading: Reading, key: str) -> None:
    previews = st.session_state["held"].get("previews", {})
    ours = [previews.get(key.lower(), (None, None)), *previews.values()]
    show_account(reading, key, next((choose for shown, choose in ours if shown is reading), None))
    if (signal := appearance_of(reading.space).signal) is not None:
        words.heading("The signal")
        chart(f"signal:{key}", "The signal", reading.space, lambda: signal_figure(signal), height=200)
