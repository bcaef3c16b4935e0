"""Simulated recordings: some with known rhythms, and some with none. Nothing here uses cupviz."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.ndimage import gaussian_filter1d
from scipy.signal import lfilter

TAU = 2 * np.pi


class Simulated(NamedTuple):
    data: object
    shape: str
    phases: np.ndarray  # (samples, angles), not reduced modulo 2π
    within: float = 12.0  # degrees


def phase_error(found, true):
    """The mean distance in degrees between two angles, once one is turned to fit the other."""
    gaps = np.exp(1j * (found - true))[np.isfinite(true)]
    return float(np.degrees(np.abs(np.angle(gaps * gaps.mean().conj())).mean()))


def steady(random, count, period):
    return TAU * (np.arange(count) / period + random.random())


def wandering(random, count, period, spread, turns=5):
    """Its frequency strays by the share `spread`, and changes over so many turns."""
    drift = gaussian_filter1d(random.normal(size=count), turns * period / 3, mode="wrap")
    return TAU * (np.cumsum(1 + spread * (drift - drift.mean()) / drift.std()) / period + random.random())


def red(random, shape, memory):
    noise = random.normal(size=(shape[0] + 200, *shape[1:]))
    return lfilter([1], [1, -memory], noise, axis=0)[200:] * (1 - memory**2) ** 0.5


def beats(phase, sharpness):
    return np.exp(sharpness * (np.cos(phase) - 1))


def _circle(random, signal, phase, noise, within=12.0):
    return Simulated(signal + noise * random.normal(size=signal.shape), "circle", phase[:, None], within)


def _torus(random, signal, phases, noise):
    return Simulated(signal + noise * random.normal(size=signal.shape), "torus", np.column_stack(phases))


def _tone(count, period, noise, within=12.0):
    return lambda r: _circle(r, np.sin(p := steady(r, count, period)), p, noise, within)


def _two_tones(count, first, second, size, noise, shape=np.sin):
    def make(r):
        a, b = steady(r, count, first), steady(r, count, second)
        return _torus(r, shape(a) + size * shape(b), (a, b), noise)

    return make


def _locked(first, second):
    def make(r):
        phase = wandering(r, 4000, 90, 0.01)
        return _circle(r, np.sin(first * phase) + np.sin(second * phase + 1), phase, 0.2)

    return make


def _growing(r):
    phase, time = steady(r, 150, 12), np.arange(150)
    level = 100 * np.exp(time / 70 + 0.03 * red(r, (150,), 0.7))
    return _circle(r, level * (1 + 0.2 * np.sin(phase) + 0.08 * np.sin(2 * phase)), phase, 0)


def _heart(r):
    phase = wandering(r, 8000, 85, 0.06, 2)
    waves = beats(phase, 150) - 0.25 * beats(phase - 0.25, 150) + 0.25 * beats(phase - 1.8, 10)
    return _circle(r, waves + 0.1 * red(r, (8000,), 0.998), phase, 0.03, 20)


def _cells(r):
    phase = wandering(r, 3000, 70, 0.05)
    return Simulated(r.poisson(2 * beats(phase[:, None] - TAU * r.random(200), 3)) * 1.0, "circle", phase[:, None])


def _among_walks(r):
    phase, channels = steady(r, 2000, 31), np.cumsum(r.normal(size=(2000, 12)), axis=0)
    channels[:, :2] += 5 * np.sin(phase[:, None] + [0, 1])
    return Simulated(channels, "circle", phase[:, None])


def _timed(r, times, period):
    phase = TAU * times / period
    table = pd.DataFrame(
        {"time": times, "value": np.sin(phase) + 0.3 * np.cos(2 * phase) + r.normal(0, 0.3, len(times))}
    )
    return Simulated(table, "circle", phase[:, None])


def _two_oscillators(r):
    a, b = wandering(r, 6000, 40, 0.04), wandering(r, 6000, 107, 0.04)
    return _torus(r, np.c_[np.cos(a), np.sin(a), np.cos(b), np.sin(b)] @ r.normal(size=(4, 8)), (a, b), 0.3)


def _breath_and_pulse(r):
    slow, fast = wandering(r, 12_000, 410, 0.05), wandering(r, 12_000, 63, 0.04)
    return _torus(r, np.sin(slow) + beats(fast, 4), (slow, fast), 0.1)


def _resonance(r):
    pole = 0.985 * np.exp(1j * TAU / 20)
    analytic = lfilter([1], [1, -pole], r.normal(size=2500) + 1j * r.normal(size=2500))[500:]
    return _circle(r, analytic.real, np.unwrap(np.angle(analytic)), 0.5, 25)


def _with_glitch(r):
    signal = np.sin(phase := steady(r, 800, 33))
    signal[r.integers(800, size=2)] = -9999
    return _circle(r, signal, phase, 0.3)


RHYTHMIC: dict[str, Callable[[np.random.Generator], Simulated]] = {
    "a tone in noise": _tone(500, 25, 0.4),
    "a faint tone": _tone(5000, 37.3, 3.0, 20),
    "a clean tone": _tone(1000, 50, 0.0),
    "six turns": _tone(200, 31, 0.2),
    "sixty samples": _tone(60, 7.3, 0.3),
    "four samples to a period": _tone(300, 4, 0.3),
    "under three samples to a period": _tone(300, 2.7, 0.3),
    "a long period": _tone(20_000, 2100, 1.0),
    "under a trend": lambda r: _circle(r, np.sin(p := steady(r, 600, 12)) + (np.arange(600) / 60) ** 2, p, 0.2),
    "on a walk": lambda r: _circle(r, 6 * np.sin(p := steady(r, 1500, 40)) + np.cumsum(r.normal(size=1500)), p, 0),
    "a growing amplitude": lambda r: _circle(r, np.sin(p := steady(r, 900, 30)) * np.linspace(0.5, 6, 900), p, 0.2),
    "growth with seasons": _growing,
    "a period that wanders": lambda r: _circle(r, np.sin(p := wandering(r, 3000, 45, 0.1)), p, 0.3),
    "vibrato": lambda r: _circle(r, np.sin(p := steady(r, 4000, 30) + 3 * np.sin(steady(r, 4000, 700))), p, 0.2),
    "a chirp": lambda r: _circle(r, np.sin(p := TAU * np.cumsum(1 / np.linspace(50, 30, 3000))), p, 0.2),
    "sharp beats": lambda r: _circle(r, beats(p := steady(r, 3000, 71.3), 60), p, 0.03),
    "sharp beats, few samples": lambda r: _circle(r, beats(p := steady(r, 600, 5.3), 6), p, 0.02),
    "a heart": _heart,
    "a square wave": lambda r: _circle(r, np.sign(np.sin(p := wandering(r, 2500, 60, 0.03))), p, 0.2),
    "a sawtooth": lambda r: _circle(r, (p := steady(r, 1500, 43.7)) % TAU, p, 0.05),
    "a stronger harmonic": lambda r: _circle(
        r, 0.4 * np.sin(p := wandering(r, 3000, 80, 0.03)) + np.sin(2 * p), p, 0.2
    ),
    "locked 1:3": _locked(1, 3),
    "locked 2:3": _locked(2, 3),
    "a noisy resonance": _resonance,
    "two glitches": _with_glitch,
    "200 spiking cells": _cells,
    "two channels among walks": _among_walks,
    "random times": lambda r: _timed(r, np.sort(r.uniform(0, 300, 700)), 7.7),
    "weekdays only": lambda r: _timed(r, np.flatnonzero(np.arange(1000) % 7 < 5) * 1.0, 29.5),
    "long gaps": lambda r: _timed(r, np.flatnonzero(np.arange(3000) % 700 < 400) * 0.5, 16.3),
    "two tones": _two_tones(3000, 47.3, 29.1, 1.0, 0.3),
    "two close tones": _two_tones(2000, 29, 24, 0.8, 0.1),
    "two clean tones": _two_tones(2000, 20, 20 * 2**0.5, 1.0, 0.0),
    "a day and a week": _two_tones(24 * 70, 24, 168, 0.6, 0.3),
    "a fast rhythm on a slow one": _two_tones(5000, 530, 17, 0.2, 0.1),
    "two trains of beats": _two_tones(6000, 61, 97.7, 0.8, 0.05, lambda phase: beats(phase, 4)),
    "two oscillators that wander": _two_oscillators,
    "breath and pulse": _breath_and_pulse,
}


def _smoothed(random, shape, kernel):
    noise = random.normal(size=(shape[0] + len(kernel), shape[1]))
    return lfilter(kernel, [1], noise, axis=0)[len(kernel) :]


def _walk(steps):
    return np.cumsum(steps, axis=0)


# Each takes a generator and (samples, channels). The method was tuned with these in view.
APERIODIC = {
    "white noise": lambda r, shape: r.normal(size=shape),
    "walk": lambda r, shape: _walk(r.normal(size=shape)),
    "walk with momentum": lambda r, shape: _walk(red(r, shape, r.uniform(0.7, 0.99))),
    "red noise": lambda r, shape: red(r, shape, r.uniform(0.5, 0.99)),
    "moving average": lambda r, shape: _smoothed(r, shape, np.ones(int(3 * 20 ** r.random()))),
    "Gaussian smoothing": lambda r, shape: gaussian_filter1d(r.normal(size=shape), 1.5 * 20 ** r.random(), axis=0),
    "walk in noise": lambda r, shape: _walk(r.normal(size=shape)) + r.normal(0, r.uniform(0.5, 5), shape),
    "bursts": lambda r, shape: red(r, shape, 0.7) * np.exp(red(r, (shape[0], 1), 0.98)),
}


def aperiodic(number, kinds=APERIODIC, skew=1):
    """The kinds take turns, at 100 to 10,000 samples and 1 to 30 channels. Half have their channels mixed.

    The logarithm of the length is uniform, and leans to short series if `skew` is above 1.
    """
    random, kind = np.random.default_rng(number), list(kinds)[number % len(kinds)]
    count, channels = int(100 * 100 ** random.random() ** skew), int(30.99 ** random.random() ** 1.3)
    series = kinds[kind](random, (count, channels))
    return kind, series @ random.normal(size=(channels, channels)) if random.random() < 0.5 else series
