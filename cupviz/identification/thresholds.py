"""Every number that the vote uses, with its meaning."""

from collections.abc import Mapping
from typing import NamedTuple


class Ramp(NamedTuple):
    """A factor that goes linearly from 0 at the value `zero` to 1 at the value `one`, but stays from `least` to 1."""

    zero: float
    one: float
    least: float = 0.1  # a ring that fails a measure can still be the candidate

    def __call__(self, value: float) -> float:
        return min(1.0, max(self.least, (value - self.zero) / (self.one - self.zero)))


class Thresholds(NamedTuple):
    """The vote's numbers. `calibration.thresholds` gives those in use."""

    # `python -m benchmarks.calibrating` derives these two from shapeless data.
    naming: float  # the strength from which on a ring is named
    noise_levels: Mapping[str, float]  # what shapeless data reaches after each treatment

    # These are chosen, between the values of `holes` for known loops and for arcs or sheets.
    closure: Ramp = Ramp(0.0, 0.2, 0.35)  # of a loop along the data's own neighbours. Small samples have gaps
    projected_closure: Ramp = Ramp(0.2, 0.7)  # the same in a projection, which lays distant points on one another
    filling: Ramp = Ramp(0.11, 0.04, 0.35)  # the share of the points that lie only inside a loop, as outliers may too
    noise_spread: Ramp = Ramp(0.9, 1.2)  # dropped points that spread more than the rest are noise around it
    outlier_spread: Ramp = Ramp(0.65, 0.8)  # outliers may spread a little less,
    outlier_contrast: Ramp = Ramp(3.0, 6.0)  # but are this many times as sparse
    crossing: float = 0.02  # loops that cover more of their square lie on a surface
    nearly: float = 0.6  # a vote with this share of another's strength is a rival, or may be shown in its place
