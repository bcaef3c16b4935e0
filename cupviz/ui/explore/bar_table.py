"""The table of bars and products, from which one can be chosen with the pointer or the keyboard."""

import math
from functools import partial

import numpy as np

from cupviz import notation
from cupviz.figures.emphasis import emphasised
from cupviz.invariants.result import Result, ring_of
from cupviz.ui.controls import result_views
from cupviz.ui.explore.focus import Focus, address
from cupviz.ui.runtime import charts, words
from cupviz.ui.runtime.components import mount

MOST_ROWS = 150


def _listing(result: Result) -> tuple[str, list[str], int]:
    """The table, what each row chooses, and how many rows there could be."""
    ring, end = ring_of(result), math.inf if result.threshold is None else result.threshold
    bars = ring.shown[ring.dims[ring.shown] > 0]
    points = np.flatnonzero(result.diagram[:, 2] > 1).tolist()
    entries = [(ring.factors[i], result.diagram[i, 0], result.diagram[i, 1]) for i in points if ring.factors[i]]
    count = len(entries) + len(bars)
    is_major, major = emphasised(result), result_views.major_names(result)
    bars = bars[np.lexsort((ring.births[bars] - ring.deaths[bars], ~is_major[bars]))][:MOST_ROWS]
    entries = entries[:MOST_ROWS] + [((bar,), ring.births[bar], ring.deaths[bar]) for bar in bars.tolist()]
    entries.sort(key=lambda e: (not is_major[list(e[0])].all(), e[1] - min(e[2], end), e[1], -len(e[0])))
    rows = []
    for factors, birth, death in entries:
        what = f"product of {len(factors)}" if factors[1:] else f"bar of H{notation.superscript(ring.dims[factors[0]])}"
        name = result_views.coloured((ring.names[bar] for bar in factors), major)
        lifetime = ("≥ " if death > end else "") + notation.number(min(death, end) - birth)
        rows.append((name, what, notation.interval(birth, death, result.threshold), lifetime))
    markup = words.table_markup(("Name", "What", "Lives on", "Lifetime"), rows)
    return markup, [address(result, factors) for factors, _, _ in entries], count


def table(focus: Focus, height: int) -> None:
    markup, values, count = charts.remembered(focus.result, "choices", partial(_listing, focus.result))

    def choose(pick: str) -> None:
        if pick in values:
            focus.choose(pick)

    if not values:
        words.muted("There is no loop, void or product to list.")
        return
    mount("bar_table", "choices", {"table": markup, "values": values, "chosen": focus.pick, "height": height}, choose)
    if len(values) < count:
        words.muted(f"Of {count:,}, these are the {len(values)} that stand out or live longest.")
