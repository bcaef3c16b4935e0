"""Visitors to a fresh server run in threads, and one may meet a module that another is still importing."""

import subprocess
import sys

import pytest

RACE = """
import sys, threading, time
from concurrent.futures import ThreadPoolExecutor
{setup}
halfway = threading.Event()

class Pause:
    def find_spec(self, name, *_):
        if name == {pause!r}:
            halfway.set()
            time.sleep(0.5)

sys.meta_path.insert(0, Pause())
first = ThreadPoolExecutor().submit(lambda: {first})
first.add_done_callback(lambda _: halfway.set())
halfway.wait()
print({second})
first.result()
"""
FIGURE = {
    "setup": "import numpy; from cupviz.ui.runtime import charts",
    "pause": "pandas.compat",
    "first": "__import__('pandas')",
    "second": "charts.to_json_plotly(numpy.arange(3))",
}
MESHES = {
    "setup": """
from cupviz.readers.mesh_files import parse_ply, parse_stl
ply = b"ply\\nformat ascii 1.0\\nelement vertex 1\\n" + b"".join(b"property float %c\\n" % c for c in b"xyz")
""",
    "pause": "trimesh.geometry",
    "first": "parse_ply(ply + b'end_header\\n0 0 0\\n')",
    "second": "parse_stl(bytes(80) + (1).to_bytes(4, 'little') + bytes(50))[1]",
}


@pytest.mark.slow
@pytest.mark.parametrize(("race", "printed"), [(FIGURE, "[0,1,2]"), (MESHES, "[[0 1 2]]")], ids=["figure", "meshes"])
def test_work_during_an_import_by_another_visitor(race, printed):
    run = subprocess.run([sys.executable, "-c", RACE.format(**race)], capture_output=True, text=True)
    assert run.stdout.strip() == printed and not run.returncode, run.stderr
