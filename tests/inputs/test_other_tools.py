"""The files of other programs are read with no keys, or refused by the name of their format."""

import numpy as np
import pytest
from inputs import samples

from kazashio.errors import InputError
from kazashio.inputs.climate.climate import read_climate
from kazashio.inputs.climate.currents import read_currents
from kazashio.inputs.cover.footprints import read_footprints
from kazashio.inputs.inspect.inspect import inspect_file
from kazashio.inputs.terrain.frame import Frame
from kazashio.inputs.turbines.power_curve import read_power_curve
from kazashio.inputs.waves.climate import read_wave_climate


def test_a_wind_resource_of_sam_has_no_times_but_the_hours_of_its_year(saved):
    record = read_climate(saved(samples.SRW))
    assert (record.height, *record.speed, *record.direction) == (100, 5, 7, 270, 90)
    assert record.time.astype(str).tolist() == ["2012-01-01T00:00:00", "2012-01-01T01:00:00"]
    assert record.pressure == pytest.approx(0.9 * 101_325)


def test_a_tidal_series_of_sam(saved):
    record = read_currents(saved(samples.SAM_TIDAL))
    assert (*record.speed, record.utc_offset) == (1.5, 0.5, -8)


@pytest.mark.parametrize("program", samples.ROSES)
def test_roses(saved, program):
    found = inspect_file(saved(samples.ROSES[program]))
    assert (found["mean_speed"], found["commonest_direction"]) == pytest.approx((6.5, 270))


def test_a_weibull_resource_of_windio(saved):
    entries = {"weibull_a": [6, 8], "weibull_k": [2, 2], "sector_probability": [0.25, 0.75]}
    text = "wind_resource:\n  wind_direction: [0, 180]\n" + "".join(
        f"  {key}: {{data: {values}, dims: [wind_direction]}}\n" for key, values in entries.items()
    )
    assert inspect_file(saved(text))["mean_speed"] == pytest.approx(7.5 * np.sqrt(np.pi) / 2)


@pytest.mark.parametrize(
    ("text", "keys"), [(samples.ATLITE, {}), (samples.WINDPOWERLIB, {"turbine_type": "A/2000"})]
)
def test_curves_in_megawatts_and_watts(saved, text, keys):
    curve = read_power_curve(saved(text), reading=keys)
    assert np.interp([8, 24], curve.speed, curve.power_kw) == pytest.approx([1000, 2000])


def test_a_library_of_curves_asks_for_the_type(saved):
    with pytest.raises(InputError, match=r"A/2000.*B/900.*turbine_type"):
        read_power_curve(saved(samples.WINDPOWERLIB))


def test_foxes_has_the_sizes_in_the_file_s_name(saved):
    path = saved("ws,P,ct\n3,0,0.8\n13,2000,0.4\n", name="A-2MW-D80d5-H70.csv")
    assert inspect_file(path)["diameter"] == 80.5


@pytest.mark.parametrize("kind", samples.SWAN_SPECTRA)
def test_spectra_of_swan(saved, kind):
    waves = read_wave_climate(saved(samples.SWAN_SPECTRA[kind]))
    assert (*waves.height, *waves.period, *waves.direction) == pytest.approx((2, 5, 270))


def test_a_hindcast_of_mhkit_asks_which_of_its_points_is_meant(saved):
    path = saved(
        "time_index,significant_wave_height_0,significant_wave_height_1,energy_period_0,"
        "energy_period_1\n1995-01-01 00:00:00+00:00,1,2,7,9\n1995-01-01 03:00:00+00:00,1,4,7,9\n"
    )
    with pytest.raises(InputError, match="output_point"):
        read_wave_climate(path)
    waves = read_wave_climate(path, reading={"output_point": 2})
    assert (*waves.height, *waves.period) == (2, 4, 9, 9)


def test_a_table_of_swan_with_no_header_needs_its_columns_named(saved):
    path = saved(" 0.6960E+04  0.1000E+02  0.1500E+01  0.6000E+01\n" * 3)
    with pytest.raises(InputError, match=r"SWAN.*column_names"):
        read_wave_climate(path)
    waves = read_wave_climate(path, reading={"column_names": ["Dist", "Depth", "Hsig", "RTpeak"]})
    assert (waves.height[0], waves.period[0]) == (1.5, 6)


def test_cityjson_gives_heights_above_each_building_s_base(saved):
    found = read_footprints(saved(samples.CITY), Frame())
    assert (*found.names, *found.heights, found.polygons[0].bounds) == ("hall", 12, (0, 0, 20, 10))


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("wind", b"GRIB\0\0\0\2" + bytes(99), "it is GRIB"),
        ("wind", b"PAR1" + bytes(99), "Parquet"),
        ("mast.rld", bytes(range(99)), "logger's or lidar's binary file"),
        ("site.lib", "made up\n5 5 12\n0 0.03 0.1 0.4 1.5\n", "generalised wind climate"),
        ("a.yaml", "name: a\nsizes: [1, 2]\nmore:\n  other: 3\n", "YAML"),
        ("a", '{"sizes": [1, 2],\n "more": [3, 4]}', "JSON"),
    ],
)
def test_a_format_that_is_not_read_is_named(saved, name, content, words):
    for read in (read_climate, read_power_curve, inspect_file):
        with pytest.raises(InputError, match=words) as raised:
            read(saved(content, name=name))
        assert "semicolon" not in str(raised.value)


@pytest.mark.parametrize(
    "text",
    [
        "Air density: 1.10 kg/m3\nspeed,power\n3,0\n13,900\n",
        "speed,power (kW) 1.1 kg/m³\n3,0\n13,900\n",
        "speed,power,air density\n3,0,1.1\n13,900,1.1\n",
    ],
)
def test_a_table_of_power_may_state_its_density(saved, text):
    assert read_power_curve(saved(text)).density == 1.1


def test_the_weather_of_windpowerlib_has_its_heights_in_a_second_row(saved):
    text = "variable_name,pressure,temperature,wind_speed,wind_speed\nheight,0,2,10,80\n"
    text += "2010-01-01 00:00:00+01:00,98400,268,5,7\n2010-01-01 01:00:00+01:00,98400,268,6,8\n"
    record = read_climate(saved(text))
    assert (record.height, *record.speed, record.pressure[0]) == (80, 7, 8, 98_400)
