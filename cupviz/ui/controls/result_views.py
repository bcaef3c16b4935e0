"""The views of a result that several pages show."""

from collections.abc import Callable, Container, Iterable, Mapping, Sequence
from functools import partial
from html import escape
from itertools import islice
from typing import Any

import numpy as np

from cupviz import notation
from cupviz.figures.colouring import Colouring
from cupviz.figures.emphasis import emphasised
from cupviz.figures.invariants.barcode import barcode_figure, needed_height
from cupviz.figures.invariants.diagrams import plane_figure
from cupviz.figures.invariants.half_plane import Plane
from cupviz.figures.spaces.space_at_scale import animation
from cupviz.figures.style import class_colour
from cupviz.invariants.result import Result, origin_of, ring_of
from cupviz.significance import bar_names
from cupviz.ui.runtime import charts, words

Click = Callable[[dict[str, Any]], None] | None
MOST_FACTORS = 8


def barcode(
    key: str,
    result: Result,
    height: int,
    plane: Plane | None = None,
    on_click: Click = None,
    scale: float | None = None,
    live: bool = False,
    **looks: Any,
) -> None:
    """Show the barcode, with a line at `scale`. A `live` view follows the page's scale slider, in the browser."""
    plane, height = plane or Plane.of(result), max(height, needed_height(result, looks.get("steenrod", False)))
    make = partial(barcode_figure, result, plane, height=height, cursor=scale is not None, **looks)
    state = plane, height, *looks.items()
    charts.chart(key, "Barcode", result, make, state, height=height, on_click=on_click, scale=scale, live=live)


def function(
    key: str,
    result: Result,
    height: int,
    plane: Plane | None = None,
    on_click: Click = None,
    scale: float | None = None,
    live: bool = False,
    **looks: Any,
) -> None:
    """Show the cup-length function or diagram, with a dot at `scale`."""
    plane = plane or Plane.of(result)
    label = "Cup-length function" if looks.get("shaded", True) else "Cup-length diagram"
    make = partial(plane_figure, result, plane, cursor=scale is not None, **looks)
    state = plane, *looks.items()
    charts.chart(key, label, result, make, state, height=height, on_click=on_click, scale=scale, live=live)


def space(
    key: str,
    result: Result,
    height: int,
    scale: float,
    factors: Sequence[int] = (),
    flat: bool = False,
    colouring: Colouring | None = None,
    live: bool = False,
    slices: tuple[int, ...] | None = None,
    on_click: Click = None,
) -> str:
    """Show the space at `scale`, and return its caption."""
    state, label = (tuple(factors), flat, colouring, slices), "The space, cut open" if flat else "The space"
    figure, caption = charts.remembered(result, ("space", state), partial(animation, result, *state))
    view = origin_of(result).space
    charts.chart(
        key, label, result, lambda: figure, state, height=height, scale=scale, live=live, view=view, on_click=on_click
    )
    return caption(scale)


def coloured(bars: Iterable[str], major: Container[str] | None = None) -> str:
    """A product's name as HTML, in its bars' colours. Those that are not `major` are grey until chosen."""

    def one(name: str) -> str:
        kind = "" if major is None or name in major else ' class="cv-minor"'
        return f'<b{kind} style="color:{class_colour(name)}">{escape(name)}</b>'

    return notation.cup(map(one, bars))


def major_names(result: Result) -> set[str]:
    return {ring_of(result).names[bar] for bar in np.flatnonzero(emphasised(result)).tolist()}


def _combination(value: Mapping[str, int], field: int, major: Container[str]) -> str:
    text = notation.linear({coloured([name], major): c for name, c in islice(value.items(), 4)}, field)
    return f"{text} + …" if len(value) > 4 else text


def _multiplying(result: Result, alive: set[int]) -> set[int]:
    """The bars that are a factor of some product that is not zero while these are alive."""
    ring = ring_of(result)
    rows = ((i, row) for i, row in ring.table.items() if i in alive)
    return {i for i, row in rows for j, value in row.items() if j in alive and not alive.isdisjoint(value)}


def multiplication_table(result: Result, scale: float) -> None:
    if not ring_of(result).has_table:
        words.muted("This saved result holds no multiplication table.")
        return
    ring, major = ring_of(result), major_names(result)
    alive = ring.alive(scale, scale)
    living, alive = set(alive.tolist()), alive[(ring.dims[alive] > 0) & (ring.dims[alive] < result.max_dim)]
    lives, multiplying = bar_names.lifetimes(ring, result.threshold), _multiplying(result, living)
    telling = alive[emphasised(result)[alive] | np.isin(alive, list(multiplying))].tolist()
    ranked = sorted(telling, key=lambda bar: (bar not in multiplying, ring.dims[bar], -lives[bar]))
    factors = sorted(ranked[:MOST_FACTORS])
    if not factors:
        nothing = (
            "only minor bars, and all their products are zero" if len(alive) else "no two classes that have a product"
        )
        words.muted(f"Up to degree {result.max_dim}, this scale has {nothing}.")
        return
    beyond = "0" if origin_of(result).is_whole_ring else "·"

    def cell(i: int, j: int) -> str:
        value = {ring.names[k]: c for k, c in sorted(ring.table.get(i, {}).get(j, {}).items()) if k in living}
        return _combination(value, result.field, major) if ring.dims[i] + ring.dims[j] <= result.max_dim else beyond

    heads = [coloured([ring.names[bar]], major) for bar in factors]
    rows = [[head, *(cell(i, j) for j in factors)] for head, i in zip(heads, factors, strict=True)]
    markup = words.table_markup(["⌣", *heads], rows)
    words.block(markup.replace("<tr><td>", "<tr><th>"), "table cv-products")
    said = ["Row times column."]
    if any("·" in row for row in rows):
        said.append("A dot stands for a product above max_dim.")
    if len(factors) < len(alive):
        said.append(f"{len(factors)} of the {len(alive):,} living classes below degree {result.max_dim} are shown.")
    words.muted(" ".join(said))
