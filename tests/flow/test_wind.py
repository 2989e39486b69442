"""Steady wind over flat ground and hills, through the Python interface."""

import numpy as np
import pytest
from sites import hill_case, point, write_terrain

import kazashio
from kazashio.flow.rans import step as steady
from kazashio.flow.rans.convergence import remaining_change


def run(folder, **overrides):
    case = kazashio.load_case(
        folder, {key.replace("__", "."): value for key, value in overrides.items()}
    )
    return kazashio.run(case, ranks=1, quiet=True)


def flat_case(folder, inflow="", site=""):
    points = [point(f"p{height}", 1500, 0, height, centre=(0, 0)) for height in (10, 30, 100)]
    (folder / "case.toml").write_text(
        f"[site]\n{site}\n[domain]\nsize = [4000, 400, 1000]\ncells = [48, 4, 32]\nfirst_cell = 1\n"
        f"[inflow]\ndirections = [270]\n{inflow}\n" + "".join(points)
    )
    return folder


@pytest.mark.parametrize("constants", ["standard", "atmospheric"])
@pytest.mark.parametrize("roughness", [0.0002, 0.03, 1.0])
def test_the_log_law_lasts_over_flat_ground(tmp_path, roughness, constants):
    results = run(flat_case(tmp_path), site__roughness=roughness, flow__constants=constants)
    assert results["point_speed_up"] == pytest.approx(1, abs=0.001)
    friction = 0.4 * 10 / np.log1p(10 / roughness)
    c_mu = {"standard": 0.09, "atmospheric": 0.03}[constants]
    assert results["point_k"] == pytest.approx(friction**2 / np.sqrt(c_mu), rel=0.005)
    assert results["point_u"] == pytest.approx(results["point_speed"])


def test_turbulence_intensity_sets_the_roughness(tmp_path):
    results = run(flat_case(tmp_path, "turbulence_intensity = 0.08\nheight = 30"))
    assert results["point_turbulence_intensity"][0, 0, 1] == pytest.approx(0.08, rel=0.005)


def test_power_law_and_table_enter_as_given(tmp_path):
    (tmp_path / "inflow.csv").write_text("height,speed,k\n5,4,1\n30,7,0.8\n200,9,0.5\n")
    flat_case(tmp_path)
    inlet = {"points.p30.at": [-1990, 0], "domain.cells": [200, 1, 32]}
    for profile, speed in (("power", 10 * 3 ** (1 / 7)), ("inflow.csv", 7), ("uniform", 10)):
        results = run(tmp_path, inflow__profile=profile, **inlet)
        assert results["point_speed"][0, 0, 1] == pytest.approx(speed, rel=0.02), profile


def test_a_round_hill_gives_the_same_answer_turned(tmp_path):
    directions = np.array([0, 33, 135, 270])
    downwind = np.radians(directions + 180 + 25)
    points = [point(f"p{n}", 300 * np.sin(a), 300 * np.cos(a)) for n, a in enumerate(downwind)]
    results = run(hill_case(tmp_path, "".join(points), directions=directions.tolist()))
    top = results["point_speed_up"][:, 0, 0]
    assert top.min() > 1.25
    assert np.ptp(top) < 0.001
    for name, spread in (("speed_up", 0.001), ("turning", 0.05), ("inflow_angle", 0.05)):
        assert np.ptp(np.diagonal(results[f"point_{name}"][:, 0, 2:])) < spread, name
    assert results["point_turning"][0, 0, 2] < -1  # it closes in behind the hill
    assert results["point_inflow_angle"][0, 0, 2] < -3
    assert results["point_v"][0, 0, 0] == pytest.approx(-results["point_speed"][0, 0, 0], rel=1e-3)


def test_directions_are_from_true_north(tmp_path):
    """Far from the central meridian, a ridge along true north lies askew on the map."""
    centre = (740000.0, 7700000.0)
    askew = np.radians(-5.72)

    def ridge(x, y):
        return 50 * np.exp(-((x * np.cos(askew) - y * np.sin(askew)) ** 2) / 200**2)

    hill_case(tmp_path, directions=[270])
    write_terrain(tmp_path / "hill.tif", ridge, centre=centre)
    results = run(tmp_path, **{"points.top.at": centre, "points.lee.at": centre})
    assert results.north == pytest.approx(-5.72, abs=0.05)
    assert abs(results["point_turning"][0, 0, 0]) < 0.1
    assert abs(results["point_v"][0, 0, 0]) < 0.03


def test_speed_up_converges_at_second_order(tmp_path):
    hill_case(tmp_path, surface=lambda x, y: 40 * np.exp(-((x / 250) ** 2)), directions=[270])
    found = [
        run(tmp_path, domain__cells=[n, 1, 24], flow__tolerance=1e-5, flow__max_iterations=3000)
        for n in (32, 64, 128)
    ]
    coarse, middle, fine = (results["point_speed_up"][0, 0, 0] for results in found)
    assert np.log2((middle - coarse) / (fine - middle)) > 1.7


def test_the_default_stop_is_near_the_final_answer_in_both_precisions(tmp_path):
    hill_case(tmp_path, cells=(56, 50, 16))
    default = run(tmp_path)
    final = run(tmp_path, flow__tolerance=1e-6, flow__precision="float64")
    assert default["converged"].all() and final["converged"].all()
    assert default["iterations"] < 70
    assert np.nanmax(np.abs(default["map_speed_up"] - final["map_speed_up"])) < 0.002


def test_a_cliff_does_not_diverge(tmp_path):
    def mesa(x, y):
        return 75 * (1 - np.tanh((np.hypot(x, y) - 250) / 25))

    results = run(hill_case(tmp_path, cells=(64, 64, 20), surface=mesa))
    assert results["point_speed_up"][0, 0, 1] < 0.6
    assert np.nanmax(results["map_speed_up"]) < 2.5


def test_a_step_that_diverges_is_shortened(tmp_path, monkeypatch):
    expected = run(hill_case(tmp_path / "sound"))["point_speed_up"]
    step, steps = steady.SteadyStepper.step, set()

    def unstable_at_first(self):
        if self.flow.grid.layout.columns == (37, 29):  # not the kernels' warm-up
            steps.add(self.time_step)
        return step(self) if len(steps) != 1 else np.nan

    monkeypatch.setattr(steady.SteadyStepper, "step", unstable_at_first)
    assert run(hill_case(tmp_path / "retried"))["point_speed_up"] == pytest.approx(
        expected, abs=0.004
    )
    assert max(steps) == 2 * min(steps)
    monkeypatch.setattr(steady.SteadyStepper, "step", lambda self: np.nan)
    with pytest.raises(kazashio.RunError, match="240° diverged"):
        run(hill_case(tmp_path / "hopeless"))


def test_a_flow_that_oscillates_wildly_has_diverged(tmp_path, monkeypatch):
    def lurch(self):
        if self.flow.grid.layout.columns == (37, 29):
            self.flow.velocity.x[...] = random.uniform(0, 300)
        return 1.0

    random = np.random.default_rng(0)
    monkeypatch.setattr(steady.SteadyStepper, "step", lurch)
    with pytest.raises(kazashio.RunError, match="240° diverged"):
        run(hill_case(tmp_path), flow__max_iterations=40)


def test_remaining_change_sums_a_geometric_series():
    assert remaining_change(1.0, 0.5) == pytest.approx(0.5)
    assert remaining_change(1.0, 0.8) == pytest.approx(3.2)
    assert remaining_change(1.0, 1.5) > 10


def test_high_ground_to_one_side_does_not_shift_the_speed_up(tmp_path):
    """Blending every side to one mean level put a false slope upwind of the site."""

    def shelf(x, y):
        return 100 + 30 * (1 + np.tanh((y - 750) / 60))

    results = run(hill_case(tmp_path, directions=[270], surface=shelf))
    assert results["point_speed_up"][0, 0, 0] == pytest.approx(1, abs=0.015)
