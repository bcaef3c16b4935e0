"""`python -m benchmarks [PART …]` prints the tables in the docs: of the named parts, or of all."""

import os
import platform
import sys
from importlib.metadata import version

from benchmarks import app, identifying, images, links, reading, recordings, rivals, sizes, slider, steenrod, unfolding

PARTS = {
    "rivals": rivals.report,
    "sizes": sizes.report,
    "app": app.report,
    "slider": slider.report,
    "identifying": identifying.report,
    "recordings": recordings.report,
    "unfolding": unfolding.report,
    "images": images.report,
    "links": links.report,
    "steenrod": steenrod.report,
    "reading": reading.report,
}

packages = ("numba", "numpy", "ripser", "giotto-ph", "redzed-tda", "holos-tda", "streamlit")
print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}, ", end="")
print(", ".join(f"{name} {version(name)}" for name in packages))
for name in sys.argv[1:] or PARTS:
    print()
    PARTS[name]()
