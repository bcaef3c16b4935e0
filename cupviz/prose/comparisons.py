"""Comparisons in plain words."""

import math
from collections import Counter

import numpy as np

from cupviz.comparison import Comparison
from cupviz.invariants.function import clipped
from cupviz.invariants.result import Result, has_squares, named_square_bars, origin_of
from cupviz.notation import counted, interval, number
from cupviz.prose.summary import Statement, product_name, support


def distance_text(value: float) -> str:
    """A distance, with its form as a multiple of π where it has a simple one."""
    for below in range(1, 61) if 0 < value < 100 else ():
        if (above := round(value / math.pi * below)) and math.isclose(value, above * math.pi / below, rel_tol=1e-12):
            return f"{above if above > 1 else ''}π{f'/{below}' if below > 1 else ''} ≈ {number(value)}"
    return number(value)


def _is_whole(comparison: Comparison) -> bool:
    return all(origin_of(result).is_whole_ring for result in comparison.results)


def _as_far_as(*results: Result) -> str:
    parts = {
        "landmarks": any(origin_of(result).is_sampled for result in results),
        "kept bars": any(result.min_persistence for result in results),
    }
    partial = " and ".join(part for part, is_partial in parts.items() if is_partial)
    return partial and f", as far as the {partial} show"


def squares_difference(comparison: Comparison) -> str:
    """Say how the Steenrod squares differ, where neither the barcodes nor the functions do. Otherwise say nothing."""
    results, threshold = comparison.results, comparison.threshold
    if comparison.erosion_distance or any(comparison.bottleneck.values()) or not all(map(has_squares, results)):
        return ""
    least = max(result.min_persistence for result in results)
    in_a, in_b = (
        Counter(
            (name, birth, death)
            for name, bars in named_square_bars(result).items()
            for birth, death in clipped(bars, threshold).tolist()
            if death - birth >= least or death == threshold
        )
        for result in results
    )
    if in_a == in_b:
        return ""
    bar = max(sorted((in_a - in_b) + (in_b - in_a)), key=lambda bar: bar[2] - bar[1])
    (name, birth, death), counts = bar, [counted(side[bar], "bar") if side[bar] else "no bar" for side in (in_a, in_b)]
    ends = interval(birth, math.inf if death == threshold else death, threshold)
    return (
        f"Their barcodes are the same too, but the Steenrod squares tell them apart: {name} has {counts[0]} {ends} "
        f"for A, and {counts[1]} for B."
    )


def verdict(comparison: Comparison) -> Statement:
    upto = "" if comparison.threshold is None else f" up to scale {number(comparison.threshold)}"
    claim = f"Erosion distance {distance_text(comparison.erosion_distance)}{upto}."
    if (witness := comparison.witness) is None:
        limit = " below that scale" if upto else ""
        limit += "" if _is_whole(comparison) else f" up to degree {comparison.results[0].max_dim}"
        same = f"A and B have the same cup-length function{limit}{_as_far_as(*comparison.results)}."
        return Statement(claim, f"{same} {squares_difference(comparison)}".strip())
    result, (own, other) = comparison.results[witness.side], ("BA" if witness.side else "AB")
    births, deaths, lengths = result.diagram.T
    point = int(np.argmax((births == witness.birth) & (deaths >= witness.death) & (lengths >= witness.length)))
    what = f"{'product' if lengths[point] > 1 else 'class'} {product_name(result, point)}".strip()
    start = f"The {what} of {own}, alive on {support(result, point)},"
    like = f"product of {witness.length} classes" if witness.length > 1 else "class"
    seen = _as_far_as(comparison.results[1 - witness.side])
    if math.isinf(comparison.erosion_distance):
        reason = f"never dies, and no {like} in {other} lives for ever{seen}. No erosion can remove it."
    elif comparison.erosion_distance == (witness.death - witness.birth) / 2:
        reason = f"has no counterpart in {other}{seen}. It must be worn away from both ends, by half its life."
    else:
        reason = f"must be worn down by that much before a {like} in {other} covers it{seen}."
    capped = "" if _is_whole(comparison) else f" This counts classes up to degree {result.max_dim}."
    return Statement(claim, f"{start} {reason}{capped}")


def reservations(comparison: Comparison) -> list[str]:
    """Return the sentences that say what the settings leave open about the distances."""
    said = []
    if comparison.threshold is not None:
        said.append("Both are cut off at the threshold, so the true distances can only be larger.")
    if least := max(result.min_persistence for result in comparison.results):
        said.append(
            f"Bars and points shorter than {number(least)} were dropped, which can change each distance by up to "
            f"{number(least / 2)}."
        )
    if not _is_whole(comparison):
        said.append(f"Degrees above {comparison.results[0].max_dim} were not computed, and could change the distance.")
    return said


def bound_text(comparison: Comparison) -> str:
    cup, bars = comparison.gromov_hausdorff_lower_bound, comparison.gromov_hausdorff_lower_bound_from_barcodes
    if cup is None or bars is None:
        return "No Gromov-Hausdorff bound follows, because that needs two metric spaces."
    parts = {
        "landmarks": any(result.covering_radius for result in comparison.results),
        "dropped bars": any(result.min_persistence for result in comparison.results),
    }
    allowance = " and ".join(part for part, counts in parts.items() if counts)
    methods = {
        "cup-length": (cup, comparison.erosion_distance),
        "barcodes": (bars, max(comparison.bottleneck.values())),
    }
    bounds = [f"at least {number(bound)} by {method}" for method, (bound, _) in methods.items() if bound]
    after = allowance and f", after allowing for {allowance}"
    said = [f"The Gromov-Hausdorff distance is {', and '.join(bounds)}{after}."] if bounds else []
    reasons: dict[str, list[str]] = {}
    for method, (bound, distance) in methods.items():
        if not bound:
            reason = f"the {allowance} alone could make so small a difference" if distance else "no difference shows"
            reasons.setdefault(reason, []).append(method)
    for reason, failing in reasons.items():
        said.append(
            f"No {'' if said else 'Gromov-Hausdorff '}bound follows from {' or '.join(failing)}, because {reason}."
        )
    return " ".join(said)
