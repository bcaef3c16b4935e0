"""A scene in space that lies in one plane, as a flat figure."""

import numpy as np
import plotly.graph_objects as go

from cupviz.errors import InputError
from cupviz.figures import style


def is_flat(figure: go.Figure) -> bool:
    heights = (np.asarray(trace.z, float) for trace in figure.data if trace.type in ("scatter3d", "mesh3d"))
    return not any((np.abs(z) > 1e-6).any() for z in heights)  # a scene is centred


def _flat_trace(trace: go.Scatter3d | go.Mesh3d) -> style.Trace:
    named = {"name": trace.name, "showlegend": trace.showlegend}
    if trace.type == "mesh3d":
        corners = np.column_stack([trace.x, trace.y])[np.column_stack([trace.i, trace.j, trace.k, trace.i])]
        fill = style.tint(trace.color, trace.opacity)
        return style.scatter(**style.broken(corners), mode="none", fill="toself", fillcolor=fill, **named)
    line, marker = {"color": trace.line.color, "width": 0.5 * (trace.line.width or 0)}, trace.marker
    marker = go.scatter.Marker(marker.to_plotly_json(), size=2 * (marker.size or 0))
    looks = {"mode": trace.mode, "line": line, "marker": marker, "opacity": trace.opacity}
    return style.scatter(x=trace.x, y=trace.y, **looks, **named)


def flattened(figure: go.Figure) -> go.Figure:
    if not any(trace.type == "scatter3d" for trace in figure.data):
        return figure
    if not is_flat(figure):
        raise InputError(
            "This figure is three-dimensional, and only flat ones are saved as pictures. Save it as .html, and turn "
            "it and take its picture in a browser."
        )
    scene, traces = figure.layout.scene, list(map(_flat_trace, figure.data))
    traces.sort(key=lambda trace: -trace.get("line", {}).get("width", 0))  # so that no line hides a thinner one
    xaxis, yaxis = ({"visible": False, "range": axis.range} for axis in (scene.xaxis, scene.yaxis))
    notes, legend = figure.layout.annotations, figure.layout.legend
    return go.Figure(
        style.figure(traces, 420, annotations=notes, legend=legend, xaxis=xaxis, yaxis=yaxis | {"scaleanchor": "x"})
    )
