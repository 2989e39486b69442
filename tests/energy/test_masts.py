import numpy as np
import pytest
from synthetic_results import (
    CLIMATE,
    SITE,
    place,
    record_csv,
    speed_up,
    synthetic_results,
    turbine,
    write_case,
)

from kazashio import InputError
from kazashio.energy.masts.model import prepare
from kazashio.runner.postprocess import run_models

TIME = np.datetime64("2021-01-01", "s") + 3600 * np.arange(240)
DIRECTION = 90.0 * (np.arange(240) % 4)
WEATHER = np.linspace(3, 12, 240)
PLACES = {"mast": (-1000, -500), "top": (0, 0), "lee": (800, 0)}


def three_masts(folder, gain=1.0, clocks=("", "")):
    """They measure the synthetic flow itself; "top" only in the last half, and by `gain`."""
    points = "".join(place("points", name, *at, 20) for name, at in PLACES.items())
    masts = f'[[masts]]\nfile = "top.csv"\nat = "top"\n{clocks[1]}\n'
    masts += f'[[masts]]\nfile = "lee.csv"\nat = "lee"\n{clocks[0]}\n'
    case = write_case(folder, SITE + CLIMATE + clocks[0] + "\n" + masts + points + turbine("T1"))
    speeds = [WEATHER * speed_up(DIRECTION, *point.at) for point in case.points]
    late = TIME[120:] + 3600 * 9 * bool(clocks[1])
    (folder / "climate.csv").write_text(record_csv(TIME, speeds[0], DIRECTION))
    (folder / "top.csv").write_text(record_csv(late, gain * speeds[1][120:], DIRECTION[120:]))
    (folder / "lee.csv").write_text(record_csv(TIME, speeds[2], DIRECTION))
    return prepare(case).run(synthetic_results(case))


@pytest.mark.parametrize("clocks", [("", ""), ("utc_offset = 0", "utc_offset = 9")])
def test_a_perfect_model_has_no_error_though_the_periods_differ(tmp_path, clocks):
    output = three_masts(tmp_path, clocks=clocks)
    table = output.tables["masts"]
    assert len(table) == 6 + 3 and not output.warnings
    np.testing.assert_allclose(table[["speed_error", "energy_error"]], 0, atol=1e-9)
    assert sorted(table["shared_hours"].dropna()) == [120] * 4 + [240] * 2


def test_a_mast_that_reads_high_shows_in_both_senses(tmp_path):
    output = three_masts(tmp_path, gain=1.25)
    error = output.tables["masts"].set_index(["name", "predicted_from"])["speed_error"]
    assert error["top"].tolist() == pytest.approx([-0.2] * 3)
    assert error["lee", "all other masts"] == pytest.approx(0.125)
    assert output.summary["masts"]["worst_speed_error"] == pytest.approx(0.25)
    assert 'from "top" with an error of +25%' in output.warnings[0]


def grid_case(folder, location="location = [130.5, 33.5]\n", shift=0):
    rows = ["time,longitude,latitude,height (m),u (m/s),v (m/s)"]
    rows += [
        f"{time}Z,{x},{y},{z},{(4 + 2 * (x - 130)) * (z / 10) ** 0.25},0"
        for time in TIME[:4]
        for x in (130, 131)
        for y in (33, 34)
        for z in (10, 300, 500)
    ]
    mast = '[[masts]]\nfile = "mast.csv"\nat = "mast"\nutc_offset = 0\n'
    text = CLIMATE + location + mast + place("points", "mast", 0, 0, 25) + turbine("T1")
    case = write_case(folder, text, "\n".join(rows))
    (folder / "mast.csv").write_text(record_csv(TIME[:4] + shift, 6.0))
    return case


def test_a_grid_stands_in_for_the_mast_and_both_methods_meet_the_measurement(tmp_path):
    summary, tables, _ = run_models(grid_case(tmp_path), None, tmp_path / "results")
    assert summary["climate"]["mean_speed"] == pytest.approx(5 * 2.5 ** (1 / 7))
    table = tables["masts"]
    assert table["predicted_from"].tolist() == ["grid at mast, surface", "grid at mast, levels"]
    np.testing.assert_allclose(table["predicted_speed"], 5 * 2.5 ** np.array([1 / 7, 0.25]))
    np.testing.assert_allclose(table["energy_error"], (table["predicted_speed"] - 3) / 3 - 1)
    assert table["histogram_error"].tolist() == pytest.approx([0.5, 0.5])
    assert (tmp_path / "results" / "masts.png").exists()


def test_records_of_different_times_are_compared_with_a_warning(tmp_path):
    assert "no concurrent period" in prepare(grid_case(tmp_path, shift=10**7)).warnings[-1]


def test_a_grid_in_degrees_needs_to_know_where_the_site_is(tmp_path):
    with pytest.raises(InputError, match=r"climate\.location"):
        prepare(grid_case(tmp_path, location=""))
