"""Power curves and inflow profiles."""

import numpy as np
import pytest

from kazashio.errors import InputError
from kazashio.inputs.climate.profile import read_profile
from kazashio.inputs.turbines.power_curve import read_power_curve


@pytest.mark.parametrize(
    ("name", "points", "lowest", "highest", "at_eight"),
    [
        ("BergeyExcel10_8.9kW_7.csv", 41, -0.012, 12.555, 3.602),
        ("NPS100C-24_95kW_24.4.csv", 25, -0.6, 95.3, 58.7),
        ("NREL-5MW-D126-H90.csv", 23, 40.5, 5000, 1771.1),
    ],
)
def test_makers_curves(data, name, points, lowest, highest, at_eight):
    curve = read_power_curve(data / "files/turbines" / name)
    assert (len(curve.speed), min(curve.power_kw), max(curve.power_kw)) == (points, lowest, highest)
    assert np.interp(8, curve.speed, curve.power_kw) == at_eight
    assert len(curve.warnings) == 1  # standby power, or "P" with no unit


@pytest.mark.parametrize(("heading", "kw"), [("power", 2), ("power (W)", 0.002), ("P_MW", 2000)])
def test_units_of_power(saved, heading, kw):
    assert read_power_curve(saved(f"speed,{heading}\n3,0\n9,2\n")).power_kw.tolist() == [0, kw]


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("3,0\n5,9\n4,5\n", "line 4: the speed 4 follows 5"),
        ("3,0\n25,9\n25,0\n", "line 4: the speed 25 follows 25"),
        ("3,0\n4,\n5,9\n", 'line 3: the cell is empty under "power"'),
        ("3,0\n12,2000000\n", "If these are watts"),
        ("3,0\n12,0\n", "nowhere above zero"),
        ("12,5\n", "only one row"),
    ],
)
def test_bad_curves(saved, rows, words):
    with pytest.raises(InputError, match=words):
        read_power_curve(saved("speed,power\n" + rows))


def test_the_aij_inflow(data):
    profile = read_profile(data / "aij/AF_caseA.csv")
    assert (profile.height[0], profile.speed[0], profile.k[0]) == (0.005, 2.745, 0.372)
    assert np.interp(0.16, profile.height, profile.speed) == 4.491
    assert profile.epsilon is None


def test_a_profile_may_run_downwards_to_the_ground(saved):
    profile = read_profile(saved("height (cm),speed,epsilon\n200,6,0.1\n100,5,0.2\n0,0,0\n"))
    assert (profile.height.tolist(), profile.speed.tolist()) == ([1, 2], [5, 6])
    assert profile.k is None and profile.epsilon.tolist() == [0.2, 0.1]
    assert "height 0" in profile.warnings[0]


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("10,5,1\n10,6,1\n", "line 3: the height 10 is listed twice"),
        ("10,5,1\n20,6,0\n", "line 3: the k is zero"),
        ("10,-5,1\n20,6,1\n", "line 2: '-5' is less than 0"),
        ("0,0,0\n20,6,1\n", "fewer than two heights"),
    ],
)
def test_bad_profiles(saved, rows, words):
    with pytest.raises(InputError, match=words):
        read_profile(saved("height,speed,k\n" + rows))
