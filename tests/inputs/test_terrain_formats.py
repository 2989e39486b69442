"""Points, contours, GSI tiles, mosaics, and the keys that say what heights mean."""

from pathlib import Path

import numpy as np
import pytest
from inputs.samples import WASP_MAP, gsi, zipped
from rasterio import Affine

from kazashio import load_case
from kazashio.case.reading import TerrainReading
from kazashio.energy.wind.sources import location_of
from kazashio.errors import InputError
from kazashio.inputs.terrain import scattered
from kazashio.inputs.terrain.files import open_dem
from kazashio.inputs.terrain.terrain import open_terrain

X, Y = 500_000, 4_800_000
ESRI = "ncols 2\nnrows 2\nxllcorner 500000\nyllcorner 4800000\ncellsize 10\n1 2\n3 4\n"
PROBES = X + np.array([-150.0, -3, 4, 170]), Y + np.array([90.0, 0, -160, 30])


def plane(x, y):
    return 1000 + 0.2 * (x - X) - 0.1 * (y - Y)


def ground(path, centre=(X, Y), radius=200, **keys):
    terrain = open_terrain(str(path), None, centre, TerrainReading(**keys))
    return terrain.window(centre, radius, 10)


def whole(source):
    (levels,) = source.strips(range(0, source.shape[0], source.shape[0]), range(source.shape[1]))
    return levels


def cloud(count=300):
    x, y = np.random.default_rng(1).uniform(-400, 400, (2, count)).round(2) + np.array([[X], [Y]])
    return zip(x, y, plane(x, y).round(4), strict=True)


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("", "{x} {y} {z}"),
        ("# survey, 2024\n# of the wind farm\n", "{x}\t{y}\t{z}\r"),
        ("X,Y,Z\n", "{x}, {y}, {z}"),
        ("id;Northing;Easting;Elevation (m)\n", "{n};{y};{x};{z}"),
        ("", "{n} {x} {y} {z}"),
    ],
)
@pytest.mark.parametrize("mark", ".,")
def test_scattered_points(saved, header, row, mark):
    mark = "." if "," in row else mark
    rows = (row.format(n=n, x=x, y=y, z=z) for n, (x, y, z) in enumerate(cloud()))
    read = ground(saved(header + "\n".join(rows).replace(".", mark)))
    assert read.at(*PROBES) == pytest.approx(plane(*PROBES), abs=0.01)


def test_a_dense_cloud_is_thinned_without_bending_a_plane(saved, monkeypatch):
    monkeypatch.setattr(scattered, "MAX_VERTICES", 200)
    read = ground(saved("".join(f"{x} {y} {z}\n" for x, y, z in cloud(2000))))
    assert read.at(*PROBES) == pytest.approx(plane(*PROBES), abs=0.01)


def test_points_on_a_lattice_keep_their_own_cells(saved):
    rows = [f"{x} {y} {x + y}" for x in (0, 10, 20) for y in (50, 25, 0) if (x, y) != (10, 25)]
    source = open_dem(str(saved("\n".join(rows))))
    assert (source.bounds, source.cell) == ((-5, -12.5, 25, 62.5), (10, 25))
    assert whole(source)[1] == pytest.approx([25, np.nan, 45], nan_ok=True)


def test_contours_with_a_spot_height(saved):
    read = ground(saved(WASP_MAP), (0, 0), 190, terrain_cell=2)
    assert read.at([150, 0, 50], [0, -150, 0]) == pytest.approx([20, 20, 35], abs=0.1)


def test_askervein_s_contours_give_its_grid(data):
    top = (75387, 23735)
    drawn, gridded = (
        ground(data / "askervein" / name, top, 600).values
        for name in ("askervein_elevation-roughness.map", "dem_10m.asc")
    )
    assert np.sqrt(np.mean((drawn - gridded) ** 2)) < 0.3


@pytest.mark.parametrize("encoding", ["utf-8", "cp932"])
def test_gsi_tiles_start_late_end_early_and_join(saved, encoding):
    tiles = {"east.xml": gsi(139.003, [7, -9999, 9]), "west.xml": gsi(139, [2, 3, 4, 5], "1 0")}
    inner = zipped({name: text.encode(encoding) for name, text in tiles.items()})
    source = open_dem(str(saved(zipped({"FG-GML.zip": inner}))))
    assert source.bounds == pytest.approx((139, 35, 139.006, 35.002)) and "JGD2011" in source.crs
    expected = [[np.nan, 2, 3, 7, np.nan, 9], [4, 5, np.nan, np.nan, np.nan, np.nan]]
    assert whole(source) == pytest.approx(np.array(expected), nan_ok=True)


@pytest.fixture
def tiles(geotiff, tmp_path):
    """The plane's west half in cells of 10 m, and its east half in cells of 25 m."""
    (folder := tmp_path / "tiles").mkdir()
    for name, cell, west in (("west.tif", 10, X - 500), ("east.tif", 25, X - 50)):
        shape = (1000 // cell, 500 // cell)
        Path(geotiff(plane, Affine(cell, 0, west, 0, -cell, Y + 500), shape)).rename(folder / name)
    return folder


def test_tiles_as_a_folder_a_zip_or_a_list(tiles, saved):
    packed = saved(zipped({file.name: file.read_bytes() for file in tiles.iterdir()}))
    listed = ground(tiles / "east.tif", terrain_tiles=[tiles / "west.tif"])
    for read in (ground(tiles), ground(packed), listed):
        assert read.at(*PROBES) == pytest.approx(plane(*PROBES), abs=1e-3) and read.known.all()


def test_a_mast_may_stand_on_any_listed_tile(tiles):
    site = f'terrain = "east.tif"\nterrain_tiles = ["west.tif"]\ncentre = [{X - 300}, {Y}]'
    mast = f'name = "mast"\nat = [{X - 300}, {Y}]\nheight = 10'
    climate = 'file = "wind.csv"\nat = "mast"'
    text = f"[site]\n{site}\n[[points]]\n{mast}\n[climate]\n{climate}\n"
    (tiles / "case.toml").write_text(text, encoding="utf-8")
    case, west = load_case(tiles), open_terrain(str(tiles / "west.tif")).frame
    found = location_of(case, case.climate, case.points[0], "climate", "the lamps need")
    assert found == pytest.approx(np.ravel(west.lonlat(X - 300, Y)))


def test_a_damaged_tile_is_not_skipped(tiles):
    (tiles / "licence.pdf").write_bytes(b"%PDF\0\0")
    assert '"licence.pdf"' in ground(tiles).warnings[0]
    (tiles / "north.tif").write_bytes(b"")
    with pytest.raises(InputError, match=r"north\.tif"):
        ground(tiles)


def test_a_zipped_grid_keeps_its_sidecar(saved):
    from pyproj import CRS

    files = {"a/dem.asc": ESRI, "a/dem.prj": CRS("EPSG:32612").to_wkt("WKT1_ESRI")}
    source = open_dem(str(saved(zipped(files))))
    assert "12N" in source.crs and whole(source).tolist() == [[1, 2], [3, 4]]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_text_grid_as_windows_saves_it(saved, encoding):
    path = saved(ESRI.upper().replace("3 4", "3,5 4").replace("\n", "\r\n"), encoding, "a.asc")
    source = open_dem(str(path))
    assert whole(source).tolist() == [[1, 2], [3.5, 4]] and source.files == (path,)


def test_a_zipped_srtm_tile(saved):
    levels = np.zeros((1201, 1201), ">i2")
    levels[0, 3] = 321
    source = open_dem(str(saved(zipped({"N43E007.hgt": levels.tobytes()}))))
    assert source.position(0.5, 0.5) == pytest.approx((7, 44)) and whole(source)[0, 3] == 321


def test_keys_for_feet_depths_fill_and_the_sea(geotiff):
    levels = np.full((100, 100), 100.0)
    levels[:, 60:], levels[50, 40] = 7, -9999
    name = geotiff(levels, Affine(10, 0, X - 500, 0, -10, Y + 500))
    keys = {"terrain_unit": "ft", "terrain_positive": "down", "terrain_fill": 7}
    read = ground(name, **keys)
    assert read.values == pytest.approx(-30.48) and "nodata code" in read.warnings[0]
    read = ground(name, **keys, terrain_void_level=0)
    assert read.at([X - 100, X + 180], Y) == pytest.approx([-30.48, 0])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("0 0 1\n9 0 2\n0 9 3\n9 9\n", "line 4: '9 9' is not 3 numbers"),
        (ESRI.replace("3 4", "3 x"), "line 7: 'x' is not a number"),
        (ESRI.replace("3 4", "3 4 5"), "5 cells, not the 2 × 2"),
        ("DSAA\n2 2\n0 10\n0 10\n1 4\n1 2\n3\n", "3 cells, not the 2 × 2"),
        ("0 0 1\n1 1 2\n2 2 3\n", "cover no area"),
        (WASP_MAP[:-5], "should have 1 points"),
        (gsi(139, range(7)), "more heights than the tile has cells"),
        (gsi(139, [1]).replace("jgd2024", "tokyo"), "coordinate system"),
        (zipped({"a.xml": gsi(139, [1]), "b.xml": gsi(145, [1])}), "far apart"),
        (zipped({"notes.txt": "none"}), "contains no terrain"),
    ],
)
def test_refusals(saved, text, words):
    with pytest.raises(InputError, match=words):
        open_dem(str(saved(text)))
