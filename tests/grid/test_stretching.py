"""Grids that are stretched in plan."""

import numpy as np
import pytest
from flows import ALL_FIXED, centres, iterate, laminar, orders
from hypothesis import given
from hypothesis import strategies as st

from kazashio.grid.grid import INTERIOR, Grid
from kazashio.grid.ground import level
from kazashio.grid.layout import GridLayout, Rotation
from kazashio.grid.refinement import Disc, Refinement
from kazashio.grid.sampling import Probe
from kazashio.kernels import projection
from kazashio.parallel.blocks import Block
from kazashio.parallel.ranks import Ranks

PLACE = st.floats(-3000, 3000)


@given(st.lists(st.tuples(PLACE, PLACE), min_size=1, max_size=4), st.floats(0, 360))
def test_cells_are_small_at_every_disc_and_grow_smoothly(places, bearing):
    refinement = Refinement(tuple(Disc(x, y, 60, 20) for x, y in places), largest_cell=150)
    rotation = Rotation((0, 0), bearing)
    layout = refinement.applied_to(GridLayout((0, 0), (12000, 10000), (1, 1), (0, 1)), rotation)
    for axis, on_grid in enumerate(rotation.to_grid(*np.transpose(places))):
        widths = np.diff(layout.faces(axis))
        assert widths.sum() == pytest.approx(layout.plan[axis])
        assert layout.width_at(axis, on_grid) == pytest.approx(widths.min(), rel=0.01)
        assert 17 < widths.min() < 21.5 and widths.max() < 160
        assert np.abs(np.diff(np.log(widths))).max() < 0.14
    assert layout.columns[1] % 16 == 0


def stretched_grid(count):
    even = np.linspace(-0.5, 0.5, count + 1)
    x, y = (tuple(even - side * 0.08 * np.sin(2 * np.pi * even)) for side in (1, -1))
    layout = GridLayout((0, 0), (1, 1), (count, count), (0, 0.25, 0.5, 0.75, 1), (x, y))
    block = Block.split(Ranks(), (1, 1), layout.columns)
    return Grid(layout, Rotation((0, 0)), block, ALL_FIXED, level(0), level(0.001))


def kovasznay(x, y, z, reynolds=20):
    decay = reynolds / 2 - np.hypot(reynolds / 2, 2 * np.pi)
    wave = 0.3 * np.exp(decay * x)
    return 1 - wave * np.cos(2 * np.pi * y), decay / (2 * np.pi) * wave * np.sin(2 * np.pi * y), 0


def test_kovasznays_flow_is_of_second_order_and_conserves_volume():
    errors = []
    for count in (16, 32):
        grid = stretched_grid(count)
        flow = laminar(grid, 1 / 20, kovasznay)
        iterate(flow, top_speed=2, until=1e-7)
        error = flow.velocity.x - kovasznay(*centres(grid))[0]
        errors.append(np.sqrt(np.mean(error[INTERIOR] ** 2)))
        inflow = np.zeros(grid.shape)
        projection.net_inflow(flow.flux, inflow)
        assert np.abs(inflow[INTERIOR]).max() < 1e-6
    assert orders(errors) > 1.7 and errors[-1] < 2e-3


def test_a_probe_reads_a_linear_field_exactly():
    grid = stretched_grid(16)
    x, y, _ = centres(grid)
    places = np.random.default_rng(0).uniform(-0.4, 0.4, (2, 20))
    read = Probe(grid, *places, np.array(0.5)).read(np.array([2 * x - 3 * y]), velocities=0)
    assert read[0] == pytest.approx(2 * places[0] - 3 * places[1])
