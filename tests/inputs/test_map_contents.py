"""What a map holds is decided from its content, and an assumption is stated."""

import shutil

import numpy as np
import pytest
import rasterio
from inputs.samples import WASP_MAP, geojson, gsi, square
from rasterio import Affine

from kazashio.case.reading import TerrainReading
from kazashio.errors import InputError
from kazashio.inputs.cover.canopy import open_canopy
from kazashio.inputs.cover.footprints import read_footprints
from kazashio.inputs.cover.roughness import open_roughness
from kazashio.inputs.inspect.inspect import inspect_file
from kazashio.inputs.terrain.terrain import open_terrain
from kazashio.inputs.terrain.wasp_map import read_wasp_map

X, Y = 500_000, 4_800_000
FRAME = open_terrain(None, "EPSG:32612", (X, Y)).frame
COLUMN = np.indices((100, 100))[1]


def cells(size):
    return Affine(size, 0, X - 50 * size, 0, -size, Y + 50 * size)


def cover(geotiff, codes, name="map.tif", size=100):
    path = geotiff(np.take(codes, COLUMN // 10 % len(codes)).astype("uint8"), cells(size))
    return shutil.move(path, path.replace("地形 dem.tif", name))


@pytest.mark.parametrize(
    ("name", "codes", "west", "is_assumed"),
    [
        ("ESACCI-LC-L4.tif", [70, 10], 1.5, False),
        ("map.tif", [70, 210], 1.5, True),
        ("PROBAV_LC100.tif", [80, 40], 0.001, False),
        ("CLMS_CLCplus_2021.tif", [10, 2], 0.0002, False),
    ],
)
def test_legends(geotiff, name, codes, west, is_assumed):
    found = open_roughness(cover(geotiff, codes, name), FRAME).window((X, Y), 1000, 50)
    assert np.exp(found.at(X - 500, Y)) == pytest.approx(west, rel=1e-5)
    assert any("site.land_cover" in each for each in found.warnings) == is_assumed


@pytest.mark.parametrize(("name", "codes"), [("CLCD_v01_2020.tif", [5, 2]), ("map.tif", [70, 10])])
def test_a_legend_is_asked_for_where_several_fit(geotiff, name, codes):
    with pytest.raises(InputError, match=r"would fit.*site.land_cover"):
        open_roughness(cover(geotiff, codes, name), FRAME)


def test_classes_are_not_taken_for_terrain(geotiff):
    path = cover(geotiff, [10, 70, 210, 130, 11])
    assert inspect_file(path)["kind"] == "land_cover"
    assert "classes of land cover" in open_terrain(path).contents.warnings[0]
    assert not open_terrain(geotiff((COLUMN // 10).astype("int16"), cells(10))).contents.warnings


def test_sea_temperature_is_not_taken_for_terrain(geotiff):
    path = geotiff(280 + COLUMN / 9, cells(10))
    with rasterio.open(path, "r+") as file:
        file.update_tags(1, long_name="sea surface temperature", units="kelvin")
    with pytest.raises(InputError, match="not heights"):
        open_terrain(path)


@pytest.mark.parametrize(("keys", "sea"), [({}, 0), ({"terrain_fill": 0}, 80)])
def test_a_sea_that_is_marked_as_no_data_stays_under_its_cliff(geotiff, keys, sea):
    path = geotiff(np.where(COLUMN < 50, 0, 80).astype("float32"), cells(10), nodata=0)
    found = open_terrain(path, reading=TerrainReading(**keys)).window((X, Y), 400, 10)
    assert found.at(np.array([X - 200, X + 200]), Y) == pytest.approx([sea, 80])
    assert ("read as the sea" in " ".join(found.warnings)) == (not keys)


@pytest.mark.parametrize("code", [32617, 32733, 23032, 27700, 2154])
def test_the_system_that_windkit_names_in_a_wasp_map_is_used(tmp_path, code):
    import geopandas
    import pyproj
    import shapely
    import windkit

    contour = shapely.LineString([(X, Y), (X + 100, Y), (X, Y + 100)])
    lines = geopandas.GeoDataFrame({"elev": [10.0]}, geometry=[contour], crs=code)
    windkit.elevation_map_to_file(lines, tmp_path / "hill.map")
    assert pyproj.CRS(read_wasp_map(tmp_path / "hill.map").crs).to_epsg() == code


def test_an_unknown_system_in_a_wasp_map_draws_a_warning(saved):
    text = WASP_MAP.replace("made up", "+hill | Lunar Grid Zone 3 (Tranquility) | editor")
    assert "Lunar Grid" in read_wasp_map(saved(text)).warnings[0]


@pytest.mark.parametrize(
    ("crs", "unit", "height"), [(8767, None, 20.12), (2263, None, 66), (2263, "ft", 20.12)]
)
def test_heights_of_buildings_on_a_map_in_feet(tmp_path, crs, unit, height):
    import geopandas
    import shapely

    plan = shapely.box(1e6, 2e5, 1e6 + 99, 2e5 + 99)
    geopandas.GeoDataFrame({"height": [66]}, geometry=[plan], crs=crs).to_file(tmp_path / "a.gpkg")
    frame = open_terrain(None, "EPSG:32618", (588_700, 4_507_900)).frame
    found = read_footprints(tmp_path / "a.gpkg", frame, unit=unit)
    assert found.heights == pytest.approx([height], abs=0.01)
    assert ("building_height_unit" in " ".join(found.warnings)) == (unit is None)


def test_a_shaded_picture_is_too_steep_for_terrain(geotiff):
    path = geotiff(np.random.default_rng(0).integers(0, 255, (100, 100), "uint8"), cells(30))
    assert "steeper than 45°" in open_terrain(path).contents.warnings[0]
    assert not open_terrain(path, reading=TerrainReading(terrain_unit="m")).contents.warnings


def test_per_cent_of_cover_is_too_tall_for_trees(geotiff):
    path = cover(geotiff, [0, 35, 95])
    assert "per cent of cover" in open_canopy(path, FRAME).warnings[0]
    assert not open_canopy(path, FRAME, unit="m").warnings


def test_cells_that_gsi_marks_as_sea_are_at_sea_level(saved):
    tile = gsi(139, [-9999, 80, 80, -9999, 80, 80]).replace("地表面,-9999", "海水面,-9999")
    found = inspect_file(saved(tile))
    assert (found["min"], found["voids"]) == (0, 0)


def test_points_whose_x_and_y_are_in_feet(saved):
    text = "x (ft),y (ft),z (ft)\n0,0,0\n1000,0,0\n0,1000,0\n1000,1000,100\n"
    assert open_terrain(saved(text)).resolution == pytest.approx(304.8)


@pytest.mark.parametrize("west", [0, -180])
def test_terrain_round_the_globe_has_ground_on_both_sides_of_its_seam(geotiff, west):
    heights = np.full((20, 3600), 100, "float32")
    path = geotiff(heights, Affine(0.1, 0, west, 0, -0.1, 51), crs="EPSG:4326")
    terrain = open_terrain(path, centre=(west + 0.001, 50))
    ground = terrain.window(terrain.frame.centre, 3000, 200)
    assert ground.known.all() and ground.at(*terrain.frame.centre) == pytest.approx(100)


def test_storeys_show_that_heights_are_in_feet(saved):
    path = saved(geojson(([square(X, Y, 30)], {"height": 66, "levels": 6})))
    assert "11 m for each storey" in " ".join(read_footprints(path, FRAME).warnings)
