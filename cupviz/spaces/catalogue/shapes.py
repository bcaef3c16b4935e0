"""The standard spaces of topology, each of which enters whole. They are the builder's shapes, and examples too."""

from collections.abc import Callable

from cupviz.errors import InputError
from cupviz.spaces.catalogue import triangulations
from cupviz.spaces.catalogue.blueprint import Blueprint, Parameter
from cupviz.spaces.catalogue.triangulations import Square, Triangulation, entering
from cupviz.spaces.constructions import suspension, wedge
from cupviz.spaces.space import Space, described

ENTERS, CONED = Parameter("enters", "Enters at", 0.0), Parameter("coned", "Coned off at", None)


def _shape(
    name: str, title: str, formula: str, notice: str, make: Callable[..., Triangulation], *own: Parameter
) -> Blueprint:
    def build(enters: float, coned: float | None, **arguments: int) -> Space:
        whole, label = make(**arguments), formula.format(**arguments)
        if coned is None:
            return described(entering((whole, enters)), stages=((enters, label),))
        if coned < enters:
            raise InputError(
                f"The {label} is coned off at {coned:g}, before it enters at {enters:g}. Cone it off later."
            )
        space = entering((whole, enters), (triangulations.cone(whole), coned))
        return described(space, stages=((enters, label), (coned, f"{label} is coned off")))

    return Blueprint(name, title, notice, (*own, ENTERS, CONED), build, formula=formula)


SHAPES = (
    _shape("point", "Point", "point", "It has no loop or void, so its cup-length is 0.", triangulations.point),
    _shape("circle", "Circle", "circle", "One loop, whose square is zero.", lambda: triangulations.sphere(1)),
    _shape("disc", "Disc", "disc", "It has the cohomology of a point.", lambda: triangulations.ring().disc(3)),
    _shape(
        "sphere",
        "Sphere",
        "{n}-sphere",
        "One class, in the degree of its dimension.",
        triangulations.sphere,
        Parameter("n", "Dimension", 2, 1, 10),
    ),
    _shape("torus", "Torus", "torus", "", Square(4, twisted=False).triangulation),
    _shape("klein", "Klein bottle", "Klein bottle", "", Square(4, twisted=True).triangulation),
    _shape("moebius", "Möbius band", "Möbius band", "It has the cohomology of a circle.", triangulations.moebius_band),
    _shape("rp2", "RP²", "RP²", "Over Z/2, the square of its loop is not zero.", triangulations.projective_plane),
    _shape("rp3", "RP³", "RP³", "Over Z/2, the cube of its loop is not zero.", lambda: triangulations.lens_space(2, 1)),
    _shape(
        "cp2",
        "CP²",
        "CP²",
        "Over every field, the square of its class of degree 2 is not zero.",
        triangulations.complex_projective_plane,
    ),
    _shape(
        "surface",
        "Surface with handles",
        "surface of genus {genus}",
        "Each handle has two loops, whose product is the void.",
        triangulations.surface,
        Parameter("genus", "Genus", 2, 1, 12),
    ),
    _shape(
        "lens",
        "Lens space",
        "L({p}, {q})",
        "Its loop and its products show only over a field whose prime divides p.",
        triangulations.lens_space,
        Parameter("p", "p", 4, 2, 50),
        Parameter("q", "q", 1, 1, 49),
    ),
)


def _suspended(name: str, formula: str, notice: str, make: Callable[[], Triangulation]) -> Blueprint:
    def build(enters: float) -> Space:
        return described(suspension(entering((make(), enters))), stages=((enters, f"Σ{formula}"),))

    return Blueprint(f"suspended-{name}", f"Suspension of {formula}", notice, (ENTERS,), build)


def _two_spheres(m: int, n: int, enters: float) -> Space:
    space = wedge(*(entering((triangulations.sphere(dim), enters)) for dim in (m, n)))
    return described(space, stages=((enters, f"{m}-sphere ∨ {n}-sphere"),))


# Each suspension has the ring of a wedge of spheres.
LOOK_ALIKES = (
    _suspended(
        "rp2",
        "RP²",
        "Over Z/2 it has the ring of S² ∨ S³, but the Steenrod square Sq¹ is not zero.",
        triangulations.projective_plane,
    ),
    _suspended(
        "cp2",
        "CP²",
        "It has the ring of S³ ∨ S⁵, but the Steenrod square Sq² is not zero.",
        triangulations.complex_projective_plane,
    ),
    Blueprint(
        "two-spheres",
        "Wedge of two spheres",
        "All its products and Steenrod squares are zero.",
        (Parameter("m", "First dimension", 2, 1, 10), Parameter("n", "Second dimension", 3, 1, 10), ENTERS),
        _two_spheres,
    ),
)
