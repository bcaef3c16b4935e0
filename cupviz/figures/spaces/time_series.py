"""A time series."""

import numpy as np

from cupviz.figures import style
from cupviz.figures.style import Spec

MOST_SAMPLES = 1500


def signal_figure(signal: np.ndarray, most: int = MOST_SAMPLES) -> Spec:
    """Plot the start of a signal (samples, channels)."""
    traces = [
        style.scatter(y=channel, line={"color": colour, "width": 1.3}, hoverinfo="x+y")
        for channel, colour in zip(signal[:most].T, style.CLASS_COLOURS, strict=False)
    ]
    title = f"sample (the first {most:,} of {len(signal):,})" if len(signal) > most else "sample"
    return style.figure(traces, 220, xaxis=style.axis(title), yaxis=style.axis("value"))
