"""Time series as point clouds, by delay embedding."""

import numpy as np
from scipy.ndimage import maximum_filter1d

from cupviz import limits
from cupviz.errors import InputError
from cupviz.spaces.metric import PointCloud
from cupviz.spaces.recording import Recording
from cupviz.spaces.space import described

MOST_TONES = 3
AUDIBLE = 0.02  # of the strongest tone's power


def tones(signal: np.ndarray) -> np.ndarray:
    """The main frequencies of a signal (samples, channels), in radians per sample."""
    signal = signal[:100_000]
    centred = (signal - signal.mean(axis=0)) / (np.ptp(signal) or 1.0)
    power = (np.abs(np.fft.rfft(centred * np.hanning(len(signal))[:, None], 4 * len(signal), axis=0)) ** 2).sum(axis=1)
    power[:8] = 0.0  # fewer than two cycles are a trend
    peaks = np.flatnonzero((power == maximum_filter1d(power, 25)) & (power > AUDIBLE * power.max()))
    return np.pi * peaks[np.argsort(-power[peaks])][:MOST_TONES] / (2 * len(signal))


def roundest_delay(frequencies: np.ndarray, dimension: int, longest: int) -> int:
    """Each tone traces an ellipse. This is about the shortest delay at which they are round and orthogonal."""
    if not len(frequencies):
        return 1
    period = 2 * np.pi / np.diff(np.sort(np.append(frequencies, 0.0))).min()
    delays = np.unique(np.linspace(1, max(1, min(longest, period / 2)), 1000).astype(int))
    phases = delays[:, None, None] * np.arange(dimension)[:, None] * frequencies
    thinnest = np.linalg.svd(np.concatenate([np.cos(phases), np.sin(phases)], axis=2), compute_uv=False)[:, -1]
    return int(delays[np.argmax(thinnest >= 0.97 * thinnest.max())])


def delay_embedding(
    signal: np.ndarray, embed_dim: int | None = None, delay: int | None = None, metric: str = "euclidean"
) -> PointCloud:
    """The windows (x[t], x[t + delay], …) of `embed_dim` samples. What is not given is chosen from the signal."""
    signal = PointCloud(signal).points
    frequencies = tones(signal)
    chosen = [name for name, value in (("dimension", embed_dim), ("delay", delay)) if value is None]
    embed_dim = limits.whole_number("embed_dim", 2 * len(frequencies) + 2 if embed_dim is None else embed_dim, 1, 200)
    if delay is None:
        delay = roundest_delay(frequencies, embed_dim, len(signal) // (2 * embed_dim))
    delay = limits.whole_number("delay", delay, 1, limits.POINTS)
    count = len(signal) - (embed_dim - 1) * delay
    if count < 1 or count * embed_dim * signal[0].nbytes > limits.UNPACKED_BYTES:
        raise InputError(
            f"{len(signal):,} samples are too {'few' if count < 1 else 'many'} for windows of {embed_dim} samples, "
            f"{delay:,} apart. Lower embed_dim (--embed-dim) or delay (--delay).",
            "embed_dim",
        )
    cloud = PointCloud(np.hstack([signal[step * delay :][:count] for step in range(embed_dim)]), metric)
    note = f"A series of {len(signal):,} samples, embedded with dimension {embed_dim} and delay {delay:,}"
    note += f" ({'both' if chosen[1:] else chosen[0]} chosen from the signal)." if chosen else "."
    return described(cloud, signal=signal, recording=Recording(signal, window=(embed_dim, delay)), notes=(note,))
