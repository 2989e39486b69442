import tomllib
from pathlib import Path

import pytest

from kazashio.case.json_schema import case_schema
from kazashio.case.reference import generated_files, reference_page

ROOT = Path(__file__).parents[2]


@pytest.fixture(scope="module")
def validator():
    kind = pytest.importorskip("jsonschema").Draft7Validator
    kind.check_schema(case_schema())
    return kind(case_schema())


def test_the_schema_and_the_reference_page_are_current():
    for path, text in generated_files().items():
        published = (ROOT / path).read_text(encoding="utf-8")
        assert published == text, "run `python -m kazashio.case.reference`"


def test_the_reference_page_lists_every_key_and_repeats_no_row():
    rows = [line for line in reference_page().splitlines() if line.startswith("| `")]
    keys = {key for table in case_schema()["definitions"].values() for key in table["properties"]}
    assert {row.split("`")[1] for row in rows} == keys
    assert len(set(rows)) == len(rows)


@pytest.mark.parametrize(
    "file", sorted(ROOT.glob("cases/*/case.toml")), ids=lambda p: p.parent.name
)
def test_an_editor_finds_no_fault_in_a_bundled_case(validator, file):
    validator.validate(tomllib.loads(file.read_text(encoding="utf-8")))


@pytest.mark.parametrize(
    ("text", "is_sound"),
    [
        ("inflow = {directions = 12, speed = 8}", True),
        ("inflow = {directions = [22.5], speed = [6, 8]}", True),
        ("layouts = [{columns = 6, spacing = [9, 9], height = 5}]", True),
        ("inflow.directions = 22.5", False),
        ("inflow.speed = []", False),
        ("inflow.sped = 8", False),
        ("site.centre = [1, 2, 3]", False),
        ("domain.cells = [8, 8, 0]", False),
        ('points = [{name = "a", at = [0, 0]}]', False),
    ],
)
def test_an_editor_judges_as_the_program_does(validator, text, is_sound):
    assert validator.is_valid(tomllib.loads(text)) == is_sound
