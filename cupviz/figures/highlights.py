"""The simplices on which chosen cocycles, and their product, are not 0."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from cupviz import notation
from cupviz.figures import style
from cupviz.figures.style import CLASS_COLOURS, PINK
from cupviz.invariants.cochains import Cochains
from cupviz.invariants.result import Result

MOST_SEARCHED = 1_000_000


class Highlight(NamedTuple):
    name: str
    colour: str
    simplices: np.ndarray


def _support(cochains: Cochains, result: Result, factors: Sequence[int], scale: float, most: float) -> np.ndarray:
    """The oldest simplices at the scale on which a product is not 0."""
    dim, searched = int(result._ring.dims[list(factors)].sum()), 0
    found = [np.empty((0, dim + 1), np.int64)]
    for rows in cochains.simplices(dim, result._ring.births[list(factors)].max(), math.nextafter(scale, math.inf)):
        rows = rows if math.isinf(most) else rows[:MOST_SEARCHED]
        found.append(rows[cochains.product(factors, rows) != 0])
        if sum(map(len, found)) >= most or (searched := searched + len(rows)) > MOST_SEARCHED:
            break
    return np.concatenate(found)[: None if math.isinf(most) else int(most)]


def highlights(result: Result, factors: Sequence[int], scale: float, most: float = math.inf) -> Iterator[Highlight]:
    """Each factor that is alive at the scale, and then their product if all are."""
    assert result._cochains
    alive, taken = result._ring.alive(scale, scale), set[str]()
    for bar in dict.fromkeys(factors):
        colour = style.class_colour(result._names[bar])
        colour = colour if colour not in taken else next((c for c in CLASS_COLOURS if c not in taken), colour)
        taken.add(colour)
        if bar in alive:
            yield Highlight(result._names[bar], colour, _support(result._cochains, result, [bar], scale, most))
    if len(factors) > 1 and np.isin(factors, alive).all() and result._ring.dims[list(factors)].sum() <= result.max_dim:
        name = notation.cup(result._names[bar] for bar in factors)
        yield Highlight(name, PINK, _support(result._cochains, result, factors, scale, most))
