"""What Explore offers to save, and the Python that draws the same."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from cupviz import figures
from cupviz.invariants.result import origin_of, ring_of
from cupviz.invariants.settings import Settings
from cupviz.ui.controls import export_menu
from cupviz.ui.controls.source import Source, changed_fields
from cupviz.ui.explore import unfolded_focus
from cupviz.ui.explore.focus import Focus

DRAWN = {
    "function": ["barcode", "cup_function", "space"],
    "diagram": ["barcode", "cup_diagram", "space"],
    "beside": ["persistence_diagram", "cup_diagram"],
    "unfolded": ["barcode", "space"],
}
FLAT_FIGURES = {
    "barcode": "Barcode",
    "cup_function": "Cup-length function",
    "cup_diagram": "Cup-length diagram",
    "persistence_diagram": "Persistence diagram",
}


def menu(source: Source, settings: Settings, focus: Focus, view: str) -> None:
    result, link = focus.result, focus.link
    bars = {"bars": [ring_of(result).names[bar] for bar in focus.factors]} if focus.factors else {}
    marked = {"interval": focus.interval} if focus.interval else {}
    is_flat = origin_of(result).appearance.flat and link.choice("flat", (False, True), False)
    chosen: dict[str, Mapping[str, Any]] = {
        "barcode": marked if focus.is_on_plane else marked | bars,
        "cup_function": marked,
        "cup_diagram": marked,
        "persistence_diagram": {},
        "space": {"scale": focus.scale, **bars, **({"flat": True} if is_flat else {})},
    }
    lines = ["import cupviz", ""]
    if source.kind in ("built", "simplices"):
        lines.append("# The file is the one that the sidebar offers for download.")
    if origin_of(result).space:
        lines += [
            f"space = {source.python()}",
            f"result = cupviz.analyze({', '.join(['space', *changed_fields(settings)])})",
        ]
    else:
        lines.append(f"result = {source.python()}")
    for name in DRAWN[view]:
        if origin_of(result).space or name != "space":
            arguments = "".join(f", {key}={value!r}" for key, value in chosen[name].items())
            lines.append(f"cupviz.figures.{name}(result{arguments}).show()".replace(", inf)", ", float('inf'))"))
    if view == "unfolded":
        lines += unfolded_focus.python(focus)
    makers = {title: partial(getattr(figures, name), result, **chosen[name]) for name, title in FLAT_FIGURES.items()}

    def more() -> None:
        if origin_of(result).space:
            export_menu.buttons_if_flat(result, "Space", partial(figures.space, result, **chosen["space"]))
        unfolded_focus.downloads(focus)

    export_menu.menu(result, makers, "\n".join(lines) + "\n", more)
