import io

import numpy as np
import pytest
from matplotlib.colors import Normalize
from matplotlib.image import imread
from synthetic_results import EAST, NORTH, SITE, synthetic_results, write_case

from kazashio.report.lettering import letter
from kazashio.report.maps import Colours, Panel, draw_maps, value_range


@pytest.fixture
def results(tmp_path):
    return synthetic_results(write_case(tmp_path, SITE))


def drawn(results, values):
    colours = Colours("bwr", Normalize(-1, 1), "")
    return imread(io.BytesIO(draw_maps(results, "", [Panel("", values)], colours)))


def test_north_is_up_and_east_is_right(results):
    north_east = (results["x"] > EAST) & (results["y"][:, None] > NORTH)
    image = drawn(results, 1.0 * north_east)
    red = (image[..., 0] > 0.5) & (image[..., 2] < 0.1)
    rows, columns = np.nonzero(red)
    assert np.median(rows) < 0.4 * red.shape[0] and np.median(columns) > 0.55 * red.shape[1]


def test_the_hill_is_lit_from_the_north_west(results):
    image = drawn(results, np.zeros((25, 25)))
    row, column = int(0.545 * image.shape[0]), int(0.425 * image.shape[1])
    assert image[row - 35, column - 35, 0] > image[row + 35, column + 35, 0] + 0.1


def test_rounding_errors_on_flat_ground_do_not_fill_the_colour_scale():
    assert value_range(np.array([5, 5 + 1e-6, np.nan])) == pytest.approx((4.75, 5.25))
    assert value_range(np.zeros(3)) == (0, 0.5)


def test_a_name_that_no_font_can_draw_gets_a_number():
    lettering = letter(["T1", "\U0010fffd", "x" * 100])
    assert lettering.labels == ["T1", "#2", "#3"]
    assert "#2 is \U0010fffd." in lettering.key
