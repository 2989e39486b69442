"""What the plain functions make of arguments that no case file or reader has checked."""

from dataclasses import replace

import numpy as np
import pytest

from kazashio import InputError, energy

TWO = np.array([4.0, 8.0])
CURVE = energy.PowerCurve(TWO, TWO)
FLUME = energy.Flume(3, 1, 5, 0.6)
WALL = energy.SlitCaisson(5, 4, 3, 0.25, 0.3, 1)
WAVE = energy.listed_seas(0.5, 4)
HOURS = np.arange("2024-01-01", "2024-01-03", dtype="datetime64[h]")


def battery_by(measure):
    nights = energy.lamp_nights(HOURS, 0, 0)
    return energy.smallest_battery(energy.Lamp(), np.ones(HOURS.size), nights, 0.9, by=measure)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: energy.Wind(TWO, TWO, share=np.array([4380.0, 4380])), "share: it sums to"),
        (lambda: energy.Wind(-TWO, TWO, np.full(2, 0.5)), "speed: -4"),
        (lambda: energy.Currents(TWO, TWO, share=np.ones(2)), "share: it sums to 200.0%"),
        (lambda: energy.Currents(-TWO, TWO, np.full(2, 0.5)), "speed: -4"),
        (lambda: energy.Machine(CURVE, regulation="Stall"), '"Stall" is unknown'),
        (lambda: energy.TidalTurbine(efficiency=90), "efficiency: 90"),
        (lambda: energy.TidalTurbine(cut_in=3, rated_speed=2), "rated_speed - cut_in"),
        (lambda: energy.Lamp(rule="latch"), '"latch" is unknown'),
        (lambda: battery_by("nights"), '"nights" is unknown'),
        (lambda: energy.listed_seas(-1, 4), "heights: -1"),
        (lambda: energy.listed_seas(1, 0), "periods: 0"),
        (lambda: energy.listed_seas(1, 4, spectrum="JONSWAP"), '"JONSWAP" is unknown'),
        (lambda: energy.wave_number(8, -10), "not above zero"),
        (lambda: energy.Ring(6.4, 3.1, 5, 0.6), "outer_radius - inner_radius"),
        (lambda: energy.Ring(3.1, 6.4, 5, 0.6, wall_length=-1), "wall_length: -1"),
        (lambda: energy.Flume(3, 1, 5, 6), "depth - draught"),
        (lambda: energy.air_power(FLUME, WAVE, nozzle_ratio=0), "nozzle_ratio: 0"),
        (lambda: replace(WALL, open_fraction=25), "open_fraction"),
        (lambda: energy.wall_flow(WALL, WAVE, rotor_depth=-1), "rotor_depth"),
        (lambda: energy.wall_flow(WALL, WAVE, rotor_depth=4.5), "rotor_depth"),
        (lambda: energy.Savonius(0.5, -100), "mass: -100"),
    ],
)
def test_impossible_arguments_are_refused(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_a_record_of_where_the_wind_goes_to_is_turned_round():
    record = energy.Record(HOURS[:2], TWO, np.array([90.0, 200]), convention="to")
    assert energy.wind_from(record).direction.tolist() == [270, 20]
