"""Positions that miss the map, and what is said of them."""

import numpy as np
import pytest
from sites import CENTRE, hill_case, point, write_case, write_terrain

import kazashio
from kazashio.errors import InputError
from kazashio.plan.prepare import prepare


def at(name, position):
    return f'[[points]]\nname = "{name}"\nat = {list(position)}\nheight = 10\n'


def test_every_stray_is_named_with_its_likely_mistake_and_the_bounds(tmp_path):
    strays = at("swapped", CENTRE[::-1]) + at("degrees", (-111.0, 43.353)) + at("local", (400, 0))
    with pytest.raises(InputError) as raised:
        kazashio.check(hill_case(tmp_path, strays + point("inside", 9, 9)))
    for words in (
        '"swapped" at [4800000, 500000]',
        'For "swapped", east and north seem swapped',
        'For "degrees", the position seems to be in degrees',
        'For "local", the position seems to be in metres from the centre',
        "x 498400 to 501600",
    ):
        assert words in str(raised.value)
    assert "domain.size" not in str(raised.value) and "inside" not in str(raised.value)


@pytest.mark.parametrize(("unit", "factor"), [("", 1), (" (ft)", 1), (" (m)", 1200 / 3937)])
def test_a_layout_on_a_map_in_feet_is_converted_once(tmp_path, unit, factor):
    centre = 600_000, 1_400_000
    write_terrain(tmp_path / "dem.tif", lambda x, y: 0 * x, 9000, 300, centre, "EPSG:2260")
    x, y = factor * np.array(centre)
    (tmp_path / "farm.csv").write_text(f"name,x{unit},y{unit}\nT1,{x},{y}\n")
    text = '[site]\nterrain = "dem.tif"\n[domain]\nsize = [1000, 1000, 400]\ncells = [16, 16, 10]\n'
    write_case(tmp_path, text + '[inflow]\n[[layouts]]\nfile = "farm.csv"\nheight = 50\n')
    plan = prepare(kazashio.load_case(tmp_path))
    assert plan.places.points[:2, 0] == pytest.approx(plan.frame.centre, abs=0.01)
