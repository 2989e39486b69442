"""Flags, missing directions, calms and long means."""

import numpy as np
import pytest
from inputs.samples import RECORDS
from synthetic_results import record_csv

from kazashio.errors import InputError
from kazashio.inputs.climate.climate import read_climate
from kazashio.inputs.inspect.inspect import inspect_file
from kazashio.inputs.waves.climate import read_wave_climate

HOURS = np.datetime64("2024-01-01T00:00") + 60 * np.arange(2400)


def test_flags_in_words_rule_out_rows_and_unknown_codes_are_named(saved):
    speed = np.array([5, 30, 7, 6])
    worded = read_climate(saved(record_csv(HOURS[:4], speed, quality=["ok", "iced", "ok", "ok"])))
    assert worded.speed.tolist() == [5, 7, 6] and "bad_flags" in " ".join(worded.warnings)
    coded = saved(record_csv(HOURS[:4], speed, qc_flag=[1, 4, 1, 1]))
    assert "whose meaning is not known" in " ".join(read_climate(coded).warnings)
    assert read_climate(coded, reading={"bad_flags": [4]}).speed.tolist() == [5, 7, 6]
    assert not read_climate(coded, reading={"bad_flags": []}).warnings


def test_the_least_quality_can_be_changed(saved):
    assert read_climate(saved(RECORDS["Triton"]), reading={"min_quality": 0}).speed.max() == 22


def test_a_unit_may_change_from_row_to_row(saved):
    text = record_csv(HOURS[:2], np.array([5, 36]), speed_unit=["m/s", "km/h"])
    assert read_climate(saved(text)).speed == pytest.approx([5, 10])


def test_a_vane_that_fails_in_strong_wind_does_not_lower_the_mean(saved):
    random = np.random.default_rng(0)
    speed = (8 * random.weibull(2, HOURS.size)).round(2) + 0.6
    direction = (np.where(speed > 9, 270, 90) + random.uniform(-9, 9, HOURS.size)).round()
    is_lost = (speed > 9) & (np.arange(HOURS.size) // 200 % 2 == 0)
    time = HOURS[0] + 2 * (HOURS - HOURS[0])  # a gap of one hour would keep the last direction
    record = read_climate(saved(record_csv(time, speed, np.where(is_lost, np.nan, direction))))
    assert record.speed.mean() == pytest.approx(speed.mean())
    assert np.mean(abs(record.direction[is_lost] - 270) < 10) > 0.9
    assert "direction" in " ".join(record.warnings)


def test_calms_are_not_north(saved):
    is_calm = np.arange(HOURS.size) % 3 == 1
    speed = np.where(is_calm, 0, 5 + np.arange(HOURS.size) % 7)
    direction = np.where(is_calm, 0, 260 + np.arange(HOURS.size) % 20)
    record = read_climate(saved(record_csv(HOURS, speed, direction)))
    assert record.speed.size == HOURS.size and record.direction.min() >= 260


@pytest.mark.parametrize(
    ("columns", "hours", "words"),
    [("speed,direction", 24, "is too low"), ("u10,v10", 744, "flows cancel"), ("u10,v10", 6, None)],
)
def test_means_over_a_day_or_more_draw_a_warning(saved, columns, hours, words):
    rows = (f"{HOURS[0] + 60 * hours * row},{3 + row % 4},{row % 9}\n" for row in range(24))
    found = inspect_file(saved(f"time,{columns}\n" + "".join(rows)))["warnings"]
    assert [words in each for each in found if "time step" in each] == [True] * bool(words)


def test_ndbc_has_a_pressure(saved):
    text = "#YY MM DD hh mm WDIR WSPD PRES\n#yr mo dy hr mn degT m/s hPa\n"
    text += "2024 01 31 13 00 270 5.0 1012.5\n2024 01 31 14 00 90 7.0 1012.5\n"
    assert inspect_file(saved(text))["has_pressure"]


@pytest.mark.parametrize(
    "column",
    [
        {"valid": [1, 0, 1]},
        {"is_valid": [True, False, True]},
        {"icing": [0, 1, 0]},
        {"Icing flag": ["no", "yes", "no"]},
        {"exclude": ["", "TRUE", ""]},
    ],
    ids=lambda column: min(column),
)
def test_a_column_of_true_and_false_rules_out_rows_as_its_name_says(saved, column):
    record = read_climate(saved(record_csv(HOURS[:3], np.array([5, 30, 7]), **column)))
    assert record.speed.tolist() == [5, 7]


def test_beside_the_time_of_a_forecast_valid_is_still_the_time(saved):
    text = record_csv(HOURS[:2], 5.0, valid=HOURS[6:8].astype(str))
    assert read_climate(saved(text)).time[0] == HOURS[6]


def test_a_column_of_an_unknown_unit_draws_a_warning(saved):
    text = "time,speed,unit,direction\n2024-01-31 13:00,5,Bft,270\n"
    assert "speed_unit" in read_climate(saved(text)).warnings[0]


def test_waves_have_flags_and_columns_of_units_too(saved):
    text = "Hs,Hs unit,Tp,hours,quality\n10,ft,6,40,good\n30,ft,12,30,bad\n"
    assert read_wave_climate(saved(text)).height == pytest.approx([3.048])
    assert read_wave_climate(saved(text), reading={"bad_flags": []}).height.size == 2


def test_magnetic_directions_need_the_declination(saved):
    path = saved("time,speed,direction (deg magnetic)\n2024-01-31 13:00,5,350\n")
    with pytest.raises(InputError, match="direction_offset"):
        read_climate(path)
    assert read_climate(path, reading={"direction_offset": 12}).direction == [2]
