"""`--angles` on recordings, and where there is no loop."""

import numpy as np
import pandas as pd
import pytest

from tests.recordings import TAU, phase_error

YEARS = np.arange(1821, 1935)


@pytest.fixture
def catches(tmp_path):
    values = 1000 * np.exp(np.sin(TAU * YEARS / 9.6) + np.random.default_rng(0).normal(0, 0.2, len(YEARS)))
    pd.DataFrame({"year": YEARS, "catch": values.round()}).to_csv(tmp_path / "catches.csv", index=False)
    return tmp_path / "catches.csv"


def test_each_year_gets_its_phase(run, catches, tmp_path):
    code, out, _ = run("identify", catches, "--angles", tmp_path / "a.csv")
    angles = pd.read_csv(tmp_path / "a.csv")["angle_1"]
    assert code == 0 and "9.6 years" in out and angles.notna().all()
    assert phase_error(angles.to_numpy(), TAU * YEARS / 9.6) < 10


@pytest.mark.slow
def test_the_order_can_be_switched_off(run, catches):
    code, out, _ = run("identify", catches, "--unordered")
    assert code == 0 and "recording" not in out and "rhythm" not in out


@pytest.mark.parametrize("command", ["identify", "compute"])
def test_without_a_loop_the_answer_is_still_printed(run, tmp_path, command):
    np.savetxt(tmp_path / "line.csv", np.random.default_rng(0).random((30, 1)) * [1, 2], delimiter=",")
    code, out, err = run(command, tmp_path / "line.csv", "--angles", tmp_path / "a.csv")
    assert code == 0 and out.startswith("line.csv") and "No loop was found" in err and not (tmp_path / "a.csv").exists()
