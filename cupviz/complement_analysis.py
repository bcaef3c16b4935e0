"""From the space around points to its result: the balls' bars, their linking numbers, and the dual ring."""

import math
from collections.abc import Sequence

import numpy as np

from cupviz.engine.cohomology import persistent_cohomology
from cupviz.engine.listed import ListedComplex
from cupviz.engine.monitor import Monitor
from cupviz.invariants.duality import Loops, complement_ring
from cupviz.invariants.named_ring import named
from cupviz.invariants.result import Origin, Result
from cupviz.invariants.ring import Ring
from cupviz.invariants.settings import Settings
from cupviz.invariants.shape_names import SignificantRing, ring_type
from cupviz.significance.bar_names import bar_names, position_of
from cupviz.significance.linked_rings import find_rings
from cupviz.spaces.alpha import layers_up_to
from cupviz.spaces.complement import Complement
from cupviz.spaces.space import description_of


def complement_result(space: Complement, settings: Settings, monitor: Monitor) -> Result:
    """Analyse a complement, with settings that are checked."""
    max_dim = settings.max_dim or 0
    monitor.stage("Listing faces", 0.3)
    balls = persistent_cohomology(
        ListedComplex(layers_up_to(space.balls.layers, 3, None), monitor), 2, settings.field, monitor, 0.5
    )
    monitor.stage("Linking numbers", 1.0)
    loops = Loops.of(space, balls)
    linking = loops.linking_numbers(space.balls.cloud.points)
    rings = find_rings(loops, linking, space.curves)
    ring, duals = complement_ring(space, loops, linking, max_dim, settings.threshold)

    # The loop round each ring, and the voids between the rings, are the bars that matter.
    sources = ((duals.bars_of(1), rings.loops), (duals.bars_of(2), rings.voids))
    leading = [bars[source] for bars, own in sources for source in own if source in bars]
    description, count = description_of(space), len(space.cloud)
    origin = Origin(
        description.title, count, count, 0.0, is_rips=False, is_metric=False, is_whole_ring=max_dim >= 2,
        space=space, is_prepared=description.is_prepared, saved_ring=_ring_of_bars(ring, leading, settings.threshold),
        filtration="complement", duals=duals, rings=rings,
    )  # fmt: skip
    result = Result(settings, named(ring, _names(ring, leading, settings.threshold), settings.min_persistence), origin)
    monitor.report(1.0)
    return result


def _names(ring: Ring, leading: Sequence[int], threshold: float | None) -> tuple[str, ...]:
    """The usual names, but with the first letters for the leading bars, in their order."""
    names = list(bar_names(ring, threshold))
    usual = sorted(np.flatnonzero(ring.dims).tolist(), key=lambda bar: position_of(names[bar]))
    for bar, name in zip(dict.fromkeys([*leading, *usual]), [names[bar] for bar in usual], strict=True):
        names[bar] = name
    return tuple(names)


def _ring_of_bars(ring: Ring, bars: Sequence[int], threshold: float | None) -> SignificantRing | None:
    """Those of the bars that live at the scale where most of them do."""
    if not bars:
        return None
    births, deaths = ring.births[bars], ring.deaths[bars]
    living = np.searchsorted(np.sort(births), births, "right") - np.searchsorted(np.sort(deaths), births, "right")
    start = float(births[living.argmax()])
    own = tuple(sorted(bar for bar in bars if ring.births[bar] <= start < ring.deaths[bar]))
    end = min(float(ring.deaths[list(own)].min()), math.inf if threshold is None else threshold)
    return SignificantRing(own, (start, end), ring_type(ring, own), math.inf, math.inf, (own,))
