"""Linked rings in words."""

import itertools
import math

from cupviz.invariants.linking import ClosedCurves, LinkedPair
from cupviz.invariants.result import Result, origin_of, ring_of
from cupviz.notation import counted, number

MOST_IN_HEADLINE, MOST_ROWS, LONGEST_NAME = 3, 40, 24


def _pair(link: LinkedPair) -> str:
    names = (name if len(name) <= LONGEST_NAME else name[: LONGEST_NAME - 1] + "…" for name in link[:2])
    return " and ".join(names)


def _number_and_span(link: LinkedPair) -> str:
    start = f"from diameter {number(link.closed)} " if link.closed else ""
    return f"linking number {number(link.number)}, {start}until diameter {number(link.joined)}"


def linked_rings(rings: ClosedCurves, field: int) -> str:
    """Which rings are linked, with warnings if the field or the sampling hides some links."""
    said = [_pairs(rings.names, rings.links), _field_warning(rings.links, field)]
    if rings.clusters:
        said.append(
            f"Rings that touch before they close count as one, and {counted(rings.clusters, 'ring')} here "
            f"{'has' if rings.clusters == 1 else 'have'} several loops, so links may be missing."
        )
    return " ".join(filter(None, said))


def _pairs(names: tuple[str, ...], links: tuple[LinkedPair, ...]) -> str:
    if len(names) < 2:
        return f"{'One ring was' if names else 'No ring was'} found, and a link needs two that are closed and apart."
    if not links:
        return f"There are {len(names):,} rings, and {'their' if len(names) == 2 else 'every'} linking number is 0."
    if len(links) == 1:
        among, link = f"Of {len(names):,} rings," if len(names) > 2 else "Rings", links[0]
        return f"{among} {_pair(link)} are linked, with {_number_and_span(link)}, where their balls meet."
    longest = sorted(links, key=lambda link: link.closed - link.joined)[:MOST_IN_HEADLINE]
    pairs = "; ".join(f"{_pair(link)} ({number(link.number)}, until {number(link.joined)})" for link in longest)
    return (
        f"Of {len(names):,} rings, {len(links):,} pairs are linked{':' if len(links) == len(longest) else ', such as'} "
        f"{pairs}. The brackets give the linking number, and the diameter at which the balls join the two."
    )


def _field_warning(links: tuple[LinkedPair, ...], field: int) -> str:
    hidden = [link for link in links if link.number % field == 0]
    if not hidden:
        return ""
    product = math.lcm(*(link.number for link in links))
    other = next(n for n in itertools.count(2) if math.gcd(n, product) == 1)  # the least such number is a prime
    which = "this link" if len(links) == 1 else f"{len(hidden):,} of these links"
    multiple = "an even linking number" if field == 2 else f"a linking number that {field} divides"
    return f"The products over Z/{field} miss {which}, because {multiple} is 0 there. Use the field Z/{other}."


def link_rows(result: Result) -> list[tuple[str, str]]:
    """For a table: each linked pair, with its linking number and its diameters."""
    links = rings.links if (rings := origin_of(result).rings) else ()
    rows = [(f"Rings {_pair(link)}", _number_and_span(link)) for link in links[:MOST_ROWS]]
    more = [("Other rings", f"{counted(len(links) - MOST_ROWS, 'more link')}, which the JSON export lists")]
    return rows + more * (len(links) > MOST_ROWS)


def link_remarks(result: Result) -> list[str]:
    """How to read the scale and the names of a complement, and what its products cannot tell."""
    if (rings := origin_of(result).rings) is None:
        return []
    said = ["The scale is minus the diameter of the balls, because the space around them grows as they shrink."]
    if not rings.are_named:
        how = "Rings are numbered in the order of their first points. " * (len(rings.names) > 1)
        said.append(
            f"{how}If their points are far apart, name each ring in a column “ring”, so that cupviz joins them."
        )
    if ring_of(result).cup_length > 1 and all(link.number % result.field == 0 for link in rings.links):
        said.append("These products come from other loops, which form where balls touch or are too short to be rings.")
    if len(rings.links) < math.comb(len(rings.names), 2) or ring_of(result).cup_length < 2:
        said.append("Zero proves nothing: the Borromean rings hold together, yet their linking numbers are all 0.")
    return said
