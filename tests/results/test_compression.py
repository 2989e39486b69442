"""Flow files are small, and differ from the solution by no more than the manual says."""

import h5py
import numpy as np
import pytest
import pyvista
from flows import BOX, make_grid, waves
from sites import flow_case_of, hill_case, on_ranks, solved

from kazashio.flow.fields import EPSILON, VELOCITY, VISCOSITY, K, P
from kazashio.grid.grid import INTERIOR
from kazashio.grid.layout import Rotation
from kazashio.output.viewer.fields import read_field
from kazashio.plan.disk import flow_bytes
from kazashio.results import compression
from kazashio.results.checkpoint import Checkpoint
from kazashio.results.flow_file import write_flow

ERROR = 2.0**-13
UTM = (500000.123, 4800000.456)


def written(path, grid, fields, readings=None):
    write_flow(path, grid, fields, None, {}, readings or {}, lambda element: None)
    with h5py.File(path) as file:
        return {name: each[()] for name, each in file.items() if name != "readings"}


def noise(grid, dtype):
    return np.random.default_rng(0).normal(size=(VISCOSITY + 1, *grid.shape)).astype(dtype)


@pytest.fixture(scope="module")
def hill(tmp_path_factory):
    folder = hill_case(tmp_path_factory.mktemp("hill"), cells=(48, 40, 24))
    flow_case, readings = solved(folder)
    solution, path = flow_case.solved[0], folder / "flow.h5"
    written(path, solution.grid, solution.fields, readings)
    return path, flow_case, readings


def test_rounding_is_relative_to_the_largest_component():
    rng = np.random.default_rng(0)
    vectors = (rng.normal(size=(3, 9999)) * 10 ** rng.uniform(-36, 36, 9999)).astype(np.float32)
    found = compression.rounded(vectors)
    assert found.dtype == np.float32
    assert (np.abs(found - vectors) <= ERROR * np.abs(vectors).max(axis=0)).all()
    assert not (found.view(np.uint32) % 2**11).any()


def test_rounding_keeps_the_values_that_have_a_meaning():
    """Zero marks a solid cell, so nothing else may become zero."""
    special = np.array([[0, 1e-45, 1e-42, 1, -8, np.inf, np.nan]], np.float32)
    np.testing.assert_array_equal(compression.rounded(special), special)


@pytest.mark.parametrize("chunk_values", [1, 200, 10**6])
def test_fields_keep_their_stated_precision(tmp_path, monkeypatch, chunk_values):
    monkeypatch.setattr(compression, "_CHUNK_VALUES", chunk_values)
    grid = make_grid((13, 7, 5), BOX, waves)
    grid.rotation = Rotation(UTM, 33)
    grid.close(grid.heights() < 0.1)
    fields = noise(grid, np.float32)
    found = written(tmp_path / "single.h5", grid, fields)
    exact = written(tmp_path / "double.h5", grid, fields.astype(float))
    speed = np.linalg.norm(exact["velocity"], axis=-1, keepdims=True)
    assert (np.abs(found["velocity"] - exact["velocity"]) <= 1.01 * ERROR * speed).all()
    for name in ("pressure", "k", "epsilon"):
        np.testing.assert_allclose(found[name], exact[name], rtol=ERROR)
        assert found[name].dtype == np.float32
    np.testing.assert_array_equal(found["solid"], (grid.heights() < 0.1)[INTERIOR])
    np.testing.assert_allclose(found["points"][..., 2], exact["points"][..., 2], atol=1e-4)


@pytest.mark.parametrize("size", [(0.02, 0.01, 0.01), (0.001, 0.001, 1), (9600, 9600, 3000)])
def test_corners_move_by_a_thousandth_of_the_shortest_edge_at_most(tmp_path, size):
    def ground(x, y):
        return 1234.5678 + 3 * size[2] * waves(x / size[0], y / size[1])

    grid = make_grid((20, 10, 12), BOX, ground, size, stretch=0.95)
    grid.rotation = Rotation(UTM, 33)
    found, exact = (
        written(tmp_path / "flow.h5", grid, noise(grid, dtype))["points"]
        for dtype in (np.float32, np.float64)
    )
    shortest = min(grid.dx, grid.dy, np.diff(exact[..., 2], axis=1).min())
    assert found.dtype == np.float64
    assert 0 < np.abs(found - exact).max() <= shortest / 1000


def test_float64_keeps_every_bit(tmp_path):
    grid = make_grid((9, 7, 5), BOX, size=(0.7, 0.3, 1))
    fields = noise(grid, np.float64)
    found, inside = written(tmp_path / "flow.h5", grid, fields), fields[INTERIOR]
    u, v, w = inside[VELOCITY]
    on_map = np.stack([*grid.rotation.vector_to_map(u, v), w], -1)
    np.testing.assert_array_equal(found["velocity"], on_map)
    for name, row in (("pressure", P), ("k", K), ("epsilon", EPSILON)):
        np.testing.assert_array_equal(found[name], inside[row])
    np.testing.assert_allclose(found["points"][:, 0, 0, 0], np.linspace(-0.35, 0.35, 10), 1e-14)


def test_checkpoints_keep_every_bit(tmp_path):
    grid = make_grid((9, 7, 5), BOX)
    fields, checkpoint = noise(grid, np.float32), Checkpoint(tmp_path / "state.h5", "case")
    checkpoint.save(grid.block, {"fields": fields}, {"time": 1})
    found = np.zeros_like(fields)
    checkpoint.load(grid.block, {"fields": found})
    np.testing.assert_array_equal(found, fields)


def test_a_flow_file_is_small_and_needs_no_plug_in(hill):
    path, flow_case, _ = hill
    with h5py.File(path) as file:
        datasets = [each for name, each in file.items() if name != "readings"]
        stored = sum(each.id.get_storage_size() for each in datasets)
        assert {(each.compression, each.shuffle) for each in datasets} == {("gzip", True)}
    assert stored < 11 * flow_case.plan.domain.layout.cell_count
    assert path.stat().st_size == pytest.approx(flow_bytes(flow_case.plan), rel=0.25)


def test_readings_keep_every_bit(hill):
    path, _, readings = hill
    with h5py.File(path) as file:
        assert file["readings/map_speed"].compression == "gzip"
        for name, values in readings.items():
            np.testing.assert_array_equal(file["readings"][name][()], values)


def test_vtk_and_the_viewer_read_the_same_values(hill):
    mesh, (corners, velocity) = pyvista.read(hill[0].with_suffix(".xdmf")), read_field(hill[0])
    np.testing.assert_array_equal(mesh.points, corners.reshape(-1, 3))
    np.testing.assert_array_equal(mesh["velocity"], velocity.reshape(-1, 3))


def test_a_flow_file_serves_as_the_initial_field(hill):
    path, flow_case, _ = hill
    solution = flow_case.solved[0]
    fields = np.zeros_like(solution.fields)
    flow_case_of(path.parent, flow__initial=str(path)).read_initial_field(solution.grid, fields)
    found, exact = (each[VELOCITY][INTERIOR] for each in (fields, solution.fields))
    assert np.abs(found - exact).max() < 2 * ERROR * np.abs(exact).max()


ON_RANKS = """
import numpy as np
from pathlib import Path
from flows import BOX, centres, make_grid
from kazashio.parallel.launch import world
from kazashio.parallel.ranks import Ranks
from kazashio.results import compression
from kazashio.results.flow_file import write_flow

compression._CHUNK_VALUES = 200
everyone = world()
for name, ranks in [("split", everyone)] + [("whole", Ranks())] * everyone.is_root:
    grid = make_grid((13, 7, 5), BOX, lambda x, y: 0.9 * x, ranks=ranks)  # thinnest on rank 1
    x, y, z = centres(grid)
    fields = np.array([x + row * y * z for row in range(7)], np.float32)
    write_flow(Path(FOLDER) / f"{name}.h5", grid, fields, None, {}, {}, lambda element: None)
"""


def test_two_ranks_store_what_one_does(tmp_path):
    on_ranks(2, ON_RANKS.replace("FOLDER", repr(str(tmp_path))))
    with h5py.File(tmp_path / "split.h5") as split, h5py.File(tmp_path / "whole.h5") as whole:
        for name in ("points", "velocity", "pressure", "k", "epsilon"):
            np.testing.assert_array_equal(split[name], whole[name])
