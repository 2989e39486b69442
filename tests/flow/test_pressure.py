import numpy as np
import pytest
from flows import BOX, FIXED_VALUE, PERIODIC, SLIP, laminar, make_grid, waves
from hypothesis import given
from hypothesis import strategies as st
from sites import on_ranks

from kazashio.grid.grid import INTERIOR
from kazashio.grid.sides import Sides
from kazashio.kernels import krylov
from kazashio.kernels.projection import net_inflow

WIND = Sides(below=SLIP)
RING = Sides(PERIODIC, PERIODIC, SLIP, SLIP, PERIODIC, PERIODIC)


def divergence_left(cells, sides, size=(1, 1, 1), cycles=8, ranks=None):
    """The share of a random flow's divergence that outlasts some V-cycles."""
    grid = make_grid(
        cells, sides, lambda x, y: size[2] * waves(x / size[0], y / size[1]), size, 0.9, ranks
    )
    flow = laminar(grid, 1)
    flow.fields[1:4][INTERIOR] = np.random.default_rng(1).normal(
        1, 1, flow.fields[1:4][INTERIOR].shape
    )
    start, norms = flow.fields.copy(), []
    for count in (0, cycles):
        flow.fields[...] = start
        flow.make_consistent(count)
        net_inflow(flow.flux, flow.pressure_solver.source)
        norms.append(np.sqrt(grid.ranks.sum(np.sum(flow.pressure_solver.source**2))))
    return norms[1] / norms[0]


@pytest.mark.parametrize("sides", [WIND, BOX, RING], ids=["outflow", "closed", "periodic"])
@pytest.mark.parametrize("cells", [(64, 64, 12), (61, 37, 9), (65, 1, 16), (1, 33, 8), (1, 1, 8)])
def test_each_cycle_halves_the_divergence(cells, sides):
    assert divergence_left(cells, sides, (1, 1, 0.3)) < 0.5**8


@pytest.mark.parametrize("size", [(10, 1, 0.3), (1, 10, 0.3), (1, 1, 0.001), (1, 1, 5)])
def test_long_and_flat_cells(size):
    assert divergence_left((32, 32, 8), WIND, size, cycles=10) < 0.6**10


@given(
    st.integers(1, 40), st.integers(1, 40), st.integers(2, 9), st.sampled_from([WIND, BOX, RING])
)
def test_any_cell_count(nx, ny, nz, sides):
    assert divergence_left((nx, ny, nz), sides, (nx, ny, 3)) < 0.5**8


@pytest.mark.parametrize("sides", [WIND, BOX, RING], ids=["outflow", "closed", "periodic"])
def test_a_cycle_owes_nothing_to_the_one_before(sides):
    solver = laminar(make_grid((9, 7, 5), sides, waves), 1).pressure_solver
    sources, found = np.random.default_rng(3).normal(size=(2, 9, 5, 7)), []
    for source in (sources[0], sources[1], sources[0]):
        solver.source[INTERIOR] = source - source.mean()
        solver.cycle()
        found.append(solver.potential[INTERIOR].copy())
    assert np.array_equal(found[0], found[2]) and not np.allclose(found[0], found[1])


def test_a_given_flux_is_never_changed():
    sides = Sides(FIXED_VALUE, FIXED_VALUE, SLIP, SLIP, SLIP, SLIP)
    flow = laminar(make_grid((12, 5, 6), sides, waves), 1, lambda x, y, z: (1, 0, 0))
    through_planes = flow.flux.x[3:-2, 3:-3, 3:-3].sum(axis=(1, 2))
    assert through_planes == pytest.approx(through_planes[0], rel=1e-4)


@pytest.mark.parametrize("ranks", [2, 3, 4])
def test_on_ranks(ranks):
    printed = on_ranks(
        ranks,
        "from flow.test_pressure import *\n"
        "from kazashio.parallel.launch import world\n"
        "for sides in WIND, BOX, RING:\n"
        "    for cells in (61, 67, 6), (7, 53, 4):\n"
        "        size = (*cells[:2], 9)\n"
        "        print(f'{divergence_left(cells, sides, size, ranks=world())} ')",
    )
    shares = np.array(printed.split(), float)
    assert len(shares) == 6 * ranks
    assert shares.max() < 0.5**8


@pytest.mark.parametrize("columns", [(40, 24), (33, 33), (129, 65), (128, 16)])
def test_a_cycle_never_overshoots_the_longest_wave(columns):
    """An LES builds on its last pressure, and blows up if a cycle overshoots by a third."""
    size = (20 * columns[0], 17 * columns[1], 200)
    flow = laminar(make_grid((*columns, 8), Sides(), size=size, stretch=0.8), 1, dtype=np.float32)
    solver, error = flow.pressure_solver, np.zeros_like(flow.implicit_source)
    error[INTERIOR] = 1
    for _ in range(10):
        solver.source[...] = 0
        krylov.descend(flow.poisson, error, np.float32(-1), solver.source)
        solver.cycle()
        left = error[INTERIOR] - solver.potential[INTERIOR]
        factor = (left * error[INTERIOR]).sum() / (error**2).sum()
        error[INTERIOR] = left / np.abs(left).max()
    assert -0.25 < factor < 0.5
