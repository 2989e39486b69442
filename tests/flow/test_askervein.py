"""The headline validation: Askervein Hill, on the grid of the published figure."""

from argparse import Namespace

import kazashio

import askervein
from common import write_case


def test_speed_up_at_the_masts_is_near_the_measured(data, tmp_path):
    options = Namespace(data=data, tiny=False)
    measured = askervein.masts(options)
    results = kazashio.run(write_case(tmp_path, askervein.tables(options)), ranks=1, quiet=True)
    assert len(measured) == 37
    assert results["converged"].all()
    assert askervein.mean_error(results["point_speed_up"], measured) <= 0.06  # it is 0.057
