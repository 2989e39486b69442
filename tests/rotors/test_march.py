"""The fast wake model against conservation laws, symmetries and momentum theory."""

import numpy as np
import pytest
from analytic_flow import AnalyticFlow, disk, farm_in, wakes_in
from hypothesis import given
from hypothesis import strategies as st

from kazashio.rotors.design import Curve, RotorDesign
from kazashio.rotors.fast.background import HEAD

ROUGH = AnalyticFlow(roughness=0.03)


def head_deficits(flow, loading=0.8, height=240.0):
    """The x of each plane behind one rotor, its lost head times each cell's area, and the plane."""
    farm = farm_in(flow, [(0, 0)], disk(loading), height)
    march, found = farm.march_through(farm.rotors, np.ones(1), np.zeros((1, 1)), 6000), {}
    area = np.diff(march.plane.faces)[:, None] * march.plane.width

    def keep(x, flows, undisturbed):
        found[x] = (undisturbed[HEAD] - flows[0, HEAD])[1:-1, 1:-1] * area

    march.run(1200, keep)
    return np.array(list(found)), np.array(list(found.values())), march.plane


@pytest.mark.parametrize("acceleration", [0, 3e-4])
@pytest.mark.parametrize("loading", [0.2, 0.85])
def test_a_wake_keeps_the_head_that_the_thrust_took(loading, acceleration):
    """But for the little by which its own cross-flow widens it."""
    x, lost, _ = head_deficits(AnalyticFlow(acceleration=acceleration), loading)
    assert lost[x > 80].sum(axis=(1, 2)) == pytest.approx(loading * np.pi * 40**2, rel=0.02)


def test_a_wake_follows_the_streamlines_aside_and_up():
    _, lost, plane = head_deficits(AnalyticFlow(turning=0.2, rise=0.05))
    assert np.average(plane.y, weights=lost[-1].sum(0)) == pytest.approx(
        800 * np.tan(0.2), rel=0.04
    )
    assert np.average(plane.z, weights=lost[-1].sum(1)) - 240 == pytest.approx(40, rel=0.2)


def test_with_no_thrust_any_undisturbed_flow_stays_as_it_is():
    flow = AnalyticFlow(roughness=0.3, acceleration=-2e-4, turning=-0.3, rise=-0.1)
    assert np.abs(head_deficits(flow, loading=0, height=80)[1]).max() < 0.01  # m², by rounding


@given(st.floats(-500, 1500), st.floats(-500, 500), st.floats(50, 150))
def test_one_turbine_loses_nothing_wherever_it_stands(x, y, height):
    flow = AnalyticFlow(roughness=0.1, acceleration=2e-4, turning=0.2)
    found = wakes_in(flow, [(x, y)], height=height)
    assert found.speed_fraction == 1 and found.added_turbulence == 0


def test_the_loss_changes_smoothly_with_the_place_and_is_the_same_to_each_side():
    along = [wakes_in(ROUGH, [(0, 0), (x, 0)]).speed_fraction[1] for x in range(400, 460, 5)]
    assert 0.7 < along[0] < 0.9 and np.diff(along).min() > 0
    assert np.diff(along).max() < 1.5 * np.diff(along).min()
    left, right = (wakes_in(ROUGH, [(0, 0), (400, y)]).speed_fraction[1] for y in (37, -37))
    assert left == pytest.approx(right, abs=1e-4) and along[0] < left < 1


def test_rougher_ground_shortens_a_wake_and_a_wake_adds_turbulence():
    smooth, rough = (wakes_in(AnalyticFlow(roughness=z), [(0, 0), (560, 0)]) for z in (2e-4, 0.3))
    assert smooth.speed_fraction[1] < rough.speed_fraction[1] - 0.05
    # Crespo and Hernández give 0.12 to 0.13 along the wind, or 0.8 of that as √(2k/3).
    assert smooth.added_turbulence[1] == pytest.approx(0.1, rel=0.25)


def test_a_rotor_slows_the_flow_before_it_as_a_vortex_cylinder_does():
    found = wakes_in(AnalyticFlow(intensity=0.3), [(0, 0), (240, 0)], disk(0.1), height=4000)
    induction = (1 - np.sqrt(0.9)) / 2 * found.unblocked_fraction[1] ** 2
    assert found.unblocked_fraction[0] == 1
    assert 1 - found.speed_fraction[0] == pytest.approx(induction * (1 - 6 / np.sqrt(37)), rel=0.05)


@pytest.mark.parametrize("count", [3, 6])
def test_a_fence_in_a_channel_gains_what_its_blockage_gives(count):
    """Glauert's correction for a light load is B C_T/4, less one rotor's own part."""
    flow, loading = AnalyticFlow(water_depth=40, width=240), 0.1
    places = [(0, 240 * (n + 0.5) / count - 120) for n in range(count)]
    gain = wakes_in(flow, places, disk(loading, 20), height=20).speed_fraction - 1
    blockage = (count - 1) * np.pi * 10**2 / (40 * 240)
    assert gain == pytest.approx(blockage * loading / 4, rel=0.05)


def test_far_down_a_channel_the_speed_is_the_inflow_s_again():
    flow = AnalyticFlow(intensity=0.15, water_depth=40, width=100)
    found = wakes_in(flow, [(0, 0), (4000, 0)], disk(0.8, 20), height=20)
    assert found.unblocked_fraction[1] < 0.975
    assert found.speed_fraction[1] == pytest.approx(1, abs=0.003)


def test_a_parked_rotor_has_no_wake_and_a_yawed_one_a_weaker():
    thrust = Curve(np.array([4.0, 25.0]), np.array([0.8, 0.8]))
    farm = farm_in(
        ROUGH, [(0, 0), (400, 0)], RotorDesign("disk", 80, thrust=thrust, running=(4, 25))
    )
    parked, running, storm = farm.solve(np.array([3.0, 8.0, 26.0])).speed_fraction[:, 1]
    yawed = wakes_in(ROUGH, [(0, 0), (400, 0)], disk(axis=120)).speed_fraction[1]
    assert [parked, storm] == pytest.approx([1, 1], abs=1e-6) and running + 0.03 < yawed < 1


def test_farms_that_no_wake_links_do_not_change_one_another():
    pair, far = [(0, 0), (400, 20)], [(100, 30_000), (420, 30_000)]
    together = wakes_in(ROUGH, pair + far).speed_fraction
    apart = [wakes_in(ROUGH, places).speed_fraction for places in (pair, far)]
    assert together == pytest.approx(np.ravel(apart), abs=1e-6)


@given(
    st.sets(st.tuples(st.integers(0, 12), st.integers(0, 3)), min_size=2, max_size=14),
    st.floats(0.05, 2),
    st.floats(0.005, 0.3),
    st.sampled_from([0, 1e-4, 1.0]),
)
def test_any_farm_has_finite_speeds_and_wakes_that_only_slow(cells, loading, intensity, roughness):
    flow = AnalyticFlow(intensity, roughness, acceleration=-4e-4, turning=0.5, rise=-0.2)
    found = wakes_in(flow, 85.0 * np.array(sorted(cells)), disk(loading), height=45)
    assert np.isfinite(found).all()
    assert (found.unblocked_fraction > 0).all() and (found.unblocked_fraction < 1.05).all()
