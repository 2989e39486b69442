from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import kazashio
from kazashio.energy import Wall, overflow, overtopping_loads, wave_number, wind_loads
from kazashio.energy.overtopping.model import prepare

CASE = Path(__file__).parents[2] / "cases" / "overtopping"
WALL = Wall(depth=4.7, crown=1.9)
POST = {"name": "post", "width": 0.2, "bottom": 0.5, "top": 3, "drag_coefficient": 2}


def prepared(**keys):
    return prepare(kazashio.load_case(CASE, {f"overtopping.{key}": keys[key] for key in keys}))


def test_all_sound_published_cells(data):
    printed = pd.read_csv(data / "published" / "overtopping.csv").fillna("")
    waves = [10, 12], [3, 4, 5], [0.3, 1, 2, 6, 10]
    ours = pd.concat([overtopping_loads(wall, *waves) for wall in (WALL, Wall(5, 1.6))])
    assert [*ours.columns, "suspect"] == [*printed.columns]
    sound = [
        [name.split("_")[0] not in cell.split() for name in ours] for cell in printed["suspect"]
    ]
    assert np.array(sound)[:, 5:].sum() == 354
    error = ours.to_numpy() / printed[ours.columns].to_numpy() - 1
    assert np.abs(error[np.array(sound)]).max() < 0.005


def test_the_bundled_case_runs_with_no_flow(tmp_path):
    kazashio.run(CASE, tmp_path, ranks=1, quiet=True)
    first = pd.read_csv(tmp_path / "overtopping.csv").iloc[0]
    printed = [4.7, 1.9, 10, 3, 0.3, 3.86, 1.607, 1.857, 14.619, 16.477, 10.173]
    np.testing.assert_allclose(first, printed, rtol=0.005)
    assert (tmp_path / "overtopping.png").exists() and not prepared().warnings


def test_the_wind_load_is_the_printed_one_and_goes_with_the_square():
    assert wind_loads(60)["moment_kNm"].sum() == pytest.approx(11.4744, rel=1e-3)
    assert wind_loads(30)["force_kN"][0] == pytest.approx(1.8757 / 4)


def test_a_member_of_one_s_own():
    tables = prepared(members=[POST], periods=10, heights=3, distances=0.3).run(None).tables
    (row,) = tables["overtopping"].itertuples()
    force = 0.515 * 2 * 0.2 * (1.607 - 0.5) * 3.86**2
    assert (row.post_kN, row.total_kN) == pytest.approx((force, force), rel=2e-3)
    assert row.moment_kNm == pytest.approx(force * (1.607 + 0.5) / 2, rel=2e-3)
    assert tables["wind_load"]["moment_kNm"][0] == pytest.approx(2.205 * 2 * 0.2 * 2.5 * 1.75)


def test_the_jet_leaves_as_the_second_order_surface_passes_the_crown():
    height, period, depth, crown = 3.0, 8.0, 10.0, 1.5
    k, time = float(wave_number(period, depth, gravity=9.8)), np.linspace(0, period / 4, 20_001)
    shallowness = np.cosh(k * depth) * (2 + np.cosh(2 * k * depth)) / np.sinh(k * depth) ** 3
    phase = 2 * np.pi * time / period
    surface = height * np.sin(phase) - k * height**2 / 8 * shallowness * np.cos(2 * phase)
    rise = np.interp(crown, surface, np.gradient(surface, time))
    water = overflow(Wall(depth, crown), height, period)
    assert water.jet_height == pytest.approx(rise**2 / 19.6, rel=1e-5)
    assert water.jet_reach == pytest.approx(0.6 * 2 * np.pi / k / period * rise / 9.8, rel=1e-5)


@pytest.mark.parametrize(("berm", "depth"), [(0.1, 8), (0.135, 6.5), (0.17, 5)])
def test_a_mound_takes_effect_as_its_berm_widens(berm, depth):
    length = 2 * np.pi / float(wave_number(10, 8, gravity=9.8))
    mounded = overtopping_loads(Wall(8, 2, mound_depth=5, berm_width=berm * length), [10], [4], [1])
    plain = overtopping_loads(Wall(depth, 2), [10], [4], [1])
    np.testing.assert_allclose(mounded.iloc[:, 1:], plain.iloc[:, 1:])


@given(st.floats(0.5, 500), st.floats(0, 10), st.floats(0.05, 20), st.floats(1, 25))
def test_any_wave_gives_finite_loads_and_a_falling_level(depth, crown, height, period):
    table = overtopping_loads(Wall(depth, crown), [period], [height], [0, 1, 100])
    assert np.isfinite(table.to_numpy()).all() and (table >= 0).all(axis=None)
    assert table["eta_m"].is_monotonic_decreasing
    assert table["eta_m"][0] > 0 or height <= crown


def test_a_low_wave_leaves_the_crown_dry():
    assert not overtopping_loads(WALL, [10], [1], [0, 2]).iloc[:, 5:].any(axis=None)


@pytest.mark.parametrize(
    ("keys", "limits"),
    [
        ({"heights": 5.3, "crown": 3}, ["over depth exceeds the limit of 1.1"]),
        ({"heights": 7}, ["limit of 1.1", "limit of 1.4", "over the top of the members at 4.19"]),
        ({"periods": 3, "heights": 3}, ["over wavelength exceeds the limit of 0.143"]),
    ],
)
def test_each_limit_that_is_passed_is_named(keys, limits):
    warnings = prepared(**keys).warnings
    assert all(limit in each for limit, each in zip(limits, warnings, strict=True))


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"depth": -1}, r"overtopping\.depth: -1"),
        ({"distances": [1, -2]}, r"distances\[2\]: -2"),
        ({"mound_depth": 6, "berm_width": 4}, "more than the depth"),
        ({"berm_width": 4}, "both mound_depth and berm_width"),
        ({"members": [POST | {"top": 0.2}]}, r"members\[1\].*not above its bottom"),
        ({"members": [POST | {"name": "=1+1"}]}, "cannot be the name of a column"),
    ],
)
def test_bad_input_is_named(keys, message):
    with pytest.raises(kazashio.InputError, match=message):
        prepared(**keys)
