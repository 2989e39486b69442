from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from wave_references import slits_in_plan, wall_in_section

from kazashio.energy import (
    Savonius,
    SlitCaisson,
    fit_reaeration,
    listed_seas,
    oxygen_transfer,
    wall_flow,
)
from kazashio.energy.slit_wall.wall import lossless_length
from kazashio.energy.waves.dispersion import period_of

FLUME = SlitCaisson(0.4, 0.4, 0.36, 0.25, 0.08, 0.1)
SITE = SlitCaisson(23.5, 4, 2.2, 0.24, 0.33, 1.1)


@given(
    st.floats(0.05, 1),
    st.floats(0.5, 30),
    st.floats(0.02, 0.95),
    st.floats(0, 2),
    st.sampled_from(["regular", "bretschneider-mitsuyasu", "jonswap"]),
)
def test_reflected_and_lost_power_make_up_the_incident(floor, width, porosity, thickness, spectrum):
    wall = SlitCaisson(20, 20 * floor, width, porosity, thickness, 1)
    seas = listed_seas([0.01, 1], [4, 12], spectrum=spectrum)
    flow = wall_flow(wall, seas)
    assert flow.reflected_power + flow.lost_power == pytest.approx(seas.power(20), rel=1e-6)


def test_reflection_is_least_at_a_quarter_wavelength_and_narrower_with_inertia():
    seas, widths = listed_seas(0.02, period_of(2, 0.4)), np.arange(0.1, 0.9, 0.01)

    def best_width(**sizes):
        walls = (replace(FLUME, chamber_width=width, **sizes) for width in widths)
        return widths[np.argmin([wall_flow(wall, seas).reflection for wall in walls])]

    assert best_width(thickness=0, pitch=0.001) == pytest.approx(0.5)
    assert 0.48 > best_width(thickness=0) > best_width(thickness=0.03) > best_width(thickness=0.08)


@pytest.mark.parametrize("thickness", [0.01, 0.08, 0.2])
@pytest.mark.parametrize("porosity", [0.1, 0.25, 0.6])
def test_the_slits_inertia_is_that_of_helmholtzs_equation_in_plan(thickness, porosity):
    wall = replace(FLUME, thickness=thickness, open_fraction=porosity)
    for number in (1.0, 2.5, 5.0):
        impedance = 1j * number * lossless_length(wall, np.array(number))
        exact = slits_in_plan(number, porosity, thickness, 0.1, 0.36)
        assert (impedance - 1) / (impedance + 1) == pytest.approx(exact, abs=0.02)


@pytest.mark.parametrize(
    ("wall", "wave"), [(FLUME, (0.02, 1.2)), (FLUME, (0.04, 2.2)), (SITE, (0.5, 5)), (SITE, (2, 9))]
)
def test_a_thin_wall_matches_an_eigenfunction_expansion_in_depth(wall, wave):
    wall = replace(wall, thickness=0)
    flow = wall_flow(wall, listed_seas(*wave))
    sizes = wall.depth, wall.chamber_depth, wall.chamber_width
    jump = wall.loss_coefficient, 2 * wall.mouth_length
    reflection, speed = wall_in_section(*wave, *sizes, *jump, -0.3 * wall.chamber_depth, count=20)
    assert flow.reflection == pytest.approx(reflection, abs=0.02)
    assert flow.slit_velocity == pytest.approx(speed / wall.open_fraction, rel=0.05)


def test_a_long_wave_fills_the_chamber_through_the_slits():
    # The chamber's level follows the standing wave, twice the incident one.
    flow = wall_flow(replace(SITE, thickness=0), listed_seas(0.02, 40))
    assert flow.slit_velocity * 0.24 * 4 == pytest.approx(2 * np.pi / 40 * 0.02 * 2.2, rel=0.01)


def test_the_significant_velocity_of_a_low_narrow_sea_is_that_of_its_significant_wave():
    seas = listed_seas(1e-4, 6, spectrum="jonswap")
    band = np.argmax(seas.variance)
    narrow = replace(seas, variance=seas.variance * (np.arange(seas.variance.size) == band))
    regular = listed_seas(narrow.significant_height, 1 / seas.frequency[0, band])
    velocities = [wall_flow(SITE, each).slit_velocity.item() for each in (narrow, regular)]
    assert velocities[0] == pytest.approx(velocities[1], rel=1e-3)


@given(st.floats(0, 6), st.floats(0.1, 500), st.booleans())
def test_the_best_load_is_that_of_a_search(velocity, mass, regular):
    rotor = Savonius(0.5, mass, regular=regular)
    loads = np.linspace(0, mass * velocity**2 / rotor.law.gamma, 20001)
    searched, best = rotor.power(velocity, loads), rotor.best_load(velocity)
    assert best == pytest.approx(loads[searched.argmax()], abs=loads[1])
    assert rotor.power(velocity, best) >= searched.max() * (1 - 1e-12)


def test_rotor_and_aeration_give_the_figures_worked_by_hand():
    assert Savonius(0.2, 1, regular=True).speed([0.1, 0.51], 0) == pytest.approx([0, 2.6])
    assert Savonius(0.59, 278).power(2, 10) == pytest.approx(23.83, abs=0.01)
    # E_l / E_s = 0.04² × 0.75 / (4 × 0.4²) = 0.001875
    assert oxygen_transfer(0.04, 0.5, 0.4) == pytest.approx(0.12e-5 * (4875 + 1100))


def test_the_fit_finds_the_rate_in_a_noisy_record_that_reaches_saturation():
    time = np.arange(0, 10800, 30)
    noise = np.random.default_rng(1).normal(0, 0.05, len(time))
    fit = fit_reaeration(time, 9 - 8.7 * np.exp(-8e-4 * time) + noise, 9)
    assert (fit.rate, fit.start) == (pytest.approx(8e-4, rel=0.01), pytest.approx(0.3, abs=0.05))
