"""Layouts of several types, and layouts from GIS files and windIO."""

import numpy as np
import pyogrio
import pytest
import shapely
from pyproj import Transformer
from sites import write_case

import kazashio
from kazashio import InputError
from kazashio.cli import main
from kazashio.inputs.turbines.layout import read_layout

X, Y = np.array([424000.0, 424600.0, 424300.0]), np.array([6151000.0, 6151000.0, 6150400.0])


def windio_turbine(diameter, indent=""):
    lines = [
        f"hub_height: {diameter + 5}",
        f"rotor_diameter: {diameter}",
        "performance:",
        "  power_curve: {power_wind_speeds: [4, 12, 25], power_values: [0, 2.0e6, 2.0e6]}",
        "  Ct_curve: {Ct_wind_speeds: [4, 12, 25], Ct_values: [0.8, 0.7, 0.1]}",
    ]
    return "".join(f"{indent}{line}\n" for line in lines)


def write_points(path, x=X, y=Y, crs="EPSG:32632", kind="Point", layer=None, **fields):
    shapes = shapely.points(x, y)
    if kind == "Polygon":
        shapes = shapely.buffer(shapes, 10)
    values = [np.array(column) for column in fields.values()]
    options = {"geometry_type": kind, "crs": crs, "layer": layer}
    pyogrio.raw.write(path, shapely.to_wkb(shapes), values, list(fields), **options)
    return path


def turbines_of(folder, layout, site=""):
    for diameter in (80, 120):
        (folder / f"D{diameter}.yaml").write_text(windio_turbine(diameter))
    text = f"[site]\n{site}\n[wakes]\n[[layouts]]\n{layout}"
    return kazashio.load_case(write_case(folder, text)).turbines


def sizes(turbines):
    return [(each.height, each.diameter) for each in turbines]


def test_a_column_of_types_mixes_turbines_and_the_file_s_own_height_wins(tmp_path):
    (tmp_path / "farm.csv").write_text("x,y,Turbine type,hub height\n0,0,a,\n500,0,b,\n0,500,b,140")
    layout = (
        'file = "farm.csv"\ntypes = {a = "D80.yaml", b = {power_curve = "D120.yaml", height = 99}}'
    )
    assert sizes(turbines_of(tmp_path, layout)) == [(85, 80), (99, 120), (140, 120)]
    for undefined in ('types = {a = "D80.yaml"}', 'power_curve = "D80.yaml"'):
        with pytest.raises(InputError, match=r'types that are not defined: .*"b"'):
            turbines_of(tmp_path, f'file = "farm.csv"\n{undefined}')


@pytest.mark.parametrize("name", ["farm.shp", "farm.gpkg", "farm.geojson"])
def test_points_in_a_gis_file_come_in_the_site_s_coordinates(tmp_path, name):
    degrees = Transformer.from_crs(32632, 4326, always_xy=True).transform(X, Y)
    fields = {
        "Name": np.array(["é1", "B", "C"], object),
        "HUB_HEIGHT": [90, np.nan, 100],
        "easting": [1, 2, 3],
    }
    write_points(tmp_path / name, *degrees, "EPSG:4326", **fields)
    found = turbines_of(
        tmp_path, f'file = "{name}"\npower_curve = "D80.yaml"', 'crs = "EPSG:32632"'
    )
    assert np.array([each.at for each in found]) == pytest.approx(np.column_stack([X, Y]), abs=0.01)
    assert sizes(found) == [(90, 80), (85, 80), (100, 80)] and found[0].name == "é1"
    assert kazashio.inspect(tmp_path / name)["turbines"] == 3


def test_a_gis_file_must_hold_one_layer_of_points(tmp_path):
    write_points(tmp_path / "areas.gpkg", kind="Polygon")
    for layer in ("old", "new"):
        write_points(tmp_path / "two.gpkg", layer=layer)
    write_points(tmp_path / "twice.gpkg", X[[0, 1, 0]], Y[[0, 1, 0]])
    faults = {
        "areas": "feature 1: this is not a single point",
        "two": "2 layers",
        "twice": "in feature 1",
    }
    for name, message in faults.items():
        with pytest.raises(InputError, match=message):
            turbines_of(tmp_path, f'file = "{name}.gpkg"\npower_curve = "D80.yaml"')


WINDIO = """name: a farm
layouts:
  - coordinates: {x: [0, 600, 0], y: [0, 0, 600], z: [0, 0, 0]}
    turbine_types: [0, 1, 0]
    turbine_identifiers: [A, B, C]
turbine_types:
  0: !include D80.yaml
  1:
""" + windio_turbine(150, "    ")


def test_a_windio_farm_brings_its_own_turbines(tmp_path):
    (tmp_path / "farm.yaml").write_text(WINDIO)
    found = turbines_of(tmp_path, 'file = "farm.yaml"')
    assert sizes(found) == [(85, 80), (155, 150), (85, 80)] and found[1].name == "B"
    assert sum("Power curve" in fact for _, fact in kazashio.check(tmp_path).facts) == 2
    (tmp_path / "farm.yaml").write_text(WINDIO.replace("[A, B, C]", "[A, B]"))
    with pytest.raises(InputError, match="not lists of one length"):
        turbines_of(tmp_path, 'file = "farm.yaml"')


def test_a_windio_farm_with_one_turbine_of_its_own_is_still_inspected_as_that_turbine(tmp_path):
    farm = "layouts: {coordinates: {x: [0], y: [0]}}\nturbines:\n" + windio_turbine(90, "  ")
    (tmp_path / "farm.yaml").write_text(farm)
    assert kazashio.inspect(tmp_path / "farm.yaml")["diameter"] == 90
    assert sizes(turbines_of(tmp_path, 'file = "farm.yaml"')) == [(95, 90)]


def test_published_layouts_are_read(data):
    more = data / "files" / "more"
    farm = kazashio.inspect(more / "IEAWindSystems/windIO/IEA37_case_study_3_wind_farm.yaml")
    shapes = kazashio.inspect(more / "dnv-opensource/WindFarmer-automation/My wind farm.shp")
    assert (farm["turbines"], shapes["turbines"]) == (25, 14)
    assert shapes["bounds"] == pytest.approx([199535, 2242370, 200496, 2243034], abs=0.5)


def test_new_writes_a_farm_with_wakes_and_the_sizes_in_the_turbine_s_file(tmp_path, capsys):
    (tmp_path / "turbine.yaml").write_text(windio_turbine(80))
    (tmp_path / "plain.csv").write_text(
        "speed (m/s),power (kW),Ct\n4,0,0.8\n12,2000,0.7\n25,2000,0.1"
    )
    layout = f"--layout={write_points(tmp_path / 'farm.gpkg')}"
    assert main(["new", str(tmp_path / "a"), layout, f"--turbine={tmp_path / 'turbine.yaml'}"]) == 0
    case = kazashio.load_case(tmp_path / "a")
    assert case.has_fast_wakes and sizes(case.turbines) == [(85, 80)] * 3
    assert case.site.centre == (424300, 6150700) and case.site.crs == "EPSG:32632"
    assert "flat grass" in capsys.readouterr().err

    plain = ["new", str(tmp_path / "b"), layout, f"--turbine={tmp_path / 'plain.csv'}"]
    assert main(plain) == 2 and "Set layouts.height" in capsys.readouterr().err
    assert main([*plain, "--set=layouts.height=70", "--set=turbines.diameter=80"]) == 0
    assert sizes(kazashio.load_case(tmp_path / "b").turbines) == [(70, 80)] * 3


@pytest.mark.parametrize(
    ("cell", "name"),
    [
        ("\x1b[32mNorth 1\x1b[0m", "North 1"),
        ("<b>North 1</b>&nbsp;", "North 1"),
        ("**North 1**", "North 1"),
        ("N<1> & *2*", "N<1> & *2*"),
    ],
)
def test_a_name_loses_only_the_formatting_that_it_was_copied_with(saved, cell, name):
    layout = read_layout(saved(f"name,x,y\nA,0,0\n{cell},500,0\n"))
    assert [row.name for row in layout.rows] == ["A", name]
    assert bool(layout.warnings) == (cell[0] in "<*")
