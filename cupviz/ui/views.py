"""The views of a result that several pages show."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from html import escape
from itertools import islice
from typing import Any

import numpy as np
from plotly.io.json import to_json_plotly

from cupviz import notation
from cupviz.figures.bars import barcode_figure, needed_height
from cupviz.figures.diagrams import plane_figure
from cupviz.figures.picture import picture
from cupviz.figures.plane import Plane
from cupviz.figures.style import class_colour
from cupviz.invariants import names
from cupviz.invariants.result import Result
from cupviz.ui import charts, words

Click = Callable[[dict[str, Any]], None] | None
MOST_FACTORS = 8


def barcode(
    key: str, result: Result, height: int, plane: Plane | None = None, on_click: Click = None, **looks: Any
) -> None:
    plane, height = plane or Plane.of(result), max(height, needed_height(result))
    charts.chart(
        key,
        "Barcode",
        result,
        lambda: barcode_figure(result, plane, height=height, **looks),
        (plane, height, *looks.items()),
        height=height,
        on_click=on_click,
    )


def function(
    key: str, result: Result, height: int, plane: Plane | None = None, on_click: Click = None, **looks: Any
) -> None:
    plane = plane or Plane.of(result)
    charts.chart(
        key,
        "Cup-length function" if looks.get("shaded", True) else "Cup-length diagram",
        result,
        lambda: plane_figure(result, plane, **looks),
        (plane, *looks.items()),
        height=height,
        on_click=on_click,
    )


def space(key: str, result: Result, height: int, scale: float, factors: Sequence[int] = (), flat: bool = False) -> str:
    """Shows the space, and returns its caption."""

    def make() -> tuple[str, str]:
        figure, caption = picture(result, scale, factors, flat)
        return to_json_plotly(figure), caption

    figure, caption = charts.remembered(result, ("space", scale, tuple(factors), flat), make)
    charts.show(key, "The space, cut open" if flat else "The space", result._space, figure, height)
    return caption


def coloured(bars: Iterable[str]) -> str:
    return notation.cup(f'<b style="color:{class_colour(name)}">{escape(name)}</b>' for name in bars)


def _combination(value: Mapping[str, int], field: int) -> str:
    text = notation.linear({coloured([name]): c for name, c in islice(value.items(), 4)}, field)
    return f"{text} + …" if len(value) > 4 else text


def multiplication_table(result: Result, scale: float) -> None:
    if not result._has_table:
        words.muted("This saved result holds no multiplication table.")
        return
    table, ring = result.multiplication_table(scale), result._ring
    lives, multiplying = names.lifetimes(ring, result.threshold), {name for pair in table._nonzero for name in pair}
    alive = [bar for bar in ring.alive(scale, scale).tolist() if 0 < ring.dims[bar] < result.max_dim]
    ranked = sorted(alive, key=lambda bar: (result._names[bar] not in multiplying, ring.dims[bar], -lives[bar]))
    factors = [result._names[bar] for bar in np.sort(ranked[:MOST_FACTORS])]
    if not factors:
        words.muted(f"No two classes alive here have a product of degree {result.max_dim} or less.")
        return
    beyond = "0" if result._is_whole_ring else "·"
    rows = [
        [coloured([x]), *(_combination(table[x, y], result.field) if (x, y) in table else beyond for y in factors)]
        for x in factors
    ]
    markup = words.table_markup(["⌣", *(coloured([name]) for name in factors)], rows)
    words.block(markup.replace("<tr><td>", "<tr><th>"), "table cv-products")
    said = ["Row times column."]
    if any("·" in row for row in rows):
        said.append("A dot stands for a product above max_dim.")
    if len(factors) < len(alive):
        said.append(f"{len(factors)} of the {len(alive):,} living classes are shown.")
    words.muted(" ".join(said))
