"""The description of Compare: two sources, their common settings, and their comparison."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from cupviz import figures
from cupviz.comparison import Comparison, compare, shared_settings
from cupviz.errors import InputError
from cupviz.figures.invariants.barcode import barcode_figure
from cupviz.figures.invariants.diagrams import plane_figure
from cupviz.figures.invariants.erosion import shared_plane, top_level
from cupviz.identification.finding import Finding
from cupviz.invariants.result import Result, origin_of
from cupviz.invariants.settings import Settings
from cupviz.prose.comparisons import squares_difference
from cupviz.ui.controls.description import Description, FigureCall, Inputs
from cupviz.ui.controls.source import Source, call_python, changed_fields
from cupviz.ui.runtime import waiting
from cupviz.ui.runtime.link import Link

Pair = tuple[Source, Source]


@dataclass(frozen=True)
class ComparedPair(Description):
    comparison: Comparison
    saved_findings: tuple[str, ...]  # the sides that hold one

    @property
    def subject(self) -> Comparison:
        return self.comparison

    @property
    def shows_squares(self) -> bool:
        """Whether the barcodes have their Steenrod bars, because only those tell the two sides apart."""
        return bool(squares_difference(self.comparison))

    def statements(self) -> list[str]:
        settings = self.inputs.settings
        if not any(origin_of(result).space for result in self.comparison.results):
            settings = replace(settings, landmarks="auto")  # saved results have theirs
        sides = (f"{side}.result" if side in self.saved_findings else side for side in "ab")
        return [
            *self.inputs.python("a", "b"),
            f"comparison = {call_python('cupviz.compare', *sides, **changed_fields(settings))}",
            "print(comparison.erosion_distance, comparison.bottleneck)",
        ]

    def figures_on_screen(self) -> list[FigureCall]:
        return [FigureCall(figures.erosion, "comparison", self.comparison)]

    def pictures(self) -> dict[str, Callable[[], Any]]:
        plane, top = shared_plane(self.comparison), top_level(self.comparison)
        makers: dict[str, Callable[[], Any]] = {"Overlay": partial(figures.erosion, self.comparison, slider=False)}
        for side, result in zip("AB", self.comparison.results, strict=True):
            makers[f"Function of {side}"] = partial(plane_figure, result, plane, top=top)
            makers[f"Barcode of {side}"] = partial(barcode_figure, result, plane, steenrod=self.shows_squares)
        return makers


@contextmanager
def _naming_the_side(side: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"Space {side.upper()}: {error}", error.option, error.choices) from None


def compared(link: Link, pair: Pair, settings: Settings) -> ComparedPair:
    """Analyse both sources with the same settings, and compare them. An error says which side it is from."""
    sources, contents, results = dict(zip("ab", pair, strict=True)), [], []
    for side, source in sources.items():
        with _naming_the_side(side):
            contents.append(source.content(link))
    fixed = {"field": None, "max_dim": None} if any(isinstance(content, Result) for content in contents) else {}
    settings = Settings(**shared_settings(contents, vars(settings) | fixed))
    for side, source in sources.items():
        with _naming_the_side(side):
            results.append(source.result(link, settings))
    x, y = results
    comparison = waiting.computed(link, (pair, settings), lambda _: compare(x, y, threshold=settings.threshold))
    findings = tuple(side for side, source in sources.items() if isinstance(source.load(link), Finding))
    return ComparedPair(Inputs(sources, settings), comparison, findings)
