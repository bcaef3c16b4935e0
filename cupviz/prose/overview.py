"""A whole result or comparison as rows of text, for a terminal or a table."""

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


def result_rows(result: Result) -> list[tuple[str, str]]:
    """The bars of each degree that stand out and the longest others, and the longest diagram points of each length."""

    standing = {ring_of(result).names[bar] for bar in significant_ring(result).bars}

    def longest(entries: list[tuple[str, float, float]], noun: str) -> str:
        count = min(MOST_LISTED, max(LISTED, sum(entry[0] in standing for entry in entries)))
        first = sorted(entries, key=lambda entry: (entry[0] not in standing, entry[1] - entry[2], entry[1]))[:count]
        texts = [
            f"{name} {notation.interval(birth, death, result.threshold, 7)}".strip() for name, birth, death in first
        ]
        if len(entries) > count:
            texts.append(f"and {notation.counted(len(entries) - count, f'shorter {noun}')}")
        return ", ".join(texts) or "none"

    bars, rows = result.bars, []
    for dim in range(result.max_dim + 1):
        entries = [(bar.name, bar.birth, bar.death) for bar in bars if bar.dim == dim]
        rows.append((f"Bars of H{notation.superscript(dim)}", longest(entries, "bar")))
    births, deaths, lengths = result.diagram.T
    for length in np.unique(lengths):
        entries = [
            (summary.product_name(result, int(i)), births[i], deaths[i]) for i in np.flatnonzero(lengths == length)
        ]
        rows.append((f"Length {length:.0f}", longest(entries, "point")))
    for name, ends in named_square_bars(result).items() if has_squares(result) else ():
        rows.append((f"Bars of {name}", longest([("", birth, death) for birth, death in ends.tolist()], "bar")))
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
