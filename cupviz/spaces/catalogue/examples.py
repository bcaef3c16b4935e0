"""The named examples. An entry here reaches the picker, the command line and the tests."""

from collections.abc import Callable
from functools import partial

import numpy as np

from cupviz.errors import InputError
from cupviz.spaces.catalogue import sampling, triangulations
from cupviz.spaces.catalogue.blueprint import Blueprint, Parameter, check_rising
from cupviz.spaces.catalogue.links import LINKS
from cupviz.spaces.catalogue.messy import MESSY
from cupviz.spaces.catalogue.shapes import LOOK_ALIKES, SHAPES
from cupviz.spaces.catalogue.triangulations import Square, entering
from cupviz.spaces.constructions import disjoint_union, product, staircases, wedge
from cupviz.spaces.drawing import on_torus
from cupviz.spaces.filtration import from_blocks
from cupviz.spaces.image import Image
from cupviz.spaces.metric import DistanceMatrix, PointCloud
from cupviz.spaces.series import delay_embedding
from cupviz.spaces.space import Space, described


def _surface(size: int, loop: float, surface: float, disc: float | None = None, *, twisted: bool, along: bool) -> Space:
    """A point, then a loop, then the torus or Klein bottle around it, and perhaps a disc on the loop."""
    check_rising(loop=loop, surface=surface)
    square = Square(size, twisted)
    first = square.loop(along)
    parts = [(first.start(), 0.0), (first.triangulation(), loop), (square.triangulation(), surface)]
    kind = ("a one-sided loop" if along else "a two-sided loop") if twisted else "a loop"
    stages = [(0.0, "a point"), (loop, kind), (surface, "the Klein bottle" if twisted else "the torus")]
    if disc is not None:
        check_rising(loop=loop, disc=disc)
        parts.append((first.disc(size * size), disc))
        stages.append((disc, "a disc caps the loop"))
    return described(entering(*parts), stages=tuple(stages), square_zero=twisted)


def _circle(enters: float, size: int = 3, start: float | None = None) -> Space:
    loop = triangulations.petal(size)
    return entering((loop.start(), enters if start is None else start), (loop.triangulation(), enters))


def _wedge(size: int, loop: float, surface: float) -> Space:
    check_rising(loop=loop, surface=surface)
    space = wedge(entering((triangulations.sphere(2), surface)), _circle(loop, size, start=0.0), _circle(surface, size))
    return described(space, stages=((0.0, "a point"), (loop, "a loop"), (surface, "a sphere and a second loop")))


def _two_discs(size: int, first: float, second: float, fill_first: float, fill_second: float) -> Space:
    check_rising(first=first, fill_first=fill_first)
    check_rising(second=second, fill_second=fill_second)
    loop = triangulations.ring(size)
    discs = [
        entering((loop.triangulation(), a), (loop.disc(size), b))
        for a, b in ((first, fill_first), (second, fill_second))
    ]
    words = ("a circle", "a second circle", "the first is filled", "the second is filled")
    return described(
        disjoint_union(*discs), stages=tuple(zip((first, second, fill_first, fill_second), words, strict=True))
    )


def _rp2_product(first: float, second: float, whole: float) -> Space:
    check_rising(first=first, second=second, whole=whole)
    plane = np.sort(triangulations.projective_plane().facets)
    factor = plane, np.full(len(plane), whole)
    blocks = [(np.array([[0]]), np.array(0.0)), (6 * plane, np.array(first)), (plane, np.array(second))]
    stages = ((0.0, "a point"), (first, "RP²"), (second, "RP² ∨ RP²"), (whole, "RP² × RP²"))
    return described(from_blocks([*blocks, staircases(factor, factor, 6)], range(36)), stages=stages)


def _torus_tower(n: int, step: float) -> Space:
    space = product(*(_circle(j * step, start=0.0) for j in range(1, n + 1)))
    stages = [(j * step, {0: "a point", 1: "a circle"}.get(j, f"the {j}-torus")) for j in range(n + 1)]
    return described(space, stages=tuple(stages))


def _two_tori(size: int, enters: float) -> Space:
    torus = entering((Square(size, False).triangulation(), enters))
    return described(wedge(torus, torus), stages=((enters, "two tori that touch in a point"),))


def _torus_and_wedge(size: int, enters: float) -> Space:
    torus, sphere = (
        entering((part, enters)) for part in (Square(size, False).triangulation(), triangulations.sphere(2))
    )
    space = wedge(torus, sphere, _circle(enters), _circle(enters))
    return described(space, stages=((enters, "a torus, a sphere and two loops that touch in a point"),))


def _geodesic_circle(m: int) -> DistanceMatrix:
    steps = np.abs(np.subtract.outer(np.arange(m), np.arange(m)))
    return DistanceMatrix(np.minimum(steps, m - steps) * (2 * np.pi / m))


def _geodesic_torus(m: int) -> Space:
    positions = on_torus(np.indices((m, m)).reshape(2, -1).T / m)
    stages = ((0.0, f"{m} × {m} points"), (2 * np.pi / m, "neighbours join into a torus"))
    return described(product(*[_geodesic_circle(m)] * 2), landmarks="all", positions=positions, stages=stages)


def _geodesic_wedge(m: int, sphere: int) -> Space:
    points, turns = sampling.even_sphere(sphere), 2 * np.pi * np.arange(1, m) / m
    arcs = 2 * np.arctan2(*(np.linalg.norm(points[:, None] + sign * points, axis=-1) for sign in (-1, 1)))
    loop = np.column_stack([1 - np.cos(turns), np.sin(turns), 0.4 * (1 - np.cos(turns))])
    positions = np.vstack([points, points[0] + loop, points[0] + loop * np.array([-1, 1, 1])])
    stages = ((0.0, f"{len(positions)} points"), (2 * np.pi / m, "the two loops close"))
    space = wedge(DistanceMatrix(arcs), _geodesic_circle(m), _geodesic_circle(m))
    return described(space, landmarks="all", positions=positions, stages=stages)


def _signal(ratio: float, count: int, noise: float, seed: int) -> Space:
    t = 0.1 * np.arange(count)
    return delay_embedding(np.cos(t) + np.cos(ratio * t) + np.random.default_rng(seed).normal(0, noise, count))


def _periodic_cell(size: int, noise: float, seed: int) -> Space:
    """The periodic volume 7 + cos x + 2 cos y + 4 cos z. At each critical value, one class of the 3-torus is born."""
    z, y, x = np.cos(2 * np.pi * np.indices((size,) * 3) / size)
    grain = np.random.default_rng(seed).normal(0, noise, x.shape)
    cell = Image(np.round(7 + x + 2 * y + 4 * z + grain, 3), periodic=True)
    stages = ((0.0, "a drop"), (2.0, "a rod"), (4.0, "two crossing rods"), (6.0, "a sheet"), (14.0, "the whole cell"))
    return cell if noise or size % 2 else described(cell, stages=stages)


def _sampling(count: int, noise: float, least: int = 1) -> tuple[Parameter, ...]:
    return (
        Parameter("count", "Points", count, least, 100_000, 100),
        Parameter("noise", "Noise", noise, 0.0, 10.0, 0.01),
        Parameter("seed", "Seed", 0, 0, 1_000_000),
    )


def _sampled(
    name: str, title: str, notice: str, shape: Callable[..., np.ndarray], count: int, noise: float = 0.02
) -> Blueprint:
    """An example of random points on a shape, with Gaussian noise."""

    def build(count: int, noise: float, seed: int) -> Space:
        random = np.random.default_rng(seed)
        points = shape(count, random)  # drawn before the noise, so one seed gives copies of one cloud
        return PointCloud(points + noise * random.normal(size=points.shape))

    return Blueprint(name, title, notice, _sampling(count, noise), build)


_SIZE = Parameter("size", "Vertices along a loop", 6, 3, 40)
_SURFACE = (Parameter("loop", "The loop enters at", 1.0), Parameter("surface", "The rest enters at", 2.0), _SIZE)
_PINCHED = (*_SURFACE[:2], Parameter("disc", "The disc enters at", 3.0), _SIZE)
_WHOLE = (Parameter("enters", "It enters at", 0.0), _SIZE)
_GRID = Parameter("m", "Points on each circle", 12, 3, 30)

PAPER = (
    Blueprint(
        "pinched-klein",
        "Pinched Klein bottle",
        "The disc kills one loop, yet a product lives on: the other class crosses itself.",
        _PINCHED,
        partial(_surface, twisted=True, along=True),
    ),
    Blueprint(
        "pinched-klein-two-sided",
        "Pinched Klein bottle, other loop",
        "The barcode is that of the pinched Klein bottle, but here the disc ends every product.",
        _PINCHED,
        partial(_surface, twisted=True, along=False),
    ),
    Blueprint(
        "klein",
        "Klein bottle",
        "Over Z/2 one class has a square that is not zero. Over Z/3 the products vanish.",
        _SURFACE,
        partial(_surface, twisted=True, along=True),
    ),
    Blueprint(
        "torus",
        "Torus",
        "Its two loops cross, so the product of their classes is not zero.",
        _SURFACE,
        partial(_surface, twisted=False, along=True),
    ),
    Blueprint(
        "wedge",
        "Sphere with two loops",
        "It has the torus's barcode, but its loops only touch, so every product is zero.",
        _SURFACE,
        _wedge,
    ),
    Blueprint(
        "two-discs",
        "Two discs",
        "Some loop is alive at every moment, but no single one lasts throughout.",
        (
            Parameter("first", "The first circle enters at", 0.0),
            Parameter("second", "The second enters at", 1.0),
            Parameter("fill_first", "The first is filled at", 2.0),
            Parameter("fill_second", "The second is filled at", 3.0),
            _SIZE,
        ),
        _two_discs,
    ),
    Blueprint(
        "rp2-product",
        "RP² × RP²",
        "The diagram depends on the chosen cocycles; the function does not. It is cut at degree 2 of 4 by default.",
        (
            Parameter("first", "RP² enters at", 1.0),
            Parameter("second", "The second RP² enters at", 2.0),
            Parameter("whole", "The product enters at", 3.0),
        ),
        _rp2_product,
        max_dim=2,
    ),
    Blueprint(
        "torus-tower",
        "Tower of tori",
        "Each new circle factor adds one to the cup-length.",
        (Parameter("n", "Circle factors", 3, 1, 5), Parameter("step", "Time between factors", 1.0)),
        _torus_tower,
    ),
    Blueprint(
        "geodesic-torus",
        "Geodesic torus",
        "A grid on the product of two unit circles, with distances measured along them.",
        (_GRID,),
        _geodesic_torus,
    ),
    Blueprint(
        "geodesic-wedge",
        "Geodesic sphere with two loops",
        "Its barcode is close to the geodesic torus's, but it has no products.",
        (_GRID, Parameter("sphere", "Points on the sphere", 120, 4, 600, 10)),
        _geodesic_wedge,
    ),
    Blueprint(
        "two-tori",
        "Two tori",
        "Cup-length cannot tell it from a torus with a sphere and two loops. The 2-cup barcode can.",
        _WHOLE,
        _two_tori,
    ),
    Blueprint(
        "torus-and-wedge",
        "Torus, sphere and two loops",
        "It has the barcode and the cup-length of two tori, but fewer independent products.",
        _WHOLE,
        _torus_and_wedge,
    ),
)
SAMPLED = (
    _sampled("sampled-circle", "Sampled circle", "One loop, and nothing to multiply it with.", sampling.circle, 100),
    _sampled(
        "sampled-sphere", "Sampled sphere", "One void, and no loop whose products could make it.", sampling.sphere, 300
    ),
    _sampled(
        "sampled-torus",
        "Sampled torus in R³",
        "Two loops whose product is the void inside the tube.",
        sampling.torus,
        1500,
    ),
    _sampled(
        "sampled-flat-torus",
        "Sampled flat torus in R⁴",
        "Two equally round loops, and their product.",
        sampling.flat_torus,
        400,
    ),
    _sampled(
        "sampled-klein",
        "Sampled Klein bottle in R⁴",
        "Its products show over Z/2 and vanish over Z/3.",
        sampling.klein_bottle,
        1500,
    ),
    _sampled(
        "sampled-rp2",
        "Sampled RP² in R⁵",
        "A single loop, whose square is not zero over Z/2.",
        sampling.projective_plane,
        400,
    ),
    _sampled(
        "sampled-wedge",
        "Sampled sphere with two loops",
        "A look-alike: it has the torus's Betti numbers, but not its product.",
        sampling.sphere_with_two_loops,
        400,
    ),
)
SIMULATED = (
    Blueprint(
        "two-tones",
        "Signal of two tones",
        "cos t + cos(ratio · t) fills a torus if the ratio is irrational, and runs round a loop if it is not.",
        (Parameter("ratio", "Ratio of the frequencies", 3**0.5, 0.1, 10.0, 0.1), *_sampling(6000, 0.05, 50)),
        _signal,
    ),
    _sampled(
        "grid-cells",
        "Simulated grid cells",
        "Cells that fire on shifts of one lattice trace out a torus.",
        sampling.grid_cells,
        3000,
    ),
    _sampled(
        "look-alike-cells",
        "Simulated look-alike cells",
        "Cells tuned to a sphere with two loops have the Betti numbers of grid cells.",
        sampling.look_alike_cells,
        3000,
    ),
)
PERIODIC_CELL = Blueprint(
    "periodic-cell",
    "Periodic cell of a material",
    "A drop grows into rods, and the rods close into a sheet. Crossing rods have two loops, but only a sheet has "
    "their product.",
    (Parameter("size", "Voxels along a side", 16, 4, 32, 2), *_sampling(1, 0.0)[1:]),
    _periodic_cell,
)
# The torus and the Klein bottle are examples already, as the paper's filtrations.
STANDARD = (*(shape for shape in SHAPES if shape.name not in ("torus", "klein")), *LOOK_ALIKES)
EXAMPLES = {each.name: each for each in (*PAPER, *STANDARD, *SAMPLED, *LINKS, *SIMULATED, *MESSY, PERIODIC_CELL)}


def blueprint(name: str) -> Blueprint:
    """Find an example by its name."""
    if not isinstance(name, str) or name not in EXAMPLES:
        raise InputError(f"There is no example {name!r:.60}. Choose one of {', '.join(EXAMPLES)}.")
    return EXAMPLES[name]


def example(name: str, **parameters: float) -> Space:
    """One of the named examples, which `cupviz examples` lists with their parameters.

    Args:
        name: Such as "torus", "cp2", "sampled-klein" or "messy-torus".
        **parameters: Values for some of that example's parameters, such as `count`, `noise` or `seed`.

    Returns:
        A space, to hand to `analyze` or `identify`.

    Example:
        >>> cupviz.example("sampled-circle", count=60).points.shape
        (60, 2)
    """
    return blueprint(name).build(parameters)


def parse_example(text: str) -> tuple[str, dict[str, float]]:
    """NAME[,key=value…] as a name and its checked arguments."""
    name, *assignments = (part.strip() for part in text.split(","))
    given: dict[str, float] = {}
    for assignment in assignments:
        key, _, value = assignment.partition("=")
        try:
            given[key.strip()] = float(value)
        except ValueError:
            raise InputError(f"{assignment!r:.60} is not of the form key=number, as in example:torus,size=8.") from None
    return name, blueprint(name).arguments(given)


def example_text(name: str, arguments: dict[str, float]) -> str:
    """The inverse of `parse_example`, without the arguments that have their defaults."""
    defaults = blueprint(name).arguments({})
    return ",".join([name, *(f"{key}={value!r}" for key, value in arguments.items() if value != defaults[key])])
