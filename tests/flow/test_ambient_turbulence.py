"""The size of the eddies in a uniform inflow, and their decay."""

import numpy as np
import pytest
from sites import flow_case_of, local_point, solved

from kazashio import InputError

FLUME = """
[domain]
size = [16, 1, 2]
cells = [64, 4, 8]
[flow]
fluid = "fresh"
[inflow]
speed = 0.8
turbulence_intensity = 0.03
"""
DEVELOPED = 0.4 * 1 * 0.5**0.5


def test_eddies_shrink_as_turbulence_falls_below_that_of_a_smooth_bed(tmp_path):
    def length(intensity):
        keys = {"inflow__turbulence_intensity": intensity, "inflow__profile": "uniform"}
        return flow_case_of(tmp_path, FLUME, **keys).profile.ambient_length

    assert length(0.12) == length(0.06) == pytest.approx(DEVELOPED)
    assert length(0.03) / length(0.025) == pytest.approx(1.2**3)
    assert length(0.002) == pytest.approx(0.2 * DEVELOPED)


def test_a_stated_length_is_kept_along_the_flume(tmp_path):
    flow_case, _ = solved(tmp_path, FLUME, inflow__mixing_length=0.04)
    k, epsilon = flow_case.solved[0].fields[4:6, -5, 7, 5]
    assert 0.09**0.75 * k**1.5 / epsilon == pytest.approx(0.04, rel=1e-3)
    assert k == pytest.approx(1.5 * 0.024**2, rel=1e-3)


def test_turbulence_decays_by_the_power_law_of_a_grid(tmp_path):
    x = np.array([4, 8, 15])
    text = FLUME + "".join(local_point(f"at {each}", each - 8, 0, 1) for each in x)
    _, read = solved(tmp_path, text, inflow__mixing_length=0.04, inflow__turbulence_decay=True)
    k = 1.5 * 0.024**2
    lifetimes = x / 0.8 * 0.09**0.75 * k**0.5 / 0.04
    assert read["point_k"] == pytest.approx(k * (1 + 0.92 * lifetimes) ** (-1 / 0.92), rel=0.02)


@pytest.mark.parametrize(
    ("keys", "shape"),
    [
        ({}, "uniform"),
        ({"inflow__turbulence_intensity": 0.08}, "log"),
        ({"site__roughness": 0.001}, "log"),
        ({"inflow__profile": "log"}, "log"),
        ({"flow__fluid": "air"}, "log"),
    ],
)
def test_a_flume_that_is_too_calm_for_any_bed_has_a_uniform_inflow(tmp_path, keys, shape):
    assert flow_case_of(tmp_path, FLUME, **keys).profile.shape == shape


def test_a_mixing_length_does_not_go_with_a_sheared_inflow(tmp_path):
    with pytest.raises(InputError, match=r"inflow\.mixing_length.*for a uniform inflow"):
        flow_case_of(tmp_path, FLUME, inflow__mixing_length=0.04, inflow__profile="log")
