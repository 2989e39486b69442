import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from kazashio.errors import InputError
from kazashio.inputs.inspect import inspect_file

SAMPLES = {
    "record": "time,speed,direction\n31/01/2024 23:00,4.5,270\n01/02/2024 00:00+01:00,7.5,\n"
    "01/02/2024 01:00,6,W\n",
    "histogram": "speed from,hours\n0,10\n4,10\n8,10\n",
    "rose": "direction;speed;frequency\nN;4,5;50\nS;7,5;50\n",
    "power_curve": "speed (m/s),power (W)\n3,0\n12,1500.5\n",
    "profile": "height speed k\n10 5 0.5\n20 6 0.5\n",
    "terrain": "ncols 2\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 10\n1 2\n3 4.5\n",
}


@pytest.mark.parametrize(
    ("kind", "figures"),
    [
        ("record", {"records": 3, "usable_records": 2, "mean_speed": 6}),
        ("histogram", {"hours": 30, "mean_speed": 6}),
        ("rose", {"sectors": 2, "mean_speed": 6}),
        ("power_curve", {"max_power_kw": 1.5005}),
        ("profile", {"max_speed": 6}),
        ("terrain", {"min": 1, "max": 4.5}),
    ],
)
def test_the_kind_is_told_from_the_content(saved, kind, figures):
    facts = json.loads(json.dumps(inspect_file(saved(SAMPLES[kind])), allow_nan=False))
    assert facts["kind"] == kind
    assert {key: facts[key] for key in figures} == pytest.approx(figures)


def test_jacksboro():
    facts = inspect_file("sample:jacksboro")
    assert (facts["min"], facts["max"], facts["warnings"]) == (236, 1076, [])


@pytest.mark.parametrize(
    ("name", "lowest", "highest", "mean", "voids", "warning"),
    [
        ("windninja_big_butte_small.tif", 1527, 2301, 1646.703, 0, None),
        ("windninja_geog.tif", 0, 3627.917, 2121.354, 0, "413 cells are exactly 0"),
        ("windninja_some_nodata.tif", 1733.174, 3602.768, 2257.981, 10, None),
        ("windninja_no_srs.tif", 1077, 1088, 1082.25, 0, None),
        ("zion_srtm.tif", 1024, 2892, 1842.548, 0, None),
        ("meras_100m_dem_feet.tif", 101.3879, 149.0898, 126.8116, 16766, None),
        ("hugo_site.asc", 1660, 1711, 1689.57, 2028, None),
        ("SRTMGL3_colorado.asc", 2186, 3345, 2727.39, 0, "site.crs"),
        ("N43E007.hgt", -16, 2060, 157.8109, 4, None),
        (
            "Ridge area   Sector All   Height 30m   Elevation.grd",
            200.1461,
            600.0005,
            433.8597,
            359,
            None,
        ),
    ],
)
def test_real_elevation_models(data, name, lowest, highest, mean, voids, warning):
    facts = inspect_file(data / "files/elevation" / name)
    figures = [facts[key] for key in ("min", "max", "mean", "voids")]
    assert figures == pytest.approx([lowest, highest, mean, voids], rel=1e-6)
    assert [warning in note for note in facts["warnings"]] == [True] * bool(warning)


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("elevation/windninja_nodata.tif", "every cell is void"),
        ("wind/USDOE_beresford_051201.csv", "states no unit"),  # mph, said only far above the table
    ],
)
def test_real_files_that_must_not_be_misread(data, name, words):
    with pytest.raises(InputError, match=words):
        inspect_file(data / "files" / name)


DAMAGE = st.binary(max_size=3) | st.sampled_from(
    [b",", b";", b"\n", b'"', b"-", b" ", b"1e999", b"9" * 400, b"#", b":", "²".encode(), b"\0"]
)


@pytest.mark.filterwarnings("error")
@settings(max_examples=300)
@given(
    st.sampled_from(list(SAMPLES.values())),
    st.lists(st.tuples(st.integers(0, 110), st.integers(0, 12), DAMAGE), min_size=1, max_size=3),
)
def test_a_garbled_file_is_read_or_refused_by_name(tmp_path_factory, sample, edits):
    content = sample.encode()
    for start, length, damage in edits:
        start %= len(sample)
        content = content[:start] + damage + content[start + length :]
    path = tmp_path_factory.getbasetemp() / "garbled.txt"
    path.write_bytes(content)
    try:
        assert json.dumps(inspect_file(path), allow_nan=False).startswith('{"kind"')
    except InputError as error:
        assert "garbled.txt" in str(error) and error.remedy
