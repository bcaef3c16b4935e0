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

from cupviz.figures.animation import at_scale
from cupviz.figures.style import INK, PAPER, Spec
from cupviz.ui.runtime.components import mount
from cupviz.ui.runtime.file_names import file_stem

T = TypeVar("T")
MOST_REMEMBERED = 24  # for each subject
_remembered: WeakKeyDictionary[object, dict[Hashable, Any]] = WeakKeyDictionary()


def remembered(subject: object, key: Hashable, make: Callable[[], T]) -> T:
    """Cache what `make` returns, for as long as its subject exists."""
    known = _remembered.setdefault(subject, {})
    if (found := known.pop(key, None)) is None:
        found = make()
    known[key] = found
    for old in list(known)[:-MOST_REMEMBERED]:
        known.pop(old, None)
    return found


def _plotly_address() -> str:
    """Return the URL of Plotly's script. Declaring its folder as a component makes the app serve it."""
    folder = v1.declare_component("plotly", path=Path(plotly.__file__).parent / "package_data")
    return f"component/{folder.name}/plotly.min.js?{plotly.__version__}"


def show(
    key: str,
    label: str,
    subject: object,
    figure: str,
    height: int,
    on_click: Callable[[dict[str, Any]], None] | None = None,
    follows: str | None = None,
) -> None:
    """Show a figure that is given as JSON. Its zoom and its camera stay while the `subject` does.

    Inside a container with the key "screen", the `height` grows or shrinks until that container fits the window.
    `follows` is the `token` of the scale slider that sets the figure's scale.
    """
    data = {"figure": figure, "label": label, "subject": f"{id(subject)}:{label}", "height": height}
    data |= {"clickable": bool(on_click), "plotly": _plotly_address(), "ink": INK, "paper": PAPER}
    data |= {"file": file_stem(subject, label), "follows": follows}
    mount("chart", key, data, on_click)


def token(subject: object) -> str:
    """Return the name by which a slider and the figures of one subject find each other in the browser."""
    return str(id(subject))


def chart(
    key: str,
    label: str,
    subject: object,
    make: Callable[[], Spec | go.Figure],
    state: Hashable = (),
    *,
    height: int,
    on_click: Callable[[dict[str, Any]], None] | None = None,
    scale: float | None = None,
    live: bool = False,
    view: object = None,
) -> None:
    """Show a figure that is made anew only for another `subject` or `state`.

    With a `scale`, `make` gives an animation. A `live` one is sent whole, and takes its scale from the slider: its
    message is then the same at every step, so Streamlit sends only a reference to it. The zoom and the camera belong
    to `view`, if that is given.
    """

    def as_json() -> str:
        figure = make()
        return to_json_plotly(figure if live or scale is None else at_scale(figure, scale))

    figure = remembered(subject, (key, label, state, "live" if live else scale), as_json)
    show(key, label, view or subject, figure, height, on_click, token(subject) if live else None)
