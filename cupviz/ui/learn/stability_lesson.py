"""The erosion distance under noise, and between the geodesic torus and wedge."""

import numpy as np
import streamlit as st

from cupviz.figures.overlay import shared_plane
from cupviz.invariants.result import origin_of
from cupviz.invariants.settings import Settings
from cupviz.notation import number
from cupviz.prose.verdict import distance_text
from cupviz.spaces.metric import PointCloud
from cupviz.ui.compare.page import GRIDS, compared, erosion_chart, geodesic_comparison, refinement_chart
from cupviz.ui.controls import result_views
from cupviz.ui.controls.source import Source
from cupviz.ui.learn.exhibits import HEIGHT
from cupviz.ui.learn.lesson_files import Facts
from cupviz.ui.runtime import words
from cupviz.ui.runtime.link import Link


def noise(link: Link) -> Facts:
    amount = link.option(st.select_slider, "Noise", "noise", (0.0, 0.01, 0.02, 0.04, 0.06, 0.08, 0.1, 0.15), 0.06)
    a, b = (Source("example", f"sampled-flat-torus,count=250,noise={each}") for each in (0.0, amount))
    comparison = compared(link, (a, b), Settings()).comparison
    clean, noisy = (origin_of(result).space for result in comparison.results)
    assert isinstance(clean, PointCloud) and isinstance(noisy, PointCloud)
    moved = float(np.linalg.norm(clean.points - noisy.points, axis=1).max())
    sign = "≤" if comparison.erosion_distance <= 2 * moved else ">"
    words.plain(
        f"Erosion distance {number(comparison.erosion_distance, 3)} {sign} {number(2 * moved, 3)}, twice the "
        "farthest that a point moved.",
        "explanation",
    )
    left, right = st.columns([1, 1.7])
    with left:
        for title, result in zip(("A, clean", "B, noisy"), comparison.results, strict=True):
            words.heading(title)
            result_views.function(
                f"function:{title[0]}", result, 235, shared_plane(comparison), points=False, legend=False
            )
    with right:
        erosion_chart("noise", comparison, HEIGHT + 140)
    return {
        "degree": comparison.results[0].max_dim,
        "points": len(clean),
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
        "erosion": distance_text(comparison.erosion_distance),
        "bottleneck": number(max(comparison.bottleneck.values()), 3),
        "cup_bound": number(cup, 3),
        "bar_bound": number(bars, 3),
        "better": "Cup-length" if cup > bars else "Barcodes",
        "finest": distance_text(finest.erosion_distance),
    }
