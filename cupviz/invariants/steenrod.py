"""The barcodes of the images of the Steenrod squares.

They are defined in Lupo, Medina-Mardones and Tauzin, "Persistence Steenrod modules".
"""

from collections import defaultdict
from collections.abc import Mapping

import numpy as np

from cupviz.engine.cohomology import Cohomology
from cupviz.engine.monitor import Monitor
from cupviz.engine.squares import square_terms
from cupviz.invariants.ring import Product, Ring, Vector


def needs_cocycles(ring: Ring) -> bool:
    """Whether there can be a square that the multiplication table does not give: one of degree 3 or more."""
    return bool((ring.dims >= 3).any())


def steenrod_bars(ring: Ring, cohomology: Cohomology | None) -> np.ndarray:
    """Rows (k, degree, birth, death), sorted: the bars of the image of Sqᵏ for each k from 1, over Z/2.

    On degree k, Sqᵏ is the cup square, which the ring's table has. On lower degrees it is 0. On higher ones it is
    computed from the `cohomology`, and taken to be 0 without one.
    """
    rows = []
    for dim in np.unique(ring.dims).tolist():
        if dim % 2 == 0:
            cup_squares = {i: row[i] for i, row in ring.table.items() if i in row and ring.dims[i] == dim // 2}
            rows += [(dim // 2, *bar) for bar in image_bars(ring, cup_squares)]
        for k in range(1, (dim + 1) // 2):
            rows += [(k, *bar) for bar in image_bars(ring, squares(ring, cohomology, k, dim) if cohomology else {})]
    return np.array(sorted(rows), float).reshape(-1, 4)


def squares(ring: Ring, cohomology: Cohomology, k: int, dim: int) -> dict[int, Vector]:
    """Sqᵏ of each bar of degree dim − k for which it is not 0, in the cohomology's own representatives."""
    values: dict[int, Vector] = defaultdict(dict)
    with Monitor() as monitor:
        terms = square_terms(cohomology, k, dim, monitor) + np.searchsorted(ring.dims, [dim - k, dim])
    for bar, term in terms.tolist():
        values[bar][term] = 1
    return values


def image_bars(ring: Ring, values: Mapping[int, Vector]) -> list[tuple[int, float, float]]:
    """The barcode (degree, birth, death) of the image of a linear operation, from its values on the bars."""
    return ring.span_bars(
        [Product((bar,), ring.births[min(value)], ring.deaths[bar], value) for bar, value in values.items() if value]
    )
