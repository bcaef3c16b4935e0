"""One figure as a file."""

import plotly.graph_objects as go

from cupviz.errors import InputError
from cupviz.figures.style import OURS


def figure_contents(figure: go.Figure, kind: str) -> bytes:
    if not isinstance(figure, go.Figure):
        raise InputError(
            "Only a result, a comparison, a finding, an unfolding or a figure can be saved. Call analyze first."
        )
    if figure.layout.meta != OURS:
        raise InputError("Only a figure from cupviz.figures can be saved here. Use Plotly's write_html for others.")
    if kind in ("json", "csv", "tex"):
        raise InputError("A figure is saved as a picture or a page. Use one of .svg, .png, .pdf, .html.")
    if kind == "html":
        return figure.to_html(auto_play=False, config={"displaylogo": False}).encode(errors="replace")
    from cupviz.exports.static_figures import render_figure  # Matplotlib is slow to import

    return render_figure(figure, kind)
