"""Flows that plain iterations do not bring to convergence."""

from argparse import Namespace
from types import SimpleNamespace

import fine_grids
import numpy as np
import pytest
from flows import BOX, PERIODIC, SLIP, laminar, make_grid

import kazashio
from kazashio.flow.rans import step as steady
from kazashio.flow.rans.anderson import AndersonMixer
from kazashio.flow.rans.averaging import RunningAverage
from kazashio.flow.rans.closures import Laminar
from kazashio.flow.rans.convergence import Criteria, converge, converge_or_average
from kazashio.flow.rans.damping import FrequencyDamper
from kazashio.flow.rans.step import SteadyStepper
from kazashio.grid.grid import INTERIOR
from kazashio.grid.sides import Sides
from kazashio.parallel.ranks import Ranks
from kazashio.runner.kernel_timing import steady_over_hill

from common import write_case

RING = Sides(PERIODIC, PERIODIC, SLIP, SLIP, PERIODIC, PERIODIC)


def test_mixing_finds_the_steady_state_that_an_eddy_spirals_away_from():
    flow = laminar(make_grid((4, 4, 4), BOX), 1, lambda x, y, z: (0, 0, 0), np.float32)
    flow.fields[1], mixer = 1, AndersonMixer(flow)
    for _ in range(12):
        mixer.mix()
        away = (flow.fields[1] - 3 + 1j * (flow.fields[2] - 2)) * 1.05 * np.exp(0.9j)
        flow.fields[1], flow.fields[2] = 3 + away.real, 2 + away.imag
    assert np.abs(away).max() < 1e-3


@pytest.mark.parametrize("mean", [(-1, 0), (0, 1), (0, -1), (-0.7, 0.7), (0.5, 0.8)])
def test_ripples_fade_whichever_way_the_flow_runs(mean):
    random = np.random.default_rng(0)

    def rippled(x, y, z):
        return np.reshape([*mean, 0], (3, 1, 1, 1)) + random.normal(0, 1e-3, (3, *x.shape))

    flow = laminar(make_grid((24, 24, 2), RING), 1e-5, rippled)
    stepper, before = SteadyStepper(flow, Laminar(), 1), flow.fields[1:3][INTERIOR].std((1, 2, 3))
    for _ in range(60):
        stepper.step()
    assert (flow.fields[1:3][INTERIOR].std((1, 2, 3)) < before / 2).all()


@pytest.mark.parametrize(
    ("speed_at", "converges"),
    [(lambda n: 0.002 * min(n, 500), True), (lambda n: 0.05 * np.sin(n / 8), False)],
    ids=["drifts", "oscillates"],
)
def test_a_flow_that_drifts_is_waited_for_and_one_that_oscillates_is_not(speed_at, converges):
    steps = []
    flow = laminar(make_grid((4, 4, 4), BOX), 1, dtype=np.float32)
    stepper = SimpleNamespace(flow=flow, top_speed=1, step=lambda: steps.append(1) or 0.0)
    state = converge(stepper, lambda: np.array([speed_at(len(steps))]), Criteria(0.002, 1000))
    assert state.converged == converges
    assert state.iterations < 550


def test_the_convection_weight_hastens_the_pressure_and_leaves_the_answer(monkeypatch):
    def speeds(weight):
        monkeypatch.setattr(steady, "CONVECTION_WEIGHT", weight)
        stepper, seen = steady_over_hill((32, 32, 12), Ranks(), (1, 1)), []
        for _ in range(200):
            stepper.step()
            seen.append(stepper.flow.velocity.x[INTERIOR].copy())
        return np.array(seen)

    own, plain = speeds(steady.CONVECTION_WEIGHT), speeds(0)
    assert own[-1] == pytest.approx(plain[-1], abs=2e-3)
    assert np.abs(own[30] - own[-1]).max() < 0.7 * np.abs(plain[30] - plain[-1]).max()


@pytest.mark.parametrize(
    ("speed_at", "limit", "drifts"),
    [
        (lambda n: 0.002 * n, 400, True),
        (lambda n: np.exp(-n / 150), 200, True),
        (lambda n: 0.002 * n + 0.02 * np.sin(n / 3), 400, True),
        (lambda n: 0.05 * np.sin(n / 8), 400, False),
        (lambda n: 0.05 * np.sin(n / 8), 1200, False),
        (lambda n: 0.05 * np.sin(n), 5, True),  # too short to tell
    ],
)
def test_only_a_flow_that_oscillates_is_given_an_amplitude(speed_at, limit, drifts):
    steps = []
    flow = laminar(make_grid((4, 4, 4), BOX), 1, dtype=np.float32)
    stepper = SimpleNamespace(flow=flow, top_speed=1, step=lambda: steps.append(1) or 0.0)
    criteria = Criteria(0.002, limit)
    state = converge_or_average(stepper, lambda: np.array([speed_at(len(steps))]), criteria)
    assert not state.converged and state.drifting == drifts
    assert drifts or state.uncertainty == pytest.approx(0.05, rel=0.02)


def averaged(speed_at, criteria):
    steps = []
    flow = laminar(make_grid((4, 4, 4), BOX), 1, dtype=np.float32)

    def step():
        steps.append(1)
        flow.velocity.x[...] = speed_at(len(steps))
        return 0.0

    stepper = SimpleNamespace(flow=flow, top_speed=1, step=step)
    state = converge_or_average(stepper, lambda: np.array([speed_at(len(steps))]), criteria)
    assert state.iterations == len(steps) and not state.converged
    return state, flow.velocity.x[INTERIOR].mean()


def test_an_average_goes_on_to_its_standard_error_or_to_the_limit():
    def speed_at(n):
        return 1 + 0.2 * np.sin(n / 12)

    brief, _ = averaged(speed_at, Criteria(0.002, 3000))
    state, mean = averaged(speed_at, Criteria(0.002, 3000, standard_error=0.02))
    assert brief.standard_error > 0.02 > state.standard_error > abs(mean - 1) / 2
    assert brief.iterations < state.iterations < 1200
    longest = averaged(speed_at, Criteria(0.002, 1234, standard_error=1e-6))[0]
    assert longest.iterations == brief.iterations - 100 + 2 * 1234


def test_a_long_average_tells_a_slow_oscillation_from_a_drift():
    def slow(n):
        return 1 + 0.1 * np.sin(n / 50) + 0.01 * (-1) ** (n // 4)

    criteria = Criteria(0.002, 520)
    assert averaged(slow, criteria)[0].drifting
    criteria = criteria._replace(standard_error=0.02)
    state, mean = averaged(slow, criteria)
    assert not state.drifting and abs(mean - 1) < 2 * state.standard_error
    assert averaged(lambda n: 0.002 * n, criteria)[0].drifting


def test_among_wandering_eddies_the_points_and_most_of_the_map_set_the_length_of_an_average():
    def run(at_point, **criteria):
        steps = []
        flow = laminar(make_grid((4, 4, 4), BOX), 1, dtype=np.float32)
        stepper = SimpleNamespace(flow=flow, top_speed=1, step=lambda: steps.append(1) or 0.0)
        amplitudes = np.array([0.8, *[0.01] * 99, *[0] * 900, at_point])  # an eddy, a jet, land
        criteria = Criteria(0.002, 3000, standard_error=0.02, points=1, **criteria)
        return converge_or_average(stepper, lambda: amplitudes * np.sin(len(steps) / 12), criteria)

    everywhere, clear, inside = run(0.002), run(0.002, wanders=True), run(0.3, wanders=True)
    assert clear.iterations < min(everywhere.iterations, inside.iterations)
    assert everywhere.standard_error < 0.02 < clear.standard_error < 0.2
    assert clear.standard_error_at_points == pytest.approx(clear.standard_error / 400)
    assert inside.standard_error_at_points < 0.005


def test_batch_means_give_the_standard_error_of_a_correlated_series():
    """A sum of n steps of this series has the variance n/(1 − 0.9)², if n is large."""
    rng, speeds, variances = np.random.default_rng(0), np.zeros(1), []
    for _ in range(40):
        average = RunningAverage(speeds[None], speeds, 5, Ranks())
        for _ in range(1200):
            speeds = 0.9 * speeds + rng.normal()
            average.add(speeds[None], speeds)
        variances.append(average.standard_errors()[0] ** 2)
    assert np.mean(variances) ** 0.5 == pytest.approx(10 / 1200**0.5, rel=0.15)


def test_damping_alone_finds_the_steady_state_that_an_eddy_spirals_away_from():
    flow = laminar(make_grid((4, 4, 4), BOX), 1, lambda x, y, z: (0, 0, 0), np.float32)
    damper = FrequencyDamper(flow)
    for _ in range(200):
        away = (flow.fields[1] - 3 + 1j * (flow.fields[2] - 2)) * 1.05 * np.exp(0.45j)
        flow.fields[1], flow.fields[2] = 3 + away.real, 2 + away.imag
        damper.damp()
    assert np.abs(away).max() < 1e-3


@pytest.mark.slow
@pytest.mark.parametrize("direction", [206, 222])
def test_the_butte_converges_with_thin_cells(data, tmp_path, direction):
    tables = fine_grids.butte(Namespace(data=data, tiny=False), 128, first_cell=1.0)
    tables["site"]["roughness"] = 0.01
    tables |= {"inflow": {"directions": [direction], "height": 3}, "output": {"heights": [3]}}
    assert kazashio.run(write_case(tmp_path, tables), ranks=1, quiet=True)["converged"].all()


def test_a_flow_that_stalls_and_then_moves_on_is_waited_for():
    steps = []
    flow = laminar(make_grid((4, 4, 4), BOX), 1, dtype=np.float32)
    stepper = SimpleNamespace(flow=flow, top_speed=1, step=lambda: steps.append(1) or 0.0)

    def speed():
        n = len(steps)
        return np.array([0.05 * np.sin(n / 8) if n < 330 else min(n - 330, 150) / 100])

    state = converge_or_average(stepper, speed, Criteria(0.002, 1200))
    assert state.converged and not state.drifting and state.iterations == len(steps) > 480
