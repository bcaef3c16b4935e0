"""Mounts the scripts in assets/ on the page."""

from collections.abc import Callable
from functools import cache
from typing import Any

import streamlit as st
from streamlit.components import v2

from cupviz.ui.runtime.link import keep_state
from cupviz.ui.runtime.shell import ASSETS


@cache
def _script(name: str) -> str:
    return (ASSETS / f"{name}.js").read_text(encoding="utf-8")


def mount(
    name: str, key: str, data: dict[str, Any], on_click: Callable[[Any], None] | None = None, **layout: Any
) -> None:
    """Show the component in assets/NAME.js. `on_click` gets the value that it reports."""

    def clicked() -> None:
        keep_state()
        # A click can arrive after the component has left the page.
        if on_click and (value := st.session_state.get(key, {}).get("click")) is not None:
            on_click(value)

    component = v2.component(f"cupviz_{name}", js=_script(name), isolate_styles=False)
    component(key=key, data=data, on_click_change=clicked, **layout)


def text_download(label: str, key: str, name: str, text: str) -> None:
    """Offer a text that the user may be editing. Streamlit's own button would save it as it was before."""
    session, asked = st.session_state, f"{key}:asked"
    data = {"label": label, "name": name, "text": text, "answers": session.get(asked)}
    mount("download", key, data, lambda click: session.update({asked: click}))
