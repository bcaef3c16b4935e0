"""Generators and relations for the ring that some bars span."""

from collections.abc import Sequence
from typing import NamedTuple

from cupviz.invariants.ring import Ring, Vector, monic, reduced

Monomial = tuple[int, ...]  # bars, in increasing order, with repeats


class Presentation(NamedTuple):
    """A graded-commutative ring. Each relation writes a monomial as a combination of others, or as 0."""

    generators: list[int]
    relations: dict[Monomial, dict[Monomial, int]]


def presentation(ring: Ring, bars: Sequence[int], top: int | None = None) -> Presentation:
    """Present the ring of all the bars of positive degree that span some interval, up to the degree `top` if given.

    This is the Buchberger-Möller algorithm, so the relations are a Gröbner basis. Monomials are taken by degree.
    One whose value depends on earlier ones gives a relation, and none of its multiples is looked at. A bar that no
    products give is a generator.
    """
    degrees, tags = {bar: int(ring.dims[bar]) for bar in sorted(bars)}, len(ring.dims)
    found, values = Presentation([], {}), dict[Monomial, Vector]()  # of the monomials that are independent
    echelon: dict[int, Vector] = {}
    for degree in range(1, 1 + (top or 2 * max(degrees.values()))):
        products = [
            (*lower, bar)
            for lower in values
            for bar in found.generators
            if bar >= lower[-1] and sum(degrees[factor] for factor in (*lower, bar)) == degree
        ]
        for monomial in [*sorted(products), *((bar,) for bar in degrees if degrees[bar] == degree)]:
            if len(monomial) == 1:
                value = {monomial[0]: 1}
            elif all(monomial[:i] + monomial[i + 1 :] in values for i in range(len(monomial))):
                value = {k: c for k, c in ring.times(values[monomial[:-1]], monomial[-1]).items() if k in degrees}
            else:
                continue
            # Each row of the echelon form carries tags, numbered past the bars, that say which monomials it combines.
            rest = reduced(value, echelon, ring.field)
            if rest and min(rest) < tags:
                echelon[min(rest)] = monic(rest | {tags + len(values): ring.field - 1}, ring.field)
                values[monomial] = value
                found.generators.extend(monomial if len(monomial) == 1 else ())
            elif len(monomial) > 1:
                independent = list(values)
                found.relations[monomial] = {independent[tag - tags]: c for tag, c in rest.items()}
    return found
