"""The controls that change how an uploaded file is read."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import streamlit as st

from cupviz import limits
from cupviz.errors import InputError
from cupviz.invariants.result import Result
from cupviz.readers.reading import KINDS, Options, Reading
from cupviz.spaces.image import Image
from cupviz.spaces.metric import METRICS
from cupviz.ui.controls.option_panel import VIEW_KEYS
from cupviz.ui.controls.source import Source
from cupviz.ui.runtime import words
from cupviz.ui.runtime.link import Link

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
METRIC_NAMES = {name: name for name in METRICS} | {"angles": "angles, in radians", "degrees": "angles, in degrees"}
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
MATRICES = ("distances", "correlations")
MOST_CHIPS = 12


def change(link: Link, slot: str, digest: str, name: str, value: Any) -> None:
    """Set one reading option of the source in the link, if that is still the file with this digest."""
    stale: dict[str, Any] = {"columns": None} if name in ("kind", "sheet", "variable") else {}
    value = (tuple(value) or None) if name == "columns" else value
    if (now := link.get(slot, Source.parse, None)) and now.digest == digest:
        options = replace(now.options, **{name: value}, **stale)
        link.set(**{slot: replace(now, options=options)}, **dict.fromkeys(VIEW_KEYS))


@dataclass(frozen=True)
class Form:
    """What the controls for one file need to know."""

    link: Link
    slot: str
    source: Source
    kind: str | None
    known: Reading | None  # the last reading that worked. After a choice that fails, its lists are the way back
    error: InputError | None

    @property
    def options(self) -> Options:
        return self.source.options

    @property
    def asked(self) -> str | None:
        """The option that the error asks for."""
        return self.error.option if self.error else None

    def change(self, name: str, value: Any) -> None:
        change(self.link, self.slot, self.source.digest, name, value)

    def key(self, name: str) -> str:
        return f"read:{self.slot}:{self.source.digest[:8]}:{name}"

    def control(self, widget: Any, label: str, name: str, shown: Any = None, /, **more: Any) -> None:
        """A widget for the option `name`. It shows the option's value, unless `shown` is given."""
        value = getattr(self.options, name) if shown is None else shown
        self.link.control(widget, label, self.key(name), value, partial(self.change, name), **more)

    def select(self, label: str, name: str, titles: Mapping[Any, Any], shown: Any = None, /, **more: Any) -> None:
        self.control(st.selectbox, label, name, shown, options=list(titles), format_func=titles.get, **more)


def _missing_values(form: Form) -> None:
    if form.asked == "drop_missing" or form.options.drop_missing:
        form.control(st.checkbox, "Leave out rows with missing values", "drop_missing")


def _kind(form: Form) -> None:
    kinds = filter(None, [*(form.known.kinds if form.known else KINDS), form.kind])
    titles = {kind: KIND_NAMES.get(kind, kind) for kind in kinds}
    form.select("Read it as (kind)", "kind", titles, form.kind, index=None, placeholder="Choose…")


def _sheet_and_variable(form: Form) -> None:
    for name in ("sheet", "variable"):
        offered = form.error.choices if form.error and form.asked in (name, None) else ()
        parts = getattr(form.known, f"{name}s", ()) or offered
        if len(parts) > 1:
            shown = getattr(form.options, name) or (parts[0] if form.known else None)
            form.control(st.selectbox, name.title(), name, shown, options=sorted(parts), index=None)


def _columns(form: Form) -> None:
    offered = form.error.choices if form.error and form.asked == "columns" else ()
    columns, guessed = (form.known.columns, form.known.used_columns) if form.known else (offered, ())
    if len(columns) < 2 or form.kind in MATRICES:
        return
    used = [name for name in form.options.columns or guessed if name in columns]
    if form.kind == "height":
        form.select("Height along", "columns", {(name,): name for name in columns}, tuple(used[:1] or columns[-1:]))
    elif len(used or columns) <= MOST_CHIPS:
        form.control(st.multiselect, "Columns", "columns", used, options=columns, wrap=True)
    else:
        _columns_left_out(form, columns, used)


def _columns_left_out(form: Form, columns: Sequence[str], used: Sequence[str | int]) -> None:
    def leave_out(names: list[str]) -> None:
        form.change("columns", [name for name in columns if name not in names])

    if len(unused := [name for name in columns if used and name not in used]) > MOST_CHIPS:
        words.muted(f"{len(used):,} of {len(columns):,} columns are used. Choose them under “How it was read”.")
        return
    key = form.key("unused")
    form.link.control(st.multiselect, "Columns left out", key, unused, leave_out, options=columns, wrap=True)


def _windows(form: Form) -> None:
    if form.kind == "series" or form.options.embed_dim or form.options.delay:
        looks = {"value": None, "min_value": 1, "step": 1, "placeholder": "chosen from the signal"}
        form.control(st.number_input, "Samples in a window (embed_dim)", "embed_dim", max_value=200, **looks)
        form.control(st.number_input, "Steps between them (delay)", "delay", max_value=limits.POINTS, **looks)


def _graph(form: Form) -> None:
    if form.kind == "edges" or form.asked == "weights" or form.options.weights or form.options.shortest_paths:
        weights = form.options.weights or (form.known.weights if form.known and form.asked != "weights" else None)
        (label, titles), (path_label, paths) = GRAPH_CHOICES["weights"], GRAPH_CHOICES["shortest_paths"]
        form.select(label, "weights", titles, weights, index=None, placeholder="Choose…")
        form.select(path_label, "shortest_paths", paths)


def _box(form: Form) -> None:
    if form.known and form.known.has_box:
        form.control(st.checkbox, "Use the file's periodic box (periodic)", "periodic", bool(form.options.periodic))


def _image(form: Form) -> None:
    if form.kind == "image":
        form.control(st.checkbox, "High values enter first (superlevel)", "superlevel")
        is_glued = form.known is not None and isinstance(form.known.space, Image) and any(form.known.space.periodic)
        form.control(st.checkbox, "Glue opposite sides (periodic)", "periodic", is_glued)


def _guesses(form: Form) -> None:
    with st.expander("More on reading", expanded=form.asked in ("metric", *GUESSES)):
        if form.kind in (None, "points", "series"):
            form.select("Distance between points (metric)", "metric", METRIC_NAMES)
        for name, (label, titles) in (GUESSES | ({"transpose": ORDERS} if form.kind in MATRICES else {})).items():
            form.select(label, name, titles, index=None, placeholder="as guessed")


SECTIONS = (_missing_values, _kind, _sheet_and_variable, _columns, _windows, _graph, _box, _image, _guesses)


def show(link: Link, slot: str, source: Source) -> None:
    """Show the options that apply to an uploaded file. A saved result or space has none."""
    try:
        opened, error = source.opened(link), None
    except InputError as caught:
        opened, error = None, caught  # the page reports it
    reading = opened if isinstance(opened, Reading) else None
    kind = reading.kind if reading else source.options.kind
    if isinstance(opened, Result) or kind == "built":
        return
    digest, last = st.session_state.get(f"known:{slot}", (None, None))
    known = reading or (last if digest == source.digest else None)
    st.session_state[f"known:{slot}"] = source.digest, known
    for section in SECTIONS:
        section(Form(link, slot, source, kind, known, error))
