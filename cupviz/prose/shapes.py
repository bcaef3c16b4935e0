"""Rings in words: their names, and what they consist of."""

from cupviz.invariants.naming import SURFACES, RingType, SignificantRing, common_shape, ring_type
from cupviz.invariants.ring import Ring

WORDS = ("no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten", "eleven", "twelve")
NAMES = {
    "circle": "a circle",
    "sphere": "a sphere",
    "torus": "a torus",
    "klein-bottle": "a Klein bottle",
    "projective-plane": "a projective plane",
    "3-sphere": "a 3-sphere",
    "3-torus": "a 3-torus",
    "projective-3-space": "projective 3-space",
}


def spelled(count: int, noun: str, plural: str = "") -> str:
    return f"{WORDS[count] if count < len(WORDS) else f'{count:,}'} {noun if count == 1 else plural or noun + 's'}"


def listed(parts: list[str]) -> str:
    return " and ".join([", ".join(parts[:-1]), parts[-1]] if parts[1:] else parts)


def classes(kind: RingType) -> str:
    nouns = {1: ("loop",), 2: ("void",)}
    return listed(
        [
            spelled(count, *nouns.get(dim, (f"class of degree {dim}", f"classes of degree {dim}")))
            for dim, count in enumerate(kind.betti, start=1)
            if count
        ]
    )


def contents(kind: RingType, shape: str | None) -> str:
    """The classes and what their products do."""
    if shape in SURFACES:
        how = {"torus": "product fills", "projective-plane": "square fills"}.get(shape, "products fill")
        twist = ", and a square that is not zero" if kind.has_square and shape != "projective-plane" else ""
        return f"{spelled(kind.betti[0], 'loop')}, whose {how} one void{twist}"
    if kind.cup_length > 1:
        return f"{classes(kind)}, with a product of {WORDS[kind.cup_length] if kind.cup_length < 13 else 'many'}"
    return classes(kind) + (", whose products are all zero" if sum(kind.betti) > 1 else "")


def name(kind: RingType, shape: str | None) -> str | None:
    """Of one piece, with its article."""
    if shape == "surface":
        loops = kind.betti[0]
        return f"a surface with {loops} cross-caps" if kind.has_square else f"a surface of genus {loops // 2}"
    if shape == "wedge":
        nouns = {1: "circle", 2: "sphere"}
        spheres = [spelled(n, nouns.get(dim, f"{dim}-sphere")) for dim, n in enumerate(kind.betti, start=1) if n]
        return f"a wedge of {listed(spheres)}"
    return NAMES.get(shape or "")


def ring_name(ring: Ring, significant: SignificantRing) -> str | None:
    """As in "the cohomology ring of a torus", or None where it has no name."""
    shape = common_shape(ring, significant)
    names = {name(ring_type(ring, bars), shape) for bars in significant.components}
    if len(names) != 1 or (one := names.pop()) is None:
        return None
    each = f" in each of {spelled(len(significant.components), 'separate piece')}" if significant.components[1:] else ""
    return f"the cohomology ring of {one}{each}"
