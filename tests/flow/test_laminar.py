"""The core against exact and published laminar flows."""

import numpy as np
import pytest
from flows import FIXED_VALUE, NO_SLIP, PERIODIC, centres, iterate, laminar, make_grid, orders

from kazashio.flow.fields import VELOCITY
from kazashio.flow.rans.closures import Laminar
from kazashio.flow.rans.step import SteadyStepper
from kazashio.grid.grid import INSIDE, INTERIOR
from kazashio.grid.sides import Sides


def kovasznay(x, y, z, reynolds=40):
    decay = reynolds / 2 - np.sqrt(reynolds**2 / 4 + 4 * np.pi**2)
    fading = np.exp(decay * x)
    return (
        1 - fading * np.cos(2 * np.pi * z),
        0,
        decay / (2 * np.pi) * fading * np.sin(2 * np.pi * z),
    )


def _kovasznay_error(n):
    sides = Sides(FIXED_VALUE, FIXED_VALUE, FIXED_VALUE, FIXED_VALUE, PERIODIC, PERIODIC)
    grid = make_grid((n, 1, n), sides, lambda x, y: 0.1 * np.cos(2 * np.pi * x), stretch=0.4)
    flow = laminar(grid, 1 / 40, kovasznay)
    iterate(flow, top_speed=2, until=1e-7)
    u, _, w = kovasznay(*centres(grid))
    return np.hypot(flow.velocity.x - u, flow.velocity.z - w)[INTERIOR].mean()


def test_kovasznay_flow_is_second_order_on_a_curved_grid():
    errors = [_kovasznay_error(n) for n in (16, 32, 64)]
    assert errors[-1] < 2e-3
    assert orders(errors).min() > 1.8


def test_couette_flow_is_linear():
    sides = Sides(PERIODIC, PERIODIC, NO_SLIP, NO_SLIP, PERIODIC, PERIODIC)
    grid = make_grid((3, 2, 9), sides, stretch=0.8)
    flow = laminar(grid, 0.5, lid_speed=2)
    iterate(flow, top_speed=2, until=1e-12)
    assert flow.velocity.x[INTERIOR] == pytest.approx(2 * centres(grid)[2][INTERIOR], abs=1e-9)


def test_cavity_at_re_100_has_ghias_strongest_backflow():
    grid = make_grid((33, 1, 33), Sides(NO_SLIP, NO_SLIP, NO_SLIP, NO_SLIP, PERIODIC, PERIODIC))
    flow = laminar(grid, 0.01, lid_speed=1, dtype=np.float32)
    iterate(flow, top_speed=1, until=1e-6)
    assert flow.velocity.x[3 + 16, INSIDE, 3].min() == pytest.approx(-0.2109, abs=0.006)


def test_the_answer_does_not_depend_on_the_step():
    answers = []
    for top_speed in (2, 8):
        sides = Sides(FIXED_VALUE, FIXED_VALUE, FIXED_VALUE, FIXED_VALUE, PERIODIC, PERIODIC)
        flow = laminar(make_grid((12, 1, 12), sides), 1 / 40, kovasznay)
        stepper = SteadyStepper(flow, Laminar(), 2)
        stepper.time_step *= 2 / top_speed
        for _ in range(1500):
            stepper.step()
        answers.append(flow.fields[VELOCITY][INTERIOR])
    assert answers[0] == pytest.approx(answers[1], abs=1e-7)
