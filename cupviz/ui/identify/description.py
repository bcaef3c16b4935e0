"""The description of Identify: one source, the steps and the test, their finding, and the selection in it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import combinations_with_replacement

from cupviz import figures
from cupviz.coordinates.unfolding import Unfolding, unfold
from cupviz.errors import InputError
from cupviz.exports.point_tables import angles_csv, chains_csv
from cupviz.identification.finding import Finding, best_column, evidence_of
from cupviz.identification.identify import identify
from cupviz.invariants.result import Result, origin_of, ring_of, settings_of
from cupviz.invariants.settings import Settings
from cupviz.preparation.step import Step
from cupviz.prose import findings
from cupviz.prose.methods import methods_text
from cupviz.spaces.image import Image
from cupviz.spaces.metric import PointCloud
from cupviz.ui.controls import unfolded_view
from cupviz.ui.controls.description import Description, FigureCall, Inputs
from cupviz.ui.controls.source import Source, call_python, steps_python
from cupviz.ui.runtime import charts, waiting
from cupviz.ui.runtime.link import Link

VIEWS = {"rhythm": "Signal", "unfolded": "Shape and evidence", "points": "Points", "bars": "Barcode and function"}
MOST_LOOPS, MOST_PRODUCTS = 4, 2  # that can be drawn on the unfolded points


@dataclass(frozen=True)
class Search:
    """A call of `identify`. It keys the cache, and it is a line of the Python."""

    source: Source
    steps: tuple[Step, ...] | None = None  # the user's own, in place of the search
    shuffles: int = 0
    ordered: bool | None = None

    def run(self, link: Link) -> Finding:
        if isinstance(saved := self.source.load(link), Finding):
            return saved
        if isinstance(space := self.source.content(link), Result):
            raise InputError("A saved result holds no points to prepare. Open it in Explore, or give the data here.")
        call = partial(identify, space, steps=self.steps, shuffles=self.shuffles, ordered=self.ordered)
        return waiting.computed(link, self, lambda progress: call(progress=progress))

    def python(self) -> str:
        steps = [] if self.steps is None else [f"steps={steps_python(self.steps)}"]
        given = {"shuffles": self.shuffles or None, "ordered": self.ordered}
        return call_python("cupviz.identify", "data", *steps, **{k: v for k, v in given.items() if v is not None})


@dataclass(frozen=True)
class Identification(Description):
    search: Search
    finding: Finding
    link: Link  # holds the selection: view, pick, colour, axes and angle

    @property
    def source(self) -> Source:
        return self.inputs.sources["source"]

    @property
    def subject(self) -> Finding:
        return self.finding

    @property
    def is_saved(self) -> bool:
        """Whether the finding is from a saved file, which has its bars and its evidence but no points."""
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
    def is_calibrated(self) -> bool:
        return bool(evidence_of(self.finding).calibration.null_strengths)

    @property
    def best_column(self) -> str | None:
        return best_column(self.drawn)

    @property
    def key_sentences(self) -> list[str]:
        """The remarks that stand beside the picture."""
        tests = findings.false_alarm_sentence(self.finding), findings.shuffle_sentence(self.finding)
        return [*filter(None, tests), *findings.angle_sentences(self.drawn)]

    @property
    def views(self) -> dict[str, str]:
        # Without angles or steps, the first view has the points already.
        has_points = not self.is_saved and bool(self.unfolding or self.drawn.preparation)
        is_useful = {"points": has_points, "rhythm": not self.is_saved and evidence_of(self.drawn).rhythms}
        titles = VIEWS | ({} if origin_of(self.drawn.result).is_rips else {"unfolded": "Shape", "points": "The space"})
        return {view: title for view, title in titles.items() if is_useful.get(view, True)}

    @property
    def view(self) -> str:
        data = evidence_of(self.drawn).data
        is_series = isinstance(data, PointCloud) and data.points.shape[1] == 1
        is_signal = "rhythm" in self.views and (self.drawn.periods or is_series)
        is_picture = "points" in self.views and isinstance(data, Image)
        usual = "rhythm" if is_signal else "points" if is_picture else "unfolded"
        chosen = self.link.choice("view", VIEWS, usual)
        return chosen if chosen in self.views else usual

    @property
    def angle(self) -> int:
        """The rhythm, counted from 0, by whose phase the signal is coloured."""
        return self.link.get("angle", lambda text: int(text) % max(1, len(self.drawn.periods)), 0)

    @property
    def rhythm_figures(self) -> dict[str, FigureCall]:
        """The figures of a recording, the signal first."""
        drawn, about, angle = self.drawn, evidence_of(self.drawn).rhythms, {"angle": self.angle} if self.angle else {}
        if self.is_saved or not about:
            return {}
        calls = {"Signal": FigureCall(figures.signal, self._variable, drawn, angle)}
        if about.spectrum:
            calls["Spectrum"] = FigureCall(figures.spectrum, self._variable, drawn)
        if drawn.periods and self.unfolding:
            calls["Average turn"] = FigureCall(figures.average_turn, self._variable, drawn, angle)
        if drawn.periods and self.unfolding and drawn.cup_length > 1:
            calls["Unfolded"] = FigureCall(figures.unfolded, "unfolding", self.unfolding)
        return calls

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
        field = 3 if not self.drawn.shape and (evidence_of(self.drawn).over_three or ())[1:] else 2
        settings = Settings(used.max_dim, field, landmarks=used.landmarks, threshold=used.threshold)
        return Inputs({slot: replace(self.source, steps=prepared)}, settings)

    @property
    def _variable(self) -> str:
        return "finding.candidate" if self.finding.candidate else "finding"

    def statements(self) -> list[str]:
        if self.is_saved:
            return [*self.inputs.python("finding"), "print(finding)"]
        lines = [*self.inputs.python("data"), f"finding = {self.search.python()}", "print(finding)"]
        if self.unfolding:
            lines.append(f"unfolding = cupviz.unfold({self._variable})  # unfolding.angles has each row's angles")
        return lines

    def _figures(self) -> dict[str, FigureCall]:
        result, variable = self.drawn.result, f"{self._variable}.result"
        calls = {
            "Barcode": FigureCall(figures.barcode, variable, result),
            "Cup-length function": FigureCall(figures.cup_function, variable, result, {"points": False}),
        }
        if self.is_calibrated:
            calls["Evidence"] = FigureCall(figures.evidence, "finding", self.finding)
        if self.unfolding:
            factors = self.marks[self.pick]
            looks = unfolded_view.options_of(self.unfolding, self.link, factors, self.best_column).arguments()
            looks |= {"bars": [ring_of(result).names[bar] for bar in factors]} if factors else {}
            calls["Unfolded"] = FigureCall(figures.unfolded, "unfolding", self.unfolding, looks)
        return calls | self.rhythm_figures if self.view == "rhythm" else calls

    def figures_on_screen(self) -> list[FigureCall]:
        if self.view == "rhythm":
            return list(self.rhythm_figures.values())
        calls = self._figures()
        shape = "Cup-length function" if self.is_saved else "Unfolded"
        titles = {
            "unfolded": [shape, "Evidence" if self.is_calibrated else "Barcode"],
            "bars": ["Barcode", "Cup-length function"],
        }
        return [calls[title] for title in titles.get(self.view, []) if title in calls]

    def pictures(self) -> dict[str, FigureCall]:
        return self._figures()

    def texts(self) -> dict[str, str]:
        return {"Methods paragraph": methods_text(self.finding, self.unfolding)}

    def tables(self) -> dict[str, Callable[[], bytes]]:
        tables: dict[str, Callable[[], bytes]] = {}
        if self.unfolding:
            tables["Angles"] = partial(angles_csv, self.unfolding)
        if self.drawn.shape and origin_of(self.drawn.result).cochains:
            tables |= {table.title(): partial(chains_csv, self.drawn, table) for table in ("cycles", "cocycles")}
        return tables
