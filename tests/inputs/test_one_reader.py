"""Every kind of table takes the same encodings, workbooks and keys."""

import numpy as np
import pytest
from inputs.samples import workbook

from kazashio.case.reading import FileReading
from kazashio.errors import InputError
from kazashio.inputs.climate.climate import read_climate
from kazashio.inputs.climate.constituents import read_constituents
from kazashio.inputs.climate.profile import read_profile
from kazashio.inputs.cover.land_cover import read_scheme
from kazashio.inputs.turbines.blade import read_blade, read_polar_rows
from kazashio.inputs.waves.climate import read_wave_climate
from kazashio.inputs.waves.gauges import read_gauges
from kazashio.inputs.waves.oxygen import read_oxygen

# The header, the rows, and how to read the number 1.5 from them
TABLES = {
    "waves": (
        "Hs (m),Tp (s),hours",
        [[1.5, 8, 10], [0.5, 6, 20]],
        lambda path, keys: read_wave_climate(path, reading=keys).height[0],
    ),
    "constituents": (
        "name,amplitude,phase",
        [["M2", 1.5, 0], ["S2", 0.5, 30]],
        lambda path, keys: read_constituents(path, reading=keys).amplitude[0],
    ),
    "blade": (
        "r,c,twist",
        [[1, 1.5, 20], [4, 0.2, 2]],
        lambda path, keys: read_blade(path, FileReading(**keys)).chord[0],
    ),
    "polar": (
        "alpha,CL,CD",
        [[0, 0.4, 0.01], [15, 1.5, 0.05]],
        lambda path, keys: read_polar_rows(path, FileReading(**keys)).lift[1],
    ),
    "profile": (
        "height,speed",
        [[10, 1.5], [20, 2.5]],
        lambda path, keys: read_profile(path, FileReading(**keys)).speed[0],
    ),
    "classes": (
        "code,roughness",
        [[1, 0.03], [2, 1.5]],
        lambda path, keys: read_scheme(path, FileReading(**keys)).roughness["2"],
    ),
    "oxygen": (
        "time (s),oxygen (mg/L)",
        [[0, 1.5], [60, 2.5], [120, 3.1]],
        lambda path, keys: read_oxygen(path, FileReading(**keys)).oxygen[0],
    ),
    "gauges": (
        "time (s),seaward (m),shoreward (m)",
        [[step, 1.5 - step % 2, step % 3] for step in range(16)],
        lambda path, keys: read_gauges(path, FileReading(**keys)).seaward[0],
    ),
}


@pytest.mark.parametrize("kind", TABLES)
def test_each_way_of_saving_a_table(saved, kind):
    header, rows, read = TABLES[kind]
    body = "".join(",".join(map(str, row)) + "\n" for row in rows)
    plain, names = f"{header}\n{body}", header.split(",")
    sheets = {"notes": [["made up"]], "data": [names, *rows]}
    for content, encoding, keys in (
        (plain, "utf-8", {}),
        ("測定の記録\n\n" + plain, "cp932", {"encoding": "cp932"}),
        (plain.replace(",", "\t"), "utf-16", {}),
        (plain.replace(",", ";").replace(".", ","), "utf-8-sig", {}),
        (body, "utf-8", {"column_names": names}),
        (workbook(sheets), "", {}),
        (workbook(sheets), "", {"sheet": "data"}),
    ):
        assert read(saved(content, encoding), keys) == 1.5


def test_a_comma_that_may_group_thousands_is_never_a_decimal_mark_in_silence(saved):
    rows = 'Hs (m),Tp (s),hours\n1,8,"4,200"\n3,6,800\n'
    with pytest.raises(InputError, match=r"4,200.*decimal_mark"):
        read_wave_climate(saved(rows))
    for text, keys in ((rows, {"decimal_mark": "."}), (rows.replace("3,6", "3.0,6"), {})):
        share = read_wave_climate(saved(text), reading=keys).share
        np.testing.assert_allclose(share / share.sum(), [0.84, 0.16])


def test_a_table_of_two_columns_of_classes_needs_no_header(saved):
    assert read_scheme(saved("1,0.03\n2,1.5\n")).roughness == {"1": 0.03, "2": 1.5}


def test_a_sheet_of_notes_on_the_station_is_not_taken_for_data(saved):
    notes = [["Station", "Elevation", "Height"], ["Ridge", 420, 80]]
    data = [["time", "speed", "direction"], ["2024-01-31 13:00", 5, 270]]
    assert read_climate(saved(workbook({"notes": notes, "data": data}))).speed == [5]
