"""What a picture of unfolded points shows, in words."""

from collections.abc import Sequence

import numpy as np

from cupviz.coordinates.unfolding import Unfolding
from cupviz.invariants.result import Result, ring_of
from cupviz.invariants.ring import Vector, combination


def product_of(result: Result, factors: Sequence[int]) -> Vector:
    value = {factors[0]: 1}
    for bar in factors[1:]:
        value = ring_of(result).times(value, bar)
    return value


def of_bars(result: Result, factors: Sequence[int], scale: float) -> str:
    """Return the caption for one bar with its cycle, or for a product. It is empty if no bar is chosen."""
    ring = ring_of(result)
    if not factors:
        return ""
    names, product = [ring.names[bar] for bar in factors], ring.product_name(factors)
    if not np.isin(factors, alive := ring.alive(scale, scale)).all():
        return f"{product} does not live at this scale."
    if not np.isin(list(product_of(result, factors)), alive).any():
        return f"{product} is zero at this scale."
    dims = ring.dims[list(factors)].tolist()
    if dims == [1]:
        return f"The cycle of {product} is a closed path. It crosses the band of edges on which {product} is not 0."
    if len(dims) == 1:
        return f"The cycle of {product} encloses it, and meets the simplices on which {product} is not 0."
    if dims != [1, 1]:
        return f"The cocycles of the factors meet, however they are shifted. {product} counts that, in pink."
    if names[0] == names[1]:
        return f"The band of {names[0]} crosses every shifted copy of itself. {product} counts that, in pink."
    return f"The bands of {names[0]} and {names[1]} cross, however they are shifted. {product} counts that, in pink."


def of_axes(unfolding: Unfolding, axes: Sequence[int]) -> str:
    """Return the caption for the disc, a circle or a square: for no column of the angles, one or two."""
    if not axes:
        assert unfolding.projective_bar
        return (
            f"{unfolding.projective_bar.name} exists only over Z/2, so it has no angle. It maps the data to a "
            "projective plane: this disc, whose opposite rim points are one."
        )
    if len(axes) == 1:
        return "Each point is at its angle. They are spread across the ring only so that all can be seen."
    result, ring = unfolding.result, ring_of(unfolding.result)
    if result.max_dim < 2:
        return "Sides with like arrows are glued."
    first, second = ({ring.index(name): c for name, c in unfolding.classes[axis].items()} for axis in axes)
    product = combination(((c, ring.times(first, bar)) for bar, c in second.items()), result.field)
    if ring.restricted(product, ring.deaths[[*first, *second]].min()):
        return "Sides with like arrows are glued. The loops' product is not zero, so the shape covers the square."
    return "Sides with like arrows are glued. The loops' product is zero, so the shape need not cover the square."
