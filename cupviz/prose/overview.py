"""A whole result or comparison as rows of text, for a terminal or a table."""

from collections.abc import Callable
from functools import partial

import numpy as np

from cupviz import notation
from cupviz.comparison import Comparison
from cupviz.invariants.result import Result, has_squares, named_square_bars, origin_of, ring_of
from cupviz.prose import summary
from cupviz.prose.comparisons import bound_text, distance_text, reservations, verdict
from cupviz.prose.links import link_rows
from cupviz.significance.rings import significant_ring

LISTED, MOST_LISTED = 4, 40  # bars of a degree in a summary: at least, and of those that stand out


def distance_rows(comparison: Comparison) -> list[tuple[str, str]]:
    return [
        *(
            (f"Erosion, cup-length ≥ {level}", distance_text(value))
            for level, value in comparison.erosion_by_level.items()
        ),
        *(
            (f"Bottleneck, H{notation.superscript(dim)}", distance_text(value))
            for dim, value in comparison.bottleneck.items()
        ),
    ]


def _longest(
    result: Result, noun: str, ends: np.ndarray, items: np.ndarray, is_first: np.ndarray, name_of: Callable[[int], str]
) -> str:
    """List some of the items, which have these (n, 2) ends: those that come first, and then the longest."""
    count = min(MOST_LISTED, max(LISTED, int(is_first.sum())))
    order = np.lexsort((ends[:, 0], ends[:, 0] - ends[:, 1], ~is_first))[:count]
    texts = [
        f"{name_of(item)} {notation.interval(birth, death, result.threshold, 7)}".strip()
        for item, (birth, death) in zip(items[order].tolist(), ends[order].tolist(), strict=True)
    ]
    if len(ends) > count:
        texts.append(f"and {notation.counted(len(ends) - count, f'shorter {noun}')}")
    return ", ".join(texts) or "none"


def result_rows(result: Result) -> list[tuple[str, str]]:
    """The bars of each degree that stand out and the longest others, and the longest diagram points of each length."""
    ring, significant, rows = ring_of(result), list(significant_ring(result).bars), []
    for dim in range(result.max_dim + 1):
        bars = ring.shown[ring.dims[ring.shown] == dim]
        ends = np.column_stack([ring.births[bars], ring.deaths[bars]])
        text = _longest(result, "bar", ends, bars, np.isin(bars, significant), ring.names.__getitem__)
        rows.append((f"Bars of H{notation.superscript(dim)}", text))
    births, _, lengths = result.diagram.T
    is_significant = (lengths == 1) & np.isin(births, ring.births[significant])
    is_significant[is_significant] = [
        any(bar in significant for bar in ring.factors[i]) for i in np.flatnonzero(is_significant).tolist()
    ]
    for length in np.unique(lengths):
        points, name_of = np.flatnonzero(lengths == length), partial(summary.product_name, result)
        text = _longest(result, "point", result.diagram[points, :2], points, is_significant[points], name_of)
        rows.append((f"Length {length:.0f}", text))
    for name, ends in named_square_bars(result).items() if has_squares(result) else ():
        none = np.zeros(len(ends), bool)
        rows.append((f"Bars of {name}", _longest(result, "bar", ends, none, none, lambda _: "")))
    return rows + link_rows(result)


def aligned(rows: list[tuple[str, str]]) -> list[str]:
    width = max(len(name) for name, _ in rows)
    return [f"  {name:<{width}}  {text}" for name, text in rows]


def result_text(result: Result) -> str:
    lines = [
        f"{origin_of(result).title}: {summary.describe(result)}",
        "",
        str(summary.headline(result)),
        "",
        *aligned(result_rows(result)),
    ]
    return "\n".join([*lines, "", *summary.remarks(result)]).strip()


def _side(result: Result) -> str:
    text = f"{origin_of(result).title}: {summary.describe(result)}"
    if origin_of(result).is_sampled:
        text += f", through {result.landmarks:,} landmarks (covering radius {notation.number(result.covering_radius)})"
    return text


def sides(comparison: Comparison) -> list[str]:
    return [f"{side}: {_side(result)}" for side, result in zip("AB", comparison.results, strict=True)]


def comparison_text(comparison: Comparison) -> str:
    lines = [*sides(comparison), "", str(verdict(comparison))]
    if comparison.erosion_distance == np.inf:
        lines.append("To compare up to a cut-off, set a threshold (--threshold).")
    lines += ["", *aligned(distance_rows(comparison)), "", bound_text(comparison), *reservations(comparison)]
    return "\n".join(lines)
