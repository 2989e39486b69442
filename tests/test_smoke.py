"""Whole runs that reach every dependency. `make test-lowest` runs them at the lowest versions."""

import json

from farm_cases import CURVE
from sites import command, hill_case, point, write_case
from synthetic_results import ROSE

TIDE = """
[flow]
fluid = "sea"
[tide]
at = "rotor"
year = 2024
constituents = [{name = "M2", amplitude = 2.0, heading = 90}]
[[turbines]]
name = "rotor"
at = [0, 0]
height = 10
power_curve = "curve.csv"
"""


def run(folder, *options):
    done = command("run", folder, *options)
    assert done.returncode == 0, done.stderr
    assert "Warning" not in done.stderr
    assert "data:image" in (folder / "results/report.html").read_text()
    return json.loads((folder / "results/summary.json").read_text())


def test_a_wind_case_on_two_ranks(tmp_path):
    turbine = point("T1", 0, 0, 80, "turbines") + 'power_curve = "curve.csv"\n'
    climate = '[climate]\nfile = "rose.csv"\nat = "top"\n'
    hill_case(tmp_path, turbine + climate, (16, 16, 10), directions=(0, 90, 180, 270))
    CURVE.to_csv(tmp_path / "curve.csv", index=False)
    (tmp_path / "rose.csv").write_text(ROSE)
    summary = run(tmp_path, "--ranks=2")
    assert {"site.kmz", "pywake_site.nc", "terrain.tif"} <= set(summary["exports"])


def test_a_tide_from_constituents(tmp_path):
    write_case(tmp_path, TIDE)
    (tmp_path / "curve.csv").write_text("speed,power (kW)\n0.5,0\n2,400\n4,400\n")
    assert 1.2 < run(tmp_path)["tide"]["flood"]["mean_speed"] < 1.3  # about 2/π of the peak
