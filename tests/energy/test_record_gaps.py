"""Wind, currents and waves follow one rule for the gaps in a record."""

import numpy as np
import pytest
from synthetic_results import write_case

from kazashio import check, energy
from kazashio.inputs.waves.sea_states import WaveClimate

START = np.datetime64("2023-01-01T00:00:00")


def at_hours(hours):
    return START + np.rint(3600 * np.asarray(hours)).astype("m8[s]")


def wind_weights(time):
    return energy.wind_from(energy.Record(time, *np.ones((2, time.size)))).share


def current_weights(time):
    return energy.measured_currents(energy.Record(time, *np.ones((2, time.size)))).share


def wave_weights(time):
    return energy.seas_from(WaveClimate(*np.ones((2, time.size)), time=time)).share


@pytest.mark.parametrize("weights", [wind_weights, current_weights, wave_weights])
@pytest.mark.parametrize(
    ("hours", "expected"),
    [
        pytest.param([0], [1], id="one row"),
        pytest.param(np.delete(np.arange(30), 15), np.ones(29), id="one row missing"),
        pytest.param([*range(15), *range(200, 215)], np.ones(30), id="an outage"),
        pytest.param([0, 1, 2, 2, 3, 4], [1, 1, 0.5, 0.5, 1, 1], id="a repeated time"),
        pytest.param(
            [*range(20), *(20 + np.arange(10) / 10), *range(21, 40)],
            [*[1] * 20, 0.55, *[0.1] * 9, 0.55, *[1] * 18],
            id="a period of faster sampling",
        ),
    ],
)
def test_a_row_is_weighted_by_its_time_step_and_never_by_a_gap(weights, hours, expected):
    assert weights(at_hours(hours)) == pytest.approx(np.divide(expected, np.sum(expected)))


def test_the_warning_of_a_wave_record_counts_its_gaps_by_that_rule(tmp_path):
    hours = np.arange(8760)
    kept = (hours >= 31 * 24) | (hours % 24 < 8)  # January has every day, but a third of each
    rows = "".join(f"{time},1,8\n" for time in at_hours(hours[kept]))
    case = write_case(tmp_path, '[waves]\nfile = "climate.csv"\n', "time,Hs,Tp\n" + rows)
    (warning,) = check(case).warnings
    assert "less than half of Jan." in warning
