from datetime import datetime, timedelta

import numpy as np
import pytest
from scipy.io import netcdf_file

from kazashio.case.reading import RecordReading
from kazashio.errors import InputError
from kazashio.inputs.climate.climate import Histogram, Rose, read_climate
from kazashio.inputs.turbines.power_curve import read_power_curve

HEADER = "time, speed (m/s), direction\n"
TIMES = [datetime(2024, 1, 30) + timedelta(hours=6 * step) for step in range(16)]


def record(stamps, header=HEADER):
    return header + "".join(f'"{stamp}",{row + 1},90\n' for row, stamp in enumerate(stamps))


@pytest.mark.parametrize(
    "spelling",
    [
        "%Y-%m-%d %H:%M",
        "%Y-%m-%dT%H:%M:%S.000",
        "%Y/%m/%d %H:%M:%S",
        "%d/%m/%Y %H:%M",
        "%m/%d/%Y %I:%M %p",
        "%d.%m.%y %H:%M",
        "%d/%m/%y %H:%M",
        "%d-%b-%Y %H:%M",
        "%a, %d %b %Y %H:%M:%S GMT",
        "%B %d, %Y %H:%M",
        "%Y年%m月%d日 %H:%M",
        "%Y%m%d%H%M",
        "%Y%m%dT%H%M%SZ",
    ],
)
def test_spellings_of_time(saved, spelling):
    read = read_climate(saved(record(time.strftime(spelling) for time in TIMES)))
    assert read.time.tolist() == TIMES
    assert read.speed.tolist() == list(range(1, 17))


@pytest.mark.parametrize(
    ("stamps", "times", "in_utc"),
    [
        (["2024-01-01T09:00+09:00", "2023-12-31 21:30-0330"], ["00:00", "01:00"], True),
        (["2023-12-31 24:00", "2024-1-1 1:00"], ["00:00", "01:00"], False),
        (["2024-01-01", "2024-01-01 12:10 AM"], ["00:00", "00:10"], False),
        (["45292", "45292.006944"], ["00:00", "00:10"], False),
        (["1704067200", "1704067800"], ["00:00", "00:10"], True),
    ],
)
def test_zones_midnights_and_counted_times(saved, stamps, times, in_utc):
    read = read_climate(saved(record(stamps)))
    assert read.time.astype(str).tolist() == [f"2024-01-01T{time}:00" for time in times]
    assert read.in_utc == in_utc


def test_date_and_time_in_two_columns(saved):
    read = read_climate(saved("Date;Time;Speed;Dir\n31.01.2024;13:50;7,2;NNE\n"))
    assert (read.time[0], read.speed[0], read.direction[0]) == (
        np.datetime64("2024-01-31T13:50"),
        7.2,
        22.5,
    )


def test_the_order_of_day_and_month_is_never_guessed_in_silence(saved):
    read = read_climate(saved(record(["02/01/2024 0:00", "02/02/2024 0:00", "02/03/2024 0:00"])))
    assert read.time[-1] == np.datetime64("2024-02-03")
    assert "read month first" in read.warnings[0]
    with pytest.raises(InputError, match=r"line 2: .* could be day first or month first"):
        read_climate(saved(record(["01/02/2024 0:00", "01/02/2024 1:00"])))


def test_dates_in_both_orders_are_refused(saved):
    # What a spreadsheet leaves when it takes some day-first dates for month-first ones.
    stamps = ["12/01/2024", "13/01/2024", "14/01/2024", "01/15/2024"]
    with pytest.raises(InputError, match=r"line 5: .*01/15/2024"):
        read_climate(saved(record(stamps)))


@pytest.mark.parametrize(
    ("heading", "speed"),
    [("speed", 1), ("speed (knots)", 1852 / 3600), ("Speed_mph", 0.44704), ("ws [km/h]", 1 / 3.6)],
)
def test_units_of_speed(saved, heading, speed):
    text = f"time,{heading},direction\n2024-01-01,1,360\n2024-01-02,99.9,0\n"
    read = read_climate(saved(text))
    assert (read.speed.tolist(), read.direction.tolist()) == ([speed], [0])


def test_every_row_left_out_is_counted(saved):
    rows = [
        "2024-01-01 02:00,5,270",
        "2024-01-01 01:00,4,180",
        "2024-01-01 03:00,0,",
        "2024-02-30 04:00,5,270",
        "2024-01-01 05:00,-999,270",
        "2024-01-01 06:00,,270",
        "2024-01-01 07:00,5,999",
        "2024-01-01 02:00,5,270",
        "2024-01-01 01:00,6,90",
    ]
    read = read_climate(saved(HEADER + "\n".join(rows)))
    assert read.speed.tolist() == [4, 6, 5, 0, 5]
    assert read.direction[:4].tolist() == [180, 90, 270, 270]  # the calm keeps the last direction
    expected = [
        "1 row (line 5) whose time",
        "2 rows (lines 6, 7) whose speed",
        "kept the speed in 1 row (line 8) whose direction",
        "1 row (line 9) as an exact duplicate",
        "sorted",
        "kept 1 row (line 10)",
    ]
    assert all(words in note for words, note in zip(expected, read.warnings, strict=True))


def test_the_ito_histogram_gives_the_published_yield(data):
    path = data / "published/ito_speed_histogram.csv"
    histogram, curve = read_climate(path), read_power_curve(path)
    assert isinstance(histogram, Histogram)
    assert histogram.edges.tolist() == list(range(21))
    assert curve.speed.tolist() == list(range(20))
    assert round(histogram.hours @ curve.power_kw) == 64_316


def test_the_ito_rose(data):
    rose = read_climate(data / "published/ito_wind_rose.csv")
    assert isinstance(rose, Rose)
    assert rose.direction.tolist() == [22.5 * point for point in range(16)]
    assert (rose.mean_speed[14], rose.frequency[14]) == pytest.approx((5.8, 0.128))
    assert not rose.warnings


@pytest.mark.parametrize(
    ("text", "edges", "hours", "warnings"),
    [
        ("speed from,speed to,hours\n0,1,5\n1,4,7\n", [0, 1, 4], [5, 7], 0),
        ("speed to (km/h),hours\n3.6,5\n7.2,7\n", [0, 1, 2], [5, 7], 0),
        ("speed,hours\n0.5,5\n1.5,7\n", [0, 1, 2], [5, 7], 0),
        ("speed,frequency\n0,25%\n2,75%\n", [0, 2, 4], [2190, 6570], 1),
    ],
)
def test_histograms(saved, text, edges, hours, warnings):
    histogram = read_climate(saved(text))
    assert histogram.edges == pytest.approx(edges)
    assert histogram.hours == pytest.approx(hours)
    assert len(histogram.warnings) == warnings


@pytest.mark.parametrize(
    "text",
    [
        "direction,speed,frequency\n270,8,0.75\n360,4,0.25\n",
        "direction,mean speed,frequency (%)\nwest,8,73.5\nNorth,4,24.5\n",
        "direction,speed,hours\nN,4,10\nW,8,30\n",
    ],
)
def test_roses(saved, text):
    rose = read_climate(saved(text))
    assert (rose.direction.tolist(), rose.mean_speed.tolist()) == ([0, 270], [4, 8])
    assert rose.frequency.tolist() == [0.25, 0.75]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("direction,speed,frequency\nN,4,40\nS,5,40\n", "sum to 80"),
        ("direction,speed,frequency\n0,4,50\n360,5,50\n", "line 3: the direction 360 is listed"),
        ("direction,speed,frequency\nN,4,50\nNNN,5,50\n", "line 3: .NNN. is not a direction"),
        ("direction,speed,frequency\nN,4,110\nS,5,-10\n", "line 3: '-10' is less than 0"),
        ("speed,hours\n1,5\n2,7\n", "lower edges, the centres or the upper edges"),
        ("speed from,speed to,hours\n0,1,5\n2,3,7\n", "line 2: this bin does not end"),
        ("speed from,hours\n0,0\n1,0\n", "all zero"),
        ("speed,direction\n5,270\n", "no column of time, hours or frequency"),
        ("time,speed\n2024-01-01,5\n", "no column of direction"),
        (HEADER + "1,5,270\n2,5,270\n", "no row can be used"),
        (record(["2024-01-01"] * 5), "most rows have the same time"),
        (HEADER + "".join(f"2024-01-0{n},5,-{n}0\n" for n in range(1, 6)), "negative in 5 rows"),
    ],
)
def test_refusals(saved, text, words):
    with pytest.raises(InputError, match=words):
        read_climate(saved(text))


def test_a_gridded_table_of_components_obeys_the_keys_of_a_record(saved):
    rows = "".join(f"2024-01-0{day},{x},0,0,{v}\n" for day, v in ((1, 5), (2, -77)) for x in (0, 1))
    keys = RecordReading(direction_offset=90, missing=(-77,))
    grid = read_climate(saved(f"time,x,y,u10,v10\n{rows}"), reading=keys)
    assert np.ravel(grid.at(0, 0)) == pytest.approx([5, 270])
    with pytest.raises(InputError, match="no northward component at its height"):
        read_climate(saved(f"time,x,y,u100,v10\n{rows}"))


@pytest.mark.parametrize(
    ("sense", "unit", "stored"),
    [("from", "degree", 90), ("to", "degree", 270), ("from", "rad", np.pi / 2)],
)
def test_a_netcdf_direction_by_its_own_sense_and_unit(tmp_path, sense, unit, stored):
    with netcdf_file(tmp_path / "wind.nc", "w") as file:
        file.createDimension("time", 1)
        for name, value in {"time": 0, "ws10": 5, "wd10": stored}.items():
            file.createVariable(name, "d", ("time",))[:] = value
        file.variables["time"].units = "hours since 2024-01-01"
        file.variables["wd10"].units = unit
        file.variables["wd10"].standard_name = f"wind_{sense}_direction"
    assert np.ravel(read_climate(tmp_path / "wind.nc").at(0, 0)) == pytest.approx([5, 90])
