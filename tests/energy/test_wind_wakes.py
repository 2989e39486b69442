import numpy as np
import pytest
from synthetic_results import CLIMATE, INFLOW, place, record_csv, synthetic_results, write_case

from kazashio.energy.wind.model import prepare
from kazashio.energy.wind.section import _wake_text
from kazashio.results.store import Variable

HOURS = np.datetime64("2021-01-01", "s") + 3600 * np.arange(3)
EVEN_ROSE = "direction,mean speed (m/s),frequency (%)\nN,8,25\nE,8,25\nS,8,25\nW,8,25\n"


def pair(folder, directions, speeds, fraction, climate=EVEN_ROSE, thrust="0.8"):
    """Two rotors, 5 diameters apart from west to east. The mast is as fast as the inflow.

    `fraction(direction, speed)` is the eastern one's.
    """
    rotor = (
        f'power_curve = "curve.csv"\nmodel = "disk"\ndiameter = 20\nthrust_coefficient = {thrust}'
    )
    text = f"[inflow]\ndirections = {directions}\nspeed = {speeds}\n[output]\nheights = []\n"
    text += CLIMATE + place("points", "mast", 0, 3000, 10)
    text += place("turbines", "west", 0, 3000, 10, rotor)
    text += place("turbines", "east", 100, 3000, 10, rotor)
    case = write_case(folder, text, climate)
    results = synthetic_results(case, cells=3)
    free = np.ones_like(results["point_speed"]) * results["inflow_speed"][:, None]
    fractions = np.ones((*free.shape[:2], 2))
    fractions[..., 1] = fraction(results["direction"][:, None], results["inflow_speed"])
    results["point_speed"][:] = 0.7 * free  # what the rotors leave must not count as the wind
    results["point_speed_up"][:] = 0.7
    results["point_turning"][:] = 40
    results.variables |= {
        "rotor": Variable(("rotor",), np.array(["west", "east"]), "", ""),
        "rotor_diameter": Variable(("rotor",), np.full(2, 20.0), "", ""),
        "rotor_speed_share": Variable((*INFLOW, "rotor"), fractions, "", ""),
        "point_undisturbed_speed": Variable((*INFLOW, "point"), free, "", ""),
        "point_undisturbed_turning": Variable((*INFLOW, "point"), 0 * free, "", ""),
    }
    return prepare(case).run(results)


def gaussian_wake(direction, speed):
    return 1 - 0.3 * np.exp(-(((direction - 270) / 8) ** 2)) + 0 * speed


def test_the_speed_fraction_is_interpolated_in_direction_and_speed(tmp_path):
    def fraction(direction, speed):
        return 1 - (direction == 270) * np.where(speed == 6, 0.4, 0.2)

    steady = record_csv(HOURS, 7.0, 247.5)
    table = pair(tmp_path, 4, [10, 6], fraction, steady).tables["yield"]
    speed = 7 * (1 - 0.75 * 0.35)
    np.testing.assert_allclose(table["gross_energy_kwh"], 8760 * 40)
    np.testing.assert_allclose(table["net_energy_kwh"], [8760 * 40, 87_600 * (speed - 3)])
    np.testing.assert_allclose(table["wake_loss"], [0, 1 - (speed - 3) / 4])


def test_enough_directions_give_the_loss_and_no_warning(tmp_path):
    output = pair(tmp_path, 72, 8, gaussian_wake)
    speed, direction = np.arange(0.005, 40, 0.01)[:, None], np.arange(0.25, 360, 0.5)
    density = speed * np.exp(-np.pi / 4 * (speed / 8) ** 2)
    gross, net = (
        np.mean(density * np.interp(speed * fraction, [3, 12, 20], [0, 90, 90], right=0))
        for fraction in (1, gaussian_wake(direction, 0))
    )
    total = output.summary["yield"]
    assert total["wake_loss"] == pytest.approx((1 - net / gross) / 2, rel=0.03)
    assert total["wakes"]["converged"] and not output.warnings
    assert "72 directions and 1 speed." in _wake_text(total)


@pytest.mark.parametrize(
    ("directions", "reason"),
    [(8, "8 directions: they are further apart than the 14°"), (10, "10 directions: they are")],
)
def test_too_few_directions_are_found_out_even_if_all_miss_the_wake(tmp_path, directions, reason):
    (warning,) = pair(tmp_path, directions, 8, gaussian_wake).warnings
    assert reason in warning and "Set inflow.directions = 28." in warning


def test_a_loss_that_depends_on_every_second_direction_is_not_converged(tmp_path):
    output = pair(tmp_path, 36, 8, lambda direction, _: 1 - 0.1 * (direction % 20 == 0))
    (warning,) = output.warnings
    assert "half of them" in warning and "inflow.directions = 72" in warning
    assert not output.summary["yield"]["wakes"]["converged"]


@pytest.mark.parametrize(
    ("speeds", "reason"),
    [(8, "lost at speeds outside"), ([4, 10, 16], "half of them"), ([*range(3, 21)], None)],
)
def test_a_thrust_curve_needs_speeds(tmp_path, speeds, reason):
    def fraction(direction, speed):
        return np.interp(speed, [11, 15], [0.8, 1]) + 0 * direction

    warnings = pair(tmp_path, 36, speeds, fraction, thrust='"curve.csv"').warnings
    assert [reason in each and "inflow.speed = [" in each for each in warnings] == [True] * bool(
        reason
    )
