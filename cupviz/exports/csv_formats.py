"""Results and comparisons as CSV."""

import csv
import io
import re
from collections.abc import Iterable, Sequence

import numpy as np

from cupviz.comparison import Comparison
from cupviz.invariants.result import Result, has_squares, ring_of, steenrod_bars_of
from cupviz.prose import summary

_FORMULA = re.compile(r"[\t\r\n]|\s*[=+\-@＝＋－＠]")
_NEGATIVE_NUMBER = re.compile(r"-\d+(\.\d+)?")


def as_text(name: object) -> str:
    """Escape a cell, so that no spreadsheet runs it as a formula. Some split rows at semicolons and tabs too."""
    text = str(name).replace("\r", "\n")  # csv quotes only the line ending that it writes
    if _NEGATIVE_NUMBER.fullmatch(text):
        return text
    return re.sub(r"([;\t\n])(?=[\s\"]*[=+\-@])", r"\1'", "'" + text if _FORMULA.match(text) else text)


def csv_text(rows: Iterable[Sequence[object]]) -> str:
    csv.writer(output := io.StringIO(), lineterminator="\n").writerows(rows)
    return output.getvalue()


def result_csv(result: Result) -> str:
    """Write a result as CSV. Only numbers and the bars' names go in, so no cell can be a formula."""

    def ends(birth: float, death: float) -> tuple[float, float, str]:
        return birth, death, "yes" if result.threshold is not None and death == np.inf else "no"

    return csv_text(
        [
            ("table", "name", "dim", "length", "birth", "death", "cut_off"),
            *(("bars", bar.name, bar.dim, "", *ends(bar.birth, bar.death)) for bar in result.bars),
            *(
                ("diagram", summary.product_name(result, point), "", int(length), *ends(birth, death))
                for point, (birth, death, length) in enumerate(result.diagram.tolist())
            ),
            *(
                ("cup_bars", "", int(dim), int(length), *ends(birth, death))
                for length, dim, birth, death in ring_of(result).cup_bars.tolist()
            ),
            *(
                ("steenrod_bars", f"Sq{k:.0f}", int(dim), "", *ends(birth, death))
                for k, dim, birth, death in (steenrod_bars_of(result).tolist() if has_squares(result) else ())
            ),
        ]
    )


def comparison_csv(comparison: Comparison) -> str:
    bounds = ("gromov_hausdorff_lower_bound", "gromov_hausdorff_lower_bound_from_barcodes")
    return csv_text(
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
