"""Results in plain words, which claim no more than was computed."""

import math
from typing import NamedTuple

import numpy as np

from cupviz import notation
from cupviz.invariants.result import Result, origin_of, ring_of
from cupviz.notation import counted, number
from cupviz.prose import links, shapes
from cupviz.significance.grading import LASTING, Grade, explaining_point, grade, leading_point, proved_until
from cupviz.significance.rings import significant_ring
from cupviz.spaces.image import size_in_words

LONGEST_PRESENTATION = 120  # letters, in a headline. A longer one is a remark


class Statement(NamedTuple):
    claim: str
    reason: str

    def __str__(self) -> str:
        return f"{self.claim} {self.reason}"


def product_name(result: Result, point: int) -> str:
    return ring_of(result).product_name(ring_of(result).factors[point])


def support(result: Result, point: int) -> str:
    birth, death, _ = result.diagram[point]
    return notation.interval(birth, death, result.threshold)


def _dropped(result: Result, width: float) -> str:
    """Return the words on dropped bars that a claim about intervals of this width needs."""
    return f", apart from any shorter than {number(result.min_persistence)}" if width < result.min_persistence else ""


def degree_limit(result: Result) -> str:
    """Return "up to degree k", which a claim needs where higher degrees may exist."""
    return "" if origin_of(result).is_whole_ring else f" up to degree {result.max_dim}"


def _presentation(result: Result) -> str:
    """The generators and relations of the significant ring, if it has no name."""
    ring, significant, is_whole = ring_of(result), significant_ring(result), origin_of(result).is_whole_ring
    if origin_of(result).rings or not (result.max_dim > 1 or is_whole) or shapes.ring_name(ring, significant):
        return ""
    return shapes.generators_and_relations(ring, significant.bars, None if is_whole else result.max_dim)


def significant_bars(result: Result) -> str:
    """Say which bars stand out of the noise, and name their ring."""
    origin, ring, significant = origin_of(result), ring_of(result), significant_ring(result)
    if not significant.bars:
        below = "" if result.threshold is None else " below the threshold"
        return f"No bar stands out of the noise{below}." if origin.is_noisy and len(result.diagram) else ""
    if origin.is_noisy:
        count = len(significant.bars)
        said = f"{counted(count, 'bar')} {'stands' if count == 1 else 'stand'} out: {shapes.classes(significant.kind)}"
    else:
        start, end = significant.interval
        end = math.inf if end == result.threshold else end
        said = f"On {notation.interval(start, end, result.threshold)} it has {shapes.classes(significant.kind)}"
    can_name = ring.has_table and (result.max_dim > 1 or origin.is_whole_ring)
    if not can_name or (name := shapes.ring_name(ring, significant)) is None:
        presented = _presentation(result)
        return f"{said}. {presented if len(presented) <= LONGEST_PRESENTATION else ''}".strip()
    return f"{said}, with {name}{'' if result.field == 2 else f' over Z/{result.field}'}{degree_limit(result)}."


def _all_points(result: Result) -> str:
    return "the prepared points" if origin_of(result).is_prepared else "the whole data"


def headline(result: Result) -> Statement:
    claim, reason = _cup_length(result)
    if rings := origin_of(result).rings:
        return Statement(claim, f"{links.linked_rings(rings, result.field)} {reason}")
    has_product = ring_of(result).cup_length > 1
    bars = significant_bars(result)
    return Statement(claim, (f"{reason} {bars}" if has_product else f"{bars} {reason}").strip())


def _cup_length(result: Result) -> Statement:
    origin = origin_of(result)
    point, sampled = leading_point(result), origin.is_sampled
    where = " among the landmarks" if sampled else ""
    within = f" up to scale {number(result.threshold)}" if result.threshold is not None else ""
    within += _dropped(result, 0.0)
    degrees = degree_limit(result)
    if point is None:
        if not result.max_dim:
            return Statement("Only components were computed.", "Loops need max_dim 1, and products max_dim 2.")
        holes = "loop" if result.max_dim == 1 else "loop or void"
        return Statement(
            f"Cup-length 0{where}{degrees}.", f"No {holes} appears{within}, so there is nothing to multiply."
        )
    length = int(result.diagram[point, 2])
    if length == 1:
        if result.max_dim == 1 and not origin.is_whole_ring:
            return Statement(f"Cup-length at least 1{where}.", "Products of loops need max_dim 2.")
        return Statement(f"Cup-length 1{where}.", f"All products{degrees} are zero{within}.")
    name = product_name(result, point)
    found = f"A product of {length} classes{f', {name},' if name else ''} is not zero on {support(result, point)}"
    if not origin.is_noisy:
        longer = f" Every product of {length + 1} is zero{within}."
        if origin.is_whole_ring:
            return Statement(f"Cup-length {length}.", f"{found}.{longer}")
        return Statement(f"Cup-length {length} up to degree {result.max_dim}.", f"{found}.")
    return _graded(result, point, found)


def _graded(result: Result, point: int, found: str) -> Statement:
    """Say whether a product in metric data is fleeting, lasting or proved."""
    birth, death, length = result.diagram[point]
    sampled, value = origin_of(result).is_sampled, f"Cup-length {length:.0f}"
    where = " among the landmarks" if sampled else ""
    if grade(result, point) is Grade.FLEETING:
        if math.isinf(death):
            reason = f"{found}, but is cut off before it can be told from noise. Raise the threshold."
            return Statement(f"{value}{where}, but inconclusive.", reason)
        return Statement(f"{value}{where}, but fleeting.", f"{found}; that is short enough to be noise.")
    if (end := proved_until(result, point)) is None:
        return Statement(f"{value}, lasting{where}.", f"{found}.")
    reason = f"{found}, and every point was used."
    if sampled:
        whole = f"all {result.points:,} points have cup-length at least {length:.0f} on {notation.interval(birth, end)}"
        reason = f"{found}{where}, so {whole}."
    return Statement(f"{value}, proved for {_all_points(result)}.", reason)


def _subsampling(result: Result, point: int | None) -> str:
    radius, unproved = number(result.covering_radius), f"so nothing is proved for {_all_points(result)}"
    used = f"{result.landmarks:,} landmarks stand for {result.points:,} points, each within {radius} of one."
    if point is None or result.diagram[point, 2] < 2:
        return f"{used} They show no product, but {_all_points(result)} may still have one."
    if not origin_of(result).is_metric:
        return f"{used} These distances are not known to obey the triangle inequality, {unproved}."
    if (end := proved_until(result, point)) is None:
        if math.isinf(result.diagram[point, 1]):
            return f"{used} The product is cut off before it has lived twice that, {unproved}: raise the threshold."
        return f"{used} The product lives less than twice that, {unproved}: try more landmarks."
    if grade(result, point) is Grade.FLEETING:
        holds = notation.interval(result.diagram[point, 0], end)
        return f"{used} The product holds for {_all_points(result)} on {holds}."
    return used


def remarks(result: Result) -> list[str]:
    """Return the limits of the headline, and what to try if little shows."""
    origin = origin_of(result)
    point, said = leading_point(result), links.link_remarks(result)
    length = 0 if point is None else int(result.diagram[point, 2])
    if origin.is_sampled:
        said.append(_subsampling(result, point))
    if len(presented := _presentation(result)) > LONGEST_PRESENTATION:
        said.append(presented)
    if origin.is_noisy and length > 1:
        said.append(f"As a rule of thumb, a product lasts if it dies at {LASTING} times its birth or later.")
    if origin.is_prepared:
        said.append("These points were prepared, so this proves nothing about the data as it was measured.")
    if point is not None and grade(result, point) is Grade.FLEETING:
        lasting = [p for p in np.flatnonzero(result.diagram[:, 2] > 1).tolist() if grade(result, p) > Grade.FLEETING]
        if lasting:
            best = max(lasting, key=lambda p: result.diagram[p, 2])
            said.append(f"A product of length {result.diagram[best, 2]:.0f} is lasting, on {support(result, best)}.")
    if (longest := ring_of(result).cup_length) > length:
        said.append(f"A product of length {longest} shows too, but is fleeting.")
    if result.threshold is not None and np.isinf(result.diagram[:, 1]).any():
        said.append(f"Bars alive at the threshold {number(result.threshold)} are cut off, not infinite.")
    if result.min_persistence:
        said.append(f"Bars and points shorter than {number(result.min_persistence)} are dropped.")
    if not origin.is_whole_ring:
        said.append(f"Degrees above {result.max_dim} were not computed, and could only raise the cup-length.")
    if point is None or length < 2 or grade(result, point) is Grade.FLEETING:
        said += _suggestions(result)
    return said


def _suggestions(result: Result) -> list[str]:
    """Return a sentence that names the settings which could show more, if there are any."""
    origin = origin_of(result)
    changes = {
        "more landmarks": origin.is_sampled,
        "the field Z/2": result.field != 2 and not origin.filtration,  # in R³ there is no torsion
        "a higher threshold": result.threshold is not None,
        "a lower min_persistence": result.min_persistence > 0,
        "a higher max_dim": not origin.is_whole_ring,
    }
    if not (ways := [way for way, helps in changes.items() if helps]):
        return []
    return [f"To look further, try {', '.join(ways[:-1])}{' or ' if len(ways) > 1 else ''}{ways[-1]}."]


def describe(result: Result) -> str:
    size = (
        counted(result.points, "point") if origin_of(result).is_rips else counted(result.points, "vertex", "vertices")
    )
    if kind := origin_of(result).filtration:
        size = f"{'alpha filtration of' if kind == 'alpha' else 'space around'} {counted(result.points, 'point')}"
    if shape := origin_of(result).image_shape:
        size = size_in_words(shape)
    cut = "" if result.threshold is None else f", cut off at {number(result.threshold)}"
    return f"{size}, over Z/{result.field}, up to degree {result.max_dim}{cut}"


def explain(result: Result, a: float, b: float) -> str:
    chosen = f"[{a:.12g}, {'∞)' if math.isinf(b) else f'{b:.12g}]'}".replace("-", "−")
    start = f"The cup-length on {chosen} is {result.function(a, b)}{degree_limit(result)}, because"
    dropped = _dropped(result, b - a)
    if (point := explaining_point(result, a, b)) is None:
        return f"{start} no loop or void lasts through all of it{dropped}."
    name = product_name(result, point) or "a product"
    if result.diagram[point, 2] == 1:
        return f"{start} {name} lives on {support(result, point)}, and no product lasts through all of it{dropped}."
    return f"{start} {name} is not zero on {support(result, point)}."
