import numpy as np
import pytest
from synthetic_results import (
    CLIMATE,
    PLACES,
    SITE,
    place,
    synthetic_results,
    turbine,
    write_case,
)

from kazashio.energy.wind.model import prepare
from kazashio.errors import InputError

HISTOGRAM = "speed from (m/s),hours\n0,10\n4,20\n8,10\n"
SIXTEEN = SITE.replace("[0, 90, 180, 270]", "16")


def steady_from(direction):
    rows = [f"2024-01-01 0{hour}:00,6,{direction}" for hour in range(3)]
    return "\n".join(["time,speed (m/s),direction", *rows])


def findings_of(case, results=None):
    return prepare(case).run(results or synthetic_results(case))


def test_the_turning_at_the_mast_is_undone(tmp_path):
    case = write_case(tmp_path, climate=steady_from(300))
    results = synthetic_results(case)
    results["point_turning"][:, :, 0] = 30
    mast, *hubs = results["point_speed"][3, 0]  # from 270°
    table = findings_of(case, results).tables["yield"]
    np.testing.assert_allclose(table["mean_speed"], 6 * np.array(hubs) / mast)


def test_the_maps_hold_each_turbine_s_own_figures_at_its_place(tmp_path):
    case = write_case(tmp_path, SITE + CLIMATE + PLACES + turbine("tall", -250, 500, 40))
    results = synthetic_results(case)
    output = findings_of(case, results)
    maps = {name: variable.values for name, variable in output.variables.items()}
    assert maps["turbine_type"].tolist() == ["T1", "tall"]
    for row, kind in enumerate([0, 0, 1]):
        east, north = case.turbines[row].at
        cell = (abs(results["y"] - north).argmin(), abs(results["x"] - east).argmin())
        _, speed, energy, *_ = output.tables["yield"].iloc[row]
        assert maps["map_mean_speed"][kind + 1, *cell] == pytest.approx(speed, rel=1e-4)
        assert maps["map_annual_energy"][kind, *cell] == pytest.approx(energy, rel=1e-3)


def test_totals_leave_out_a_turbine_without_a_curve(tmp_path):
    more = place("turbines", "bare", 0, 500, 25, "rated_power_kw = 50")
    case = write_case(tmp_path, SITE + CLIMATE + PLACES + "rated_power_kw = 60\n" + more)
    assert any('"bare" has no power_curve' in each for each in prepare(case).warnings)
    output = findings_of(case)
    table, total = output.tables["yield"], output.summary["yield"]
    energy = table["annual_energy_kwh"].to_numpy()
    assert np.isnan(energy[2]) and table["mean_speed"][2] > 0
    np.testing.assert_allclose(table["capacity_factor"][:2], energy[:2] / 8760 / [90, 60])
    assert total["capacity_factor"] == pytest.approx(energy[:2].sum() / 8760 / 150)


@pytest.mark.parametrize(
    ("site", "climate", "warning"),
    [
        (SITE, steady_from(45), "too few"),
        (SITE, steady_from(80), None),
        (SIXTEEN, steady_from(45), None),
        (SITE, HISTOGRAM, "weights the solved directions equally"),
        (SITE.replace("0, 90, 180, ", ""), HISTOGRAM, "uses the only direction that was solved"),
    ],
)
def test_warnings_about_directions(tmp_path, site, climate, warning):
    warnings = findings_of(write_case(tmp_path, site + CLIMATE + PLACES, climate)).warnings
    assert [warning in each for each in warnings] == ([True] if warning else [])


def test_a_histogram_needs_no_warning_where_directions_do_not_matter(tmp_path):
    places = place("points", "mast", 0, 0, 20) + turbine("above the mast")
    assert not findings_of(write_case(tmp_path, SITE + CLIMATE + places, HISTOGRAM)).warnings


def test_a_mast_in_an_eddy_gives_a_warning(tmp_path):
    case = write_case(tmp_path, SIXTEEN + CLIMATE + PLACES)
    results = synthetic_results(case)
    results["point_speed_up"][4, 0, 0], results["point_turning"][4, 0, 0] = 0.1, 170
    sheltered, turning = findings_of(case, results).warnings
    assert "sheltered from 90°" in sheltered and "turns so much" in turning


def test_a_mast_in_a_dead_calm_is_refused(tmp_path):
    case = write_case(tmp_path)
    results = synthetic_results(case)
    results["point_speed"][1, 0, 0] = results["point_speed_up"][1, 0, 0] = 0
    with pytest.raises(InputError, match='no wind reaches "mast" from 90°'):
        findings_of(case, results)


@pytest.mark.parametrize(
    ("text", "climate", "warning"),
    [
        (SITE + CLIMATE + PLACES, HISTOGRAM, "holds 40 h, which are scaled"),
        (SITE + CLIMATE + PLACES, steady_from(0), "covers 0.125 days"),
        (SITE + CLIMATE + PLACES + "rated_power_kw = 90000", HISTOGRAM, "Check the units"),
        (SITE + PLACES, "", "no [climate]"),
    ],
)
def test_warnings_before_the_flow(tmp_path, text, climate, warning):
    assert any(warning in each for each in prepare(write_case(tmp_path, text, climate)).warnings)


def test_without_flow_the_wind_is_not_carried_to_another_height(tmp_path):
    with pytest.raises(InputError, match=r"turbines\[1\].height.*Add a \[site\]"):
        prepare(write_case(tmp_path, CLIMATE + PLACES))
