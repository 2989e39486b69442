import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.distance import pdist, squareform
from synthetic_results import CLIMATE, EAST, NORTH, PLACES, synthetic_results, write_case

from kazashio import InputError
from kazashio.energy import best_positions
from kazashio.energy.siting.model import SITING
from kazashio.energy.siting.section import present
from kazashio.energy.wind.model import WIND

AXIS = 10.0 * np.arange(12)
SITE = f"[site]\ncentre = [{EAST}, {NORTH}]\n[inflow]\ndirections = 4\n" + CLIMATE + PLACES
SUMMIT = [
    [EAST + x, NORTH + y] for x, y in ((-99, -99), (99, -99), (99, 99), (-99, 99), (-99, -99))
]


def rough_map(seed):
    random = np.random.default_rng(seed)
    hill = np.exp(-((AXIS - 55) ** 2 + (AXIS[:, None] - 55) ** 2) / 40**2)
    value = hill + random.uniform(0, 0.2, hill.shape)
    return np.where(random.uniform(size=hill.shape) < 0.2, np.nan, value)


@given(st.integers(0, 999), st.floats(15, 70))
def test_the_best_two_are_those_of_an_exhaustive_search(seed, spacing):
    value = rough_map(seed)
    cells = np.argwhere(np.isfinite(value))
    sums = value[*cells.T] + value[*cells.T][:, None]
    best = sums[squareform(pdist(AXIS[cells])) >= spacing].max()
    assert value[*best_positions(AXIS, AXIS, value, 2, spacing).T].sum() == pytest.approx(best)


@given(st.integers(0, 999), st.integers(1, 30), st.floats(5, 60))
def test_positions_keep_their_distance_and_leave_no_better_cell_free(seed, count, spacing):
    value = rough_map(seed)
    found = best_positions(AXIS, AXIS, value, count, spacing)
    taken, cells = value[*found.T], np.argwhere(np.isfinite(value))
    assert (pdist(AXIS[found]) >= spacing * (1 - 1e-6)).all() and (np.diff(taken) <= 0).all()
    is_free = np.linalg.norm(AXIS[cells][:, None] - AXIS[found], axis=2).min(axis=1) > spacing
    assert len(found) == count or not is_free.any()
    assert (value[*cells[is_free].T] <= taken[-1]).all()


def test_a_summit_gives_way_to_its_two_shoulders():
    found = best_positions(AXIS[:3], AXIS[:1], np.array([[9.0, 10, 8]]), 2, spacing=20)
    assert found.tolist() == [[0, 0], [0, 2]]


def sited(folder, keys):
    case = write_case(folder, SITE + "[siting]\nspacing = 400\n" + keys)
    polygon = {"type": "Polygon", "coordinates": [SUMMIT]}
    feature = {"type": "Feature", "properties": {}, "geometry": polygon}
    (folder / "summit.geojson").write_text(
        json.dumps({"type": "FeatureCollection", "features": [feature]})
    )
    results, prepared = synthetic_results(case), SITING.prepare(case)
    results.variables |= WIND.prepare(case).run(results).variables
    return prepared.run(results), results


@pytest.mark.parametrize(
    ("keys", "distance"),
    [
        ("", 0),
        ('exclude = ["summit.geojson"]', 250),
        (f"exclude_polygons = [{SUMMIT}]\nsetback = 160", 250 * 2**0.5),
        ("clear_of_turbines = true", 500),
    ],
)
def test_the_best_place_is_as_near_the_summit_as_is_allowed(tmp_path, keys, distance):
    (best,) = sited(tmp_path, "count = 1\n" + keys)[0].tables["positions"].itertuples()
    assert np.hypot(best.x - EAST, best.y - NORTH) == pytest.approx(distance)


def test_too_little_room_gives_a_warning_and_a_map(tmp_path):
    output, results = sited(tmp_path, 'count = 3\nwithin = "summit.geojson"')
    assert "only 1 of 3" in output.warnings[0]
    assert present(output, results).parts[0].png.startswith(b"\x89PNG")


def test_an_unknown_turbine_is_refused_before_the_flow(tmp_path):
    with pytest.raises(InputError, match=r'siting\.like.*Did you mean "T1"'):
        sited(tmp_path, 'count = 1\nlike = "t1"')
