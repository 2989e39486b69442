"""Layouts, and what is refused or warned of before a rotor is solved."""

import numpy as np
import pytest
from sites import flow_case_of, hill_case, local_point, write_case

import kazashio
from kazashio import InputError
from kazashio.case.bundled import bundled_cases, copy_bundled

FIELD = (
    "[domain]\nsize = [2000, 2000, 500]\ncells = [40, 40, 20]\n[inflow]\ndirections = [270, 30]\n"
)
DISK = 'model = "disk"\ndiameter = 40\nthrust_coefficient = 0.8\n'


def turbine(name="T1", x=0, height=50, keys=DISK):
    return local_point(name, x, 0, height, "turbines") + keys


@pytest.mark.parametrize(
    ("turbines", "message"),
    [
        (turbine() + turbine("T2", 30), 'turbines "T2": its rotor overlaps that of "T1"'),
        (turbine(height=15), "cuts the ground by 5 m"),
        (turbine(height=490), "cuts the lid by 10 m"),
        (turbine(x=990), "reaches the side"),
        (
            turbine(keys='model = "disk"\ndiameter = 40\n'),
            "has no power_curve or thrust_coefficient",
        ),
        (turbine(keys="thrust_coefficient = 0.8\n"), "does nothing for a turbine with no model"),
        (turbine(keys=DISK + "fan_rate = 1\n"), 'fan_rate does nothing for model = "disk"'),
        (turbine(keys=DISK + "hub_diameter = 40\n"), "as wide as the rotor"),
        ("[[layouts]]\nrows = 2\nheight = 50\n", "rows need a spacing"),
    ],
)
def test_bad_rotors_are_refused(tmp_path, turbines, message):
    with pytest.raises(InputError, match=message):
        flow_case_of(tmp_path, FIELD + turbines)


def test_the_printed_nest_resolves_a_coarse_rotor(tmp_path):
    text = FIELD + turbine() + turbine("T2", 200)
    (warning,) = flow_case_of(tmp_path, text).plan.warnings
    assert "0.8 cells per diameter" in warning
    assert flow_case_of(tmp_path, text + warning[warning.index("[[nests]]") :]).plan.warnings == ()


def test_a_rotor_alone_gets_a_sound_grid_and_model(tmp_path):
    inflow = "[inflow]\ndirections = [270]\nheight = 50\nturbulence_intensity = 0.08\n"
    flow_case = flow_case_of(tmp_path, inflow + turbine())
    assert flow_case.plan.warnings == () and flow_case.plan.domain.model == "k-epsilon-fp"
    log_law_k = (0.4 * 10 / np.log1p(50 / flow_case.profile.roughness)) ** 2 / 0.03**0.5
    assert np.sqrt(2 * log_law_k / 3) / 10 == pytest.approx(0.08)


def test_rows_are_spaced_staggered_and_turned(tmp_path):
    rows = "[[layouts]]\nrows = 2\ncolumns = 2\nspacing = [300, 100]\nstagger = 0.5\nbearing = 0\n"
    case = kazashio.load_case(write_case(tmp_path, FIELD + rows + "height = 50\n" + DISK))
    places = {each.name: each.at for each in case.rotors}
    assert places == {"T1": (-25, -150), "T2": (75, -150), "T3": (-75, 150), "T4": (25, 150)}


def test_a_layout_in_degrees_lands_on_a_projected_map(tmp_path):
    case = hill_case(tmp_path, '[[layouts]]\nfile = "layout.csv"\nheight = 30\n')
    (case / "layout.csv").write_text("name,longitude,latitude,hub height (m)\nA,-111,43.35285,45\n")
    (placed,) = kazashio.load_case(case).turbines
    assert (placed.name, placed.height) == ("A", 45)
    assert placed.at == pytest.approx((500000, 4800000), abs=5)


@pytest.mark.parametrize("name", bundled_cases())
def test_every_bundled_case_passes_its_check(tmp_path, name):
    findings = kazashio.check(copy_bundled(name, tmp_path / name))
    assert findings.facts and not any("cells per diameter" in each for each in findings.warnings)
