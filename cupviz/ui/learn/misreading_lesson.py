"""One setting at a time, across a row of small figures; and the evidence that Identify gives."""

from collections.abc import Callable, Mapping
from functools import partial

import numpy as np
import streamlit as st

from cupviz.analysis import analyze
from cupviz.coordinates.unfolding import unfold
from cupviz.figures.coordinates.unfolded_points import default_axes, unfolded_picture
from cupviz.figures.evidence_histogram import evidence_figure
from cupviz.figures.invariants.half_plane import Plane
from cupviz.figures.style import GREY, INK, Spec
from cupviz.identification.finding import evidence_of
from cupviz.identification.identify import identify
from cupviz.invariants.result import Result, origin_of
from cupviz.notation import number
from cupviz.preparation.filters import KeepDensest
from cupviz.significance import grading
from cupviz.spaces.catalogue import sampling
from cupviz.spaces.metric import PointCloud
from cupviz.ui.controls import result_views
from cupviz.ui.controls.source import Source, example_result
from cupviz.ui.identify.description import Search
from cupviz.ui.learn.facts import lasting_length
from cupviz.ui.learn.lesson_files import Facts
from cupviz.ui.learn.sketches import ALARM
from cupviz.ui.learn.views import HEIGHT, Dots, dots_figure, is_revealed, on_ring, points_of
from cupviz.ui.runtime import charts, words
from cupviz.ui.runtime.link import Link
from cupviz.ui.runtime.waiting import computed

POINTS, LANDMARKS = 1500, 200
FIELDS = (2, 3, 5, 7)
DATA = {  # a title and an example
    "torus": ("Torus among outliers", "messy-torus"),
    "noise": ("Pure noise", "pure-noise,count=150,dimension=2,seed=37"),
    "few": ("Small sample", "sampled-circle,count=40,noise=0.3"),
}


def _list_lengths(results: Mapping[str, Result]) -> str:
    *first, last = (str(lasting_length(result)) for result in results.values())
    return f"{', '.join(first)} and {last}"


def _caption(result: Result) -> str:
    point = grading.leading_point(result)
    if point is None or not origin_of(result).is_rips or result.diagram[point, 2] < 2:
        return f"cup-length {lasting_length(result)}"
    return f"cup-length {result.diagram[point, 2]:.0f}, {grading.grade(result, point).name.lower()}"


def _show_row(key: str, results: Mapping[str, Result], above: Callable[[str, Result], None]) -> str:
    """Shows a column for each value of a setting, all on the same axes. Returns the lasting cup-lengths."""
    plane, top = Plane.of(*results.values()), max(2, *map(lasting_length, results.values()))
    columns = st.container(key=f"sweep-{key}").columns(len(results))
    for column, (setting, result) in zip(columns, results.items(), strict=True):
        with column:
            words.block(f"<h2>{setting}</h2><p>{_caption(result)}</p>", "setting")
            above(f"{key}:above:{setting}", result)
            result_views.function(f"{key}:{setting}", result, 260, plane, points=False, legend=False, top=top)
    return _list_lengths(results)


def _show_cloud(groups: Callable[[Result], list[Dots]], key: str, result: Result) -> None:
    charts.chart(key, "The points", result, lambda: dots_figure(groups(result)), height=170)


def degree_cap(link: Link) -> Facts:
    results = {f"Up to degree {k}": example_result(link, "torus-tower,n=4", max_dim=k) for k in range(1, 5)}
    return {"by_degree": _show_row("degree", results, lambda *_: None)}


def field(link: Link) -> Facts:
    titles = {"klein": "Klein bottle", "torus": "Torus"}
    options = {"format_func": titles.get, "label_visibility": "collapsed"}
    chosen = link.option(st.segmented_control, "Surface", "surface", titles, "klein", **options)
    rows = {name: {f"Over Z/{p}": example_result(link, name, field=p) for p in FIELDS} for name in titles}
    plane = Plane.of(*rows[chosen].values())
    _show_row("field", rows[chosen], lambda key, result: result_views.barcode(key, result, 160, plane, cup_bars=False))
    return {f"{name}_by_field": _list_lengths(results) for name, results in rows.items()}


def _landmark_dots(result: Result) -> list[Dots]:
    return [Dots(points_of(result), GREY, 2), Dots(points_of(result)[origin_of(result).landmark_points], INK, 5)]


def landmarks(link: Link) -> Facts:
    results = {f"{n} landmarks": example_result(link, "sampled-torus", landmarks=n) for n in (20, 50, 120, 400)}
    return {"by_landmarks": _show_row("landmarks", results, partial(_show_cloud, _landmark_dots))}


def _cached_result(link: Link, key: tuple[str, float], cloud: Callable[[], PointCloud]) -> Result:
    return computed(link, key, lambda progress: analyze(cloud(), landmarks=LANDMARKS, progress=progress))


def outliers(link: Link) -> Facts:
    def cloud(share: float) -> PointCloud:
        random = np.random.default_rng(0)
        torus = sampling.torus(POINTS, random)
        strays = random.uniform(-1, 1, (round(share * POINTS), 3)) * np.array([3.2, 3.2, 1.6])
        return PointCloud(np.vstack([torus, strays]))

    def groups(result: Result) -> list[Dots]:
        return [Dots(points_of(result)[:POINTS], GREY, 2.5), Dots(points_of(result)[POINTS:], ALARM, 4)]

    shares = (0.0, 0.01, 0.05, 0.2)
    results = {
        f"{share:.0%} outliers": _cached_result(link, ("outliers", share), partial(cloud, share)) for share in shares
    }
    return {"by_outliers": _show_row("outliers", results, partial(_show_cloud, groups))}


def cleaning(link: Link) -> Facts:
    whole = on_ring(sampling.flat_torus(POINTS, np.random.default_rng(0)))

    def cloud(share: float) -> PointCloud:
        return PointCloud(whole[KeepDensest(share).rows(PointCloud(whole))])

    def groups(result: Result) -> list[Dots]:
        return [Dots(whole, GREY, 2), Dots(points_of(result), INK, 3)]

    shares = (1.0, 0.8, 0.5, 0.3)
    results = {
        f"{share:.0%} kept": _cached_result(link, ("cleaning", share), partial(cloud, share)) for share in shares
    }
    by_cleaning = _show_row("cleaning", results, partial(_show_cloud, groups))
    finding = computed(link, "identified cleaning", lambda progress: identify(whole, progress=progress))
    return {"by_cleaning": by_cleaning, "identified": finding.shape or "nothing"}


def question(link: Link) -> Facts:
    result = example_result(link, "sampled-torus", landmarks=20)
    columns = st.columns(2 if is_revealed(link) else 1, vertical_alignment="center")
    with columns[0]:
        result_views.function("question:function", result, HEIGHT - 40, points=False, legend=False, top=2)
    if is_revealed(link):
        with columns[1]:
            _show_cloud(_landmark_dots, "question:cloud", result)
    length = lasting_length(result)
    return {"few": result.landmarks, "few_length": length, "rules_out": "No" if length < 2 else "Yes"}


def evidence(link: Link) -> Facts:
    options = {"format_func": lambda key: DATA[key][0], "label_visibility": "collapsed"}
    example = DATA[link.option(st.segmented_control, "Data", "data", DATA, "torus", **options)][1]
    finding = Search(Source("example", example)).run(link)
    best, calibration = finding.candidate or finding, evidence_of(finding).calibration

    def unfolded() -> Spec:
        unfolding = unfold(best)
        return unfolded_picture(unfolding, default_axes(unfolding), None).figure

    verdict = f"Found: {finding.shape}" if finding.shape else f"Only a candidate: {best.shape}"
    left, right = st.columns([1, 1.2], gap="medium")
    with left:
        words.heading(verdict)
        charts.chart("evidence:unfolded", "Unfolded", best, unfolded, height=HEIGHT - 60)
    with right:
        words.heading("How strong is the evidence?")
        charts.chart("evidence", "Evidence", finding, partial(evidence_figure, finding), height=HEIGHT - 60)
    is_beyond_all = calibration.strength > max(calibration.null_strengths)
    return {
        "example": example,
        "verdict": verdict,
        "shapeless": f"{len(calibration.null_strengths):,}",
        "strength": number(calibration.strength, 3),
        "false_alarm": f"{finding.false_alarm:.2g}{' or less' if is_beyond_all else ''}",
    }
