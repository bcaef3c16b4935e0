"""The erosion distance under noise, and between the geodesic torus and wedge."""

from functools import partial

import numpy as np
import streamlit as st

from cupviz.figures.invariants.erosion import shared_plane
from cupviz.figures.spaces.space_at_scale import opening_scale
from cupviz.figures.style import SIDE_COLOURS
from cupviz.invariants.result import origin_of
from cupviz.invariants.settings import Settings
from cupviz.notation import number
from cupviz.prose.comparisons import distance_text
from cupviz.ui.compare.page import GRIDS, compared, geodesic_comparison, refinement_chart
from cupviz.ui.controls import result_views
from cupviz.ui.controls.erosion_view import erosion_chart
from cupviz.ui.controls.source import Source
from cupviz.ui.learn.lesson_files import Facts
from cupviz.ui.learn.views import HEIGHT, Dots, dots_figure, on_ring, points_of, side_by_side
from cupviz.ui.runtime import charts, words
from cupviz.ui.runtime.link import Link

PRESS_PLAY = "Press Play, and watch the colour wear away. The star marks the **witness**, the last point to go."
ADD_NOISE = "Without noise the two functions are equal, so nothing sticks out. Add some noise."


def _noisy_pair(link: Link, key: str) -> tuple[Source, Source]:
    """Shows the slider for the noise, and returns a clean cloud and its noisy copy."""
    amounts = (0.0, 0.01, 0.02, 0.04, 0.06, 0.08, 0.1, 0.15)
    amount = link.option(st.select_slider, "Noise", "noise", amounts, 0.06, key=key)
    a, b = (Source("example", f"sampled-flat-torus,count=250,noise={each}") for each in (0.0, amount))
    return a, b


def clouds(link: Link) -> Facts:
    comparison = compared(link, _noisy_pair(link, "noise:clouds"), Settings()).comparison
    points = [points_of(result) for result in comparison.results]
    sides = zip(st.columns(2), ("A, clean", "B, noisy"), comparison.results, points, SIDE_COLOURS, strict=True)
    for column, title, result, own, colour in sides:
        with column:
            words.heading(title, colour)
            make = partial(dots_figure, [Dots(on_ring(own, 0.6), colour, 5)])
            charts.chart(f"cloud:{title[0]}", "The points", result, make, height=190)
            plane = shared_plane(comparison)
            result_views.function(f"function:{title[0]}", result, 250, plane, points=False, legend=False)
    return {"points": len(points[0])}


def noise(link: Link) -> Facts:
    a, b = _noisy_pair(link, "noise")
    comparison = compared(link, (a, b), Settings()).comparison
    clean, noisy = map(points_of, comparison.results)
    moved = float(np.linalg.norm(clean - noisy, axis=1).max())
    erosion_chart("noise", comparison, HEIGHT)
    return {
        "a": a,
        "b": b,
        "invitation": PRESS_PLAY if comparison.erosion_distance else ADD_NOISE,
        "degree": comparison.results[0].max_dim,
        "bound": number(2 * moved, 3),
        "distance": number(comparison.erosion_distance, 3),
    }


def geodesic_spaces(link: Link) -> Facts:
    comparison = geodesic_comparison(link, link.choice("m", GRIDS, GRIDS[0]))
    scale = opening_scale(comparison.results[0])
    for column, side, result, colour in zip(st.columns(2), "AB", comparison.results, SIDE_COLOURS, strict=True):
        with column:
            words.heading(f"{side}: {origin_of(result).title}", colour)
            result_views.space(f"space:{side}", result, 200, scale)
            result_views.barcode(f"barcode:{side}", result, 240, shared_plane(comparison), one_colour=colour)
    return {"bottleneck": number(max(comparison.bottleneck.values()), 3)}


def geodesic(link: Link) -> Facts:
    m = link.option(st.select_slider, "Points on each circle, m", "m", GRIDS, GRIDS[0])
    comparison = geodesic_comparison(link, m)
    left, right = st.columns(2)
    with left:
        erosion_chart("geodesic", comparison, HEIGHT - 40)
    with right:
        finest = refinement_chart(link, HEIGHT)[-1]
    return {
        "m": m,
        "erosion": distance_text(comparison.erosion_distance),
        "finest": distance_text(finest.erosion_distance),
    }


def question(link: Link) -> Facts:
    comparison = geodesic_comparison(link, GRIDS[0])
    plane = shared_plane(comparison)
    for key, result in side_by_side(dict(zip("AB", comparison.results, strict=True))):
        result_views.barcode(f"question:barcode:{key}", result, 200, plane, cup_bars=False)
        result_views.function(f"question:function:{key}", result, 260, plane, points=False, legend=False, top=2)
    cup, bars = comparison.gromov_hausdorff_lower_bound, comparison.gromov_hausdorff_lower_bound_from_barcodes
    assert cup is not None and bars is not None
    return {
        "m": GRIDS[0],
        "cup_bound": number(cup, 3),
        "bar_bound": number(bars, 3),
        "better": "Cup-length" if cup > bars else "Barcodes",
    }
