"""The models at sea as a user meets them: from case.toml to the files in results/."""

import json
import os
import sys
from importlib.util import find_spec

import numpy as np
import pandas as pd
import pytest
import xarray

import kazashio
from kazashio.energy import wave_number
from kazashio.energy.owc import cache
from kazashio.energy.waves.model import WAVES
from kazashio.errors import InputError

os.environ.setdefault("OMP_NUM_THREADS", "1")  # test workers share the cores
needs_extra = pytest.mark.skipif(not find_spec("capytaine"), reason="no extra `wave`")

RING = "[owc]\ninner_radius = 3.1\nouter_radius = 6.4\ndepth = 5\ndraught = 0.6\n"
FLUME = "[owc]\nlength = 3\nwidth = 1\ndepth = 5\ndraught = 0.6\n"
WALL = (
    "[slit_wall]\ndepth = 5\nchamber_width = 3\nopen_fraction = 0.25\nthickness = 0.3\npitch = 1\n"
    "rotor_diameter = 0.5\nrotor_mass = 100\n"
)
WAVE = "[waves]\nheights = [0.5]\nperiods = [4]\n"
FILE = '[waves]\nfile = "sea.txt"\n'


@pytest.fixture(autouse=True)
def own_cache(tmp_path_factory, monkeypatch):
    monkeypatch.setattr(cache, "folder", lambda: tmp_path_factory.getbasetemp() / "owc")


@pytest.fixture
def case(tmp_path):
    def write(text, settings=None, sea=""):
        (tmp_path / "case.toml").write_text(text)
        (tmp_path / "sea.txt").write_text(sea)
        return kazashio.load_case(tmp_path, settings)

    return write


def outputs(case, *tables):
    kazashio.run_energy(case)
    folder = case.file.parent / "results"
    summary = json.loads((folder / "summary.json").read_text())
    return summary, *(pd.read_csv(folder / f"{name}.csv") for name in tables)


@needs_extra
def test_the_bundled_beacon(tmp_path):
    case = kazashio.load_case(
        kazashio.new(tmp_path / "it", "beacon-owc"), {"waves.periods": [4, 3]}
    )
    summary, rows, totals = outputs(case, "owc", "owc_totals")
    assert list(rows)[:4] == ["height_m", "period_s", "chamber", "air_power_kw"]
    assert rows.iloc[3:5, :3].to_numpy().tolist() == [[0.25, 4, 4], [0.25, 3, 1]]
    at_4_s = totals[totals["period_s"] == 4]
    assert at_4_s["air_power_kw"].tolist() == pytest.approx([2.5, 5.0, 10.1], rel=0.05)
    assert at_4_s["meets_demand"].tolist() == [False, True, True]
    assert rows["efficiency"][0] == pytest.approx(
        rows["air_power_kw"][0] / (0.2910 * 9.05), rel=2e-3
    )
    total = summary["owc"]
    assert total["needed_air_power_kw"] == pytest.approx(3.75)
    assert total["annual_energy_kwh"] == pytest.approx(totals["air_power_kw"].mean() * 0.08 * 8760)
    assert summary["warnings"] == []
    with xarray.open_dataset(tmp_path / "it/results/results.h5", engine="h5netcdf") as stored:
        assert stored["owc_air_power"].values.ravel() == pytest.approx(rows["air_power_kw"])
    assert "meets the demand" in (tmp_path / "it/results/report.html").read_text()


def test_the_bundled_breakwater(tmp_path):
    case = kazashio.load_case(kazashio.new(tmp_path / "it", "slit-breakwater"))
    summary, rows, months = outputs(case, "slit_wall", "slit_wall_months")
    assert summary["slit_wall"]["slits"] == 909
    for load in summary["slit_wall"]["loads"]:
        own, its_months = rows[rows["load"] == load["load"]], months[months["load"] == load["load"]]
        assert load["annual_energy_kwh"] == pytest.approx(own["power_w"].sum() * 12 * 0.909)
        assert load["annual_energy_kwh"] == pytest.approx(its_months["energy_kwh"].sum())
        assert load["operating_share"] == pytest.approx((own["power_w"] > 0).mean())
    nominal = 1025 * 9.81**2 * rows["period_s"] * rows["height_m"] ** 2 * 1.1 / (64 * np.pi)
    assert rows["efficiency"].tolist() == pytest.approx(rows["power_w"] / nominal, rel=1e-3)


def test_tide_rating_calms_and_breakers_in_a_record(case):
    record = "time,Hs,Tp\n2024-01-01,0,0\n2024-01-02,0.5,6\n2024-01-03,9,12\n"
    settings = {"owc.tide_levels": [-0.8, 0.4], "owc.rated_power_w": 500}
    summary, totals, months, waves = outputs(
        case(FLUME + WALL + FILE, settings, record), "owc_totals", "owc_months", "waves"
    )
    assert totals["electric_power_w"][[0, 1, 2, 4, 5]].tolist() == [0, 0, 0, 0, 500]
    assert totals["electric_power_w"][3] == pytest.approx(200 * totals["air_power_kw"][3])
    assert months["energy_kwh"].item() == pytest.approx(totals["electric_power_w"].mean() * 0.744)
    assert waves["hm0_m"][2] == pytest.approx(0.6 * 5, rel=0.03)
    for words in (
        "exposed at a tide level of -0.8 m",
        "troughs",
        "1 of the sea states break",
        "Feb",
    ):
        assert words in " ".join(summary["warnings"])


def test_a_wave_file_that_is_replaced_under_its_old_date_is_read_again(case, tmp_path):
    for height in (1, 2):
        loaded = case(FILE, sea=f"Hs,Tp\n{height},8\n")
        os.utime(tmp_path / "sea.txt", (1e9, 1e9))
        assert f"mean height {height}.00 m" in WAVES.prepare(loaded).lines[0]


@needs_extra
def test_swans_directions_are_used_only_once_their_convention_is_given(case):
    table, settings = (
        "% Hsig RTpeak Dir\n0.5 4 180\n",
        {"owc.panel_size": 1.0, "waves.spectrum": "regular"},
    )
    assert "swan_directions" in " ".join(
        kazashio.check(case(RING + FILE, settings, table)).warnings
    )
    # Going west is coming from 90°, which the third chamber faces when the first faces 270°.
    settings |= {"waves.swan_directions": "cartesian", "owc.facing": 270}
    _, rows = outputs(case(RING + FILE, settings, table), "owc")
    assert (rows["direction"][0], rows["air_power_kw"].argmax()) == (90, 2)


def test_a_measured_slit_velocity_replaces_the_theory(case):
    settings = {"slit_wall.slit_velocities": [0.51], "slit_wall.loads": [0], "waves.depth": 100}
    _, rows = outputs(case(WALL + WAVE, settings), "slit_wall")
    assert rows["rotor_rpm"].item() == pytest.approx(0.65 * 0.4 / 0.25 * 30 / np.pi)


def test_gauges_and_oxygen(case, tmp_path):
    time = np.arange(0, 40, 0.05)
    turn, shift = 2 * np.pi * time / 1.3, wave_number(1.3, 0.4) * 0.5
    gauges = {"time (s)": time, "seaward (cm)": 2.6 * np.cos(turn)}
    gauges["shoreward (cm)"] = 2 * np.cos(turn - shift) + 0.6 * np.cos(turn + shift)
    oxygen = pd.DataFrame({"time (min)": time, "oxygen": 9 - 8 * np.exp(-0.06 * time)})
    pd.DataFrame(gauges).to_csv(tmp_path / "g.csv", index=False)
    oxygen.to_csv(tmp_path / "o.csv", index=False)
    text = (
        '[wave_gauges]\nfile = "g.csv"\nspacing = 0.5\ndepth = 0.4\n'
        '[oxygen]\nfile = "o.csv"\nsaturation = 9\nvolume = 0.6\narea = 1.5\n'
    )
    (summary,) = outputs(case(text))
    assert summary["wave_gauges"]["reflection"] == pytest.approx(0.3, abs=0.005)
    assert summary["wave_gauges"]["incident_rms_height_m"] == pytest.approx(0.04, rel=0.005)
    assert summary["oxygen"]["transfer_m_per_s"] == pytest.approx(0.001 * 0.4)
    for key, value in {"wave_gauges.spacing": 0.02, "oxygen.saturation": 5}.items():
        with pytest.raises(InputError, match=key):
            kazashio.check(case(text, {key: value}))


@pytest.mark.parametrize(
    ("text", "settings", "message"),
    [
        (RING + WAVE, {"owc.inner_radius": 7}, "no room for chambers"),
        (RING + WAVE, {"owc.draught": 5}, "lip on or in the bed"),
        (RING + WAVE, {"owc.length": 5}, "neither a ring nor"),
        (RING + WAVE, {"owc.chambers": 1, "owc.wall_length": 1}, "walls stand between"),
        (RING + WAVE, {"owc.draught": 0}, "lip is exposed"),
        (RING + WAVE, {"owc.tide_levels": [-0.7, -6]}, "lip is exposed"),
        (RING + WAVE, {"waves.heights": [0.5, 3]}, "3 m high with a period of 4 s break"),
        (RING + WAVE, {"waves.heights": [2.6], "waves.spectrum": "jonswap"}, "break in 5 m"),
        (RING + WAVE, {"owc.panel_size": 4}, "too coarse for waves with a period of 4 s"),
        (RING + WAVE, {"owc.panel_size": 3, "waves.spectrum": "jonswap"}, "too coarse"),
        (RING + WAVE, {"owc.panel_size": 0.01}, "too large to solve"),
        (RING, {}, "no waves for it"),
        (RING + WAVE, {"waves.file": "sea.txt"}, "both a file and a list"),
        (RING + FILE, {"waves.file": "none.csv"}, "no such file"),
        (WALL + WAVE, {"slit_wall.chamber_depth": 6}, "chamber_depth is more than depth"),
        (WALL + WAVE, {"slit_wall.open_fraction": 25}, "open_fraction"),
        (WALL + WAVE, {"slit_wall.loads": ["Best"]}, "'Best' is not a valid load"),
        (WALL + WAVE, {"slit_wall.slit_velocities": [1, 2]}, "it lists 2"),
    ],
)
def test_bad_input_is_named_before_any_work(case, text, settings, message):
    with pytest.raises(InputError, match=message):
        kazashio.check(case(text, settings))


def test_without_the_extra_only_the_ring_is_refused(case, monkeypatch):
    monkeypatch.setitem(sys.modules, "capytaine", None)
    with pytest.raises(InputError, match=r"pip install ..\[wave\]"):
        kazashio.check(case(RING + WAVE))
    kazashio.check(case(FLUME + WALL + WAVE))
