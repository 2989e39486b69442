"""Each likely mistake draws one warning that names its remedy, and a clean case draws none."""

import html
import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from inputs.samples import WINDIO, era5
from sites import CENTRE, command, write_terrain
from synthetic_results import record_csv

import kazashio
from kazashio.case.layouts import site_frame
from kazashio.errors import InputError
from kazashio.plan.prepare import prepare
from kazashio.plausibility.checks import input_warnings

TIME = np.datetime64("2021-01-01T00:00") + 360 * np.arange(1460)
SPEED = (8 * np.random.default_rng(0).weibull(2, TIME.size)).round(2)
DIRECTION = np.arange(TIME.size) * 37 % 360
EVERY_50TH = np.arange(TIME.size) % 50 == 0
FLAT = "[domain]\nsize = [2000, 2000, 600]\n[inflow]\ndirections = 12\n"
CASE = """
[climate]
file = "mast.csv"
at = "T1"
[[turbines]]
name = "T1"
at = [0, 0]
height = 80
diameter = 80
power_curve = "curve.csv"
"""
AIR = "[air]\nelevation = 1500\n"
BUNDLED = sorted(
    case.parent.name for case in (Path(__file__).parents[2] / "cases").glob("*/case.toml")
)


def curve(speed=1.0, power=1.0):
    rows = ((3, 0), (6, 280), (9, 990), (13, 2000), (25, 2000))
    return "speed,power\n" + "".join(f"{speed * u},{power * p}\n" for u, p in rows)


def mast(speed=SPEED, direction=DIRECTION, **more):
    return record_csv(TIME, speed, direction, **more).replace("speed (m/s)", "speed")


def written(folder, text=CASE, **files):
    contents = {"curve": curve(), "mast": mast()} | files
    for name, content in contents.items():
        (folder / f"{name}.csv").write_text(content)
    (folder / "case.toml").write_text(text)
    return folder


def warnings_of(folder, text=CASE, **files):
    found = kazashio.check(written(folder, text, **files)).warnings
    return [each for each in found if "has no unit" not in each]


@pytest.mark.parametrize(
    ("text", "files", "words"),
    [
        (CASE, {"curve": curve(power=1e-3)}, 'power_unit = "MW"'),
        (CASE.replace("diameter = 80", "diameter = 3"), {"curve": curve(power=1.4)}, '= "W"'),
        (CASE.replace("diameter = 80", "diameter = 40"), {}, "is a radius"),
        (CASE.replace("diameter = 80\n", "").replace("80", "9"), {}, "needs a rotor of about"),
        (CASE, {"curve": curve(speed=2.237)}, '"mph"'),
        (CASE, {"curve": curve(speed=0.2)}, "tidal turbine"),
        (CASE.replace("height = 80", "height = 30"), {}, "10 m under the ground"),
        (CASE.replace("height = 80", "height = 262"), {}, "in metres"),
        (CASE.replace("80", "20"), {"curve": WINDIO}, "curve.csv states 30 m"),
        (CASE, {"mast": mast(speed=1.94 * SPEED)}, "climate.speed_unit"),
        (CASE, {"mast": mast(direction=DIRECTION // 10)}, "10s deg"),
        (CASE, {"mast": mast().replace("speed", "speed at 10 m")}, "at 10 m"),
        (CASE, {"mast": "direction,speed at 10 m,frequency\nN,4,50\nS,6,50\n"}, "at 10 m"),
        (CASE, {"mast": mast(height=10)}, "at 10 m"),
        (CASE, {"mast": "Anemometer height: 33 ft\n" + mast()}, "at 10.06 m"),
        (CASE, {"mast": mast(speed=np.where(EVERY_50TH, 51.4, SPEED))}, "climate.missing"),
        (CASE, {"mast": mast(direction=np.where(DIRECTION % 5, DIRECTION, 0))}, "exactly 0"),
        (CASE, {"mast": re.sub(r".*[ T]00:00.*\n", "", mast())}, "from 0:00 to 6:00"),
        (CASE, {"mast": mast(station=np.where(EVERY_50TH, "A", "B"))}, "different places"),
        (CASE, {"mast": mast(air_density=1.0)}, "Add an [air] table"),
        (CASE, {"curve": curve().rsplit("25.0,", 1)[0]}, "Add a row at the cut-out speed"),
        ("[site]\nroughness = 30\n" + FLAT + CASE, {}, "site.roughness is 30 m"),
        (CASE + AIR, {"mast": mast(pressure=1013)}, "reduced to sea level"),
        (CASE + AIR, {"mast": mast(pressure=700)}, "air.elevation"),
        (CASE + AIR + "temperature = 50\n", {}, "°F"),
        (CASE, {"mast": mast(pressure=800)}, "Add an [air] table"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 30 else "",
)
def test_mistakes(tmp_path, text, files, words):
    assert [words in each for each in warnings_of(tmp_path, text, **files)] == [True]


@pytest.mark.parametrize("air", ["", AIR])
def test_a_clean_case_draws_none(tmp_path, air):
    record = mast(temperature=5, pressure=845 if air else 1005)
    assert warnings_of(tmp_path, CASE + air, mast=record) == []


@pytest.mark.parametrize("name", BUNDLED)
def test_a_bundled_case_draws_none(tmp_path, name):
    kazashio.new(tmp_path / "case", name)
    case = kazashio.load_case(tmp_path / "case")
    frame = site_frame(case.site)
    places = {each.name: (*frame.place(each.at), 0) for each in case.all_points}
    assert input_warnings(case, places) == []


def test_pressure_at_sea_level_gives_the_yield_of_the_station_s_own(tmp_path):
    def energy(pressure):
        written(tmp_path, CASE + AIR, mast=mast(temperature=5, pressure=pressure))
        kazashio.run(tmp_path, quiet=True)
        return pd.read_csv(tmp_path / "results/yield.csv")["annual_energy_kwh"][0]

    assert energy(1013.25) == pytest.approx(energy(837.4), rel=0.002)  # at 1,580 m


def test_a_grid_of_one_node_far_from_the_site(tmp_path):
    import xarray

    with xarray.open_dataset(era5(tmp_path / "all.nc")) as whole:
        whole.isel(latitude=[0], longitude=[0]).to_netcdf(tmp_path / "one.nc", engine="h5netcdf")
    for location, count in (([4.1, 56.1], 0), ([56.0, 4.0], 1)):
        text = CASE.replace('"mast.csv"', f'"one.nc"\nlocation = {location}')
        assert sum("km away" in each for each in warnings_of(tmp_path, text)) == count


def test_a_terrain_in_feet_is_found_by_the_elevation(tmp_path):
    write_terrain(
        tmp_path / "dem.tif", lambda x, y: 4921 + 0 * x, cell=100, centre=(0, 0), crs=None
    )
    flow = '[site]\nterrain = "dem.tif"\n[domain]\nsize = [2000, 2000, 600]\n[inflow]\n'
    found = warnings_of(tmp_path, flow + "directions = 12\n" + CASE + AIR)
    assert sum('site.terrain_unit = "ft"' in each for each in found) == 1


def test_the_hub_height_may_come_from_the_turbine_s_file(tmp_path):
    text = CASE.replace("height = 80\ndiameter = 80\n", "")
    assert kazashio.load_case(written(tmp_path, text, curve=WINDIO)).turbines[0].height == 30
    with pytest.raises(InputError, match="height"):
        kazashio.load_case(written(tmp_path, text))


def test_a_warning_reaches_every_output(tmp_path):
    layout = '[[layouts]]\nfile = "farm.csv"\nheight = 30\ndiameter = 80\npower_curve = "curve.csv"'
    written(
        tmp_path,
        CASE.replace("height = 80", "height = 30") + layout,
        farm="name,x,y,elevation\nA,500,0,12\n",
    )
    said = [command(each, tmp_path).stderr for each in ("check", "run")]
    said.append(" ".join(json.loads((tmp_path / "results/summary.json").read_text())["warnings"]))
    said.append(html.unescape((tmp_path / "results/report.html").read_text()))
    for text in said:
        assert "10 m under the ground" in text and 'not used: "elevation"' in text


def test_a_measured_density_is_used(tmp_path):
    kazashio.run(written(tmp_path, CASE + "[air]\n", mast=mast(air_density=1.05)), quiet=True)
    assert pd.read_csv(tmp_path / "results/yield.csv")["air_density"][0] == pytest.approx(1.05)


def test_wind_does_not_blow_over_the_sea_bed_in_silence(tmp_path):
    write_terrain(tmp_path / "dem.tif", lambda x, y: 20 + np.minimum(x, 0) / 9, cell=100)
    text = FLAT + CASE.replace("[0, 0]", str(list(CENTRE)))
    site = '[site]\nterrain = "dem.tif"\n'
    assert ["terrain_floor = 0" in each for each in warnings_of(tmp_path, site + text)] == [True]
    assert warnings_of(tmp_path, site + "terrain_floor = 0\n" + text) == []
    plan = prepare(kazashio.load_case(tmp_path))
    assert plan.domain.cover.level_at(CENTRE[0] - 700, CENTRE[1]) == pytest.approx(0, abs=0.01)


def test_a_layout_in_kilometres_puts_rotors_on_top_of_each_other(tmp_path):
    text = CASE + '[[layouts]]\nfile = "farm.csv"\nheight = 80\npower_curve = "curve.csv"'
    for header, count in (("x,y", 1), ("x (km),y (km)", 0)):
        found = warnings_of(tmp_path, text, farm=f"name,{header}\nA,0.5,0\nB,1,0\n")
        assert sum("overlap" in each for each in found) == count


def grid_table(columns, rows, header, **more):
    nodes = [(time, x, y) for time in TIME[:9] for x in columns for y in rows]
    table = pd.DataFrame(nodes, columns=["time", *header])
    return table.assign(u80=5 + 2 * (table[header[0]] == columns[1]), v80=0, **more).to_csv(
        index=False
    )


def test_a_grid_whose_nodes_are_far_apart_or_whose_air_is_not_read(tmp_path):
    text = CASE.replace('at = "T1"', 'at = "T1"\nlocation = [8, 55]') + AIR
    grid = grid_table([-10, 30], [40, 70], ["longitude", "latitude"], temperature=280)
    found = " ".join(warnings_of(tmp_path, text, mast=grid))
    assert "km away" in found and "air.temperature" in found


@pytest.mark.parametrize("unit", ["", " (ft)"])
def test_a_grid_in_feet_on_a_map_in_feet_is_converted_once(tmp_path, unit):
    text = '[site]\ncrs = "EPSG:2260"\ncentre = [600000, 1400000]\n' + FLAT
    text += CASE.replace("[0, 0]", "[600000, 1400000]")
    grid = grid_table([597_000, 601_000], [1_390_000, 1_410_000], [f"x{unit}", f"y{unit}"])
    assert "mean 6.50 m/s" in str(kazashio.check(written(tmp_path, text, mast=grid)).facts)


def test_types_of_turbine_that_are_not_used_are_named(tmp_path):
    text = CASE + '[[layouts]]\nfile = "farm.csv"\nheight = 80\npower_curve = "curve.csv"'
    found = warnings_of(tmp_path, text, farm="name,x,y,type\nA,5000,0,2 MW\nB,9000,0,5 MW\n")
    assert ['"2 MW", "5 MW" all get' in each for each in found] == [True]


def test_a_void_inside_the_map_is_not_blamed_on_its_edge(tmp_path):
    write_terrain(tmp_path / "dem.tif", lambda x, y: np.where(x < -300, np.nan, 80), cell=40)
    text = '[site]\nterrain = "dem.tif"\n' + FLAT + CASE.replace("[0, 0]", str(list(CENTRE)))
    found = " ".join(warnings_of(tmp_path, text))
    assert "site.terrain_void_level" in found and "terrain's edge" not in found
