"""The strength of a finding's ring, beside the strengths that the same search gets in data without a shape."""

import numpy as np
import plotly.graph_objects as go

from cupviz.errors import InputError
from cupviz.figures import style
from cupviz.figures.style import DEEP_PINK, GREY, INK, Spec, Trace, label, scatter
from cupviz.identification.finding import Finding, evidence_of

BINS = 40
TICKS = (1, 2, 5, 10, 20, 50, 100, 200, 500, 1000)
FARTHEST = 8  # times the threshold or the strongest shapeless set. A ring beyond that is drawn at the end of the axis


def _histogram(strengths: np.ndarray, high: float) -> tuple[Trace, int]:
    """The outline of a histogram on [0, high], and its largest count."""
    counts, edges = np.histogram(np.minimum(strengths, high), BINS, (0, high))
    heights = np.sqrt(np.pad(counts.repeat(2), 1))  # on a square-root axis, a single set still shows
    looks = {"fill": "toself", "fillcolor": style.tint(GREY, 0.5), "line": {"color": GREY, "width": 1}}
    return scatter(x=edges.repeat(2), y=heights, name="without a shape", **looks), int(counts.max())


def evidence_figure(finding: Finding) -> Spec:
    strength, nulls, threshold = evidence_of(finding).calibration
    usual = max(threshold, float(np.quantile(nulls, 0.999, method="lower")))
    shown = min(strength, FARTHEST * usual)
    high = 1.1 * max(shown, usual)
    histogram, most = _histogram(np.array(nulls), high)
    top = float(np.sqrt(most))
    traces = [
        histogram,
        scatter(x=[threshold] * 2, y=[0, 1.12 * top], name="threshold", line={"color": INK, "width": 1, "dash": "dot"}),
        scatter(x=[shown] * 2, y=[0, 1.3 * top], name="this data", line={"color": DEEP_PINK, "width": 3}),
    ]

    def beside(x: float, y: float, text: str, is_left: bool) -> Trace:
        return label(x, y * top, text, 14, INK, xanchor="right" if is_left else "left", xshift=-4 if is_left else 4)

    # The threshold's label keeps clear of the data's line, which is the taller of the two.
    is_left = shown > threshold and threshold > 0.3 * high
    notes = [
        beside(shown, 1.24, f"this data: {strength:.2f}{' →' * (shown < strength)}", shown > high / 2),
        beside(threshold, 1.06, "threshold", is_left or threshold > 0.8 * high),
    ]
    counts = sorted({0, *(max((tick for tick in TICKS if tick <= most / part), default=0) for part in (1, 4))})
    ticks = {"tickvals": np.sqrt(counts).tolist(), "ticktext": [f"{count:,}" for count in counts]}
    xaxis = style.axis("strength", range=[0, high])
    yaxis = style.axis("shapeless sets", range=[0, 1.36 * top], **ticks)
    return style.figure(traces, 300, xaxis=xaxis, yaxis=yaxis, annotations=notes)


def evidence(finding: Finding) -> go.Figure:
    """The strength of a finding's ring, on a histogram of the strengths of simulated data without a shape.

    Args:
        finding: What `cupviz.identify` gives for points, distances, a graph or a recording.

    Returns:
        A Plotly figure.

    Example:
        >>> finding = cupviz.identify(cupviz.example("sampled-circle", count=60))
        >>> figure = cupviz.figures.evidence(finding)
    """
    if not isinstance(finding, Finding):
        raise InputError("Only a finding has evidence to draw. Call identify first.")
    if not evidence_of(finding).calibration.null_strengths:
        raise InputError("This finding was not compared with shapeless data, so there is no evidence to draw.")
    return go.Figure(evidence_figure(finding))
