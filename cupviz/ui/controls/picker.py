"""The source picker: an example, a built space, typed simplices, or an upload."""

import json
from collections.abc import Callable
from dataclasses import replace

import streamlit as st

from cupviz.preparation.step import Preparation
from cupviz.readers.simplex_lists import simplex_text
from cupviz.spaces.catalogue.examples import (
    EXAMPLES,
    PAPER,
    PERIODIC_CELL,
    SAMPLED,
    SIMULATED,
    STANDARD,
    example_text,
    parse_example,
)
from cupviz.spaces.catalogue.links import LINKS
from cupviz.spaces.catalogue.messy import MESSY
from cupviz.spaces.filtration import Filtration
from cupviz.spaces.space import Space, description_of
from cupviz.ui.controls import builder, uploads
from cupviz.ui.controls.option_panel import ANALYSIS_KEYS, SOURCE_KEYS, VIEW_KEYS
from cupviz.ui.controls.source import LONGEST_TEXT, Source
from cupviz.ui.runtime import words
from cupviz.ui.runtime.components import text_download
from cupviz.ui.runtime.link import LONGEST, Link
from cupviz.ui.runtime.waiting import successes

TABS = {"example": "Example", "built": "Build", "simplices": "Type", "upload": "Upload"}
STARTS = {
    "example": Source("example", "pinched-klein"),
    "built": Source.built([{"shape": "torus"}]),
    "simplices": Source("simplices", "# a loop, and then its filling\na b : 0\nb c : 0\na c : 1\na b c : 2\n"),
    "upload": Source("upload"),
}
SMALL = [each.name for each in PAPER if not each.name.startswith("geodesic")]
PURPOSES = {
    "To learn: small complexes": SMALL,
    "To test: clouds on known shapes": [each.name for each in (*SAMPLED, *PAPER) if each.name not in SMALL],
    "To apply: simulated experiments": [each.name for each in (*SIMULATED, PERIODIC_CELL)],
    "To untangle: rings in space": [each.name for each in LINKS],
    "To identify: messy data": [each.name for each in MESSY],
    "To look up: standard spaces": [each.name for each in STANDARD],
}
Change = Callable[[Source], None]


def last_upload(link: Link) -> Source | None:
    """The file that was last open on Explore or Identify, with its reading options."""
    source = link.held.get("last:source", {}).get("upload")
    return source if source and source.digest else None


def pick_source(link: Link, slot: str, default: Source) -> Source:
    """Show the picker for the source that the link holds under the name `slot`, and return that source."""
    source = link.get(slot, Source.parse, default)

    def current() -> Source:
        """The source as it is now. A callback may follow another edit, or come from a tab that the user has left."""
        now = link.get(slot, Source.parse, default)
        return now if now.kind == source.kind else source

    def change(new: Source) -> None:
        """Change to a variant of the same source. This keeps the steps and the settings."""
        link.set(**{slot: replace(new, steps=current().steps)}, **dict.fromkeys(VIEW_KEYS))

    own_keys = ANALYSIS_KEYS if slot == "source" else ()  # on Compare the settings belong to the pair

    def switch(new: Source) -> None:
        link.set(**{slot: new}, **dict.fromkeys((*SOURCE_KEYS, *own_keys)))

    # A tab opens as this page left it. Explore and Identify also share their latest data, but no steps or settings.
    left_behind = link.held.setdefault(f"tabs:{link.page}:{slot}", {})
    latest = link.held.setdefault(f"last:{slot}", {})

    def remember() -> None:
        latest[source.kind] = current().raw
        left_behind[source.kind] = {slot: current(), **{key: link.get(key, str, None) for key in (*own_keys, "steps")}}

    def turn_to(kind: str) -> None:
        remember()
        switch(new := latest.get(kind, STARTS[kind]))
        if kind in left_behind and left_behind[kind][slot].raw == new:
            link.set(**left_behind[kind])

    remember()  # a ready-made pair or a lesson can take the user away too
    link.control(
        st.segmented_control,
        "Source",
        f"tab:{slot}",
        source.kind,
        turn_to,
        options=list(TABS),
        format_func=TABS.get,
        required=True,
        width="stretch",
        label_visibility="collapsed",
    )
    if source.steps:
        words.muted(f"Prepared: {Preparation(source.steps)}")
        st.button("Use the data as it is", key=f"raw:{slot}", on_click=lambda: switch(current().raw))
    if source.kind == "example":
        _example(link, slot, current, change, switch)
    elif source.kind == "built":
        builder.edit_steps(link, slot, lambda: json.loads(current().text), lambda steps: change(Source.built(steps)))
    elif source.kind == "simplices":
        _editor(link, slot, source, change)
    else:
        uploads.choose_file(link, slot, current, switch)
    return source


def _example(link: Link, slot: str, current: Callable[[], Source], change: Change, switch: Change) -> None:
    source = current()
    name, arguments = parse_example(source.text)

    def edit(key: str, value: float) -> None:
        now, given = parse_example(current().text)
        if now == name:
            change(Source("example", example_text(name, given | {key: value})))

    purpose = next(purpose for purpose, names in PURPOSES.items() if name in names)
    link.control(
        st.selectbox,
        "Purpose",
        f"purpose:{slot}",
        purpose,
        lambda new: switch(Source("example", PURPOSES[new][0])),
        options=list(PURPOSES),
        label_visibility="collapsed",
    )
    link.control(
        st.selectbox,
        "Example",
        f"example:{slot}",
        name,
        lambda new: switch(Source("example", new)),
        options=PURPOSES[purpose],
        format_func=lambda name: EXAMPLES[name].title,
        label_visibility="collapsed",
    )
    if slot == "source":
        words.muted(EXAMPLES[name].notice)
        for space in successes([lambda: source.content(link)]):
            if isinstance(space, Space) and (
                stages := sorted(description_of(space).stages, key=lambda stage: stage[0])
            ):
                words.bullets([f"At {time:.4g}: {text}" for time, text in stages])
    with st.expander("Parameters"):
        builder.edit_parameters(link, f"{slot}:{name}", EXAMPLES[name].parameters, arguments, edit)


def _editor(link: Link, slot: str, source: Source, change: Change) -> None:
    def start_from(name: str | None) -> None:
        if name:
            space = EXAMPLES[name].build({"size": 3} if "size" in EXAMPLES[name].arguments({}) else {})
            assert isinstance(space, Filtration)
            change(Source("simplices", f"# {EXAMPLES[name].title}\n{simplex_text(space)}"))

    link.control(
        st.selectbox,
        "Start from an example",
        f"start:{slot}",
        None,
        start_from,
        options=SMALL,
        index=None,
        format_func=lambda name: EXAMPLES[name].title,
        placeholder="Start from an example…",
        label_visibility="collapsed",
    )
    link.control(
        st.text_area,
        "Simplices, and when they enter",
        f"editor:{slot}",
        source.text,
        lambda text: change(Source("simplices", text)),
        height=260,
        help="One simplex a line: its vertices, a colon, and its value. A face that is not listed enters with the "
        "first simplex that contains it. Press Ctrl+Enter, or click outside, to apply.",
    )
    if len(source.text) > LONGEST_TEXT or len(str(source)) > LONGEST:
        words.muted("This is too long for a link. Download it to keep it.")
    text_download("Download these simplices", f"edited:{slot}", source.file_name(slot), source.text)
