"""Nests: what they take from their parents, and what they refuse."""

import numpy as np
import pytest
import pyvista
from sites import CENTRE, flow_case_of, hill_case, local_point, solved, write_terrain

import kazashio
from kazashio import InputError

FLAT = """
[domain]
size = [2000, 2000, 600]
cells = [32, 32, 16]
[inflow]
directions = [250]
"""


def nest(centre, size, cells, more=""):
    return f"[[nests]]\ncentre = {list(centre)}\nsize = {size}\ncells = {cells}\n{more}\n"


def test_nests_leave_flat_ground_as_it_is_and_conserve_volume(tmp_path):
    nests = nest([-400, 0], [100, 90, 80], [20, 19, 14])  # listed before its parent
    nests += nest([-400, 0], [500, 400, 300], [27, 22, 18]) + nest(
        [400, 0], [300, 300, 200], [16] * 3
    )
    points = "".join(local_point(f"{x} {z}", x, 0, z) for x in (-400, 400) for z in (10, 50))
    flow_case, read = solved(tmp_path, FLAT + nests + points)
    assert {grid.number: grid.parent for grid in flow_case.plan.grids} == {
        0: None,
        1: 2,
        2: 0,
        3: 0,
    }
    assert read["point_speed_up"] == pytest.approx(1, abs=0.01)
    assert np.nanmax(np.abs(read["map_speed_up"] - 1)) < 0.01
    inner = flow_case.plan.grids[-1]
    setup = flow_case.set_up(inner)
    flow = flow_case.flow_on(setup, flow_case.initial_fields(inner, setup.grid))
    through = [
        edge.outward * flow.on_faces(flow.flux, edge).sum(dtype=float) for edge in setup.grid.edges
    ]
    assert abs(sum(through)) < 1e-6 * max(through)


def test_a_nest_gives_the_fine_grids_answer(tmp_path):
    def top(name, cells, extra=""):
        return solved(hill_case(tmp_path / name, extra, cells))[1]["point_speed_up"][0]

    coarse, fine = top("coarse", (20, 20, 16)), top("fine", (80, 80, 16))
    nested = top(
        "nested", (20, 20, 16), nest(CENTRE, [1200, 1200, 500], [48, 48, 16], "first_cell = 2")
    )
    assert abs(nested - fine) < min(0.015, abs(coarse - fine) / 2)


def test_a_nest_has_its_own_terrain_and_all_grids_open_together(tmp_path):
    case = hill_case(tmp_path, nest(CENTRE, [400, 400, 200], [24, 24, 12], 'terrain = "fine.tif"'))
    write_terrain(case / "fine.tif", lambda x, y: 170 - (x**2 + y**2) / 2000, side=700, cell=5)
    results = kazashio.run(case, ranks=1, quiet=True)
    assert results["point_ground"][0] == pytest.approx(170, abs=0.1)
    grids = pyvista.read(next(case.glob("results/flow/*_all.xdmf")))
    assert [grid.n_cells for grid in grids] == [37 * 29 * 14, 24 * 24 * 12]


def test_an_les_nest_takes_its_gusts_from_a_steady_parent(tmp_path):
    les = nest([0, 0], [480, 240, 160], [48, 24, 20], 'model = "les"\nspin_up = 40\nduration = 120')
    points = local_point("in", 0, 0, 60) + local_point("out", 500, 0, 60)
    _, read = solved(tmp_path, FLAT + les + points)
    assert read["point_speed_up"] == pytest.approx(1, abs=0.06)
    assert read["point_k"][0] == pytest.approx(read["point_k"][1], rel=0.45)
    assert read["point_resolved_k"][0] > 0.15 * read["point_k"][0]
    assert np.isnan(read["point_resolved_k"][1])


def test_a_nest_that_leaves_its_parent_is_named(tmp_path):
    with pytest.raises(InputError, match=r'nests\[1\] "quay".*leaves its parent'):
        flow_case_of(tmp_path, FLAT + nest([900, 0], [400, 400, 200], [16] * 3, 'name = "quay"'))


def test_check_names_the_points_that_a_nest_holds_only_sometimes(tmp_path):
    text = FLAT.replace("[250]", "4") + nest([0, 0], [800, 200, 200], [64, 16, 16])
    flow_case_of(tmp_path, text + local_point("always", 0, 0) + local_point("at times", 300, 0))
    facts = dict(reversed(kazashio.check(tmp_path).facts))
    assert facts["Points"].endswith("only some directions: at times")
