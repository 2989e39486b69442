import pytest

from kazashio import InputError, load_case
from kazashio.case.load import parse_override

POINT = '[[points]]\nname = "mast"\nat = [0, 0]\nheight = 10\n'


def load(folder, text, *settings, encoding="utf-8"):
    (folder / "case.toml").write_bytes(text.encode(encoding))
    return load_case(folder, dict(map(parse_override, settings)))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("[site]\nroughnes = 1", ["site.roughnes", 'Did you mean "roughness"']),
        ("[sight]", ['Did you mean "site"']),
        ("[site]\ncells = [1, 1, 1]", ["belongs under [domain]"]),
        ("[site]\nporosity = 0.5", ["belongs under [[fences]]"]),
        (POINT + POINT.replace("height", "hieght"), ["points[2].hieght", '"height"']),
        (POINT.replace("10", "-3"), ["points[1].height", "-3"]),
        (POINT + POINT, ['named "mast"']),
        (POINT + '[climate]\nfile = "a.csv"\nat = "Mast1"', ["climate.at", 'Did you mean "mast"']),
        ("[domain]\nsize = [1, 2]", ["domain.size[3]", "too short"]),
        ("[domain]\ncells = [8, 8, 8.5]", ["domain.cells[3]", "integer"]),
        ("[domain]\nlevels = [0, 5, 3]", ["do not rise"]),
        ("[inflow]\ndirections = 270", ["inflow.directions", "[270]"]),
        ("[inflow]\ndirections = [0, 360]", ["twice"]),
        ("[inflow]\nspeed = nan", ["inflow.speed", "finite"]),
        ("[inflow]\nheight = true", ["inflow.height"]),
        ('[inflow]\nprofile = "logg"', ['"log"']),
        ("[inflow]\nspeed = 8,9", ["line 2"]),
    ],
)
def test_a_fault_names_the_file_the_place_and_the_cure(tmp_path, text, words):
    with pytest.raises(InputError) as raised:
        load(tmp_path, text)
    for word in ["case.toml", *words]:
        assert word in str(raised.value)


def test_overrides_reach_tables_and_named_entries(tmp_path):
    settings = "inflow.directions=[210]", "inflow.profile=power", "points.mast.height=40"
    case = load(tmp_path, POINT, *settings)
    assert case.inflow.directions == (210,)
    assert case.inflow.profile == "power"
    assert case.points[0].height == 40
    with pytest.raises(InputError, match="no such table"):
        load(tmp_path, POINT, "points.absent.height=40")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-32"])
def test_as_windows_saves_it(tmp_path, encoding):
    text = POINT.replace("mast", "観測塔").replace("\n", "\r\n")
    assert load(tmp_path, text, encoding=encoding).points[0].name == "観測塔"


@pytest.mark.parametrize(("encoding", "word"), [("cp932", "観測塔"), ("cp1252", "Mât")])
def test_a_code_page_may_stand_in_comments_but_not_in_names(tmp_path, encoding, word):
    assert load(tmp_path, f"# {word}\n{POINT}", encoding=encoding).points[0].name == "mast"
    with pytest.raises(InputError, match="Save it as UTF-8"):
        load(tmp_path, POINT.replace("mast", word), encoding=encoding)


def test_letter_case_and_pasted_spaces_do_not_matter(tmp_path):
    typed = load(tmp_path, '[Flow]\nModel =\xa0"LES"\n[inflow]\nprofile = "Power"\n')
    assert typed == load(tmp_path, '[flow]\nmodel = "les"\n[inflow]\nprofile = "power"\n')
    with pytest.raises(InputError, match="Model"):
        load(tmp_path, '[flow]\nModel = "les"\nmodel = "laminar"\n')


def test_an_empty_file_is_refused(tmp_path):
    with pytest.raises(InputError, match="it is empty"):
        load(tmp_path, "\n")


def test_an_override_replaces_a_key_in_any_letter_case(tmp_path):
    text = '[Flow]\nModel = "les"\n' + POINT.replace("name", "Name")
    case = load(tmp_path, text, "flow.model=laminar", "POINTS.mast.Height=40")
    assert (case.flow.model, case.points[0].height) == ("laminar", 40)


def test_settings_are_left_as_they_were_given(tmp_path):
    load(tmp_path, POINT)
    settings = {"flow": {"model": "les"}, "flow.seed": 2}
    assert load_case(tmp_path, settings).flow.seed == 2
    assert settings["flow"] == {"model": "les"}


def test_rows_stand_in_the_middle_of_all_the_terrain_s_tiles(tmp_path):
    for name, west in (("west.asc", 1000), ("east.asc", 1400)):
        header = f"ncols 4\nnrows 4\nxllcorner {west}\nyllcorner 2000\ncellsize 100\n"
        (tmp_path / name).write_text(header + "1 2 3 4\n" * 4)
    site = '[site]\nterrain = "west.asc"\nterrain_tiles = ["east.asc"]\n'
    case = load(tmp_path, site + "[[layouts]]\nspacing = [9, 9]\nheight = 20\n")
    assert case.turbines[0].at == (1400, 2200)
