"""What surrounds every page: navigation, styles, and the handling of a bad link."""

import sys
import threading
from contextvars import ContextVar
from importlib import import_module

import streamlit as st

from cupviz.launch import APP_FOLDER
from cupviz.ui.runtime import words
from cupviz.ui.runtime.link import BadLink, Link

ASSETS = APP_FOLDER / "assets"
PAGES = {
    "explore": ":material/search:",
    "identify": ":material/auto_awesome:",
    "compare": ":material/compare:",
    "learn": ":material/school:",
}
_is_inside = ContextVar("is_inside", default=False)
_importing = threading.Lock()  # pages share their imports, and Python breaks a deadlock with a half-imported module


def navigate() -> None:
    st.set_page_config(page_title="cupviz", page_icon=ASSETS / "icon.svg", layout="wide")
    st.logo(ASSETS / "logo.svg", size="large")
    st.html(ASSETS / "app.css")
    with st.container(key="unseen"):
        st.html(f"<script>{(ASSETS / 'leave.js').read_text(encoding='utf-8')}</script>", unsafe_allow_javascript=True)
    pages = [
        st.Page(f"pages/{name}.py", title=name.title(), icon=icon, default=name == "explore")
        for name, icon in PAGES.items()
    ]
    token = _is_inside.set(True)
    try:
        st.navigation(pages, position="top").run()
    finally:
        _is_inside.reset(token)


def show(name: str) -> None:
    """Show the page in the folder of this name."""
    if not _is_inside.get():  # on a fresh server, a deep link runs the page's file alone
        navigate()
        return
    link = Link(name)
    link.status = st.container(key="status")
    with link.status:
        place = st.empty()  # a container without a child is not drawn, and assets/slider.js measures this one
        if link.complaint:
            words.alert(f"{link.complaint} This is the default view instead.")
    if (module := f"cupviz.ui.{name}.page") not in sys.modules:  # its imports take seconds, so say something first
        with place:
            words.alert("Starting cupviz. The very first start also compiles the engine.", "status")
        with _importing:
            import_module(module)
        place.empty()
    try:
        import_module(module).page(link)
    except BadLink as error:
        link.give_up(error)
