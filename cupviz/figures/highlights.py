"""The simplices on which chosen cocycles, and their product, are not 0."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from cupviz.figures import style
from cupviz.figures.style import CLASS_COLOURS, GREY, INK, PINK
from cupviz.invariants.result import Result, cochains_of, ring_of

MOST_SEARCHED = 1_000_000


class Highlight(NamedTuple):
    """Simplices (n, dim + 1) in one colour. Each is shown from its entry in `starts` (n,) until `end`."""

    name: str
    colour: str
    simplices: np.ndarray
    starts: np.ndarray = np.array(-math.inf)
    end: float = math.inf

    @property
    def lifetime(self) -> tuple[np.ndarray, float]:
        return np.broadcast_to(self.starts, len(self.simplices)), self.end

    def count_at(self, scale: float) -> int:
        """Return how many of the simplices are shown at a scale."""
        return int((self.lifetime[0] <= scale).sum()) if scale < self.end or self.end == math.inf else 0


def _support(result: Result, factors: Sequence[int], stop: float, most: float) -> np.ndarray:
    """Return the oldest simplices before `stop` on which a product is not 0."""
    ring, cochains, searched = ring_of(result), cochains_of(result, "cocycles"), 0
    dim = int(ring.dims[list(factors)].sum())
    found = [np.empty((0, dim + 1), np.int64)]
    for rows in cochains.simplices_for_product(factors, ring.births[list(factors)].max(), stop):
        rows = rows if math.isinf(most) else rows[:MOST_SEARCHED]
        found.append(rows[cochains.product(factors, rows) != 0])
        if sum(map(len, found)) >= most or (searched := searched + len(rows)) > MOST_SEARCHED:
            break
    return np.concatenate(found)[: None if math.isinf(most) else int(most)]


def highlights(
    result: Result, factors: Sequence[int], scale: float | None = None, most: float = math.inf
) -> Iterator[Highlight]:
    """Yield the support of each factor and then that of their product, with at most `most` simplices in each.

    With a scale, only what is there at that scale. Without one, all that is there at any scale.
    """
    ring, taken, parts = ring_of(result), set[str](), []
    for bar in dict.fromkeys(factors):
        colour = style.class_colour(ring.names[bar])
        colour = colour if colour not in taken else next((c for c in CLASS_COLOURS if c not in taken), colour)
        taken.add(colour)
        parts.append(([bar], colour))
    if len(factors) > 1 and ring.dims[list(factors)].sum() <= result.max_dim:
        parts.append((list(factors), PINK))
    for bars, colour in parts:
        birth, death = ring.births[bars].max(), float(ring.deaths[bars].min())
        if birth < death and (scale is None or np.isin(bars, ring.alive(scale, scale)).all()):
            simplices = _support(result, bars, death if scale is None else math.nextafter(scale, math.inf), most)
            starts = cochains_of(result, "cocycles").entry_values(simplices)
            yield Highlight(ring.product_name(bars), colour, simplices, starts, death)


_cycles: WeakKeyDictionary[Result, dict[int, np.ndarray]] = WeakKeyDictionary()  # the same at every scale


def cycle_highlight(result: Result, factors: Sequence[int], scale: float | None = None) -> Highlight | None:
    """Return the cycle of a bar that is chosen alone. With a scale, only if the bar lives there."""
    ring = ring_of(result)
    if len(factors) != 1 or (scale is not None and factors[0] not in ring.alive(scale, scale)):
        return None
    (name, dim, birth, death), known = ring.bar(bar := factors[0]), _cycles.setdefault(result, {})
    if bar not in known:
        known[bar] = result.cycle(name)[:, -2::-1]
    return Highlight(f"cycle of {name}", INK if dim == 1 else GREY, known[bar], np.array(birth), death)
