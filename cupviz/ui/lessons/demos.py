"""The demonstrations. Each shows its controls and figures, and returns the facts that its text quotes."""

import math
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from itertools import combinations_with_replacement

import numpy as np
import streamlit as st

from cupviz.figures.plane import Plane
from cupviz.figures.signal import signal_figure
from cupviz.invariants import names, summary
from cupviz.invariants.analysis import Settings
from cupviz.invariants.function import corners
from cupviz.invariants.names import number
from cupviz.invariants.result import Result
from cupviz.invariants.ring import Product
from cupviz.spaces.metric import PointCloud
from cupviz.spaces.space import about
from cupviz.ui import charts, views, words
from cupviz.ui.compare import GRIDS, compared, erosion_chart, geodesic_comparison, refinement_chart
from cupviz.ui.lessons.crossings import klein_crossing, torus_crossing
from cupviz.ui.lessons.texts import Facts
from cupviz.ui.link import Link
from cupviz.ui.source import Source, example_result

HEIGHT = 400


def _side_by_side(results: Mapping[str, Result]) -> Iterator[tuple[str, Result]]:
    for column, (key, result) in zip(st.columns(len(results)), results.items(), strict=True):
        with column:
            words.heading(result._title)
            yield key, result


def _examples(link: Link, *texts: str) -> dict[str, Result]:
    return {text.replace("-", "_"): example_result(link, text) for text in texts}


def _length(result: Result) -> int:
    return int(result.diagram[:, 2].max(initial=0))


def _region(result: Result, level: int) -> str:
    return " and ".join(names.interval(*corner) for corner in corners(result.diagram, level).tolist()) or "no interval"


def _same(equal: bool) -> str:
    return "the same" if equal else "different"


def _bars(result: Result) -> list[list[list[float]]]:
    return [bars.tolist() for bars in result.barcode]


def _is_one_function(x: Result, y: Result) -> bool:
    return all(
        np.array_equal(corners(x.diagram, k), corners(y.diagram, k)) for k in range(1, max(_length(x), _length(y)) + 1)
    )


def one_barcode(link: Link) -> Facts:
    scale = link.option(st.select_slider, "Scale", "scale", (0, 1, 2), 2)
    results = _examples(link, "torus", "wedge")
    for key, result in _side_by_side(results):
        views.space(f"space:{key}", result, 230, scale)
        views.barcode(f"barcode:{key}", result, 210, cup_bars=False, scale=scale)
    _, loops, voids = results["torus"].betti_numbers(math.inf)
    return {
        "barcodes": _same(_bars(results["torus"]) == _bars(results["wedge"])),
        "loops": names.counted(loops, "loop"),
        "voids": names.counted(voids, "void"),
    }


def two_functions(link: Link) -> Facts:
    results = _examples(link, "torus", "wedge")
    for key, result in _side_by_side(results):
        views.function(f"function:{key}", result, HEIGHT, points=False, legend=False, top=2)
    torus = results["torus"]
    return {f"{key}_length": _length(result) for key, result in results.items()} | {
        "torus_region": _region(torus, 2), "early": torus.function(1, 3), "late": torus.function(2, 3),
    }  # fmt: skip


def trials(result: Result) -> list[Product]:
    """Every bar, then every pair of loops, with its support. A product that is zero has an empty value."""
    ring = result._ring
    found = [
        Product((bar,), ring.births[bar], ring.deaths[bar], {bar: 1}) for bar in np.flatnonzero(ring.dims).tolist()
    ]
    for i, j in combinations_with_replacement(np.flatnonzero(ring.dims == 1).tolist(), 2):
        value, death = ring.times({i: 1}, j), min(ring.deaths[i], ring.deaths[j])
        found.append(Product((i, j), ring.births[min(value)] if value else death, death, value))
    return found


def algorithm(link: Link) -> Facts:
    results = list(_examples(link, "pinched-klein", "pinched-klein-two-sided").values())
    left, right = st.columns([2.2, 1], gap="medium", vertical_alignment="center")
    with right:
        result = results[link.option(st.toggle, "Cap the other loop", "other", (False, True), False)]
    tried = trials(result)
    called = [names.cup(result._names[bar] for bar in each.factors) for each in tried]
    with left:
        step = link.option(
            st.select_slider,
            "Step through the bars, and then their products",
            "step",
            range(len(tried)),
            0,
            format_func=called.__getitem__,
        )
    factors, birth, death, value = tried[step]
    points = {(each.birth, each.death): each.factors for each in tried[: step + 1] if each.value}
    so_far = charts.remembered(result, ("until", step), lambda: result._with(
        diagram=np.array([(*support, len(own)) for support, own in points.items()]), _factors=tuple(points.values()),
    ))  # fmt: skip
    where, outcome = names.interval(birth, death), names.linear({result._names[bar]: c for bar, c in value.items()}, 2)
    words.plain(
        f"{called[step]} is zero at every scale, so it adds nothing."
        if not value
        else f"The bar {called[step]} lives on {where}: a point of length 1, and the triangle under it."
        if len(factors) == 1
        else f"{called[step]} = {outcome} on {where}: a point of length {len(factors)}, and a darker triangle.",
        "explanation",
    )
    left, right = st.columns(2)
    plane, support = Plane.of(result), (birth, death) if value else None
    with left:
        views.barcode("barcode", result, HEIGHT, plane, cup_bars=False, lit=(*factors, *value), interval=support)
    with right:
        views.function("function", so_far, HEIGHT, plane, top=2, legend=False, interval=support)
    first, other = results
    return {
        "barcodes": _same(_bars(first) == _bars(other)),
        "first_region": _region(first, 2),
        "other_region": _region(other, 2),
        "first_value": first.function(2, 4),
        "other_value": other.function(2, 4),
        "steps": len(tried),
    }


def representatives(link: Link) -> Facts:
    plain = example_result(link, "rp2-product")
    changed = charts.remembered(plain, "changed", lambda: plain.with_representatives({"α": {"α": 1, "β": 1}}))
    choice = link.option(
        st.segmented_control,
        "The cocycle for the oldest bar",
        "cocycle",
        ("old", "new"),
        "old",
        format_func={"old": "α", "new": "α + β"}.get,
    )
    result = plain if choice == "old" else changed
    for column, shaded in zip(st.columns(2), (False, True), strict=True):
        with column:
            words.heading("Function" if shaded else "Diagram")
            views.function(f"function:{shaded}", result, HEIGHT, shaded=shaded, points=not shaded, legend=False)

    def latest(each: Result) -> int:
        return int(each.diagram[-1, 2])

    return {
        "functions": _same(_is_one_function(plain, changed)),
        "point": summary.support(plain, len(plain.diagram) - 1),
        "before": latest(plain),
        "after": latest(changed),
        "region": _region(changed, 2),
        "value": changed.function(3, 4),
    }


def tower(link: Link) -> Facts:
    n = link.option(st.select_slider, "Circle factors", "n", range(1, 6), 3)
    result = example_result(link, f"torus-tower,n={n}")
    left, right = st.columns(2)
    with left:
        views.space("stages", result, HEIGHT, n)
    with right:
        views.function("function", result, HEIGHT, legend=False, top=5)

    def built(join: str, *shapes: str) -> int:
        return _length(Source.built([{"join": join, "shape": shape} for shape in shapes]).result(link, Settings()))

    return {
        "n": n, "length": _length(result), "circle": built("wedge", "circle"),
        "wedge_of_circles": built("wedge", *["circle"] * n), "asked": built("product", "torus", "sphere"),
        "torus": built("wedge", "torus"), "sphere": built("wedge", "sphere"),
    }  # fmt: skip


def cup_barcodes(link: Link) -> Facts:
    results = _examples(link, "two-tori", "torus-and-wedge")
    for key, result in _side_by_side(results):
        views.space(f"space:{key}", result, 190, 0.0)
        views.barcode(f"barcode:{key}", result, 290)
    x, y = results.values()
    counts = {f"{key}_bars": names.counted(len(result.cup_barcode(2)[2]), "bar") for key, result in results.items()}
    return {
        "barcodes": _same(_bars(x) == _bars(y)),
        "functions": _same(_is_one_function(x, y)),
        "both": _length(x),
        **counts,
    }


def noise(link: Link) -> Facts:
    amount = link.option(st.select_slider, "Noise", "noise", (0.0, 0.01, 0.02, 0.04, 0.06, 0.08, 0.1, 0.15), 0.06)
    a, b = (Source("example", f"sampled-flat-torus,count=250,noise={each}") for each in (0.0, amount))
    comparison = compared(link, (a, b), Settings()).comparison
    clean, noisy = (result._space for result in comparison.results)
    assert isinstance(clean, PointCloud) and isinstance(noisy, PointCloud)
    moved = float(np.linalg.norm(clean.points - noisy.points, axis=1).max())
    sign = "≤" if comparison.erosion_distance <= 2 * moved else ">"
    words.plain(
        f"Erosion distance {number(comparison.erosion_distance, 3)} {sign} {number(2 * moved, 3)}, twice the "
        "farthest that a point moved.",
        "explanation",
    )
    left, right = st.columns(2)
    with left:
        words.heading("B, the noisy torus")
        views.function("noisy", comparison.results[1], HEIGHT, Plane(0.0, 2.2, 2.4), legend=False)
    with right:
        erosion_chart("noise", comparison, HEIGHT + 50)
    return {
        "points": len(clean),
        "moved": number(moved, 3),
        "bound": number(2 * moved, 3),
        "distance": number(comparison.erosion_distance, 3),
    }


def geodesic(link: Link) -> Facts:
    m = link.option(st.select_slider, "Points on each circle, m", "m", GRIDS, GRIDS[0])
    comparison = geodesic_comparison(link, m)
    left, right = st.columns(2)
    with left:
        erosion_chart("geodesic", comparison, HEIGHT + 50)
    with right:
        finest = refinement_chart(link, HEIGHT + 50)[-1]
    cup, bars = comparison.gromov_hausdorff_lower_bound, comparison.gromov_hausdorff_lower_bound_from_barcodes
    assert cup is not None and bars is not None
    return {
        "m": m,
        "erosion": summary.distance_text(comparison.erosion_distance),
        "bottleneck": number(max(comparison.bottleneck.values()), 3),
        "cup_bound": number(cup, 3),
        "bar_bound": number(bars, 3),
        "better": "Cup-length" if cup > bars else "Barcodes",
        "finest": summary.distance_text(finest.erosion_distance),
    }


def _lasting_length(result: Result) -> int:
    point = summary.leading_point(result)
    return 0 if point is None else int(result.diagram[point, 2]) if summary.grade(result, point) else 1


def signals(link: Link) -> Facts:
    results = {
        "quasi": example_result(link, "two-tones", landmarks=300),
        "periodic": example_result(link, "two-tones,ratio=2.0", landmarks=300),
    }
    titles = {"quasi": "cos t + cos √3 t", "periodic": "cos t + cos 2t"}
    result = results[link.option(st.segmented_control, "Signal", "signal", titles, "quasi", format_func=titles.get)]
    assert isinstance(result._space, PointCloud)
    signal = about(result._space).signal
    assert signal is not None
    left, right = st.columns(2)
    with left:
        charts.chart("signal", "The signal", result, partial(signal_figure, signal, 500), height=170)
        views.space("cloud", result, 250, 0.0)
    with right:
        views.function("function", result, HEIGHT, legend=False, top=2)
    return {"window": result._space.points.shape[1], "quasi_region": _region(results["quasi"], 2)} | {
        key: _lasting_length(each) for key, each in results.items()
    }


def cells(link: Link) -> Facts:
    count = link.option(st.select_slider, "Landmarks", "landmarks", (20, 40, 80, 150, 300), 150)
    results = {
        key: example_result(link, name, landmarks=count)
        for key, name in (("grid", "grid-cells"), ("alike", "look-alike-cells"))
    }
    for key, result in _side_by_side(results):
        views.barcode(f"cells:{key}", result, 340)
        words.plain(summary.headline(result).claim, "explanation")
    fewest = example_result(link, "grid-cells", landmarks=8)
    return {
        "points": f"{results['grid'].points:,}",
        "landmarks": count,
        "radius": number(results["grid"].covering_radius, 3),
        **{f"{key}_claim": summary.headline(result).claim for key, result in results.items()},
        "fewest": fewest.landmarks,
        "fewest_length": _length(fewest),
        "shows": "Yes" if _length(fewest) > 1 else "No",
    }


DEMOS: dict[str, Callable[[Link], Facts]] = {
    demo.__name__: demo
    for demo in (
        one_barcode,
        two_functions,
        torus_crossing,
        klein_crossing,
        algorithm,
        representatives,
        tower,
        cup_barcodes,
        noise,
        geodesic,
        signals,
        cells,
    )
}
