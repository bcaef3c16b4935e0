"""A recording: its signal coloured by phase, its spectrum, and one average turn."""

import math
from weakref import WeakKeyDictionary

import numpy as np
import plotly.graph_objects as go

from cupviz import limits, notation
from cupviz.coordinates.unfolding import Unfolding, unfold
from cupviz.errors import InputError
from cupviz.figures import style
from cupviz.figures.colouring import Colouring, shortened
from cupviz.figures.style import DEEP_PINK, GREY, INK, Spec, Trace, label, scatter
from cupviz.identification.finding import Finding, evidence_of
from cupviz.identification.rhythms.evidence import RhythmEvidence
from cupviz.preparation.time_steps import local_line
from cupviz.prose.rhythms import duration, time_unit
from cupviz.spaces.metric import PointCloud
from cupviz.spaces.recording import GAP, Recording, recording_of

MOST_POINTS, MOST_TURNS, FEWEST_TURNS = 2500, 30, 3  # that the signal shows: of its fastest, and of its slowest rhythm
SECTORS = 36
_UNFOLDINGS: WeakKeyDictionary[Finding, Unfolding] = WeakKeyDictionary()  # several figures show the same phases


def _recording(finding: Finding) -> tuple[Recording, RhythmEvidence]:
    evidence = evidence_of(finding) if isinstance(finding, Finding) else None
    if not (evidence and evidence.rhythms and isinstance(evidence.data, PointCloud)):
        raise InputError("This is drawn for the finding of a recording. Call identify on the samples themselves.")
    return recording_of(evidence.data), evidence.rhythms


def _best_channel(recording: Recording, angles: np.ndarray | None) -> tuple[np.ndarray, str]:
    """The values and the name of the channel whose changes follow the (samples,) angles best, or else the first."""
    channel, rows = 0, np.argsort(recording.clock.ticks[:20_000])
    if angles is not None:
        changes = np.diff(recording.samples[rows], axis=0)
        fits = np.abs(np.nan_to_num(np.exp(1j * angles[rows[1:]])) @ changes) / (changes.std(axis=0) + 1e-300)
        channel = int(fits.argmax())
    unnamed = f"channel {channel + 1}" if recording.samples.shape[1] > 1 else "value"
    name = recording.channels[channel] if len(recording.channels) == recording.samples.shape[1] else unnamed
    return recording.samples[:, channel], style.literal(shortened(name, 24))


def _shown_rows(finding: Finding, recording: Recording) -> np.ndarray:
    """The rows of a stretch in which single turns can be told apart, in the order of their times."""
    ticks, start, length = recording.clock.ticks, 0.0, math.inf
    if periods := finding.periods:
        start = max(0.0, float(ticks[finding.rows].min()) - periods[0])
        length = max(MOST_TURNS * min(periods), FEWEST_TURNS * max(periods))
        if finding.betti[0] > 1 or ticks.max() < 2 * length:  # motifs that follow one another show only in the whole
            start, length = 0.0, math.inf
    rows = np.flatnonzero((ticks >= start) & (ticks <= start + length))
    return rows[np.argsort(ticks[rows], kind="stable")]


def _time_axis(recording: Recording, about: RhythmEvidence, rows: np.ndarray) -> tuple[np.ndarray, str]:
    """The times of some rows: the file's own if they are plain numbers, or else counted from the start."""
    ticks, times = recording.clock.ticks[rows], recording.times
    unit, step = time_unit(about, float(np.ptp(ticks)) / 4)
    if about.time_column and times is not None and np.abs(times).max() < 1e7 and (np.diff(times[rows]) >= 0).all():
        return times[rows], style.literal(shortened(about.time_column, 40))
    return (ticks + 1, "row") if unit == "rows" else (ticks * step, f"time from the start ({style.literal(unit)})")


def _padded(values: np.ndarray) -> list[float]:
    room = 0.01 * float(np.ptp(values)) or 1.0
    return [values.min() - room, values.max() + room]


def _signal_spec(finding: Finding, unfolding: Unfolding | None, angle: int = 0) -> Spec:
    recording, about = _recording(finding)
    angles = None if unfolding is None else unfolding.angles[:, angle]
    if unfolding and finding.periods and finding.betti[0] > 1:  # each row has the phase of one motif, and 0 in others
        angles = unfolding.angles.sum(axis=1)
    if angles is not None:  # a series that was read as windows has none for its last samples
        angles = np.pad(angles, (0, len(recording.samples) - len(angles)), constant_values=np.nan)
    (values, name), rows = _best_channel(recording, angles), _shown_rows(finding, recording)
    stride, whole = 1 + len(rows) // MOST_POINTS, len(rows) == len(values)
    times, title = _time_axis(recording, about, rows := rows[::stride])
    gaps = np.flatnonzero(np.diff(recording.clock.ticks[rows]) > GAP * stride) + 1
    line = style.broken(np.split(np.column_stack([times, values[rows]]), gaps))
    traces = [scatter(**line, line={"color": GREY, "width": 1}, name="signal", hoverinfo="x+y")]
    if angles is not None:
        colouring = Colouring("phase" if finding.periods else "angle", np.degrees(angles), True)
        placed = np.isfinite(angles[rows])
        size = float(np.clip(110 / len(rows) ** 0.5, 4, 8))
        marker = colouring.marker(rows[placed]) | {"size": size, "colorbar": colouring.key() | {"len": 0.9}}
        traces.append(scatter(x=times[placed], y=values[rows[placed]], mode="markers", marker=marker, name="phase"))
    parts = [f"a part of {len(values):,} samples"] * (not whole) + [f"one sample in {stride:,}"] * (stride > 1)
    title += f": {', '.join(parts)}" if parts else ""
    return style.figure(traces, 260, xaxis=style.axis(title, range=_padded(times)), yaxis=style.axis(name))


def _decades(low: float, high: float) -> Trace:
    """Ticks for an axis of base-10 logarithms, which pictures draw as the page does."""
    factors = (1, 2, 5) if high - low < 2.2 else (1,)
    values = [factor * 10.0**power for power in range(math.floor(low), math.ceil(high)) for factor in factors]
    values = [value for value in values if low <= math.log10(value) <= high]
    return {"tickvals": np.log10(values).tolist(), "ticktext": list(map(notation.number, values))}


def _spectrum_spec(finding: Finding) -> Spec:
    about = _recording(finding)[1]
    if about.spectrum is None:
        raise InputError("This recording is too short or too even for a spectrum, or was searched with your steps.")
    periods, power, background = about.spectrum
    marked = about.lock.periods if about.lock else tuple(finding.periods)
    unit, step = time_unit(about, min(finding.periods, default=float(np.median(periods))))
    x, y, smooth = np.log10(periods * step), np.log10(power), np.log10(background)
    low, high = max(min(y.min(), smooth.min()), y.max() - 12), max(y.max(), smooth.max())
    traces = [
        scatter(x=x, y=y, line={"color": INK, "width": 1}, name="power"),
        scatter(x=x, y=smooth, line={"color": GREY, "width": 2, "dash": "dash"}, name="background", showlegend=True),
    ]
    notes, room = [], 0.16 * (high - low)
    for number, period in enumerate(sorted(marked)):
        place, is_left = math.log10(period * step), bool(marked[1:]) and number == 0
        top = y[np.abs(x - place) <= max(0.02, np.abs(x - place).min())].max() + 0.35 * room
        marker = {"color": DEEP_PINK, "size": 10, "symbol": "triangle-down"}
        traces.append(scatter(x=[place], y=[top], mode="markers", marker=marker, name="rhythm"))
        is_left = place > x.min() + np.ptp(x) * (0.14 if is_left else 0.8)
        side = {"xanchor": "right", "xshift": -7} if is_left else {"xanchor": "left", "xshift": 7}
        notes.append(label(place, top, style.literal(duration(about, period)), 14, DEEP_PINK, **side))
    xaxis = style.axis(f"period ({style.literal(unit)})", **_decades(x.min(), x.max()))
    yaxis = style.axis("log power", range=[low, high + room], showticklabels=False, ticks="", tickvals=[])
    return style.figure(traces, 260, xaxis=xaxis, yaxis=yaxis, annotations=notes)


def _average_turn_spec(finding: Finding, unfolding: Unfolding, angle: int = 0) -> Spec:
    recording, angles = _recording(finding)[0], unfolding.angles[:, angle]
    values, name = _best_channel(recording, angles)
    if len(recording.coverage) >= FEWEST_TURNS * finding.periods[angle]:  # in fewer, a trend is part of the turn
        values = values - local_line(recording.with_samples(values[:, None]), finding.periods[angle])[:, 0]
        name += " − trend"
    rows = finding.rows[angles[finding.rows] != 0] if finding.betti[0] > 1 else finding.rows
    values, degrees = values[rows], np.degrees(angles[rows])
    count = int(np.clip(len(rows) // 8, 4, min(SECTORS, max(4, finding.periods[angle]))))
    groups = [own for sector in range(count) if len(own := np.flatnonzero(degrees * count // 360 == sector))]
    x = np.array([degrees[own].mean() for own in groups])
    curves = np.array([[values[own].mean(), *np.quantile(values[own], [0.1, 0.9])] for own in groups])
    x, (mean, low, high) = np.r_[x[-1] - 360, x, x[0] + 360], curves[np.r_[-1, : len(x), 0]].T
    marker = Colouring("phase", x, True).marker(np.arange(1, len(x) - 1)) | {"size": 8, "showscale": False}
    spread = {"fill": "toself", "fillcolor": style.FAINT, "line": {"width": 0}, "name": "8 in 10 samples"}
    traces = [
        scatter(x=np.r_[x, x[::-1]], y=np.r_[low, high[::-1]], **spread),
        scatter(x=x, y=mean, line={"color": INK, "width": 1.5}, name="mean"),
        scatter(x=x[1:-1], y=mean[1:-1], mode="markers", marker=marker, name="phase"),
    ]
    ticks = {"tickvals": [0, 90, 180, 270, 360], "ticktext": ["0°", "90°", "180°", "270°", "360°"]}
    xaxis, yaxis = style.axis("phase", range=[0, 360], **ticks), style.axis(name)
    return style.figure(traces, 260, xaxis=xaxis, yaxis=yaxis)


def _unfolding(finding: Finding) -> Unfolding:
    if finding not in _UNFOLDINGS:
        _UNFOLDINGS[finding] = unfold(finding)
    return _UNFOLDINGS[finding]


def _column(unfolding: Unfolding, angle: int) -> int:
    return limits.whole_number("angle", angle, 0, unfolding.angles.shape[1] - 1)


def signal(finding: Finding, angle: int = 0) -> go.Figure:
    """A stretch of a recording's clearest channel, coloured by each sample's phase.

    Args:
        finding: What `cupviz.identify` gives for a recording, or its candidate.
        angle: The column of the angles to colour by, from 0.

    Returns:
        A Plotly figure.

    Example:
        >>> figure = cupviz.figures.signal(cupviz.identify(cupviz.example("breath-and-pulse")), angle=1)
    """
    _recording(finding)
    if not any(finding.betti[1:2]) or not (unfolding := _unfolding(finding)).classes:
        return go.Figure(_signal_spec(finding, None))
    return go.Figure(_signal_spec(finding, unfolding, _column(unfolding, angle)))


def spectrum(finding: Finding) -> go.Figure:
    """A recording's spectrum, with its smooth background and its rhythms marked.

    Args:
        finding: What `cupviz.identify` gives for a recording, or its candidate.

    Returns:
        A Plotly figure.

    Example:
        >>> figure = cupviz.figures.spectrum(cupviz.identify(cupviz.example("breath-and-pulse")))
    """
    return go.Figure(_spectrum_spec(finding))


def average_turn(finding: Finding, angle: int = 0) -> go.Figure:
    """The mean of a recording's clearest channel at each phase, in a band that holds 8 in 10 of its samples.

    Args:
        finding: What `cupviz.identify` gives for a recording with a rhythm, or its candidate.
        angle: The column of the angles, from 0.

    Returns:
        A Plotly figure.

    Example:
        >>> figure = cupviz.figures.average_turn(cupviz.identify(cupviz.example("breath-and-pulse")))
    """
    _recording(finding)
    if not finding.periods:
        raise InputError("This finding has no rhythm, so there is no turn to average.")
    return go.Figure(_average_turn_spec(finding, unfolding := _unfolding(finding), _column(unfolding, angle)))
