import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from synthetic_results import SITE, synthetic_results, write_case
from synthetic_rotors import METER, WAKE, array_results, channel, rotor

from kazashio.energy.rotors.model import tabulate
from kazashio.energy.rotors.section import present
from kazashio.output.report.page import ReportTable
from kazashio.results.rotor_array import find_rows, power_alone
from kazashio.runner.postprocess import run_models

IN_LINE = rotor("A") + rotor("B", 200) + rotor("C", 200, 100) + rotor("D", 400)
STAGGERED = [(200 * row, 60 * at - 30 * (row % 2)) for row in range(9) for at in range(6 + row % 2)]


def table_of(results, name):
    return tabulate(results).tables[name]


@given(st.floats(-20, 20))
def test_staggered_rows_are_found_in_a_slanting_flow(slant):
    places = np.array(STAGGERED) @ [1, 1j] * np.exp(1j * np.radians(slant))
    rows = find_rows(places.real, places.imag, np.full(58, 20.0))
    assert np.bincount(rows)[1:].tolist() == [6, 7, 6, 7, 6, 7, 6, 7, 6]


def test_a_rotor_close_behind_another_is_in_the_next_row():
    along, across = np.array([1.2, 0, 0.3]), np.array([0.0, 0, 3])
    assert find_rows(along, across, np.ones(3)).tolist() == [2, 1, 1]


@pytest.mark.parametrize(
    ("site", "rows_by_direction"),
    [
        (channel(), {90: [1, 2, 2, 3], 270: [3, 2, 2, 1]}),
        (SITE, {270: [1, 2, 2, 3], 90: [3, 2, 2, 1], 0: [2, 2, 1, 2]}),
    ],
)
def test_rows_count_from_upstream_in_water_and_air(tmp_path, site, rows_by_direction):
    rotors = table_of(array_results(write_case(tmp_path, site + METER + IN_LINE)), "rotors")
    for direction, rows in rows_by_direction.items():
        assert rotors[rotors["direction"] == direction]["row"].tolist() == rows


def test_rows_follow_true_north_and_not_the_map(tmp_path):
    results = array_results(write_case(tmp_path, channel([0]) + IN_LINE))
    results.north = 90.0
    assert table_of(results, "rotors")["row"].tolist() == [1, 2, 2, 3]


@pytest.mark.parametrize("coefficient", [lambda speed: 0.4, lambda speed: 0.1 * speed**2])
def test_efficiency_is_over_the_power_of_a_lone_rotor(tmp_path, coefficient):
    """The second C_P falls with the speed, as at a fixed spin, so the cube law would be wrong."""
    results = array_results(write_case(tmp_path, channel([90]) + IN_LINE), coefficient)
    power = results["rotor_power"][0, 0]
    output = tabulate(results)
    assert output.tables["rotors"]["efficiency"].tolist() == pytest.approx(power / power[0])
    by_row = np.array([power[0], power[1:3].mean(), power[3]]) / power[0]
    assert output.tables["rows"]["efficiency"].tolist() == pytest.approx(by_row)
    assert output.summary["rotors"]["efficiency"] == pytest.approx(power.mean() / power[0])


def test_rotors_of_different_types_are_treated_separately(tmp_path):
    text = channel([90]) + rotor("A") + rotor("B", 200, more="hub_diameter = 8")
    results = array_results(write_case(tmp_path, text))
    results["rotor_power"][..., 1] /= 2
    assert table_of(results, "rotors")["efficiency"].tolist() == pytest.approx([1, WAKE**3])


@given(st.lists(st.tuples(st.floats(1, 1e6), st.floats(0.1, 30)), min_size=1, max_size=9))
def test_a_rotor_outside_all_wakes_loses_nothing(rotors):
    power, speed = np.transpose(rotors)
    assert power_alone(power, speed, np.ones(len(rotors))) == pytest.approx(power)


def test_a_rotor_that_a_wake_has_stopped_would_run_alone():
    alone = power_alone(np.array([500.0, 0]), np.array([4.0, 4]), np.array([1, 0.7]))
    assert alone == pytest.approx([500, 500])


def test_the_files_of_a_run(tmp_path):
    case = write_case(tmp_path, channel(speeds=[2, 1]) + rotor("=<b>$\\x$") + rotor("B", 200))
    results, out = array_results(case, unconverged=[270]), tmp_path / "results"
    run_models(case, results, out)

    rotors = pd.read_csv(out / "rotors.csv")
    assert ",".join(rotors.columns[:6]) == "name,direction,inflow_speed,thrust_n,power_w,disk_speed"
    waked = rotors.set_index(["name", "direction", "inflow_speed"]).loc["B", 90, 1]
    assert waked["power_w"] == pytest.approx(results["rotor_power"][0, 1, 1])
    assert waked["disk_speed"] == pytest.approx(0.8 * WAKE)
    assert (rotors["converged"] == (rotors["direction"] == 90)).all()
    wakes = pd.read_csv(out / "wakes.csv").query("name == 'B' and direction == 90")
    assert wakes["deficit"].tolist() == pytest.approx(results["wake_deficit"][0, :, 1, :15].ravel())
    totals = json.loads((out / "summary.json").read_text())["rotors"]
    assert [each["efficiency"] for each in totals["inflows"]] == pytest.approx([0.8645] * 4)
    page = (out / "report.html").read_text(encoding="utf-8")
    assert "=&lt;b&gt;" in page
    assert "=<b>" not in page


def test_results_without_rotors_give_no_tables_and_no_section(tmp_path):
    results = synthetic_results(write_case(tmp_path), cells=4)
    output = tabulate(results)
    section = present(output, results)
    assert not (output.tables or output.summary or section.parts or section.headline)


def test_a_large_farm_in_many_inflows_keeps_the_report_short(tmp_path):
    farm = "".join(rotor(f"T{number}", *at) for number, at in enumerate(STAGGERED))
    case = write_case(tmp_path, channel(range(0, 360, 18), [1, 1.5, 2, 2.5, 3]) + farm)
    results = array_results(case)
    output = tabulate(results)
    parts = present(output, results).parts
    assert len(output.tables["rotors"]) == 5800
    assert len(parts) <= 7
    assert sum(len(part.rows) for part in parts if isinstance(part, ReportTable)) < 100


def test_a_fan_that_drives_the_flow_has_no_efficiency(tmp_path):
    results = array_results(write_case(tmp_path, channel([90]) + IN_LINE), lambda speed: -0.2)
    output = tabulate(results)
    assert output.tables["rotors"]["efficiency"].isna().all()
    assert "nan" not in present(output, results).headline


@pytest.mark.parametrize(("coefficient", "warnings"), [(0.59, 0), (0.6, 1)])
def test_a_power_beyond_betz_s_limit_is_warned_of(tmp_path, coefficient, warnings):
    case = write_case(tmp_path, channel(speeds=[2]) + rotor("A"))
    said = tabulate(array_results(case, lambda speed: coefficient)).warnings
    assert ["Betz" in each for each in said] == [True] * warnings
