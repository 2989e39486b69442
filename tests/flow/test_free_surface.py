"""A free surface, against the hydraulics of open channels."""

import numpy as np
import pytest
from flow.test_open_channel import CHANNEL
from scipy.optimize import brentq
from sites import flow_case_of, local_point, on_ranks, point, solved, write_terrain

from kazashio import InputError
from kazashio.flow.flow_case import FlowCase
from kazashio.runner.inflow import solve_inflow

G = 9.81
FREE = '[boundaries]\nlid = "free"\n'
SPEED = 0.4 * (G * 10) ** 0.5
SILL = f"""
[site]
terrain = "bed.tif"
[domain]
size = [1400, 120, 10]
cells = [96, 8, 8]
[flow]
fluid = "fresh"
[inflow]
profile = "uniform"
speed = {SPEED}
turbulence_intensity = 0.02
{FREE}ground = "slip"
"""
BLOCKED = f"""
[site]
centre = [200, 0]
[domain]
size = [560, 40, 40]
cell = 5
[flow]
fluid = "fresh"
[inflow]
profile = "uniform"
speed = 4
turbulence_intensity = 0.07
{FREE}{local_point("T", 0, 0, 20, "turbines")}model = "disk"
diameter = 20
thrust_coefficient = 0.8
"""
NEST = "[[nests]]\ncentre = [0, 0]\nsize = [100, 30, 40]\ncell = 2.5\n"


def write_sill(folder, height, width=1e9):
    def bed(x, y):
        return -10 + height * np.exp(-((x / 150) ** 2) - (y / width) ** 2)

    write_terrain(folder / "bed.tif", bed, side=1600, cell=5)


def test_the_surface_dips_over_a_sill_as_bernoulli_says(tmp_path):
    write_sill(tmp_path, 1.5)
    text = SILL + point("crest", 0, 0, 4) + point("slope", -100, 0, 4)
    flow_case, read = solved(tmp_path, text)
    dip = brentq(lambda up: 2 * G * up + SPEED**2 * ((10 / (8.5 + up)) ** 2 - 1), -2, 0)
    assert read["converged"] and read["point_elevation"][0] == pytest.approx(dip, rel=0.01)
    assert read["point_speed"][0] == pytest.approx(SPEED * 10 / (8.5 + dip), rel=0.003)
    assert abs(read["head_loss"]) < 0.002 and np.nanmin(read["surface_elevation"]) < 0.98 * dip
    solution = flow_case.solved[0]
    surface, (u, _, w) = solution.grid.elevation[:, 6], solution.fields[1:4, :, -4, 6]
    bed = solution.grid.ground[:, 6]
    level_slope = np.gradient(surface * 15 / 16 + bed / 16, solution.grid.x)
    assert w[5:-5] == pytest.approx((u * level_slope)[5:-5], abs=0.15 * float(w.max()))


def test_the_slope_of_a_rough_channel_balances_the_drag_of_its_bed(tmp_path):
    text = CHANNEL + FREE + "".join(local_point(f"{x}", x, 0, 8) for x in (-1000, 0, 1000))
    flow_case, read = solved(tmp_path, text, site__roughness=0.01)
    upper, middle, lower = read["point_elevation"]
    depth = 20 + middle
    speed = flow_case.profile.speed_at(np.arange(0.005, 20, 0.01)).mean() * 20 / depth
    drag, froude_squared = (0.4 / (np.log(depth / 0.01) - 1)) ** 2, speed**2 / (G * depth)
    slope = drag * froude_squared / (1 - froude_squared)
    assert (upper - lower) / 2000 == pytest.approx(slope, rel=0.03)
    assert read["froude_number"] == pytest.approx(froude_squared**0.5, rel=0.03)


def test_a_rotor_s_thrust_holds_up_the_water_and_a_nest_agrees(tmp_path):
    text = BLOCKED + local_point("ahead", -35, 0, 20)
    _, read = solved(tmp_path, text)
    upstream = 40 + read["farm_level_drop"]
    momentum = [G / 2 * depth**2 + (4 * 40) ** 2 / depth for depth in (upstream, 40)]
    assert 1000 * 40 * np.subtract(*momentum) == pytest.approx(read["rotor_thrust"][0], rel=0.02)
    lost = 1000 * G * 4 * 40 * 40 * read["farm_head_loss"]
    assert lost == pytest.approx(4 * read["rotor_thrust"][0], rel=0.03)
    nested = solved(tmp_path, text + NEST)[1]
    assert nested["point_elevation"][0] == pytest.approx(read["point_elevation"][0], rel=0.05)


def test_a_periodic_channel_keeps_its_volume(tmp_path):
    write_sill(tmp_path, 1)
    keys = {"boundaries__ends": "periodic", "boundaries__ground": "rough"}
    _, read = solved(tmp_path, SILL, flow__pressure_gradient=2e-3, flow__max_iterations=60, **keys)
    level = read["surface_elevation"]
    assert abs(np.nanmean(level)) < 0.02 * np.nanstd(level) and np.isnan(read["head_loss"])


def test_a_choked_section_is_refused_before_the_solve(tmp_path):
    write_sill(tmp_path, 3)
    with pytest.raises(InputError, match=r"near critical at \[500000, 4800000\]"):
        flow_case_of(tmp_path, SILL)


def test_a_near_critical_shoal_is_refused_where_it_lies(tmp_path):
    write_sill(tmp_path, 8.5, width=60)
    keys = {"domain__size": [1000, 800, 10], "domain__cells": [48, 40, 4], "inflow__speed": 3.3}
    flow_case = flow_case_of(tmp_path, SILL, flow__max_iterations=80, **keys)
    with pytest.raises(InputError, match=r"near critical at \[(4999|5000)\d\d, (47999|48000)\d\d"):
        solve_inflow(flow_case, ())


@pytest.mark.parametrize(
    ("keys", "message"), [({"flow__fluid": "air"}, "only water"), ({"flow__model": "les"}, "LES")]
)
def test_only_steady_water_has_a_free_surface(tmp_path, keys, message):
    with pytest.raises(InputError, match=message):
        flow_case_of(tmp_path, CHANNEL + FREE, **keys)


def compare_with_one_rank(folder, ranks):
    text = BLOCKED + "nacelle_diameter = 4\nsupport_width = 2\n"
    alone = flow_case_of(folder / str(ranks.rank), text, flow__tolerance=2e-4)
    cases = alone, FlowCase(alone.plan, alone.task, ranks)
    one, split = (solve_inflow(each, alone.plan.rotors).readings() for each in cases)
    for name in "rotor_power", "rotor_structure_drag", "farm_head_loss", "surface_elevation":
        np.testing.assert_allclose(split[name], one[name], rtol=2e-3, atol=2e-4)


def test_ranks_find_the_same_surface_as_one(tmp_path):
    on_ranks(
        3,
        "from pathlib import Path\nfrom flow.test_free_surface import *\n"
        "from kazashio.parallel.launch import world\n"
        f"compare_with_one_rank(Path({str(tmp_path)!r}), world())",
    )
