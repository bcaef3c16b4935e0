"""Copies of a recording that have its smooth spectrum, and no rhythm."""

from dataclasses import replace

import numpy as np
from scipy import fft

from cupviz.identification.rhythms.spectrum import Spectrum
from cupviz.preparation.phases import Signal
from cupviz.spaces.metric import PointCloud
from cupviz.spaces.recording import recording_of
from cupviz.spaces.series import delay_embedding
from cupviz.spaces.space import described


class Copies:
    """Each copy keeps the times and gaps, each channel's values and background, the metric and the windows."""

    def __init__(self, space: PointCloud) -> None:
        self._space, self._recording = space, recording_of(space)
        self._signal = signal = Signal(replace(self._recording, full_turn=0.0))
        spectrum, self._size = Spectrum(signal), 2 * len(signal.coverage)  # twice as long, so that the ends differ
        self._values = signal.whitened()[0]
        levels = spectrum.cells.background(spectrum.power_of(self._values)) / spectrum.gain
        turns = fft.rfftfreq(self._size) * spectrum.ticks
        self._gains = np.column_stack([np.interp(turns, spectrum.cells.centres, level) for level in levels]) ** 0.5

    def draw(self, random: np.random.Generator) -> PointCloud:
        recording, signal = self._recording, self._signal
        # Rows drawn at random have a flat spectrum, and keep the correlations between the channels.
        white = self._values[random.choice(np.flatnonzero(signal.coverage), self._size)]
        white = white * random.choice([-1.0, 1.0], (self._size, 1))
        noise = recording.at_samples(fft.irfft(fft.rfft(white, axis=0) * self._gains, axis=0)[: self._size // 2])
        samples = recording.samples.copy()
        ranks = noise.argsort(axis=0).argsort(axis=0)
        samples[:, signal.channels] = np.take_along_axis(np.sort(samples[:, signal.channels], axis=0), ranks, axis=0)
        metric, window = self._space.metric, recording.window
        copy = delay_embedding(samples, *window, metric) if window else PointCloud(samples, metric, self._space.box)
        return described(copy, recording=replace(recording, samples=samples))
