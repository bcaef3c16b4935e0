"""The description of Explore: one source, the settings, their result, and the selection in it."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import streamlit as st

from cupviz import figures
from cupviz.coordinates.loop_choice import default_loops, leading_bars
from cupviz.coordinates.unfolding import Unfolding, unfold
from cupviz.errors import InputError
from cupviz.exports.flattening import is_flat
from cupviz.exports.point_tables import angles_csv, chains_csv
from cupviz.figures.spaces.images import can_be_solid, checked_voxel, is_volume
from cupviz.figures.spaces.pixels import Voxel
from cupviz.invariants.result import Result, has_squares, origin_of
from cupviz.ui.controls import unfolded_view
from cupviz.ui.controls.description import Description, FigureCall, Inputs
from cupviz.ui.controls.source import Source, call_python, changed_fields
from cupviz.ui.explore.focus import Focus
from cupviz.ui.runtime import waiting
from cupviz.ui.runtime.link import Link

MOST_UNFOLDED_PIXELS = 10_000  # a larger image is unfolded only for that view, and not for the menu of exports
VIEWS = {"function": "Function", "diagram": "Diagram", "beside": "Beside persistence", "unfolded": "Unfolded"}
BARS_VIEWS = {"barcode": "Barcode", "steenrod": "Squares", "table": "Table"}
FIGURES_OF_VIEW = {
    "function": ("Barcode", "Cup-length function", "Space"),
    "diagram": ("Barcode", "Cup-length diagram", "Space"),
    "beside": ("Persistence diagram", "Cup-length diagram"),
    "unfolded": ("Barcode", "Space", "Unfolded"),
}


@dataclass(frozen=True)
class Exploration(Description):
    focus: Focus
    view: str
    is_cut_open: bool
    bars_view: str
    slices: Voxel | None  # where the user has made a volume's slices meet

    @staticmethod
    def of(inputs: Inputs, result: Result, link: Link) -> "Exploration":
        """Read the selection from the link."""
        space = origin_of(result).space
        can_be_flat = origin_of(result).appearance.flat is not None or can_be_solid(space)
        is_cut_open, slices = can_be_flat and link.choice("flat", (False, True), False), None
        if is_volume(space) and (is_cut_open or not can_be_flat):
            slices = link.get("slices", lambda text: checked_voxel(space, list(map(int, text.split(",")))), None)
        view, bars_view = link.choice("view", VIEWS, "function"), link.choice("bars", BARS_VIEWS, "barcode")
        return Exploration(inputs, Focus.of(result, link), view, is_cut_open, bars_view, slices)

    @property
    def source(self) -> Source:
        return self.inputs.sources["source"]

    @property
    def subject(self) -> Result:
        return self.focus.result

    @property
    def shows_squares(self) -> bool:
        return self.bars_view == "steenrod" and has_squares(self.subject)

    @property
    def _chosen_bars(self) -> list[str]:
        return [self.focus.ring.names[bar] for bar in self.focus.factors]

    @property
    def _own_loops(self) -> tuple[str, ...] | None:
        """The chosen loops, if the significant ones do not include them."""
        loops = {bar for bar in self.focus.factors if self.focus.ring.dims[bar] == 1}
        if loops <= set(default_loops(self.subject)[0]):
            return None
        return tuple(self.focus.ring.names[bar] for bar in sorted(loops))

    def unfolding(self) -> Unfolding:
        """The points' angles on the chosen or the significant loops. Raises InputError if there are none."""
        # An unfolding holds its result, so a cache that is keyed weakly by the result would keep both for ever.
        result, loops, kept = self.subject, self._own_loops, st.session_state.get("unfoldings", {})
        kept = {key: each for key, each in list(kept.items())[-3:] if each.result is result}
        if loops not in kept:
            with st.spinner("Unfolding…"):
                kept[loops] = unfold(result, loops)
        st.session_state["unfoldings"] = kept
        return kept[loops]

    @cached_property
    def _figures(self) -> dict[str, FigureCall]:
        """Every figure that this result has, with the selection marked in it."""
        focus, result = self.focus, self.subject
        bars = {"bars": self._chosen_bars} if focus.factors else {}
        marked = {"interval": focus.interval} if focus.interval else {}
        squares = {"steenrod": True} if self.shows_squares else {}

        def call(function: Callable[..., Any], **arguments: Any) -> FigureCall:
            return FigureCall(function, "result", result, arguments)

        calls = {
            "Barcode": call(figures.barcode, **marked, **({} if focus.is_on_plane else bars), **squares),
            "Cup-length function": call(figures.cup_function, **marked),
            "Cup-length diagram": call(figures.cup_diagram, **marked),
            "Persistence diagram": call(figures.persistence_diagram),
        }
        with suppress(InputError):  # the view says why it cannot be drawn
            cuts = {name: value for name, value in (("flat", self.is_cut_open), ("slices", self.slices)) if value}
            space = call(figures.space, scale=focus.scale, **bars, **cuts)
            space()
            calls["Space"] = space
        if self.view != "unfolded" and math.prod(origin_of(result).image_shape) > MOST_UNFOLDED_PIXELS:
            return calls
        with suppress(InputError):
            looks = unfolded_view.options_of(unfolding := self.unfolding(), focus.link, focus.factors).arguments()
            marks: dict[str, Any] = {**bars, "scale": focus.scale} if bars else {}
            calls["Unfolded"] = FigureCall(figures.unfolded, "unfolding", unfolding, looks | marks)
        return calls

    def statements(self) -> list[str]:
        if origin_of(self.subject).space:
            analysis = call_python("cupviz.analyze", "space", **changed_fields(self.inputs.settings))
            lines = [*self.inputs.python("space"), f"result = {analysis}"]
        elif isinstance(waiting.or_none(partial(self.source.load, self.focus.link)), Result):
            lines = self.inputs.python("result")
        else:
            lines = [*self.inputs.python("finding"), "result = finding.result"]
        if self.view == "unfolded" and "Unfolded" in self._figures:
            loops = {"bars": list(self._own_loops)} if self._own_loops else {}
            lines.append(f"unfolding = {call_python('cupviz.unfold', 'result', **loops)}")
        return lines

    def figures_on_screen(self) -> list[FigureCall]:
        return [self._figures[title] for title in FIGURES_OF_VIEW[self.view] if title in self._figures]

    def pictures(self) -> dict[str, FigureCall]:
        return {title: call for title, call in self._figures.items() if title != "Space" or is_flat(call())}

    def tables(self) -> dict[str, Callable[[], bytes]]:
        """The angles, and the cycles and cocycles of the chosen bars, or else of the significant ones."""
        result, tables = self.subject, dict[str, Callable[[], bytes]]()
        if "Unfolded" in self._figures:
            tables["Angles"] = partial(angles_csv, self.unfolding())
        bars = self._chosen_bars or [self.focus.ring.names[bar] for bar in leading_bars(result)]
        if bars and origin_of(result).space:
            tables |= {table.title(): partial(chains_csv, result, table, bars) for table in ("cycles", "cocycles")}
        return tables

    def latex(self) -> dict[str, Callable[[], bytes]]:
        if not self.focus.ring.has_table:
            return {}
        return {"Products": lambda: self.subject.multiplication_table(self.focus.scale).to_latex().encode()}
