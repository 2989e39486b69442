"""Real files give the figures that rasterio and pandas found in them."""

import json

import pytest

from kazashio.errors import InputError
from kazashio.inputs.inspect.inspect import inspect_file

MPH = 0.44704
TERRAIN = {  # min, max, mean, voids
    "windninja_big_butte_small.tif": (1527, 2301, 1646.703, 0),
    "windninja_geog.tif": (0, 3627.917, 2121.354, 0),
    "windninja_some_nodata.tif": (1733.174, 3602.768, 2257.981, 10),
    "windninja_no_srs.tif": (1077, 1088, 1082.25, 0),
    "zion_srtm.tif": (1024, 2892, 1842.548, 0),
    "meras_100m_dem_feet.tif": (101.3879, 149.0898, 126.8116, 16766),
    "hugo_site.asc": (1660, 1711, 1689.57, 2028),
    "SRTMGL3_colorado.asc": (2186, 3345, 2727.39, 0),
    "utm_terrain.xyz": (0, 90, 45, 0),
    "N43E007.hgt": (-16, 2060, 157.8109, 4),
    "FG-GML-3624-30-DEM5B.zip": (-0.1, 20.21, 10.22522, 450 * 675 - 134630),
    "FG-GML-3926-76-DEM10B-20161001.xml": (0, 16.6, 3.739057, 843750 - 297),
    "Ridge area   Sector All   Height 30m   Elevation.grd": (200.1461, 600.0005, 433.8597, 359),
}
RECORDS = {  # records, mean speed, commonest direction, start
    "wind/symprotest.txt": (5, 7.4726, 150, "2018-06-22T00:00:00"),
    "wind/SDR_006620090207041.txt": (144, 11.9174, 330, "2009-02-07T00:00:00"),
    "wind/SDR_StMary_2008_daily_files.tar.xz": (52056, 6.1120, 0, "2008-01-01T00:00:00"),
    "wind/USDOE_beresford_051201.csv": (4720, 11.8589 * MPH, 120, "2005-12-01T16:40:00"),
    "wind/campbell_scientific_demo_data1.csv": (188, 9.5648, 240, "2016-01-09T15:30:00Z"),
    "wind/windographer_demo_data1.txt": (188, 9.5648, 240, "2016-01-09T15:30:00Z"),
    "wind/jma_tsujido_data.csv": (14208, 3.0792, 30, "2025-01-01T01:00:00"),
    "wind/jma_obsdl_amedas_haneda_2020_01_01.csv": (24, 4.5583, 330, "2020-01-01T01:00:00"),
    "wind/010230-99999-2021": (500, 1.3626, 90, "2021-01-01T00:20:00Z"),
    "currents/s08010.json": (18890, 0.477757, 0, "2016-11-08T12:04:00Z"),
}
FIGURES = {
    **{
        f"elevation/{name}": dict(zip(("min", "max", "mean", "voids"), figures, strict=True))
        for name, figures in TERRAIN.items()
    },
    **{
        name: dict(zip(("records", "mean_speed", "commonest_direction", "start"), one, strict=True))
        for name, one in RECORDS.items()
    },
    "land_cover/ESA_WorldCover_10m_2021_v200_N00E006_Map.tif": {"min": 10, "max": 95},
    "land_cover/clc-aachen_clipped.tif": {"scheme": "CORINE", "classes": 27, "max": 41},
    "land_cover/zion_nlcd2011.tif": {"scheme": "NLCD", "classes": 14, "min": 11},
    "land_cover/corine_DTU.json": {"classes": 47},
    "buildings/kawasaki_bd_demo.json": {"features": 1374, "mean_height": 24.47089},
    "buildings/OKCSmallDomainJU2003.shp": {"features": 172, "mean_height": 16.71311},
    "buildings/xie_castro_2008.stl": {"triangles": 1102, "max_height": 17.2},
    "wind/winds100.tab": {"bins": 35, "mean_speed": 9.3548, "commonest_direction": 270},
    "wind/brightwind_export.tab": {"bins": 41, "mean_speed": 6.7656, "commonest_direction": 210},
    "wind/wrg_example.wrg": {"points": 6, "sectors": 12},
    "turbines/Vestas-V80.wtg": {"points": 22, "diameter": 80, "max_power_kw": 2000},
    "turbines/Vestas V112-3.0 MW.wtg": {"points": 45, "density": 1.225, "max_power_kw": 3075},
    "turbines/BergeyExcel10_8.9kW_7.csv": {"points": 41, "max_power_kw": 12.555},
    "turbines/NPS100C-24_95kW_24.4.csv": {"points": 25, "max_power_kw": 95.3},
    "turbines/NREL-5MW-D126-H90.csv": {"points": 23, "max_power_kw": 5000},
    "turbines/AR2000.yaml": {"points": 24, "diameter": 20, "max_power_kw": 2001.94},
    "waves/46042w1996.txt.gz": {"records": 8712, "usable_records": 8600, "bands": 38},
    "waves/46097h201908qc.txt": {"records": 4464, "wave_records": 744, "mean_speed": 3.6316},
}
MORE_FIGURES = "records", "mean_speed", "max_speed", "sectors", "turbines", "diameter", "max"
WARNINGS = {
    "elevation/windninja_geog.tif": "413 cells are exactly 0",
    "elevation/SRTMGL3_colorado.asc": "site.crs",
    "wind/SDR_StMary_2008_daily_files.tar.xz": "the speed seems iced or stuck",
    "wind/windographer_demo_data1.txt": "sensor_height",
    "currents/s08010.json": "cm/s",
}


@pytest.mark.parametrize("name", FIGURES)
def test_figures(data, name):
    description = json.loads(json.dumps(inspect_file(data / "files" / name), allow_nan=False))
    tolerance = 1e-6 if name.startswith("elevation") else 4e-5
    for key, figure in FIGURES[name].items():
        assert description[key] == (
            figure if isinstance(figure, str) else pytest.approx(figure, tolerance)
        )
    assert WARNINGS.get(name, "") in " ".join(description["warnings"])


@pytest.mark.parametrize(
    ("name", "settings", "key", "figure"),
    [
        ("elevation/meras_100m_dem_feet.tif", {"terrain_unit": "ft"}, "max", 149.0898 * 0.3048),
        ("elevation/windninja_geog.tif", {"terrain_fill": 0}, "voids", 413),
        ("wind/SDR_006620090207041.txt", {"sensor_height": 29}, "mean_speed", 12.4042),
        ("wind/SDR_006620090207041.txt", {"speed_column": "CH2Avg"}, "mean_speed", 12.4042),
        ("turbines/Vestas V112-3.0 MW.wtg", {"curve_density": 1.1}, "density", 1.1),
    ],
)
def test_figures_under_keys(data, name, settings, key, figure):
    assert inspect_file(data / "files" / name, settings)[key] == pytest.approx(figure, rel=1e-5)


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("elevation/windninja_nodata.tif", "every cell is nodata"),
        ("wind/DataAgreement.txt", "no line names the columns"),
    ],
)
def test_refusals(data, name, words):
    with pytest.raises(InputError, match=words):
        inspect_file(data / "files" / name)


def test_files_of_other_tools_and_services(data):
    """Of the right values, those that `inspect` prints under the same names."""
    listed = json.loads((data / "files/more/not_read_today.json").read_text())
    unread = ".lib", ".gwc", ".tbl"
    keys = {".sta": {"sensor_height": 40}}
    compared = 0
    for entry in (one for one in listed if not one["file"].endswith(unread)):
        path, right = data / "files/more" / entry["file"], entry["right"]
        found = inspect_file(path, keys.get(path.suffix, {}))
        if "mean_speed_quality_90_up" in right:
            right = {"mean_speed": right["mean_speed_quality_90_up"]}
        for key in right.keys() & found.keys() & {*MORE_FIGURES}:
            assert found[key] == pytest.approx(right[key], rel=1e-4), (entry["file"], key)
            compared += 1
    assert compared > 25
