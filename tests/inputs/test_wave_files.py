import gzip

import numpy as np
import pytest

from kazashio.errors import InputError
from kazashio.inputs.inspect.inspect import inspect_file
from kazashio.inputs.waves.climate import read_wave_climate
from kazashio.inputs.waves.gauges import read_gauges
from kazashio.inputs.waves.oxygen import read_oxygen

SWAN = """%
%
% Run:01    Table:P1               SWAN version:41.45
%
%       Time          Xp      Yp      Hsig     TPsmoo    Dir
%       [ ]           [m]     [m]     [m]      [sec]     [degr]
%
20130101.000000    100.    50.    1.25000    7.5000   270.000
20130101.010000    100.    50.   -9.00000   -9.0000  -999.000
20130101.020000    100.    50.    0.75000    6.5000   180.000
"""
NDBC = "#YY  MM DD hh mm  .1000  .2000  .4000\n{} 01 01 00 40  1.00  2.00  0.50\n"


def is_wave_file(path):
    try:
        return inspect_file(path)["kind"] == "waves"
    except InputError:
        return False


@pytest.mark.parametrize(
    ("text", "encoding", "kinds"),
    [
        (
            "time,Hs (m),Tp (s)\n2024-01-01 00:00,1.5,8\n2024-01-01 01:00,0.5,6.5",
            "utf-8",
            ("hm0", "peak"),
        ),
        ("Buoy 7\r\nH1/3 [cm];T1/3 [s]\r\n150;8\r\n50;6,5\r\n", "utf-16", ("h1/3", "significant")),
        ("# mine\nheight_m\tperiod_s\n1.5\t8\n\n0.5\t6.5\n", "utf-8-sig", (None, None)),
        (
            "year,month,day,hour,Hs,Tp\n,,,,cm,s\n2024,1,1,0,150,8\n2024,1,1,3,50,6.5",
            "ascii",
            ("hm0", "peak"),
        ),
        ("Hm0 (m)  Tp (s)  Te (s)\n1.5 9 8\n0.5 7 6.5\n", "ascii", ("hm0", "energy")),
        ("有義波高(m),有義波周期(s)\n1.5,8\n0.5,6.5\n", "cp932", ("h1/3", "significant")),
        (
            "Hs (m) / Tz (s),7-9,6.5,Total\n1-2,30,,30\n0–1,0,70,70\nTotal,30,70,100",
            "utf-8",
            ("hm0", "zero-crossing"),
        ),
        ("T1/3 \\ H1/3;0,5;1,5\n8;-;30%\n6,5;70%;\n", "utf-8", ("h1/3", "significant")),
    ],
)
def test_tables_as_people_write_them(saved, text, encoding, kinds):
    file = saved(text, encoding)
    climate = read_wave_climate(file)
    assert is_wave_file(file)
    assert (climate.height.tolist(), climate.period.tolist()) == ([1.5, 0.5], [8, 6.5])
    assert (climate.time is not None) == ("2024" in text)
    assert (climate.height_kind, climate.period_kind) == kinds
    assert climate.mean_height == pytest.approx(0.8 if "30" in text else 1)


def test_a_record_is_sorted_and_its_holes_are_named(saved):
    rows = [
        "03:00,2,8,",
        "00:00,1,8,350",
        "01:00,99.9,99.9,999",
        "02:00,0,0,0",
        "03:00,2,8,",
        "04:00,,,",
    ]
    climate = read_wave_climate(
        saved("time,Hs,Tp,dir\n" + "\n".join(f"2024-01-01 {row}" for row in rows))
    )
    assert climate.height.tolist() == [1, 0, 2]
    assert climate.direction == pytest.approx([350, 0, np.nan], nan_ok=True)
    assert "2 rows (lines 4, 7)" in climate.warnings[0] and "repeated" in climate.warnings[1]


@pytest.mark.parametrize("heading", ["time (UTC+9)", "date (yyyy-mm-dd)", "日時"])
def test_times_are_headed_as_in_a_record_of_wind(saved, heading):
    climate = read_wave_climate(saved(f"{heading},Hs,Tp\n2024-01-31,1,8\n"))
    assert str(climate.time[0]) == "2024-01-31T00:00:00"


def test_a_first_row_with_no_readings_is_no_row_of_units(saved):
    assert read_wave_climate(saved("Hs,Tp\nNaN,NaN\n1,8\n")).height.tolist() == [1]


@pytest.mark.parametrize(("other", "direction"), [(10, np.nan), (-10, 261)])
def test_minus_99_is_a_direction_only_among_negative_ones(saved, other, direction):
    climate = read_wave_climate(saved(f"Hs,Tp,dir\n1,8,-99\n1,8,{other}\n"))
    assert climate.direction[0] == pytest.approx(direction, nan_ok=True)


def test_a_swan_table(saved):
    climate = read_wave_climate(saved(SWAN))
    assert (climate.height.tolist(), climate.direction.tolist()) == ([1.25, 0.75], [270, 180])
    assert (climate.period_kind, str(climate.time[1])) == ("peak", "2013-01-01T02:00:00")


def test_ndbc_spectra_of_several_years_and_of_the_last_days(tmp_path, saved):
    (tmp_path / "years").mkdir()
    for year in (2021, 2020):
        (tmp_path / "years" / f"{year}.gz").write_bytes(gzip.compress(NDBC.format(year).encode()))
    recent = (
        "#YY  MM DD hh mm Sep_Freq  < spec_1 (freq_1) spec_2 (freq_2) spec_3 (freq_3) ... >\n"
        "2024 01 01 00 40 9.999 1.000 (0.100) 2.000 (0.200) 0.500 (0.400)\n"
    )
    years, days = read_wave_climate(tmp_path / "years"), read_wave_climate(saved(recent))
    assert is_wave_file(tmp_path / "years" / "2020.gz")
    assert years.time.astype("datetime64[Y]").astype(str).tolist() == ["2020", "2021"]
    assert [*years.height, *days.height] == pytest.approx([4 * (0.1 + 0.3 + 0.1) ** 0.5] * 3)


def test_the_buoys_files(data):
    year = read_wave_climate(data / "files/waves/46042w1996.txt.gz")
    assert (year.density.shape, str(year.time[0])) == ((8600, 38), "1996-01-01T00:00:00")
    assert (year.mean_height, year.height.max()) == pytest.approx((2.19, 6.47), abs=0.005)
    month = read_wave_climate(data / "files/waves/46097h201908qc.txt")
    assert (len(month.height), month.mean_height) == (744, pytest.approx(1.19, abs=0.005))
    assert month.warnings == []  # its waves are hourly among winds every ten minutes


def test_wind_is_not_taken_for_waves(saved, tmp_path):
    assert not is_wave_file(saved("time,speed (m/s),Hs,Tp\n2024-01-01 00:00,5,1,8\n"))
    assert not is_wave_file(saved("height,speed,k\n1,2,3\n"))
    assert not is_wave_file(saved("time,height,T,ws\n2024-01-01 00:00,10,20,5\n"))
    assert not is_wave_file(tmp_path)


@pytest.mark.parametrize(
    ("reader", "text", "message"),
    [
        (read_wave_climate, "", "empty"),
        (read_wave_climate, "a,b\n1,2\n", "no line names a wave height"),
        (read_wave_climate, "Hs,Tp\n", "no rows"),
        (read_wave_climate, "Hs,Tp\n0,0\nx,y\n", "no row contains a sea state"),
        (read_wave_climate, "Hs,Tp\n1,8\n-1,8\n", "line 3: a height of -1 is impossible"),
        (read_wave_climate, "Hs,Tp\n150,8\n", r"150 is impossible.*\(cm\)"),
        (read_wave_climate, "Hs (fathoms),Tp\n1,8\n", "unit"),
        (read_wave_climate, "Hs,Tp\n1,5,8,2\n", "do not match the 2 headings"),
        (read_wave_climate, "Hs/Tp,6,8\n>5,1,1\n", "'>5' has no centre"),
        (read_wave_climate, "Hs/Tp,6,8\n1,1,-3\n", "frequency of occurrence of -3"),
        (read_wave_climate, "Hs/Tp,6,8\n1,0,0\n", "no row contains a sea state"),
        (
            read_wave_climate,
            SWAN.replace("020000    100.", "020000    200."),
            "2 locations. Set output_point",
        ),
        (read_wave_climate, SWAN[:-12], "line 10"),
        (read_wave_climate, "time (h),Hs,Tp\n0,1,8\n", "durations, not dates"),
        (read_wave_climate, "date,Hs,Tp\n01/02/2024,1,8\n", "Write the dates as year-month-day"),
        (read_oxygen, "time,DO\n0,5\n#N/A,6\n2,7\n3,8\n", "line 3: '#N/A' is not a number"),
        (read_gauges, "time,seaward\n0,1\n", "no line names the columns"),
        (
            read_gauges,
            "t,ch1,ch2\n" + "".join(f"{t},{t},{-t}\n" for t in range(30) if t != 9),
            "line 11: the step",
        ),
        (read_oxygen, "time (min),DO (%)\n0,5\n1,6\n2,7\n", "unit"),
        (read_oxygen, "time (min),DO\n0,5\n2,6\n1,7\n", "line 4: this time is not later"),
    ],
)
def test_bad_files_are_named(saved, reader, text, message):
    with pytest.raises(InputError, match=message):
        reader(saved(text))


def test_oxygen_by_the_clock_or_by_the_minute(saved):
    stamped = "time,DO (mg/L)\n" + "".join(f"2024-05-01 10:0{n},{n}\n" for n in range(3))
    for text in (stamped, "Dissolved oxygen run\ntime (min);oxygen\n5;0\n6;1\n7;2\n"):
        assert np.array(read_oxygen(saved(text))[:2]).tolist() == [[0, 60, 120], [0, 1, 2]]
