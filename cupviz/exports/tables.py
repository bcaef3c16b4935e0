"""Results as CSV and as text for a terminal."""

import csv
import io
from collections.abc import Iterable, Sequence

import numpy as np

from cupviz import notation
from cupviz.invariants import summary
from cupviz.invariants.comparison import Comparison
from cupviz.invariants.result import Result
from cupviz.invariants.verdict import bound_text, distance_text, reservations, verdict

LISTED = 4  # bars of a degree in a summary


def _csv(rows: Iterable[Sequence[object]]) -> str:
    csv.writer(output := io.StringIO(), lineterminator="\n").writerows(rows)
    return output.getvalue()


def result_csv(result: Result) -> str:
    """Only numbers and the bars' alphanumeric names go in, so no cell can be a formula."""

    def ends(birth: float, death: float) -> tuple[float, float, str]:
        return birth, death, "yes" if result.threshold is not None and death == np.inf else "no"

    return _csv(
        [
            ("table", "name", "dim", "length", "birth", "death", "cut_off"),
            *(("bars", bar.name, bar.dim, "", *ends(bar.birth, bar.death)) for bar in result.bars),
            *(
                ("diagram", summary.product_name(result, point), "", int(length), *ends(birth, death))
                for point, (birth, death, length) in enumerate(result.diagram.tolist())
            ),
            *(
                ("cup_bars", "", int(dim), int(length), *ends(birth, death))
                for length, dim, birth, death in result._cup_bars.tolist()
            ),
        ]
    )


def comparison_csv(comparison: Comparison) -> str:
    bounds = ("gromov_hausdorff_lower_bound", "gromov_hausdorff_lower_bound_from_barcodes")
    return _csv(
        [
            ("measure", "level_or_dim", "value"),
            ("erosion_distance", "", comparison.erosion_distance),
            *(("erosion_by_level", *entry) for entry in comparison.erosion_by_level.items()),
            *(("bottleneck", *entry) for entry in comparison.bottleneck.items()),
            *(
                (name, "", getattr(comparison, name))
                for name in (*bounds, "threshold")
                if getattr(comparison, name) is not None
            ),
        ]
    )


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
    """The longest bars of each degree, and the longest diagram points of each length."""

    def longest(entries: list[tuple[str, float, float]], noun: str) -> str:
        first = sorted(entries, key=lambda entry: (entry[1] - entry[2], entry[1]))[:LISTED]
        texts = [
            f"{name} {notation.interval(birth, death, result.threshold, 7)}".strip() for name, birth, death in first
        ]
        if len(entries) > LISTED:
            texts.append(f"and {notation.counted(len(entries) - LISTED, f'shorter {noun}')}")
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
    return rows


def _aligned(rows: list[tuple[str, str]]) -> list[str]:
    width = max(len(name) for name, _ in rows)
    return [f"  {name:<{width}}  {text}" for name, text in rows]


def result_text(result: Result) -> str:
    lines = [
        f"{result._title}: {summary.describe(result)}",
        "",
        str(summary.headline(result)),
        "",
        *_aligned(result_rows(result)),
    ]
    return "\n".join([*lines, "", *summary.remarks(result)]).strip()


def _side(result: Result) -> str:
    text = f"{result._title}: {summary.describe(result)}"
    if result.landmarks < result.points:
        text += f", through {result.landmarks:,} landmarks (covering radius {notation.number(result.covering_radius)})"
    return text


def sides(comparison: Comparison) -> list[str]:
    return [f"{side}: {_side(result)}" for side, result in zip("AB", comparison.results, strict=True)]


def comparison_text(comparison: Comparison) -> str:
    lines = [*sides(comparison), "", str(verdict(comparison))]
    if comparison.erosion_distance == np.inf:
        lines.append("To compare up to a cut-off, set a threshold (--threshold).")
    lines += ["", *_aligned(distance_rows(comparison)), "", bound_text(comparison), *reservations(comparison)]
    return "\n".join(lines)
