"""Which peaks of a spectrum are rhythms of their own. The cohomology ring of their phases decides."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cupviz.analysis import analyze
from cupviz.identification.rhythms.spectrum import Peak, Spectrum
from cupviz.invariants.result import Result, ring_of
from cupviz.invariants.shape_names import SignificantRing, common_shape, ring_type
from cupviz.preparation.filters import Sample
from cupviz.preparation.phases import MOST_RHYTHMS, PRESENT, Band, Rhythms, take_turns
from cupviz.preparation.step import Prepared, Step, apply_steps, labelled
from cupviz.significance.components import bars_by_component
from cupviz.spaces.metric import PointCloud
from cupviz.spaces.recording import Recording

# On unit circles, rhythms that are locked p:q trace a curve whose strands are 2π/√(p² + q²) apart. At this scale
# the strands of ratios up to 5:1 and 4:3 are still apart, and the 7:1 of a day and a week fill their torus.
SCALE, LEAST_LIFE = 1.1, 0.2
SCALE_OF_THREE = 1.35  # landmarks lie farther apart in a 3-torus
LANDMARKS, THRESHOLDS = (100, 250, 900), (None, None, 1.6)  # for one, two and three rhythms
MOST_POINTS, MOST_TRIALS = 5000, 5
LEAST_POWER = 0.005  # of the most powerful peak's, for a second rhythm or a fundamental
LEAST_FOR_HALF, LEAST_FOR_THIRD = 0.03, 0.25  # for a peak at half its frequency; of the second's, for a third rhythm
FAINT_STRENGTH, FAINT_WIDTH = 1.5, 0.08  # for a fundamental that is sought at one known frequency
WANDERING = 0.05  # of its frequency
LOW_ORDER = 4  # a higher harmonic that towers over its neighbours is a rhythm of its own, as a day in a week is
TORI = ("circle", "torus", "3-torus")


class Rhythm(NamedTuple):
    peak: Peak
    band: Band


class RingTrial(NamedTuple):
    """The phases of some rhythms as points, and their ring."""

    rhythms: tuple[Rhythm, ...]
    steps: tuple[Step, ...]
    prepared: Prepared
    result: Result
    ring: SignificantRing
    shape: str | None

    @property
    def is_independent(self) -> bool:
        """Whether each rhythm has a loop of its own: in a torus, or in circles that the rows visit in turn."""
        return self.ring.betti[1:2] == [len(self.rhythms)] and self.shape in TORI


def ring_at_scale(result: Result) -> SignificantRing:
    """The ring of the lasting bars that are alive at `SCALE`."""
    ring, scale = ring_of(result), SCALE if result.max_dim < 3 else SCALE_OF_THREE
    deaths = np.minimum(ring.deaths, result.threshold or np.inf)
    is_alive = (ring.dims > 0) & (ring.births <= scale) & (deaths > scale) & (deaths - ring.births > LEAST_LIFE)
    bars = tuple(np.flatnonzero(is_alive).tolist())
    if not bars:
        return SignificantRing()
    start, end = float(ring.births[is_alive].max()), float(deaths[is_alive].min())
    margin = math.log(end / start)
    components = bars_by_component(result, bars, scale)
    return SignificantRing(bars, (start, end), ring_type(ring, bars), margin, margin, components)


def ring_trial(
    cloud: PointCloud, recording: Recording, rhythms: tuple[Rhythm, ...], seed: int, filters: Sequence[Step] = ()
) -> RingTrial:
    """Take the ring of the rhythms' phases, at the rows that the filters keep."""
    step = Rhythms(*zip(*((rhythm.peak.period, rhythm.peak.width) for rhythm in rhythms), strict=True))
    bands = [rhythm.band for rhythm in rhythms]
    prepared = apply_steps(step.of_bands(recording, bands), filters)
    sample = (Sample(MOST_POINTS, seed),) if len(prepared.space) > MOST_POINTS else ()
    prepared = apply_steps(prepared, sample)
    count = min(len(rhythms), 2) if take_turns(bands, recording.coverage) else len(rhythms)
    result = analyze(labelled(prepared, cloud), max(2, count), 2, LANDMARKS[count - 1], THRESHOLDS[count - 1])
    ring = ring_at_scale(result)
    return RingTrial(rhythms, (step, *filters, *sample), prepared, result, ring, common_shape(ring_of(result), ring))


def mean_period(band: Band, is_present: np.ndarray) -> tuple[float, float]:
    """A rhythm's period in ticks, and its turns, over the ticks at which it is present."""
    steps = np.diff(band.phase)[is_present[1:] & is_present[:-1]] / math.tau
    place = np.linspace(0, 1, len(steps) + 2)[1:-1]
    weights = (place * (1 - place)) ** 2  # the phase is least sure at the ends
    rate = max(float(steps @ weights), 1e-12) / max(float(weights.sum()), 1e-12)
    return 1 / rate, len(steps) * rate


class Harmonics:
    """Tells which peaks a rhythm accounts for."""

    def __init__(self, spectrum: Spectrum, rhythm: Rhythm) -> None:
        self.spectrum, self.rhythm = spectrum, rhythm
        signal, band = spectrum.signal, rhythm.band
        count = int(np.clip(signal.coverage.sum() // 30, 12, 256))
        sectors = (band.phase / math.tau * count).astype(int) % count
        weights = signal.coverage * (band.amplitude > PRESENT)
        sizes = np.maximum(np.bincount(sectors, weights, count), 1)
        turn = np.column_stack([np.bincount(sectors, own * weights, count) / sizes for own in signal.components.T])
        rest = spectrum.power_of(signal.components - turn[sectors] * weights[:, None])
        self._left = np.maximum(rest - spectrum.background, 0.0) * spectrum.cells.sizes / spectrum.gain
        rates = np.diff(band.phase)[weights[1:] > 0]
        self._wander = float(np.subtract(*np.quantile(rates, [0.9, 0.1])) / 2 / rates.mean()) if rates.any() else 0.0

    def is_predicted(self, peak: Peak) -> bool:
        """Whether subtracting the rhythm's average turn takes much of the peak away."""
        near = self.spectrum.power_near
        return near(peak.period, peak.width, self._left) < 0.65 * near(peak.period, peak.width)

    def _towers(self, peak: Peak, order: int) -> bool:
        """Whether a peak has far more power than the harmonics beside it, and than those that it is a harmonic of."""
        spectrum, reach = self.spectrum, min(0.4 / order, max(2 * peak.width, self._wander))
        power = spectrum.power * spectrum.cells.sizes / spectrum.gain
        orders = {order - 2, order - 1, order + 1, *(k for k in range(2, min(order, 50)) if not order % k)}
        neighbours = [spectrum.power_near(self.rhythm.peak.period / k, reach, power) for k in orders]
        return spectrum.power_near(peak.period, reach, power) > 4 * max(neighbours)

    def _is_alias(self, peak: Peak) -> bool:
        """Whether gaps that recur, such as weekends, could have copied the rhythm to this frequency."""
        if (recording := self.spectrum.signal.recording).is_even:
            return False
        ticks, own = recording.clock.ticks[:100_000], self.rhythm.peak
        offsets = np.linspace(-1, 1, 9) / self.spectrum.ticks
        shifts = [1 / peak.period + k / own.period + offset for k in (-2, -1, 1, 2) for offset in offsets]
        return (
            max(abs(np.exp(1j * math.tau * shift * ticks).mean()) for shift in shifts) ** 2 > peak.power / own.power / 2
        )

    def is_harmonic(self, peak: Peak) -> bool:
        ratio = self.rhythm.peak.period / peak.period
        order = round(ratio)
        if order > LOW_ORDER and abs(ratio - order) < 0.2 + order * self._wander and self._towers(peak, order):
            return False
        # The harmonics of a rhythm that wanders are too broad for their phases to be followed.
        is_broad = order > LOW_ORDER or (order > 1 and self._wander > WANDERING)
        return (is_broad and abs(ratio / order - 1) <= min(self._wander, 0.2)) or self.is_predicted(peak)

    def explains(self, peak: Peak) -> bool:
        return self.is_harmonic(peak) or self._is_alias(peak)


def _rhythm(spectrum: Spectrum, peak: Peak) -> Rhythm:
    peak = peak._replace(period=max(2.0, float(f"{peak.period:.6g}")), width=float(f"{peak.width:.2g}"))
    return Rhythm(peak, spectrum.signal.band(peak.period, peak.width))


def _fundamental(spectrum: Spectrum, top: Peak, peaks: list[Peak], taken: tuple[Rhythm, ...] = ()) -> Harmonics:
    """The slowest rhythm of which a peak is a harmonic, as a step is of a stride. It may be the peak itself.

    A peak too faint to stand alone will do, if its phase predicts the stronger one.
    """
    faint = [
        Peak(period, FAINT_WIDTH, strength, spectrum.power_near(period, FAINT_WIDTH))
        for period in top.period * np.arange(2, LOW_ORDER + 1)
        if (strength := spectrum.strength_near(period)) > FAINT_STRENGTH
    ]
    faint = [peak for peak in faint if all(abs(peak.period / other.period - 1) > 0.2 for other in peaks)]
    for peak in sorted(peaks + faint, key=lambda peak: -peak.period):
        order = round(ratio := peak.period / top.period)
        is_multiple = order > 1 and abs(ratio / order - 1) < 0.1
        is_powerful = peak.power > (LEAST_FOR_HALF if order == 2 else LEAST_POWER) * top.power
        if is_multiple and is_powerful and not _is_among(peak, taken):
            harmonics = Harmonics(spectrum, _rhythm(spectrum, peak._replace(strength=max(peak.strength, top.strength))))
            if harmonics.is_predicted(top) if peak in faint else harmonics.is_harmonic(top):
                return harmonics
    return Harmonics(spectrum, _rhythm(spectrum, top))


def _comb(cloud: PointCloud, spectrum: Spectrum, peaks: list[Peak], seed: int) -> RingTrial | None:
    """Sharp beats have many harmonics, and may lack the fundamental. Then the two slowest are locked, as 2:3 or 3:4."""
    teeth = sorted((peak for peak in peaks if peak.power > LEAST_FOR_HALF * peaks[0].power), key=lambda p: -p.period)
    if len(teeth) < 3 or teeth[0].period > 1.6 * teeth[1].period:
        return None
    trial = ring_trial(cloud, spectrum.signal.recording, tuple(_rhythm(spectrum, peak) for peak in teeth[:2]), seed)
    return trial if trial.ring.betti == [1, 1] else None


def _is_among(peak: Peak, rhythms: tuple[Rhythm, ...]) -> bool:
    return any(math.isclose(peak.period, rhythm.peak.period, rel_tol=1e-4) for rhythm in rhythms)


def select(
    cloud: PointCloud, spectrum: Spectrum, peaks: list[Peak], max_dim: int, seed: int
) -> tuple[RingTrial, list[RingTrial], list[Peak]]:
    """Add peaks to the fundamental for as long as each adds a loop to the ring.

    Returns:
        The trial that describes the recording, all trials, and the peaks that it neither holds nor accounts for.
    """
    peaks = [peak for peak in peaks if peak.power >= LEAST_POWER * peaks[0].power]
    if comb := _comb(cloud, spectrum, peaks, seed):
        return comb, [comb], []
    recording, known = spectrum.signal.recording, [_fundamental(spectrum, peaks[0], peaks)]
    best = ring_trial(cloud, recording, (first := known[0].rhythm,), seed)
    trials, others, least = [best], list[Peak](), 0.0
    for peak in peaks:
        rhythms = tuple(each.rhythm for each in known)
        if peak.power < least or _is_among(peak, rhythms):
            continue
        if any(each.explains(peak) for each in known):
            # The ring is asked about the first harmonic too. It could only confirm the others.
            if not trials[1:] and 1.5 < first.peak.period / peak.period < LOW_ORDER + 0.5:
                trials.append(trial := ring_trial(cloud, recording, (first, _rhythm(spectrum, peak)), seed))
                best = trial if trial.ring.betti == [1, 1] else best
            continue
        if len(rhythms) >= min(MOST_RHYTHMS, max(max_dim, 2)) or len(trials) > MOST_TRIALS:
            others.append(peak)
            continue
        added = _fundamental(spectrum, peak, peaks, rhythms)
        trials.append(trial := ring_trial(cloud, recording, (*rhythms, added.rhythm), seed))
        if trial.is_independent:
            best, known, least = trial, [*known, added], LEAST_FOR_THIRD * peak.power
        elif trial.ring.betti == [1, 1] and not known[1:]:  # a ratio such as 3:2, whose common period has no peak
            return best if best.rhythms[1:] else trial, trials, others
        elif trial.shape not in TORI:
            others.append(peak)
    return best, trials, others
