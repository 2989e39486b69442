"""A rotor's loads and wake, which should not depend on the cells, and its structure's drag."""

import numpy as np
import pytest
from blade_design import bem
from hypothesis import given
from hypothesis import strategies as st
from sites import flow_case_of, solved
from tunnel import BLADES, DISK, TIDAL, TUNNEL, fluxes, rotor

from kazashio import InputError
from kazashio.inputs.turbines.blade import read_blade, read_polar
from kazashio.rotors.smearing import Smearing

OPEN_AIR = """
[domain]
size = [160, 160, 160]
[inflow]
directions = [270]
"""
COARSE = {"domain__cells": [40, 20, 20]}
STRUCTURE = "nacelle_diameter = 4\nsupport_width = 2\n"


@pytest.mark.parametrize("inflow", ["", 'profile = "uniform"\nturbulence_intensity = 0.02\n'])
def test_a_disk_has_the_power_of_momentum_theory_on_any_grid(tmp_path, inflow):
    text = OPEN_AIR + inflow + rotor(DISK.replace("0.5", "0.75"), y=1)
    for cell in 5, 2.5:
        _, read = solved(tmp_path, text, domain__cell=cell)
        assert read["rotor_power_coefficient"] == pytest.approx(0.75 * 0.75, rel=0.02)


def test_a_screen_has_one_thrust_on_any_grid(tmp_path):
    text = TUNNEL + rotor('model = "porous"\nporosity = 0.6\nthickness = 1\n')
    coarse, fine = (solved(tmp_path, text, **keys)[1]["rotor_thrust"] for keys in (COARSE, {}))
    assert coarse == pytest.approx(fine, rel=0.015)


def test_blades_have_the_loads_of_blade_element_momentum_theory(tmp_path):
    blade, polar = read_blade(TIDAL / "blade.csv"), read_polar(TIDAL / "naca4412.csv")
    thrust, power = bem(blade, polar, 1.3 * 10 / 3)
    text = TUNNEL + rotor(BLADES + 'model = "blade-element"\n')
    for keys in COARSE, {}:
        _, read = solved(tmp_path, text, **keys)
        assert read["rotor_thrust_coefficient"] == pytest.approx(thrust, rel=0.04)
        assert read["rotor_power_coefficient"] == pytest.approx(power, rel=0.04)


def test_blades_lose_power_only_below_their_polar_s_reynolds_number(tmp_path):
    def power(keys):
        text = TUNNEL + rotor(BLADES + 'model = "blade-element"\n' + keys)
        return solved(tmp_path, text, flow__viscosity=1e-4, **COARSE)[1]["rotor_power"][0]

    plain = power("")
    assert power("polar_reynolds = 1e4\n") == pytest.approx(plain, rel=1e-3)
    assert power("polar_reynolds = 1e6\n") < 0.9 * plain


@given(st.floats(0, 0.4), st.floats(0, 0.03), st.floats(0, 1))
def test_the_correction_undoes_the_smearing(uncovered, mixing, loading):
    smearing = Smearing(uncovered, mixing)
    ratio = smearing.correction(lambda ratio: loading / ratio**2)
    assert ratio * smearing.excess(loading / ratio**2) == pytest.approx(1, abs=2e-3)


@pytest.mark.parametrize("keys", [COARSE, {}])
def test_nacelle_and_support_take_their_drag_from_the_flow(tmp_path, keys):
    idle = 'model = "disk"\nthrust_coefficient = 0.001\n'
    flow_case, read = solved(tmp_path, TUNNEL + rotor(idle + STRUCTURE, x=-18), **keys)
    drag_area = 0.5 * np.pi * 2**2 + 1.0 * 2 * 48
    assert read["rotor_structure_drag"] == pytest.approx(500 * 3**2 * drag_area, rel=0.12)
    momentum = fluxes(flow_case)[0]
    taken = read["rotor_structure_drag"] + read["rotor_thrust"]
    assert momentum[2] - momentum[-5] == pytest.approx(taken, rel=0.01)


def test_a_support_may_hang_from_the_surface_but_not_in_air(tmp_path):
    hanging = rotor(DISK + STRUCTURE + 'support_from = "surface"\n')
    probes = '[[points]]\nname = "{}"\nat = [20, 0]\nheight = {}\n'
    text = TUNNEL + hanging + probes.format("low", 15) + probes.format("high", 85)
    low, high = solved(tmp_path, text, **COARSE)[1]["point_speed"][:2]
    assert high < 0.95 * 3 < low
    with pytest.raises(InputError, match="but the fluid is air"):
        flow_case_of(tmp_path, OPEN_AIR + hanging)
    with pytest.raises(InputError, match="does nothing without support_width"):
        flow_case_of(tmp_path, TUNNEL + rotor(DISK + "support_drag_coefficient = 1\n"))
