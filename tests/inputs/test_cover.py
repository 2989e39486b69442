"""Roughness, land cover, footprints and forest."""

import json
import tracemalloc

import numpy as np
import pytest
import shapely
from inputs.samples import WASP_MAP, box_triangles, geojson, square, stl, zipped
from rasterio import Affine

from kazashio.errors import InputError
from kazashio.inputs.cover.canopy import open_canopy
from kazashio.inputs.cover.footprints import read_footprints
from kazashio.inputs.cover.land_cover import BUILT_IN, read_scheme
from kazashio.inputs.cover.roughness import open_roughness
from kazashio.inputs.terrain.frame import Frame
from kazashio.inputs.terrain.terrain import open_terrain

X, Y = 500_000, 4_800_000
CELLS = Affine(10, 0, X - 500, 0, -10, Y + 500)
LOCAL = Frame()


def frame_at(crs="EPSG:32612", centre=(X, Y)):
    return open_terrain(None, crs, centre).frame


def halves(west, east, kind="uint8"):
    return np.where(np.indices((100, 100))[1] < 50, west, east).astype(kind)


def lengths(path, frame, x, y, **keys):
    mapped = open_roughness(path, frame, **keys).window(frame.centre, 300, 20)
    return np.exp(mapped.at(x, y))


@pytest.mark.parametrize(
    ("stored", "classes", "west", "east"),
    [
        (halves(0, 0.5, "float32"), None, 0.0002, 0.5),
        (halves(10, 80), None, 1.0, 0.0002),
        (halves(312, 211, "int16"), None, 1.2, 0.05),
        (halves(24, 12), "corine", 1.2, 0.05),
        (halves(42, 82), None, 1.2, 0.05),
        (halves(1, 2), {"1": 0.01, "2": 0.4}, 0.01, 0.4),
    ],
)
def test_a_cell_has_the_mean_of_the_logarithm(geotiff, stored, classes, west, east):
    read = lengths(geotiff(stored, CELLS), frame_at(), [X - 99, X, X + 99], Y, classes=classes)
    assert read == pytest.approx([west, np.sqrt(west * east), east], rel=1e-6)


@pytest.mark.parametrize(
    "table", ["code;name;z0\n1;grass;0,01\n2;wood;0,4\n", '{"1": {"z0": 0.01}, "2": 0.4}']
)
def test_the_user_s_table_of_classes(geotiff, saved, table):
    read = lengths(geotiff(halves(1, 2), CELLS), frame_at(), X + 99, Y, classes=saved(table))
    assert read == pytest.approx(0.4)


@pytest.mark.parametrize(
    ("stored", "classes", "words"),
    [
        (halves(10, 77), "worldcover", "the codes 77 are not in ESA WorldCover"),
        (halves(1, 2), None, "do not show which scheme"),
        (halves(0.1, 25.5, "float32"), None, "roughness length of 25.5 m"),
        (halves(1, 2), "corinne", "neither a scheme nor a file"),
    ],
)
def test_bad_land_cover(geotiff, stored, classes, words):
    with pytest.raises(InputError, match=words):
        lengths(geotiff(stored, CELLS), frame_at(), X, Y, classes=classes)


def test_polygons_put_the_pond_on_the_wood_and_name_bare_ground(saved):
    path = saved(
        geojson(([square(-50, -50, 100)], {"z0": 0}), ([square(-200, -200, 400)], {"z0": 1}))
    )
    assert lengths(path, LOCAL, [0, 140, 280], 0, background=0.1) == pytest.approx([0.0002, 1, 0.1])
    assert "background_roughness" in open_roughness(path, LOCAL).window((0, 0), 300, 20).warnings[0]


def test_a_wasp_line_has_a_roughness_on_each_hand(saved):
    mapped = open_roughness(saved(WASP_MAP), LOCAL).window((0, 0), 160, 40)
    assert np.exp(mapped.at([0, 160], [0, 160])) == pytest.approx([0.03, 0.0002])


def test_the_built_in_corine_is_dtu_s(data):
    table = json.loads((data / "files/land_cover/corine_DTU.json").read_text())
    for code in map(str, range(1, 45)):
        assert BUILT_IN["corine"].roughness[code] == table[code]["z0"]


@pytest.mark.parametrize(
    ("name", "centre", "scheme"),
    [
        ("ESA_WorldCover_10m_2021_v200_N00E006_Map.tif", (6.72, 0.34), "worldcover"),
        ("clc-aachen_clipped.tif", (6.2, 50.8), "corine"),
        ("zion_nlcd2011.tif", (-113.0, 37.3), "nlcd"),
    ],
)
def test_real_land_cover_lies_where_rasterio_puts_it(data, name, centre, scheme):
    import rasterio
    from rasterio.warp import transform

    path, frame = data / "files/land_cover" / name, frame_at("EPSG:4326", centre)
    tracemalloc.start()
    mapped = open_roughness(path, frame).window(frame.centre, 2000, 10)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    rows, columns = np.random.default_rng(1).integers(0, 400, (2, 200))
    x, y = mapped.x0 + 10 * columns, mapped.y0 + 10 * rows
    with rasterio.open(path) as file:
        codes = list(file.sample(zip(*transform(frame.crs, file.crs, x, y), strict=True)))
    expected = [BUILT_IN[scheme].roughness[str(code[0])] or 0.0002 for code in codes]
    assert len(set(expected)) > 2 and peak < 100e6
    assert np.isclose(np.exp(mapped.values[rows, columns]), expected).mean() > 0.75


def test_footprints_are_repaired_and_do_not_overlap(saved):
    bow_tie = [[100, 0], [110, 10], [110, 0], [100, 10], [100, 0]]
    text = geojson(
        ([square(0, 0, 30), square(10, 10, 10)], {"name": "court", "height": "40 ft"}),
        ([square(25, 0, 10)], {"name": "tower", "height": 50}),
        ([bow_tie], {"name": "<b>", "building:levels": 2}),
    )
    read = read_footprints(saved(text), LOCAL)
    assert read.names == ("court", "tower", "<b>, part 1", "<b>, part 2")
    assert read.heights == pytest.approx([12.192, 50, 6, 6])
    assert [one.area for one in read.polygons] == [750, 100, 25, 25]
    notes = " ".join(read.warnings)
    assert all(words in notes for words in ("repaired", "3 m for each", '"court" overlap'))


def test_footprints_with_no_height_or_in_another_system(saved):
    path = saved(geojson(([square(-111, 43.3528, 1e-4)], {"use": "shed"})))
    with pytest.raises(InputError, match=r'\("use"\). Set site.building_height_field'):
        read_footprints(path, frame_at())
    read = read_footprints(path, frame_at(), default_height=4)
    assert read.polygons[0].bounds[:2] == pytest.approx((X, Y), abs=10)
    with pytest.raises(InputError, match=r"local metres. Set site.crs"):
        read_footprints(path, LOCAL, default_height=4)
    with pytest.raises(InputError, match="km from the site's centre"):
        read_footprints(path, frame_at(centre=(X, Y + 5e5)), default_height=4)


@pytest.mark.parametrize("name", ["町 a.shp", "町 a.gpkg", "町 a.zip"])
def test_vector_formats(tmp_path, saved, name):
    from pyogrio.raw import write

    path, shapes = (
        tmp_path / name.replace(".zip", ".shp"),
        shapely.to_wkb([shapely.box(X, Y, X + 5, Y + 8)]),
    )
    write(path, shapes, [np.array([9.0])], ["HGT"], geometry_type="Polygon", crs="EPSG:32612")
    if name.endswith(".zip"):
        path = saved(
            zipped({f"in/a{one.suffix}": one.read_bytes() for one in tmp_path.iterdir()}), name=name
        )
    read = read_footprints(path, frame_at())
    assert (read.polygons[0].area, read.heights.tolist()) == (40, [9])


@pytest.mark.parametrize("binary", [False, True])
def test_a_mesh_becomes_its_roofs(saved, binary):
    mesh = stl(
        box_triangles(0, 0, 20, 5) + box_triangles(5, 5, 10, 12) + box_triangles(50, 0, 4, 3),
        binary,
    )
    read = read_footprints(saved(mesh), LOCAL)
    assert sorted(zip(read.heights, shapely.area(read.polygons), strict=True)) == [
        (3, 16),
        (5, 300),
        (12, 100),
    ]
    with pytest.raises(InputError, match="truncated"):
        read_footprints(saved(mesh[:-70], name="cut.stl"), LOCAL)


@pytest.mark.parametrize(
    ("name", "crs", "centre", "tallest"),
    [
        ("kawasaki_bd_demo.json", "EPSG:4326", (139.7, 35.53), 96),
        ("OKCSmallDomainJU2003.shp", "EPSG:26914", (634700, 3925900), 113.5),
        ("xie_castro_2008.stl", None, (80, 80), 17.2),
    ],
)
def test_real_footprints(data, name, crs, centre, tallest):
    frame = frame_at(crs, centre)
    read = read_footprints(data / "files/buildings" / name, frame)
    whole = shapely.union_all(read.polygons)
    assert shapely.is_valid(read.polygons).all() and read.heights.max() == pytest.approx(tallest)
    assert whole.area == pytest.approx(shapely.area(read.polygons).sum())
    assert whole.distance(shapely.Point(frame.centre)) < 500


def test_forest_from_heights_a_mask_or_polygons(geotiff, saved):
    def forest(path, **keys):
        share, height = open_canopy(path, frame_at(), **keys).window((X, Y), 200, 20)
        return share.at([X - 99, X, X + 99], Y).tolist(), height.at([X, X + 99], Y).tolist()

    expected = ([1, 0.5, 0], [18, 18])
    assert forest(geotiff(halves(18, 1), CELLS)) == expected
    assert forest(saved(geojson(([square(X - 600, Y - 300, 600)], {"height": 18})))) == expected
    assert forest(geotiff(halves(1, 0), CELLS), default_height=18) == expected
    with pytest.raises(InputError, match=r"Set site.forest_height"):
        forest(geotiff(halves(1, 0), CELLS))
    with pytest.raises(InputError, match="not above the sea"):
        forest(geotiff(lambda x, y: x - X + 900, CELLS))


@pytest.mark.parametrize("text", ["code,z0 (cm)\n1,3\n", "code;roughness_mm\n1;30\n", "1 0.03\n"])
def test_a_table_of_classes_in_any_unit(saved, text):
    assert read_scheme(saved(text)).roughness == pytest.approx({"1": 0.03})
