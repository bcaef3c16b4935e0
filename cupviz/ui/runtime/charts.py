"""Figures on the page, through a component of our own.

`st.plotly_chart` resets a 3D camera whenever the figure changes, and reports no click on an area or a line.
"""

from collections.abc import Callable, Hashable
from pathlib import Path
from typing import Any, TypeVar
from weakref import WeakKeyDictionary

import pandas  # noqa: F401  Streamlit would import it late, and Plotly fails on finding it half imported
import plotly
import plotly.graph_objects as go
from plotly.io.json import to_json_plotly
from streamlit.components import v1

from cupviz.figures.style import INK, PAPER, Spec
from cupviz.ui.runtime.components import mount
from cupviz.ui.runtime.file_names import file_stem

T = TypeVar("T")
MOST_REMEMBERED = 24  # for each subject
_remembered: WeakKeyDictionary[object, dict[Hashable, Any]] = WeakKeyDictionary()


def remembered(subject: object, key: Hashable, make: Callable[[], T]) -> T:
    """What `make` gives, kept for as long as its subject is."""
    known = _remembered.setdefault(subject, {})
    if (found := known.pop(key, None)) is None:
        found = make()
    known[key] = found
    for old in list(known)[:-MOST_REMEMBERED]:
        known.pop(old, None)
    return found


def _plotly_address() -> str:
    """Declaring a folder as a component makes the app serve it, so Plotly's script needs no network."""
    folder = v1.declare_component("plotly", path=Path(plotly.__file__).parent / "package_data")
    return f"component/{folder.name}/plotly.min.js?{plotly.__version__}"


def show(
    key: str,
    label: str,
    subject: object,
    figure: str,
    height: int,
    on_click: Callable[[dict[str, Any]], None] | None = None,
) -> None:
    """A figure given as JSON. Its zoom and its camera stay while the `subject` does.

    Inside a container with the key "screen", the `height` grows or shrinks until that container fits the window.
    """
    data = {"figure": figure, "label": label, "subject": f"{id(subject)}:{label}", "height": height}
    data |= {"clickable": bool(on_click), "plotly": _plotly_address(), "ink": INK, "paper": PAPER}
    data["file"] = file_stem(subject, label)
    mount("chart", key, data, on_click)


def chart(
    key: str,
    label: str,
    subject: object,
    make: Callable[[], Spec | go.Figure],
    state: Hashable = (),
    *,
    height: int,
    on_click: Callable[[dict[str, Any]], None] | None = None,
) -> None:
    """A figure that is made anew only for another `subject` or `state`."""
    show(
        key, label, subject, remembered(subject, (key, label, state), lambda: to_json_plotly(make())), height, on_click
    )
