"""Comparisons in plain words."""

import math

import numpy as np

from cupviz.invariants.comparison import Comparison
from cupviz.invariants.summary import Statement, product_name, support
from cupviz.notation import number


def distance_text(value: float) -> str:
    """A distance, with its form as a multiple of π where it has a simple one."""
    for below in range(1, 61) if 0 < value < 100 else ():
        if (above := round(value / math.pi * below)) and math.isclose(value, above * math.pi / below, rel_tol=1e-12):
            return f"{above if above > 1 else ''}π{f'/{below}' if below > 1 else ''} ≈ {number(value)}"
    return number(value)


def verdict(comparison: Comparison) -> Statement:
    upto = "" if comparison.threshold is None else f" up to scale {number(comparison.threshold)}"
    claim = f"Erosion distance {distance_text(comparison.erosion_distance)}{upto}."
    if (witness := comparison.witness) is None:
        is_partial = any(each.min_persistence or each.landmarks < each.points for each in comparison.results)
        limit = " below that scale" if upto else ""
        limit += ", as far as their landmarks and kept bars show" if is_partial else ""
        return Statement(claim, f"A and B have the same cup-length function{limit}.")
    result, (own, other) = comparison.results[witness.side], ("BA" if witness.side else "AB")
    births, deaths, lengths = result.diagram.T
    point = int(np.argmax((births == witness.birth) & (deaths >= witness.death) & (lengths >= witness.length)))
    what = f"{'product' if lengths[point] > 1 else 'class'} {product_name(result, point)}".strip()
    start = f"The {what} of {own}, alive on {support(result, point)},"
    like = f"product of {witness.length} classes" if witness.length > 1 else "class"
    if math.isinf(comparison.erosion_distance):
        return Statement(
            claim, f"{start} never dies, and no {like} in {other} lives for ever. No erosion can remove it."
        )
    if comparison.erosion_distance == (witness.death - witness.birth) / 2:
        return Statement(
            claim, f"{start} has no counterpart in {other}. It must be worn away from both ends, by half its life."
        )
    return Statement(claim, f"{start} must be worn down by that much before a {like} in {other} covers it.")


def bound_text(comparison: Comparison) -> str:
    cup, bars = comparison.gromov_hausdorff_lower_bound, comparison.gromov_hausdorff_lower_bound_from_barcodes
    if cup is None or bars is None:
        return "No Gromov-Hausdorff bound follows, because that needs two metric spaces."
    corrected = any(result.covering_radius or result.min_persistence for result in comparison.results)
    return (
        f"The Gromov-Hausdorff distance is at least {number(cup)} by cup-length, and at least {number(bars)} by "
        f"barcodes{', after allowing for landmarks and dropped bars' if corrected else ''}."
    )
