"""`identify` for a recording: its rhythms first, and where it has none, its rows as unordered points."""

import math

import numpy as np

from cupviz.errors import InputError
from cupviz.identification.finding import Calibration, Finding, Shortfall, evidence_of, with_evidence
from cupviz.identification.parallel import Runner
from cupviz.identification.rhythms.detection import FEWEST_PASSES, RecordingReason, is_path, may_list_a_surface, wanders
from cupviz.identification.rhythms.evidence import Obstacle, RhythmEvidence, SpectrumCurves
from cupviz.identification.rhythms.findings import rhythm_finding
from cupviz.identification.rhythms.selection import Rhythm, RingTrial, ring_trial, select
from cupviz.identification.rhythms.spectrum import FEWEST_TURNS, Peak, Spectrum
from cupviz.identification.rhythms.surrogates import Copies
from cupviz.identification.rhythms.unordered import PointSearch, fewest_passes, search_samples, unnamed
from cupviz.preparation.filters import Selection
from cupviz.preparation.phases import Rhythms, Signal
from cupviz.preparation.step import Preparation, apply_steps, untouched
from cupviz.preparation.time_steps import Logarithm
from cupviz.spaces.metric import MetricData, PointCloud
from cupviz.spaces.recording import Recording, recording_of, sample_cloud

SHORTEST = 20  # samples at different times
EXCEEDED = 2  # a rhythm is stronger than all the copies but one: a false alarm rate of 0.004
LEAST_STRENGTH = 3.0  # and than this, for a spectrum that is too steep for copies to have any peak
HINTED = 25  # and a candidate than all but so many
LOG_GAIN = 0.05  # in log likelihood for each sample, from which logarithms are taken


def _needs_logarithm(recording: Recording) -> bool:
    """Whether the changes from row to row are more even in logarithms, by the likelihood of Box and Cox."""
    samples = recording.samples
    if recording.full_turn or samples.min() <= 0:
        return False
    samples = samples[np.argsort(recording.clock.ticks[:100_000], kind="stable"), :50]
    logs = np.log(samples := samples[:, np.ptp(samples, axis=0) > 0])
    plain, logged = (np.log(np.mean(np.diff(own, axis=0) ** 2, axis=0)) / 2 for own in (samples, logs))
    return bool(samples.size and np.mean(plain - logged - logs.mean(axis=0)) > LOG_GAIN)


def _obstacle(recording: Recording) -> Obstacle | None:
    if len(np.unique(recording.clock.ticks[:100_000])) < SHORTEST or len(recording.coverage) < SHORTEST:
        return "short"
    return None if np.ptp(recording.samples, axis=0).any() else "constant"


def _slow_period(recording: Recording) -> float | None:
    """The period of a sine wave of too few turns for a rhythm, if one explains most of the samples and no line does."""
    some = slice(None, None, 1 + len(recording.samples) // 2000)
    values, times = recording.samples[some, :200], recording.clock.ticks[some] / len(recording.coverage)
    values = (values - values.mean(axis=0)) / np.where(np.ptp(values, axis=0) > 0, values.std(axis=0), np.inf)

    def share(*columns: np.ndarray) -> float:
        basis = np.linalg.qr(np.column_stack([np.ones(len(times)), *columns])).Q
        return float(((basis.T @ values) ** 2).sum() / max((values**2).sum(), 1e-300))

    offers = np.arange(0.9, FEWEST_TURNS + 0.5, 0.02)
    shares = [share(np.cos(math.tau * turns * times), np.sin(math.tau * turns * times)) for turns in offers]
    best = int(np.argmax(shares))
    return round(len(recording.coverage) / offers[best], 2) if best and shares[best] > 0.5 + share(times) / 2 else None


class RecordingSearch:
    """The search of one recording. `steps` are the user's, to try alone."""

    def __init__(
        self,
        space: PointCloud,
        order: RecordingReason,
        max_dim: int,
        seed: int,
        run: Runner,
        steps: Preparation | None = None,
    ) -> None:
        self.space, self.order, self.max_dim, self.seed, self.run, self.steps = space, order, max_dim, seed, run, steps
        self.cloud, self.after = sample_cloud(space), Preparation()
        self.given = next((step for step in steps or () if isinstance(step, Rhythms)), None)
        own = recording_of(self.cloud)
        self.about = RhythmEvidence(order, own.time_column, own.clock.step, own.unit, obstacle=_obstacle(own))
        if steps is not None:
            place = list(map(type, steps)).index(Rhythms) if Rhythms in map(type, steps) else 0
            self.before, self.after = steps[:place], steps[place + 1 :]
        else:
            self.before = Preparation([Logarithm()] if not self.about.obstacle and _needs_logarithm(own) else [])
        self.start = apply_steps(untouched(self.cloud), self.before)
        assert isinstance(self.start.space, PointCloud)
        self.recording = recording_of(self.start.space)
        self.spectrum = None if self.about.obstacle else Spectrum(Signal(self.recording))

    @property
    def strength(self) -> float:
        """That of the strongest band, or of the weakest among those that the user chose."""
        if self.spectrum is None:
            return 0.0
        if self.given:
            return min(peak.strength for peak in self._given_peaks(self.spectrum))
        return self.spectrum.strength

    def _given_peaks(self, spectrum: Spectrum) -> list[Peak]:
        assert self.given
        bands = zip(self.given.periods, self.given.widths, strict=True)
        return [Peak(period, width, spectrum.strength_near(period), 1.0) for period, width in bands]

    def _trial(self, peaks: list[Peak]) -> RingTrial:
        assert self.spectrum
        bands = Rhythms(*zip(*(peak[:2] for peak in peaks), strict=True)).bands(self.spectrum.signal)
        return ring_trial(self.cloud, self.recording, tuple(map(Rhythm, peaks, bands)), self.seed, self.after)

    def _finding(self, trial: RingTrial, trials: list[RingTrial], calibration: Calibration) -> Finding:
        before, run = (self.before, self.start), self.run
        finding = rhythm_finding(self.cloud, before, self.recording, trial, trials, self.about, self.seed, run)
        return with_evidence(finding, calibration=calibration, is_given=self.steps is not None)

    def _candidate(self, peak: Peak, calibration: Calibration, shortfall: Shortfall) -> Finding | None:
        if not (trial := self._trial([peak])).shape:
            return None
        return with_evidence(self._finding(trial, [trial], calibration), shortfall=shortfall)

    def _calibrated(self, spectrum: Spectrum) -> Calibration:
        self.run.stage("Comparing the spectrum with copies", 0.2)
        nulls = np.round(spectrum.null_strengths(np.random.default_rng([self.seed, 3])), 3).tolist()
        levels = (own.sum(axis=0) / spectrum.gain for own in (spectrum.power, spectrum.background))
        self.about = self.about._replace(spectrum=SpectrumCurves(spectrum.ticks / spectrum.cells.centres, *levels))
        return Calibration(round(self.strength, 3), tuple(nulls), max(nulls[-EXCEEDED], LEAST_STRENGTH))

    def of_given_rhythms(self) -> Finding:
        """The ring of the bands that the user chose. It is a candidate unless each has a peak."""
        if not all(isinstance(step, Selection) for step in self.after):
            raise InputError("Only steps that leave out rows can follow Rhythms. Move the others before it.")
        if self.spectrum is None:
            raise InputError(f"A rhythm needs at least {SHORTEST} samples that vary. Leave the step Rhythms out.")
        calibration, trial = self._calibrated(self.spectrum), self._trial(self._given_peaks(self.spectrum))
        finding = self._finding(trial, [trial], calibration)
        if finding.shape and calibration.strength > calibration.threshold:
            return finding
        candidate = with_evidence(finding, shortfall="no-peak") if finding.shape else None
        return with_evidence(unnamed(finding), candidate=candidate, rhythms=self.about)

    def of_points(self, search_points: PointSearch, run: Runner) -> Finding:
        """Run the search for unordered points, with the user's steps if there are any."""
        if self.steps is not None:
            return search_points(self.space, run)
        return search_samples(self.cloud, self.order, search_points, self.seed, run)

    def without_rhythm(self, points: Finding, calibration: Calibration | None) -> Finding:
        """What the unordered search found, less the loops that a path has made by going round once or twice."""
        own = recording_of(self.cloud)
        is_walk = is_path(own, self.order)
        count = fewest_passes(points if points.shape else points.candidate, own)
        is_rare = is_walk and count is not None and count < FEWEST_PASSES
        has_gaps = self.spectrum and own.coverage.mean() < 0.5
        about = self.about._replace(passes=count, obstacle="gaps" if has_gaps else self.about.obstacle)
        # Without a rhythm or a path, nothing suggests time any more.
        is_sorted_table = self.order == "rows" and not (is_walk or wanders(own.positions))
        if points.shape and not is_rare:
            as_points = about._replace(is_judged_by_spectrum=False)
            return points if is_sorted_table else with_evidence(points, rhythms=as_points)
        # The neighbours on a path are no independent points, so only the copies' spectra tell how rare its ring is.
        judged = calibration if calibration and is_walk else evidence_of(points).calibration
        about = about._replace(is_judged_by_spectrum=judged is calibration)
        candidate = points if points.shape else points.candidate
        if candidate:
            shortfall = "one-turn" if is_rare else evidence_of(candidate).shortfall
            candidate = with_evidence(candidate, shortfall=shortfall, rhythms=about, calibration=judged)
        if self.spectrum and calibration:
            candidate = self._faint_rhythm(self.spectrum, calibration, 1.8 if points.shape else 0.0) or candidate
        if candidate and evidence_of(candidate).periods:
            judged, about = evidence_of(candidate).calibration, about._replace(is_judged_by_spectrum=True)
        elif is_sorted_table:
            return points
        nothing = unnamed(points) if points.shape else points
        return with_evidence(nothing, candidate=candidate, rhythms=about, calibration=judged)

    def _faint_rhythm(self, spectrum: Spectrum, calibration: Calibration, turns: float) -> Finding | None:
        """A candidate from a peak that fell short, or from a slow wave of more than so many turns."""
        if peaks := spectrum.peaks(max(calibration.null_strengths[-HINTED], LEAST_STRENGTH / 2)):
            return self._candidate(max(peaks, key=lambda peak: peak.strength), calibration, "no-peak")
        if (period := _slow_period(self.recording)) and spectrum.ticks / period > turns:
            return self._candidate(Peak(period, 0.0, 0.0, 1.0), calibration, "few-turns")
        return None

    def finding(self, search_points: PointSearch) -> Finding:
        """The ring of the rhythms if there are any, and else what the unordered search finds."""
        if self.given:
            return self.of_given_rhythms()
        if self.steps is not None:
            return self.without_rhythm(self.of_points(search_points, self.run), None)
        calibration = self._calibrated(self.spectrum) if self.spectrum else None
        if not (self.spectrum and calibration and (peaks := self.spectrum.peaks(calibration.threshold))):
            return self.without_rhythm(self.of_points(search_points, self.run), calibration)
        self.run.stage("Taking the ring of the rhythms", 0.4)
        best, trials, others = select(self.cloud, self.spectrum, peaks, self.max_dim, self.seed)
        if not best.shape:
            return self.without_rhythm(self.of_points(search_points, self.run), calibration)
        # A surface that was listed line by line has a rhythm too, and is more than its circle.
        if self.order == "rows" and best.ring.betti == [1, 1] and may_list_a_surface(self.recording.positions):
            points = search_points(self.cloud, self.run)
            if points.shape and len(points.betti) > 2:
                return points
        self.about = self.about._replace(other_periods=tuple(peak.period for peak in others[:3]))
        # A ring is as sure as the weakest rhythm that has a loop of its own in it.
        if best.rhythms[1:] and best.is_independent:
            calibration = calibration._replace(strength=round(min(each.peak.strength for each in best.rhythms), 3))
        return self._finding(best, trials, calibration)

    def p_value(self, finding: Finding, search_points: PointSearch, count: int) -> float:
        """The share of `count` copies without a rhythm in which the same search finds as much, counting the data."""
        if self.spectrum is None:
            return 1.0
        by_points = bool(finding.shape and not finding.periods) or (self.steps is not None and not self.given)
        copies = Copies(self.space)

        def strength(seed: np.random.SeedSequence) -> float:
            copy = copies.draw(np.random.default_rng(seed))
            search = RecordingSearch(copy, self.order, self.max_dim, self.seed, Runner(), self.steps)
            if not by_points:
                return search.strength
            found = search.without_rhythm(search.of_points(search_points, Runner()), None)
            return evidence_of(found).calibration.strength if found.shape else 0.0

        own = evidence_of(finding).calibration.strength * bool(finding.shape) if by_points else self.strength
        strengths = self.run(strength, [(seed,) for seed in np.random.SeedSequence([self.seed, 2]).spawn(count)])
        return (1 + sum(other >= own for other in strengths)) / (1 + count)


def identify_recording(
    space: MetricData,
    order: RecordingReason,
    steps: Preparation | None,
    search_points: PointSearch,
    max_dim: int,
    shuffles: int,
    seed: int,
    run: Runner,
) -> Finding:
    """The finding for a recording. `search_points` is the search for unordered points, with the same `steps`."""
    assert isinstance(space, PointCloud)
    run.stage("Taking the spectrum", 0.1)
    search = RecordingSearch(space, order, max_dim, seed, run, steps)
    finding = search.finding(search_points)
    if not shuffles:
        return finding
    run.stage("Searching shuffled copies", 1 + shuffles)
    return with_evidence(finding, search.p_value(finding, search_points, shuffles), shuffles=shuffles, null="spectrum")
