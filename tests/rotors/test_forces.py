"""Rotors against conservation laws and exact solutions."""

import numpy as np
import pytest
from sites import local_point, solved, solved_inflow
from tunnel import BLADES, DISK, FAN_POROUS, TUNNEL, fluxes, rotor

from kazashio.grid.grid import INTERIOR


@pytest.mark.parametrize("keys", [DISK, FAN_POROUS, BLADES + 'model = "blade-element"\n'])
def test_thrust_and_torque_balance_what_the_flow_loses_and_gains(tmp_path, keys):
    flow_case, read = solved(tmp_path, TUNNEL + rotor(keys), domain__cells=[80, 80, 80])
    momentum, swirl = fluxes(flow_case)
    assert momentum[5] - momentum[60] == pytest.approx(read["rotor_thrust"][0], rel=0.01)
    assert swirl[38] == pytest.approx(read["rotor_torque"][0], rel=0.01, abs=10)  # of about 1e6
    assert 0 < read["rotor_power"] <= read["rotor_thrust"] * read["rotor_disk_speed"] * 1.001


def test_a_disk_follows_momentum_theory_and_leaves_no_oscillations(tmp_path):
    flow_case, read = solved(tmp_path, TUNNEL + rotor(DISK))
    assert read["rotor_disk_speed"] == pytest.approx(3 * (1 + 0.5**0.5) / 2, rel=0.03)
    assert read["wake_deficit"][0, 6] == pytest.approx(1 - 0.5**0.5, abs=0.05)
    on_axis = flow_case.solved[0].fields[1][INTERIOR][20:42, 20, 20]
    assert (np.diff(on_axis) < 0).all()


def test_a_disk_in_a_wake_feels_the_wake_and_one_beside_it_does_not(tmp_path):
    farm = (
        rotor(DISK, "front", -60, -25)
        + rotor(DISK, "waked", 40, -25)
        + rotor(DISK, "free", -60, 25)
    )
    _, read = solved(tmp_path, TUNNEL + farm)
    fraction = read["rotor_speed_share"]
    assert fraction[[0, 2]] == pytest.approx(1, abs=0.01) and 0.65 < fraction[1] < 0.85
    assert read["rotor_thrust_coefficient"] == pytest.approx(0.5 * fraction**2, rel=1e-3)
    assert read["point_undisturbed_speed"] == pytest.approx(3, rel=1e-4)


def test_a_thrust_curve_is_read_at_the_free_stream_and_parks_the_rotor(tmp_path):
    (tmp_path / "ct.csv").write_text("speed (m/s),thrust coefficient\n0,0\n1,0.8\n2,0.8\n4,0.2\n")
    farm = "".join(
        rotor('model = "disk"\nthrust_coefficient = "ct.csv"\n', y, 0, y) for y in (-25, 25)
    )
    for speed, expected in ((3, 0.5), (0.5, 0)):
        _, read = solved(tmp_path, TUNNEL + farm, inflow__speed=speed, domain__cells=[40, 20, 20])
        assert read["rotor_thrust_coefficient"] == pytest.approx(expected, abs=0.015)


def test_a_fixed_rotor_works_on_flood_and_ebb_and_loses_by_its_yaw(tmp_path):
    def thrust(axis, task):
        text = TUNNEL + rotor(DISK + f"axis = {axis}\n", x=0)
        read = solved(tmp_path, text, task, domain__cells=[40, 20, 20])[1]
        return read["rotor_thrust"][0], read["rotor_axis"][0]

    (flood, ahead), (ebb, astern), (yawed, _) = thrust(90, 0), thrust(90, 1), thrust(120, 0)
    assert (ahead, astern) == pytest.approx((90, 270))
    assert ebb == pytest.approx(flood, rel=1e-3) and yawed == pytest.approx(0.75 * flood, rel=0.01)


def test_a_screen_has_the_thrust_of_its_porosity(tmp_path):
    _, read = solved(tmp_path, TUNNEL + rotor('model = "porous"\nporosity = 0.8\nthickness = 1\n'))
    loss = 1 / 0.8**2 - 1
    assert read["rotor_thrust_coefficient"] == pytest.approx(loss / (1 + loss / 4) ** 2, rel=0.04)


@pytest.mark.parametrize("speed", [0.1, 0.2])
def test_a_fan_in_a_duct_follows_its_curve(tmp_path, speed):
    """A plate shuts the tunnel but for the duct, so the flow through the fan is known."""
    fan = 'model = "fan"\nrotor_speed = 0.05\nfan_rate = 0.02\nfan_axial = 4\nthickness = 4\n'
    duct = "duct = [[-25, 40], [-25, 10], [25, 10]]\n"
    text = TUNNEL + local_point("fan", 0, 0, 12, "turbines") + "diameter = 20\n" + fan + duct
    grid = {"domain__size": [80, 24, 24], "domain__cells": [80, 24, 24], "site__roughness": 1e-6}
    flow_case, read = solved(tmp_path, text, inflow__speed=speed, boundaries__ground="slip", **grid)
    area, flow = np.pi * 100, speed * 24 * 24
    curve = 1000 * 4 * 0.02 * (2 / 3 * 0.05 * 4 * 10 - flow / area)
    assert -read["rotor_thrust"][0] / area == pytest.approx(curve, rel=0.02)
    momentum = fluxes(flow_case)[0]
    assert (momentum[44] - momentum[35]) / area == pytest.approx(curve, rel=0.02)


def test_an_actuator_line_has_the_mean_loads_of_its_blade_elements(tmp_path):
    steady = solved(tmp_path, TUNNEL + rotor(BLADES + 'model = "blade-element"\n'))[1]
    text = TUNNEL + rotor(BLADES + 'model = "actuator-line"\n') + local_point("tip", -18, 0, 58)
    keys = {"flow__spin_up": 5, "flow__duration": 9.666, "flow__synthetic_turbulence": False}
    turning = solved(tmp_path, text, flow__model="les", **keys)[1]
    for name in ("rotor_thrust", "rotor_torque"):
        assert turning[name] == pytest.approx(steady[name], rel=0.08)
    power = np.nan_to_num(turning["point_spectrum_along"][0])
    passing = turning["point_spectrum_frequency"][0, power.argmax()]
    assert passing == pytest.approx(3 * 1.3 / (2 * np.pi), abs=0.25)


def test_an_undisturbed_flow_that_oscillates_marks_the_inflow_as_not_converged(tmp_path):
    inflow = solved_inflow(tmp_path, TUNNEL + rotor(DISK), domain__cells=[40, 20, 20])
    assert inflow.readings()["converged"]
    (undisturbed,) = inflow.calibration.convergence
    undisturbed.converged, undisturbed.uncertainty, undisturbed.standard_error = False, 0.05, 0.01
    read = inflow.readings()
    assert not read["converged"] and (read["swing"], read["standard_error"]) == (0.05, 0.01)


def test_a_lone_rotor_that_has_not_converged_counts_too(tmp_path):
    farm = rotor(DISK, "left", -60, 25) + rotor(DISK, "right", -60, -25)
    keys = {"domain__cells": [40, 20, 20], "flow__max_iterations": 8}
    _, alone = solved_inflow(tmp_path, TUNNEL + farm, **keys).calibration.convergence
    assert not alone.converged and alone.uncertainty > 0
