import numpy as np
import pandas as pd
import pytest
from synthetic_results import INFLOW, PLACES, SITE, add, synthetic_results, write_case

from kazashio.energy.common.ratios import ratio_variables
from kazashio.results.tables import points_table, profiles_table, write_csv


def test_each_row_of_points_holds_its_own_inflow_and_point(tmp_path):
    case = write_case(tmp_path, SITE + "speed = [5, 10]\n" + PLACES)
    results = synthetic_results(case, unconverged=[90])
    results.variables |= ratio_variables(results, None)
    table = points_table(results)
    assert ", ".join(table.columns) == (
        "name, direction, inflow_speed, x, y, height, speed, speed_up, ratio, u, v, w, k, "
        "turning, inflow_angle, turbulence_intensity, shear, veer, least_inflow_angle, "
        "greatest_inflow_angle, converged"
    )
    rows = table.set_index(["name", "direction", "inflow_speed"])
    assert len(rows) == 3 * 4 * 2 and rows.index.is_unique
    assert rows["speed"]["T2", 270, 5] == results["point_speed"][3, 0, 2]
    np.testing.assert_allclose(table["ratio"], table["speed"] / table["inflow_speed"])
    assert (table["converged"] == (table["direction"] != 90)).all()


def test_eddies_and_errors_become_columns_where_the_results_hold_them(tmp_path):
    results = synthetic_results(write_case(tmp_path, SITE + PLACES))
    names = ["cup_speed", "resolved_k", "speed_uncertainty", "ratio_discretisation"]
    speed = results["point_speed"]
    add(results, (*INFLOW, "point"), **{f"point_{name}": 2 * speed for name in names})
    add(results, (*INFLOW, "height", "y", "x"), map_speed_uncertainty=results["map_speed"])
    table = points_table(results)
    assert table.columns[-5:].tolist() == [*names, "converged"]
    np.testing.assert_allclose(table["ratio_discretisation"], 2 * table["speed"])


def test_profiles_have_a_row_for_each_height_under_the_lid(tmp_path):
    results = synthetic_results(write_case(tmp_path, SITE + "speed = [5, 10]\n" + PLACES))
    results["profile_speed"][:, :, 1, -1] = np.nan
    rows = profiles_table(results).set_index(["name", "direction", "inflow_speed", "height"])
    assert len(rows) == (3 * 9 - 1) * 4 * 2
    height = results["profile_height"][4]
    assert rows["speed"]["T2", 90, 10, height] == results["profile_speed"][1, 1, 2, 4]


def test_an_unknown_value_is_an_empty_cell(tmp_path):
    write_csv(
        pd.DataFrame({"name": [None, "=a"], "x": [np.nan, 1], "u": [1 / 3, np.nan]}), tmp_path / "t"
    )
    assert (tmp_path / "t").read_text().split() == ["name,x,u", ",,0.3333333", "'=a,1.000,"]


@pytest.mark.parametrize("name", ["=1+1", "+1", "-x", "@SUM(A1)", "\t=1", " =1"])
def test_a_name_never_becomes_a_formula(tmp_path, name):
    write_csv(pd.DataFrame({"name": [name], "u": [-1.5]}), tmp_path / "t.csv")
    assert pd.read_csv(tmp_path / "t.csv").iloc[0].tolist() == ["'" + name, -1.5]


@pytest.mark.parametrize("name", ["風車 1", 'a,"b"', "a\r=1", "a\nb", "<b>"])
def test_names_and_northings_come_back_whole(tmp_path, name):
    write_csv(pd.DataFrame({"name": [name], "y": [4806800.125]}), tmp_path / "t.csv")
    assert pd.read_csv(tmp_path / "t.csv").to_dict("list") == {"name": [name], "y": [4806800.125]}
