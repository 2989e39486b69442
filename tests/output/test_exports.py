"""Each export, read back by a library that did not write it."""

import io
import math
import zipfile
from xml.etree import ElementTree

import numpy as np
import pyproj
import pytest
import rasterio
import windkit
import xarray
from PIL import Image
from synthetic_results import EAST, NORTH, place, synthetic_results, turbine, write_case

from kazashio.energy.common.ratios import speed_ratios
from kazashio.energy.wind.climate import Wind
from kazashio.output.exports.catalogue import export_writers
from kazashio.output.exports.pywake import equal_steps
from kazashio.results.store import Variable

ZONE = pyproj.CRS("EPSG:32612")
TO_DEGREES = pyproj.Transformer.from_crs(ZONE, "EPSG:4326", always_xy=True)
TOP = EAST + 300, NORTH - 200  # off the middle of the map, so that a mirrored map fails
SCALE, SHAPE = 8.0, 2.5
FREQUENCIES = np.arange(1, 13) / 78  # of the sectors from north
CASE = (
    '[site]\nterrain = "hill.tif"\n[inflow]\ndirections = 12\n'
    + place("points", "mast", -1200, 900, 25)
    + turbine("a/b <&>\x01風", 0, 0)
)
KML = {"": "http://www.opengis.net/kml/2.2"}

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning:kazashio")


def weibull_wind():
    speed = SCALE * (-np.log((np.arange(2000) + 0.5) / 2000)) ** (1 / SHAPE)
    direction = (np.arange(48) * 7.5 - 11.25)[:, None] % 360
    share = np.repeat(FREQUENCIES, 4)[:, None] / 4 / speed.size
    return Wind(*(each.ravel() for each in np.broadcast_arrays(speed, direction, share)))


def shifted_results(folder, text=CASE):
    """The made-up hill, moved to TOP on a map that is wider than it is tall."""
    results = synthetic_results(write_case(folder, text), cells=61)
    for name, variable in results.variables.items():
        if variable.dims[-2:] == ("y", "x"):
            results.variables[name] = variable._replace(values=variable.values[..., 5:, :])
    results.variables["y"] = Variable(("y",), results["y"][5:] - 200, "m", "northing")
    for name, shift in (("x", 300), ("point_x", 300), ("point_y", -200)):
        results[name][:] += shift
    results.crs = ZONE.to_wkt()
    return results


def export(results, folder, mast="mast", wind=None):
    for name, write in export_writers(results, "<hill>", mast, wind).items():
        write(folder / name)
    return folder


@pytest.fixture(scope="module")
def exported(tmp_path_factory):
    """The wind veers by one whole sector everywhere but at the mast."""
    folder = tmp_path_factory.mktemp("風 exports")
    results = shifted_results(folder)
    results["point_turning"][..., 1] = 30
    results["map_turning"][:] += 30
    return results, export(results, folder, wind=weibull_wind())


def test_the_geotiff_has_the_highest_speed_up_on_the_hilltop(exported):
    results, folder = exported
    with rasterio.open(folder / "speed_up_25m.tif") as file:
        assert file.crs.to_epsg() == 32612 and file.descriptions[9] == "from 270°"
        west = file.read(10, masked=True)
        assert file.xy(*np.unravel_index(west.argmax(), west.shape)) == pytest.approx(TOP, abs=0.01)
        assert west[file.index(TOP[0] + 900, TOP[1])] < 0.8 and west.mask[0, 0]  # the lee
        assert west.max() == np.nanmax(results["map_speed_up"][9, 0, 1])


def test_the_netcdf_is_laid_out_as_pywake_wants(exported):
    results, folder = exported
    with xarray.open_dataset(folder / "pywake_site.nc") as site:
        assert site.Speedup.dims == site.Turning.dims == site.TI.dims == ("x", "y", "h", "wd")
        west = site.sel(wd=270, h=25)
        top = west.isel(west.Speedup.argmax(["x", "y"]))
        assert (top.x, top.y, top.Elevation, top.Turning) == (*TOP, 300, 30)
        mast, hub = results["point_speed"][9, 0]
        assert top.Speedup == pytest.approx(hub / mast)
        np.testing.assert_allclose(site.Sector_frequency, FREQUENCIES)
        np.testing.assert_allclose(site.Weibull_A, SCALE, rtol=2e-3)
        np.testing.assert_allclose(site.Weibull_k, SHAPE, rtol=5e-3)


def test_pywake_gets_exactly_equal_steps_from_any_map():
    axis = 4807000.3 + 400 / 3 * np.arange(-200, 201)
    assert np.ptp(np.diff(axis)) > 0 == np.ptp(np.diff(equal_steps(axis)))
    assert equal_steps(axis) == pytest.approx(axis, abs=1e-4, rel=0)


def test_the_tab_files_hold_the_mast_s_wind_and_carry_it_to_the_hub(exported):
    results, folder = exported
    mast, hub = (windkit.read_bwc(file, crs=4326) for file in sorted(folder.glob("*.tab")))
    np.testing.assert_allclose(mast.wdfreq.squeeze(), FREQUENCIES, atol=1e-5)
    np.testing.assert_allclose(hub.wdfreq.squeeze(), np.roll(FREQUENCIES, 1), atol=1e-5)
    mean = SCALE * math.gamma(1 + 1 / SHAPE)
    assert windkit.mean_wind_speed(mast).item() == pytest.approx(mean, rel=1e-3)
    ratio = results["point_speed"][:, 0, 1] / results["point_speed"][:, 0, 0]
    assert windkit.mean_wind_speed(hub).item() == pytest.approx(
        mean * FREQUENCIES @ ratio, rel=3e-3
    )
    place = hub.west_east.item(), hub.south_north.item(), hub.height.item()
    assert place == pytest.approx((*TO_DEGREES.transform(*TOP), 25), abs=1e-6)


def test_the_resource_grid_agrees_with_the_tab_file_on_the_hilltop(exported):
    folder = exported[1]
    grid = windkit.read_wwc(folder / "resource_25m.wrg", crs=32612).squeeze("height")
    speed = windkit.mean_wind_speed(grid)
    top = speed.argmax(["west_east", "south_north"])
    node = grid.isel(top)
    assert (node.west_east, node.south_north, node.site_elev, node.height) == (*TOP, 300, 25)
    np.testing.assert_allclose(node.wdfreq, np.roll(FREQUENCIES, 1), atol=1e-3)
    np.testing.assert_allclose(node.k, SHAPE, atol=0.03)
    hub = windkit.read_bwc(next(folder.glob("02_*.tab")), crs=4326)
    assert speed.isel(top) == pytest.approx(windkit.mean_wind_speed(hub).item(), rel=5e-3)
    header, *rows = (folder / "resource_25m.wrg").read_text().splitlines()
    assert len(rows) == math.prod(map(int, header.split()[:2]))
    assert {len(row) for row in rows} == {72 + 13 * 12}


def test_the_kmz_drapes_the_fastest_wind_on_the_hilltop_and_keeps_names_as_text(exported):
    with zipfile.ZipFile(exported[1] / "site.kmz") as kmz:
        root = ElementTree.fromstring(kmz.read(kmz.namelist()[0]))
        assert {each.text for each in root.iterfind(".//href", KML)} == set(kmz.namelist()[1:])
        overlay = root.find(".//GroundOverlay[name='from 270°']", KML)
        picture = Image.open(io.BytesIO(kmz.read(overlay.findtext("Icon/href", None, KML))))
    north, south, east, west = (float(each.text) for each in overlay.find("LatLonBox", KML))
    shade = np.array(picture)
    down, across = (np.argwhere(shade == shade.max()).mean(axis=0) + 0.5) / shade.shape
    reddest = west + across * (east - west), north - down * (north - south)
    assert reddest == pytest.approx(TO_DEGREES.transform(*TOP), abs=5e-4)
    assert picture.convert("RGBA").getpixel((0, 0))[3] == 0
    mark = root.findall(".//Placemark", KML)[1]
    assert mark.findtext("name", None, KML) == "a/b <&> 風"
    place = [float(each) for each in mark.findtext("Point/coordinates", None, KML).split(",")]
    assert place == pytest.approx([*TO_DEGREES.transform(*TOP), 25])


def test_wind_of_unknown_direction_is_divided_among_the_sectors(tmp_path):
    wind = Wind(np.array([5.2, 7.2]), np.array([np.nan, 359.0]), np.array([0.6, 0.4]))
    export(shifted_results(tmp_path), tmp_path, wind=wind)
    mast = windkit.read_bwc(tmp_path / "01_mast.tab", crs=4326).squeeze()
    np.testing.assert_allclose(mast.wdfreq, [0.45] + [0.05] * 11, atol=1e-5)
    assert mast.wsfreq.sel(sector=90, wsbin=5.5) == 1


def test_rotors_leave_no_wakes_in_what_a_layout_tool_gets(tmp_path):
    results = shifted_results(tmp_path, CASE.replace("= 12", "= [0, 90, 270]"))
    results.variables["map_undisturbed_speed"] = free = results.variables["map_speed"]
    results.variables["map_speed"] = free._replace(values=free.values / 2)
    with xarray.open_dataset(export(results, tmp_path, mast=None) / "pywake_site.nc") as site:
        assert site.wd.values.tolist() == [0, 90, 180, 270] and site.P.sum() == 1
        assert site.Speedup.sel(wd=90, h=10).max() == pytest.approx(1.6, abs=0.01)


def test_water_and_local_metres_get_only_what_applies(tmp_path):
    results = shifted_results(tmp_path, '[site]\ndepth = 40\n[flow]\nfluid = "sea"\n')
    results.crs = ""
    assert {name.rpartition(".")[2] for name in export_writers(results, "", None, None)} == {"tif"}
    with rasterio.open(export(results, tmp_path, None) / "speed_up_10m.tif") as file:
        assert file.crs is None and file.descriptions == ("towards 90°",)


@pytest.mark.parametrize(("first", "count", "exported"), [(15, 12, 24), (0, 7, 7), (0, 12, 12)])
def test_pywake_can_close_the_circle(tmp_path, first, count, exported):
    solved = [first + 360 * each / count for each in range(count)]
    results = shifted_results(tmp_path, CASE.replace("directions = 12", f"directions = {solved}"))
    with xarray.open_dataset(export(results, tmp_path, mast=None) / "pywake_site.nc") as site:
        wd = site.wd.values
    assert (wd[0], wd.size, 360 - wd[-1]) == (0, exported, wd[1])
    assert np.isclose(np.array(solved)[:, None], wd).any(axis=1).all()


def test_interpolating_the_maps_gives_the_mast_and_a_turbine_on_a_crest(tmp_path):
    text = CASE.replace(
        place("points", "mast", -1200, 900, 25), place("points", "mast", 90, 70, 20)
    )
    results = synthetic_results(write_case(tmp_path, text + turbine("crest", -110, 130)), cells=15)
    expected = speed_ratios(results, "mast").ratio
    x, y, h = (xarray.DataArray(results[f"point_{each}"]) for each in ("x", "y", "height"))

    def on_map(maps):
        axes = {"y": results["y"], "x": results["x"]}
        return xarray.DataArray(maps, axes, ("wd", "y", "x")).interp(x=x, y=y).values[:, 1:]

    raw = on_map(results["map_speed"][:, 0, -1]) / results["point_speed"][:, 0, 1:]
    assert raw.min() < 0.99
    fitted = on_map(speed_ratios(results, "mast", height=25).ratio)
    np.testing.assert_allclose(fitted, expected[:, 1:], rtol=1e-5)
    with xarray.open_dataset(export(results, tmp_path) / "pywake_site.nc") as site:
        np.testing.assert_allclose(site.Speedup.interp(x=x, y=y, h=h)[0], 1, rtol=1e-5)


def test_a_tab_file_has_at_most_50_bins_and_a_possible_latitude(tmp_path):
    results = shifted_results(tmp_path)
    results.crs, wind = None, weibull_wind()
    stormy = Wind(3 * wind.speed, wind.direction, wind.share)
    lines = (export(results, tmp_path, wind=stormy) / "01_mast.tab").read_text().splitlines()
    bins = np.loadtxt(lines[4:])
    assert [float(each) for each in lines[1].split()] == [0, 0, 25]
    assert bins[:, 0].tolist() == list(range(1, 51))
    np.testing.assert_allclose(bins[-1, 1:], 1000 * np.exp(-((49 / 24) ** SHAPE)), atol=0.6)
