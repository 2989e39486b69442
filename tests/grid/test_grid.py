import numpy as np
import pytest
from flows import centres, make_grid, waves
from hypothesis import given
from hypothesis import strategies as st

from kazashio.grid.ground import cell_means
from kazashio.grid.layout import GridLayout, Rotation, stretched_levels
from kazashio.grid.sampling import Probe
from kazashio.grid.sides import Sides
from kazashio.inputs.terrain.raster import Raster


@given(st.floats(0.1, 5000), st.integers(2, 200), st.floats(1e-3, 1))
def test_levels_start_with_the_first_cell_and_end_at_the_lid(height, count, share):
    levels = stretched_levels(height, count, share * height / count)
    assert len(levels) == count + 1
    assert levels[-1] == height
    assert levels[1] == pytest.approx(share * height / count, rel=1e-6)
    assert np.all(np.diff(levels, 2) > -1e-9 * height)


@given(st.floats(-720, 720))
def test_a_turn_points_x_along_its_bearing_and_can_be_undone(bearing):
    rotation = Rotation((5e5, 4e6), bearing)
    east, north = rotation.vector_to_map(1, 0)
    assert (east, north) == pytest.approx(
        (np.sin(np.radians(bearing)), np.cos(np.radians(bearing)))
    )
    assert rotation.vector_to_map(0, 1) == pytest.approx((-north, east))
    assert rotation.to_grid(*rotation.to_map(30, -70)) == pytest.approx((30, -70))


def test_ground_is_averaged_over_the_cell():
    values = np.tile([0.0, 0.0, 0.0, 0.0, 0.0, 8.0, 0.0, 0.0], (8, 1))
    raster = Raster(values, -3.5, -3.5, 1, values == values)
    surface = cell_means(raster, GridLayout((0, 0), (8, 8), (2, 2), (0, 1)), Rotation((0, 0)))
    assert surface(np.array([-2.0, 2.0]), np.zeros(2)) == pytest.approx([0, 2])


def test_a_probe_is_exact_for_the_log_law_and_for_a_tilt_in_plan():
    grid = make_grid((8, 7, 6), Sides(), waves, stretch=0.8)
    x, y, _ = centres(grid)
    fields = np.ascontiguousarray([np.log1p(grid.heights() / 0.001), 2 * x - y])
    at_x, at_y, height = np.random.default_rng(0).uniform([-0.4, -0.4, 0], 0.4, (50, 3)).T
    speed, tilt = Probe(grid, at_x, at_y, height).read(fields, velocities=1)
    assert speed == pytest.approx(np.log1p(height / 0.001))
    assert tilt == pytest.approx(2 * at_x - at_y)
