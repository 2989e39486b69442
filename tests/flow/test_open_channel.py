"""The inflow of a tidal channel."""

import numpy as np
import pytest
from sites import local_point, point, solved, write_terrain

CHANNEL = """
[domain]
size = [3000, 600, 20]
cells = [48, 12, 16]
[flow]
fluid = "sea"
[inflow]
speed = 2.5
height = 8
"""


@pytest.mark.parametrize("model", ["k-epsilon", "k-epsilon-fp"])
def test_the_inflow_is_fully_developed(tmp_path, model):
    text = CHANNEL + "".join(local_point(f"{z} m up", 1400, 0, z) for z in (2, 8, 17))
    flow_case, read = solved(tmp_path, text, flow__model=model)
    assert read["point_speed_up"] == pytest.approx(1, abs=0.005)
    assert read["point_k"] == pytest.approx(flow_case.profile.k_at(np.array([2, 8, 17])), rel=0.04)


def test_a_stated_turbulence_intensity_lasts(tmp_path):
    text = CHANNEL + local_point("end", 1400, 0, 8)
    _, read = solved(tmp_path, text, inflow__turbulence_intensity=0.08)
    assert read["point_turbulence_intensity"] == pytest.approx(0.08, rel=0.02)


def test_the_inflow_is_faster_where_the_inlet_is_deeper_and_stays_so(tmp_path):
    write_terrain(tmp_path / "bed.tif", lambda x, y: -20 - y / 30 + 0 * x)
    places = [(x, y) for x in (-1480, 1400) for y in (-200, 0, 200)]
    text = CHANNEL + '[site]\nterrain = "bed.tif"\n'
    text += "".join(point(f"{x} {y}", x, y, 8) for x, y in places)
    inlet, outlet = solved(tmp_path, text)[1]["point_speed"].reshape(2, 3)
    assert inlet == pytest.approx(2.5 * np.sqrt([2 / 3, 1, 4 / 3]), rel=0.02)
    assert outlet == pytest.approx(inlet, rel=0.02)


def test_a_headland_s_eddy_flags_the_points_in_it_and_not_those_far_behind(tmp_path):
    def bed(x, y):
        return -20 + 40 * np.exp(-(((x + 1000) / 60) ** 2) - ((y - 300) / 220) ** 4)

    write_terrain(tmp_path / "bed.tif", bed)
    text = CHANNEL + '[site]\nterrain = "bed.tif"\n'
    text += point("lee", -800, 230, 8) + point("far", 900, 0, 8)
    read = solved(tmp_path, text, domain__cells=[96, 16, 6], flow__max_iterations=100)[1]
    assert read["point_separation"].tolist() == [1, 0]
