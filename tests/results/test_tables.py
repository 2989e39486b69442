import numpy as np
import pandas as pd
import pytest
from synthetic_results import PLACES, SITE, synthetic_results, write_case

from kazashio.energy.ratios import ratio_variables
from kazashio.results.tables import points_table, write_csv


def test_each_row_of_points_holds_its_own_inflow_and_point(tmp_path):
    case = write_case(tmp_path, SITE + "speed = [5, 10]\n" + PLACES)
    results = synthetic_results(case, unsettled=[90])
    results.variables |= ratio_variables(results, None)
    table = points_table(results)
    assert ", ".join(table.columns) == (
        "name, direction, inflow_speed, x, y, height, speed, speed_up, ratio, u, v, w, k, "
        "turning, inflow_angle, turbulence_intensity, converged"
    )
    rows = table.set_index(["name", "direction", "inflow_speed"])
    assert len(rows) == 3 * 4 * 2 and rows.index.is_unique
    assert rows["speed"]["T2", 270, 5] == results["point_speed"][3, 0, 2]
    np.testing.assert_allclose(table["ratio"], table["speed"] / table["inflow_speed"])
    assert (table["converged"] == (table["direction"] != 90)).all()


@pytest.mark.parametrize("name", ["=1+1", "+1", "-x", "@SUM(A1)", "\t=1", " =1"])
def test_a_name_never_becomes_a_formula(tmp_path, name):
    write_csv(pd.DataFrame({"name": [name], "u": [-1.5]}), tmp_path / "t.csv")
    assert pd.read_csv(tmp_path / "t.csv").iloc[0].tolist() == ["'" + name, -1.5]


@pytest.mark.parametrize("name", ["風車 1", 'a,"b"', "a\r=1", "a\nb", "<b>"])
def test_names_and_northings_come_back_whole(tmp_path, name):
    write_csv(pd.DataFrame({"name": [name], "y": [4806800.125]}), tmp_path / "t.csv")
    assert pd.read_csv(tmp_path / "t.csv").to_dict("list") == {"name": [name], "y": [4806800.125]}
