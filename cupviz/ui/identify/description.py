"""The description of Identify: one source, the steps and the test, their finding, and the selection in it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import combinations_with_replacement
from typing import Any

from cupviz import figures
from cupviz.coordinates.unfolding import Unfolding, unfold
from cupviz.errors import InputError
from cupviz.exports.point_tables import angles_csv, chains_csv
from cupviz.identification.finding import Finding, evidence_of
from cupviz.invariants.result import origin_of, ring_of, settings_of
from cupviz.invariants.settings import Settings
from cupviz.ui.controls import unfolded_view
from cupviz.ui.controls.description import Description, FigureCall, Inputs
from cupviz.ui.controls.source import Source, call_python, steps_python
from cupviz.ui.runtime import charts
from cupviz.ui.runtime.link import Link

VIEWS = {"points": "Points", "bars": "Barcode and function", "unfolded": "Unfolded"}
MOST_LOOPS, MOST_PRODUCTS = 4, 2  # that can be drawn on the unfolded points


@dataclass(frozen=True)
class Identification(Description):
    finding: Finding
    link: Link  # holds the selection: view, pick, colour and axes

    @property
    def source(self) -> Source:
        return self.inputs.sources["source"]

    @property
    def subject(self) -> Finding:
        return self.finding

    @property
    def is_saved(self) -> bool:
        """A saved finding has its bars and its evidence, but no points."""
        return evidence_of(self.finding).data is None

    @property
    def drawn(self) -> Finding:
        """The finding whose ring the figures show: where nothing is named, the best candidate."""
        return self.finding.candidate or self.finding

    @cached_property
    def unfolding(self) -> Unfolding | None:
        """Each row's angles, if the ring has a loop that gives any."""
        drawn = self.drawn
        if self.is_saved or not any(drawn.betti[1:2]):
            return None
        try:
            return charts.remembered(drawn, "unfolding", partial(unfold, drawn))
        except InputError:
            return None

    @property
    def views(self) -> dict[str, str]:
        is_useful = {"points": not self.is_saved, "bars": bool(self.drawn.preparation), "unfolded": self.unfolding}
        return {view: title for view, title in VIEWS.items() if is_useful[view]}

    @property
    def view(self) -> str:
        chosen = self.link.choice("view", VIEWS, "points")
        return chosen if chosen in self.views else "points"

    @property
    def marks(self) -> dict[str, tuple[int, ...]]:
        """The loops, and the products of two, that can be drawn with their cocycles."""
        ring = ring_of(self.drawn.result)
        loops = [bar for bar in evidence_of(self.drawn).ring.bars if ring.dims[bar] == 1][:MOST_LOOPS]
        pairs = [(i, j) for i, j in combinations_with_replacement(loops, 2) if ring.table.get(i, {}).get(j)]
        return {"none": ()} | {ring.product_name(bars): bars for bars in (*zip(loops), *pairs[:MOST_PRODUCTS])}

    @property
    def pick(self) -> str:
        return self.link.get("pick", lambda text: text if text in self.marks else "none", "none")

    def prepared_inputs(self, slot: str) -> Inputs:
        """The prepared space, and the settings that show its ring, for another page."""
        if self.is_saved:
            return Inputs({slot: self.source})
        prepared, used = (*self.source.steps, *self.drawn.preparation), settings_of(self.drawn.result)
        settings = Settings(used.max_dim, landmarks=used.landmarks, threshold=used.threshold)
        return Inputs({slot: replace(self.source, steps=prepared)}, settings)

    @property
    def _variable(self) -> str:
        return "finding.candidate" if self.finding.candidate else "finding"

    def statements(self) -> list[str]:
        if self.is_saved:
            return [*self.inputs.python("finding"), "print(finding)"]
        evidence = evidence_of(self.finding)
        steps = [f"steps={steps_python(tuple(self.finding.preparation))}"] if evidence.is_given else []
        test = {"shuffles": evidence.shuffles} if evidence.shuffles else {}
        search = call_python("cupviz.identify", "data", *steps, **test)
        lines = [*self.inputs.python("data"), f"finding = {search}", "print(finding)"]
        if self.unfolding:
            lines.append(f"unfolding = cupviz.unfold({self._variable})  # unfolding.angles has each row's angles")
        return lines

    def _figures(self) -> dict[str, FigureCall]:
        result = self.drawn.result
        calls = {
            "Barcode": FigureCall(figures.barcode, f"{self._variable}.result", result),
            "Cup-length function": FigureCall(figures.cup_function, f"{self._variable}.result", result),
        }
        if self.unfolding:
            factors = self.marks[self.pick]
            looks: dict[str, Any] = unfolded_view.looks_of(self.unfolding, self.link, factors).arguments()
            looks |= {"bars": [ring_of(result).names[bar] for bar in factors]} if factors else {}
            calls["Unfolded"] = FigureCall(figures.unfolded, "unfolding", self.unfolding, looks)
        return calls

    def figures_on_screen(self) -> list[FigureCall]:
        titles = ["Unfolded"] if self.view == "unfolded" else ["Barcode", "Cup-length function"]
        return [self._figures()[title] for title in titles]

    def pictures(self) -> dict[str, FigureCall]:
        return self._figures()

    def tables(self) -> dict[str, Callable[[], bytes]]:
        tables: dict[str, Callable[[], bytes]] = {}
        if self.unfolding:
            tables["Angles"] = partial(angles_csv, self.unfolding)
        if self.drawn.shape and origin_of(self.drawn.result).cochains:
            tables |= {table.title(): partial(chains_csv, self.drawn, table) for table in ("cycles", "cocycles")}
        return tables
