"""Loggers' and weather services' layouts, the choice of sensor, and currents."""

import gzip
from datetime import date, datetime, time

import numpy as np
import pytest
from inputs.samples import COOPS, RECORDS, TIMES, workbook, zipped

from kazashio.errors import InputError
from kazashio.inputs.climate.climate import read_climate
from kazashio.inputs.climate.currents import read_currents
from kazashio.inputs.turbines.power_curve import read_power_curve

MAST = (
    "time,ws 20 m,ws 40 m A,ws 40 m B,wd 18 m,wd 38 m,T2m,P2m\n,m/s,m/s,m/s,°,°,°F,\n"
    "2024-01-31 13:00,2,4,5,20,40,50,990\n"
)


def assert_the_sample(record):
    assert record.time.astype(str).tolist() == TIMES
    assert record.speed == pytest.approx([5, 7])
    assert record.direction == pytest.approx([270, 90])


def series(speeds, directions, minutes=10):
    times = np.datetime64("2024-01-01T00:00") + minutes * np.arange(len(speeds))
    rows = zip(times, speeds, directions, strict=True)
    return "time,speed,direction\n" + "".join(f"{t},{s},{d}\n" for t, s, d in rows)


@pytest.mark.parametrize("layout", RECORDS)
@pytest.mark.parametrize("ending", ["\n", "\r\n"])
def test_layouts(saved, layout, ending):
    assert_the_sample(read_climate(saved(RECORDS[layout].replace("\n", ending))))


@pytest.mark.parametrize("encoding", ["cp932", "euc_jp", "utf-16"])
def test_japanese_encodings(saved, encoding):
    record = read_climate(saved(RECORDS["JMA"], encoding))
    assert_the_sample(record)
    assert record.utc_offset == 9 and "1 row (line 9) whose speed" in record.warnings[0]


def test_zones_heights_and_air(saved):
    pro, era5 = (read_climate(saved(RECORDS[name])) for name in ("SymphoniePRO", "ERA5 series"))
    assert (pro.utc_offset, pro.in_utc, pro.height) == (-5, False, 60)
    assert (era5.temperature[0], era5.pressure[0]) == pytest.approx((6.85, 99_000))
    assert read_climate(saved(RECORDS["channels"])).utc_offset == 8
    mast = read_climate(saved(MAST))
    assert (mast.temperature[0], mast.pressure[0]) == pytest.approx((10, 99_000))


@pytest.mark.parametrize(
    ("keys", "height", "speed", "direction", "named"),
    [
        ({}, None, 4, 40, ["sensor_height", "speed_column"]),
        ({}, 20, 2, 20, []),
        ({}, 26, 2, 20, ["sensor_height"]),
        ({"sensor_height": 20}, 40, 2, 20, []),
        ({"speed_column": "WS 40 m B"}, 20, 5, 40, []),
        ({"direction_column": "wd 38 m", "direction_offset": -50}, 20, 2, 350, []),
        ({"direction_is": "to"}, 20, 2, 200, []),
    ],
)
def test_the_choice_of_sensors_is_explicit_or_reported(
    saved, keys, height, speed, direction, named
):
    record = read_climate(saved(MAST), reading=keys, height=height)
    assert (record.speed[0], record.direction[0]) == (speed, direction)
    assert all(key in note for key, note in zip(named, record.warnings, strict=True))


@pytest.mark.parametrize(
    ("text", "keys", "words"),
    [
        (MAST, {"sensor_height": 30}, "no anemometer at 30 m, only at 20, 40 m"),
        ("time,ws1,ws2,wd\n2024-01-01,1,2,3\n", {}, "Set speed_column"),
        ("time,ws,wd1,wd2\n2024-01-01,1,2,3\n", {}, "Set direction_column"),
        ("time,ws,wd\n01/02/2024,1,2\n", {}, 'Set date_order to "day-first" or "month-first"'),
        ("time,ws,wd\n31/01/2024,1,2\n", {"date_order": "month-first"}, "is not month first"),
        ("In knots\ntime,ws,wd\n2024-01-01,1,2\n", {}, "Set speed_unit"),
        (series(range(100, 400, 20), [0] * 15), {}, "over 90 m/s.*Set speed_unit"),
    ],
)
def test_what_is_ambiguous_names_its_key(saved, text, keys, words):
    with pytest.raises(InputError, match=words):
        read_climate(saved(text), reading=keys)


def test_only_the_plain_heading_goes_without_a_unit_in_silence(saved):
    assert not read_climate(saved(RECORDS["plain"])).warnings
    other = read_climate(saved(RECORDS["plain"].replace("speed", "wspd")))
    assert "m/s is assumed. Set speed_unit" in other.warnings[0]


def test_further_codes_for_missing(saved):
    record = read_climate(saved(series([5, 88.8, 6], [10, 20, 88.8])), reading={"missing": [88.8]})
    assert (record.speed.tolist(), record.direction.tolist()) == ([5, 6], [10, 10])


def test_iced_sensors_are_flagged_and_dropped_on_request(saved):
    random = np.random.default_rng(1)
    speeds, directions = random.uniform(2, 12, 300).round(1), random.integers(0, 360, 300)
    assert not read_climate(saved(series(speeds, directions))).warnings
    speeds[50:80], directions[200:220] = 0.4, 123
    path = saved(series(speeds, directions))
    kept, dropped = read_climate(path), read_climate(path, reading={"stuck_sensors": "drop"})
    assert (len(kept.time), len(dropped.time)) == (300, 250)
    assert "speed seems iced or stuck in 30 rows" in kept.warnings[0]
    assert "direction seems iced or stuck in 20 rows" in kept.warnings[1]


def test_a_steady_point_of_the_compass_is_not_stuck(saved):
    speeds = np.random.default_rng(1).uniform(2, 12, 60).round(1)
    assert not read_climate(saved(series(speeds, ["N"] * 30 + ["NNE"] * 30, 60))).warnings


@pytest.mark.parametrize("packed", [False, True])
def test_daily_files_are_one_record(saved, packed):
    files = {  # each alone could be day first or month first
        "b.csv": "time,speed (km/h),direction\n02/01/2024 0:00,36,90\n03/01/2024 0:00,x,90\n",
        "a.csv.gz": gzip.compress(b"WD;Time;WS\n270;01/01/2024 0:00;5\n"),
        "c.csv": "time,speed (km/h),direction\n02/01/2024 0:00,36,90\n",
        "read me.txt": "The mast fell in March.",
    }
    paths = [saved(text, name=f"観測 days/{name}") for name, text in files.items()]
    record = read_climate(saved(zipped(files)) if packed else paths[0].parent)
    assert record.time.astype(str).tolist() == ["2024-01-01T00:00:00", "2024-01-02T00:00:00"]
    assert record.speed == pytest.approx([5, 10])
    notes = " ".join(record.warnings)
    assert all(words in notes for words in ('"read me.txt"', "line 3 of b.csv", "exact duplicate"))


def test_a_workbook(saved):
    stamps = [datetime.fromisoformat(stamp) for stamp in TIMES]
    rows = [["Mast 1"], [], [None, "Time", "Speed", "Dir"], [None, stamps[0], 5, 270]]
    rows.append([None, stamps[1], 7.0, "E"])
    assert_the_sample(read_climate(saved(workbook({"notes": [["By hand"]], "風": rows}))))
    day = date(2024, 1, 31)
    apart = [["date", "time", "ws", "wd"], [day, time(13), 5, 270], [day, time(14), 7, 90]]
    path = saved(workbook({"a": rows, "b": apart}))
    with pytest.raises(InputError, match=r'"a" and "b" each contain a table. Set sheet'):
        read_climate(path)
    assert_the_sample(read_climate(path, reading={"sheet": "b"}))


@pytest.mark.parametrize(
    ("text", "speeds", "headings"),
    [
        (series([0.5, 1], [270, 90]), [0.5, 1], [270, 90]),
        (series([0.5, 0, 1], [270, "", 90]), [0.5, 0, 1], [270, 270, 90]),
        (series([0.5, -1], [270, 90]), [0.5, 1], [270, 90]),
        (series([0.5, -1], [270, 270]), [0.5, 1], [270, 90]),
        (series([0.5, -1], ["", ""]), [0.5, -1], [np.nan] * 2),
        ("time,velocity (cm/s)\n2024-01-01,99\n2024-01-02,-50\n", [0.99, -0.5], [np.nan] * 2),
        ("time,u,v\n2024-01-01,-0.5,0\n2024-01-02,0,1\n", [0.5, 1], [270, 0]),
        ("time,speed,direction (from)\n2024-01-01,1,10\n", [1], [190]),
        ('<data><cu t="2024-01-31 13:00" s="50" d="270" b="4" /></data>', [0.5], [270]),
        (COOPS, [0.5, 0.999], [270, 90]),
    ],
)
def test_currents(saved, text, speeds, headings):
    record = read_currents(saved(text))
    assert (record.convention, record.speed) == ("to", pytest.approx(speeds))
    assert record.direction == pytest.approx(headings, nan_ok=True)


def test_a_current_station_s_unit_and_bin(saved):
    rows = "".join(f"2024-01-31 13:{m}0,{b}.5,90,{b}\n" for m in range(3) for b in (1, 2))
    path = saved("Date Time, Speed, Direction, Bin \n" + rows)
    with pytest.raises(InputError, match=r"bins 1, 2. Set current_bin"):
        read_currents(path)
    with pytest.raises(InputError, match="knots or cm/s"):
        read_currents(path, reading={"current_bin": 2})
    record = read_currents(path, reading={"current_bin": 2, "speed_unit": "knots"})
    assert record.speed == pytest.approx([2.5 * 1852 / 3600] * 3)


@pytest.mark.parametrize(
    ("reading", "words"),
    [
        ({"speed_units": "knots"}, 'Did you mean "speed_unit"'),
        ({"speed_unit": "furlongs"}, "'furlongs' is not allowed"),
        ("knots", "Give keys and their values"),
        ({1: "knots"}, "Give keys and their values"),
    ],
)
@pytest.mark.parametrize("read", [read_climate, read_currents, read_power_curve])
def test_a_readers_keys_are_checked(saved, read, reading, words):
    with pytest.raises(InputError, match=words):
        read(saved(RECORDS["plain"]), reading=reading)


@pytest.mark.parametrize(("layout", "delimiter"), [("Meteostat", ","), ("LCD", ","), ("DWD", ";")])
def test_a_dialect_keeps_its_units_when_its_columns_are_moved(saved, layout, delimiter):
    rows = (delimiter.join(line.split(delimiter)[::-1]) for line in RECORDS[layout].splitlines())
    assert_the_sample(read_climate(saved("\n".join(rows))))
