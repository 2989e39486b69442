import pickle
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
from rasterio import Affine

from kazashio.errors import InputError
from kazashio.inputs.terrain.raster import Raster
from kazashio.inputs.terrain.terrain import open_terrain

X, Y = 500_000, 4_800_000
NORTH_UP = Affine(10, 0, X - 500, 0, -10, Y + 500)


def plane(x, y):
    return 1000 + 0.2 * (x - X) - 0.1 * (y - Y)


def centres(ground):
    rows, columns = np.indices(ground.values.shape)
    return ground.x0 + ground.cell * columns, ground.y0 + ground.cell * rows


def window(name, radius, cell, crs=None, centre=None):
    terrain = open_terrain(name, crs, centre)
    return terrain.window(terrain.frame.centre, radius, cell)


def test_a_raster_is_bilinear_and_clamped():
    ground = Raster(np.array([[0.0, 1], [2, 7]]), 10, 20, 2, np.ones((2, 2), bool))
    assert ground.at([10, 12, 11, -5, 99], [20, 20, 21, 21, 99]).tolist() == [0, 1, 2.5, 1, 7]
    assert ground.at(np.full((3, 1), 10), np.full(4, 22)).tolist() == [[2] * 4] * 3
    assert pickle.loads(pickle.dumps(ground)).at(11, 20) == 0.5


@pytest.mark.parametrize("cell", [1.7, 10, 13, 25, 70])
@pytest.mark.parametrize(
    "transform",
    [
        NORTH_UP,
        Affine(10, 0, X - 500, 0, 10, Y - 500),
        Affine(-10, 0, X + 500, 0, -25, Y + 1250),
        Affine(8, 6, X - 700, 6, -8, Y + 100),
    ],
    ids=["north up", "south up", "mirrored and oblong", "turned"],
)
def test_a_plane_stays_that_plane(geotiff, transform, cell):
    ground = window(geotiff(plane, transform), 200, cell)
    x, y = centres(ground)
    assert x.min() <= X - 200 and y.max() >= Y + 200
    assert ground.values == pytest.approx(plane(x, y), abs=1e-4)
    assert ground.known.all() and not ground.warnings


def test_a_finer_file_is_averaged_not_sampled(geotiff):
    levels = np.random.default_rng(1).uniform(0, 100, (99, 99))
    ground = window(geotiff(levels, Affine(10, 0, X, 0, -10, Y)), 480, 30)
    assert ground.values[::-1] == pytest.approx(levels.reshape(33, 3, 33, 3).mean(axis=(1, 3)))


def test_a_coarser_file_gives_smooth_slopes(geotiff):
    ground = window(geotiff(lambda x, y: 20 * np.sin((x - X) / 40), NORTH_UP), 200, 1)
    x = centres(ground)[0][:, 1:-1]
    slope = (ground.values[:, 2:] - ground.values[:, :-2]) / 2
    assert np.abs(slope - 0.5 * np.cos((x - X) / 40)).max() < 2e-4  # bilinear errs by 0.05


@pytest.mark.parametrize("west", [139.0, 179.95, 250.0])
def test_degrees_are_projected(geotiff, west):
    def slope(longitude, latitude):
        return 2000 * ((longitude - west) % 360) + 3000 * (latitude - 35)

    name = geotiff(slope, Affine(0.001, 0, west, 0, -0.001, 35.1), crs="EPSG:4326")
    terrain = open_terrain(name, None, ((west + 0.051 + 180) % 360 - 180, 35.05))
    ground = terrain.window(terrain.frame.centre, 2000, 150)
    assert ground.values == pytest.approx(slope(*terrain.frame.lonlat(*centres(ground))), abs=1e-3)
    assert terrain.resolution == pytest.approx(91.3, abs=0.2)
    assert terrain.bounds[2] - terrain.bounds[0] == pytest.approx(9300, abs=250)


def test_jacksboro_lies_the_right_way_up():
    from matplotlib import cbook

    with cbook.get_sample_data("jacksboro_fault_dem.npz") as sample:
        levels = sample["elevation"]
    row, column = np.unravel_index(levels.argmax(), levels.shape)
    summit = (-84.41375 + (column + 0.5) / 1200, 36.73291667 - (row + 0.5) / 1200)
    terrain = open_terrain("sample:jacksboro", None, summit)
    ground = terrain.window(terrain.frame.centre, 100, 5)
    assert ground.at(*terrain.frame.centre) == pytest.approx(1076, abs=0.01)
    assert "UTM zone 16N" in terrain.describe() and terrain.files[0].is_file()
    in_metres = open_terrain("sample:jacksboro", None, terrain.frame.centre)
    assert in_metres.frame == terrain.frame


@pytest.mark.parametrize(
    ("properties", "metres"),
    [
        ({"scales": 0.1, "offsets": 50}, 150),
        ({"units": "ft"}, 304.8),
        ({"units": "US survey foot", "scales": 2}, 609.6012),
        ({"crs": "EPSG:26912+8228"}, 304.8),
    ],
)
def test_scale_offset_and_vertical_unit(geotiff, properties, metres):
    name = geotiff(np.full((100, 100), 1000, np.int16), NORTH_UP, **properties)
    assert window(name, 50, 10).values == pytest.approx(metres, abs=1e-4)


def test_a_map_in_feet_with_no_unit_of_height_gives_a_warning(geotiff):
    name = geotiff(np.ones((50, 50)), Affine(30, 0, 6.5e6, 0, -30, 1.85e6), crs="EPSG:2229")
    assert open_terrain(name).resolution == pytest.approx(9.144, abs=0.01)
    assert "CRS in feet" in window(name, 50, 10).warnings[0]


def test_ground_past_a_ragged_edge_is_continuous(geotiff):
    def bitten(x, y):
        return np.where((x > X) & (abs(y - Y) < 300), np.nan, plane(x, y))

    ground = window(geotiff(bitten, NORTH_UP), 1000, 12)
    x, y = centres(ground)
    inside = (abs(x - X) <= 500) & (abs(y - Y) <= 500)
    clear = (abs(x - X) > 10) & (abs(abs(y - Y) - 300) > 10)
    assert (ground.known == inside & ~np.isnan(bitten(x, y)))[clear].all()
    # Copying the nearest ground would leave a 60 m cliff along the middle of the bite.
    assert max(np.abs(np.diff(ground.values, axis=axis)).max() for axis in (0, 1)) < 8
    assert ground.at(X + 950, Y - 950) == pytest.approx(plane(X + 500, Y - 500), abs=5)  # no sag
    assert ground.values.min() > 849 and ground.values.max() < 1151


@pytest.mark.parametrize(
    ("fill", "nodata", "words"),
    [
        (-1, -1, "9 nodata cells were filled"),
        (np.nan, None, "9 nodata cells were filled"),
        (-9999, None, "9 cells contain a nodata code"),
        (-3.4e38, None, "9 cells contain a nodata code"),
        (0, None, "9 cells are exactly 0"),
    ],
)
def test_small_voids_are_filled_and_named(geotiff, fill, nodata, words):
    def holed(x, y):
        return np.where((abs(x - X - 5) < 15) & (abs(y - Y - 5) < 15), fill, plane(x, y))

    ground = window(geotiff(holed, NORTH_UP, nodata=nodata), 200, 10)
    assert ground.values == pytest.approx(plane(*centres(ground)), abs=0.02)
    assert ground.known.all() and words in ground.warnings[0]


def test_the_sea_is_not_taken_for_nodata(geotiff):
    ground = window(geotiff(lambda x, y: np.maximum(0, x - X), NORTH_UP), 400, 10)
    assert ground.at(X - 300, Y) == pytest.approx(0, abs=1e-6)
    assert not ground.warnings


def test_site_crs_is_for_files_with_none(geotiff):
    name = geotiff(plane, NORTH_UP, crs=None)
    assert open_terrain(name).frame.crs == ""
    assert open_terrain(name, "EPSG:32612").frame.lonlat(X, Y)[0] == pytest.approx(-111)
    with pytest.raises(InputError, match="cannot be degrees"):
        open_terrain(name, "EPSG:4326")
    name = geotiff(plane, NORTH_UP)
    assert open_terrain(name, "+proj=utm +zone=12 +datum=WGS84").frame.centre == (X, Y)
    for other in ("EPSG:32613", "EPSG:4326", "local"):
        with pytest.raises(InputError, match=r"site.crs: the file is in WGS 84 / UTM zone 12N"):
            open_terrain(name, other)


def test_degrees_with_no_system_need_site_crs(geotiff):
    name = geotiff(np.ones((9, 9)), Affine(0.001, 0, 7, 0, -0.001, 44), crs=None)
    for crs in (None, "EPSG:32632"):
        with pytest.raises(InputError, match=r"looks like degrees. Set site.crs"):
            open_terrain(name, crs)
    assert open_terrain(name, "EPSG:4326").resolution == pytest.approx(80.2, abs=0.1)
    assert open_terrain(name, "local").resolution == 0.001


def test_a_centre_outside_the_file_is_refused_with_a_hint(geotiff):
    with pytest.raises(InputError, match=r"x -84.41375 to .* swapped.*\[-84.2, 36.6\]"):
        open_terrain("sample:jacksboro", None, (36.6, -84.2))
    name = geotiff(plane, NORTH_UP)
    with pytest.raises(InputError, match=r"in degrees.*\[500000, 4799\d\d\d\]"):
        open_terrain(name, None, (-111, 43.35))
    with pytest.raises(InputError, match="spans x 499500 to 500500"):
        open_terrain(name, None, (0, 1e6))


def test_files_with_no_ground_are_refused(geotiff, tmp_path):
    with pytest.raises(InputError, match="no such file"):
        open_terrain(str(tmp_path / "none.tif"))
    with pytest.raises(InputError, match="sample:jacksboro"):
        open_terrain("sample:jackboro")
    with pytest.raises(InputError, match="every cell is nodata"):
        open_terrain(geotiff(np.zeros((9, 9)), NORTH_UP, nodata=0))
    name = geotiff(lambda x, y: np.where(x < X - 400, 5.0, np.nan), NORTH_UP)
    for radius in (50, 350):  # the wider one has data in the margin that is read, but not within
        with pytest.raises(InputError, match="every cell around the site is nodata"):
            window(name, radius, 10)


@pytest.mark.parametrize("kept", [0, 6, 100, 400, 30_000])
def test_a_cut_file_is_refused(geotiff, kept):
    path = Path(geotiff(plane, NORTH_UP))
    path.write_bytes(path.read_bytes()[:kept])
    with pytest.raises(InputError, match=r"dem\.tif"):
        window(str(path), 500, 10)


def test_big_butte_has_its_summit_in_place(data):
    terrain = open_terrain(str(data / "files/elevation/windninja_big_butte_small.tif"))
    summit = 332006.5225 + 136.5 * 30.92361, 4811267.578 - 143.5 * 30.92361
    assert terrain.window(summit, 100, 10).at(*summit) == pytest.approx(2301, abs=0.01)


def test_undeclared_nodata_zeros_make_no_cliff(data):
    ground = window(str(data / "files/elevation/windninja_geog.tif"), 16_000, 300)
    assert ground.values.min() > 1700
    assert "413 cells are exactly 0" in ground.warnings[0]


def test_bolund_is_extended_as_flat_water(data):
    ground = window(str(data / "bolund/Bolund.grd"), 400, 2, centre=(0, 0))
    assert ground.at([-390, 0], [0, 390]) == pytest.approx(0.75, abs=0.02)
    assert ground.values.max() == pytest.approx(11.8, abs=0.05)


def test_a_huge_file_is_read_by_window(data):
    name = str(data / "files/land_cover/ESA_WorldCover_10m_2021_v200_N00E006_Map.tif")
    terrain = open_terrain(name, None, (6.6, 0.3))
    tracemalloc.start()
    ground = terrain.window(terrain.frame.centre, 15_000, 200)  # ten million cells of the file
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 60e6
    assert ground.known.all()
