import gzip
import tomllib
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ground.formats.scenario_file import built_in_names, load_scenario
from ground.formats.toml_file import parse_overrides, to_toml
from sim_env.base.errors import InputError
from tests.damage import damaged, read_or_refused
from tests.sim_env.theory import ENTRY_NS, NS

NAMES = sorted(
    [
        *(f"mro{node}" for node in ("", "-180", "-225", "-270")),
        "mgs",
        "odyssey",
        "mex",
        "mto",
        "cold-start",
        "guided",
        "dsn",
        "one-way",
        "faults",
        "disturbed",
        "tgo",
        "maven",
        "network",
    ]
)


def saved(folder, text):
    path = folder / "case.toml"
    path.write_text(text, encoding="utf-8")
    return path


def test_each_built_in_scenario_has_its_own_description():
    assert built_in_names() == NAMES
    assert len({load_scenario(name).description for name in NAMES} - {""}) == len(NAMES)


def test_a_cold_start_has_the_papers_wide_prior():
    prior = load_scenario("cold-start").prior
    assert (prior.position_sigma_m, prior.velocity_sigma_m_s) == (1e6, 1e3)


@pytest.mark.parametrize("name", NAMES)
def test_a_printed_scenario_states_every_key_and_reads_back_the_same(tmp_path, name):
    scenario = load_scenario(name, {"receiver.noise_floor_m": 1e-5})
    assert tomllib.loads(to_toml(scenario)) == scenario.model_dump(exclude_none=True)
    assert load_scenario(saved(tmp_path, to_toml(scenario))) == scenario


@given(st.text(st.sampled_from('"\\#\n\r\0\x1a\x7f\xa0\ufeff\u2028σ🚀 a')))
def test_any_description_survives_printing(tmp_path, text):
    printed = to_toml(load_scenario("mro", {"description": text}))
    assert load_scenario(saved(tmp_path, printed)).description == text


def test_a_gravity_file_is_found_beside_the_scenario_wherever_that_is_printed_to(
    tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    folder = Path("cases")
    folder.mkdir()
    scenario = load_scenario(saved(folder, '[gravity]\nfile = "field.tab"'))
    copy = load_scenario(saved(folder, to_toml(scenario)))
    assert Path(copy.gravity.file).resolve() == (folder / "field.tab").resolve()


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("seed = 1\n\n[link]\npower = 3", 4, "'link.power'; did you mean 'link.power_w'"),
        ("# [lnik]\n[lnik]\npower_w = 3", 2, "'lnik'; did you mean 'link'"),
        ("[link]\nspin_rpm = 3", 2, "did you mean 'attitude.spin_rpm'"),
        ("[orbiter]\ndegree = 3", 2, "did you mean 'gravity.degree'"),
        ("qqq = 1", 1, "unknown key 'qqq'; there are format_version, "),
        ("[vehicle]\nmass_kg = 900\n[orbiter]\nmass_kg = -1", 4, "orbiter.mass_kg = -1"),
        ("seed = 1\nlink.power_w = 'high'", 2, "link.power_w = 'high'"),
        ("seed = 1\nlink = { power_w = 0 }", 2, "link.power_w = 0"),
        ("\n[orbiter]\neccentricity = 0.5", 2, "periapsis"),
        ("\n[[link]]", 2, "link is a section"),
        ("seed = 1\n[link\n", 2, "not valid TOML"),
        ("seed = 1\nseed =", 2, "not valid TOML"),
        ("[approach]\nentry_epoch = 0001-01-01T00:00:00+01:00", 2, "approach.entry_epoch"),
    ],
)
def test_a_fault_in_a_file_is_refused_at_its_line(tmp_path, text, line, cause):
    path = saved(tmp_path, text)
    with pytest.raises(InputError, match=cause) as refusal:
        load_scenario(path)
    assert str(refusal.value).startswith(f"{path}:{line}: ")


@pytest.mark.parametrize(
    "value", ["9" * 5000, "0x" + "f" * 5000, "[" * 5000 + "]" * 5000], ids=["long", "hex", "deep"]
)
def test_a_value_too_large_to_read_or_print_is_refused(tmp_path, value):
    with pytest.raises(InputError, match=r"case\.toml"):
        load_scenario(saved(tmp_path, f"seed = {value}"))
    with pytest.raises(InputError, match="--set: seed"):
        load_scenario("mro", parse_overrides([f"seed={value}"]))


@pytest.mark.parametrize("name", ["mars", "m" * 300], ids=["short", "too long for a file"])
def test_an_unknown_name_gets_the_list_of_built_ins(name):
    with pytest.raises(InputError, match="built in are " + ", ".join(NAMES)):
        load_scenario(name)


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(InputError, match=r"absent\.toml: cannot read"):
        load_scenario(tmp_path / "absent.toml")


@pytest.mark.parametrize(
    ("stamp", "late_s"), [("2010-10-06T12:00:00", 0), ("2010-10-06T14:00:00+02:00", 34 + 32.184)]
)
def test_an_unquoted_epoch_is_tdb_unless_it_has_an_offset(tmp_path, stamp, late_s):
    approach = load_scenario(saved(tmp_path, f"approach.entry_epoch = {stamp}")).approach
    assert (approach.entry_ns - ENTRY_NS) / NS == pytest.approx(late_s, abs=0.002)


def test_overrides_are_read_as_toml_and_failing_that_as_text():
    assignments = ["a=1", " b.c = [1, 2.5] ", "d=my field.tab", "e=x=y", "f="]
    expected = {"a": 1, "b.c": [1, 2.5], "d": "my field.tab", "e": "x=y", "f": ""}
    assert parse_overrides(assignments) == expected


def test_an_override_replaces_one_key_and_keeps_the_files_others():
    orbiter = load_scenario("mex", {"orbiter.node_deg": 10}).orbiter
    assert (orbiter.node_deg, orbiter.eccentricity) == (10, 0.607)


def test_loading_leaves_the_callers_overrides_as_they_were():
    overrides = {"link": {"power_w": 1.0}, "link.tsys_k": 300.0}
    load_scenario("mro", overrides)
    assert overrides["link"] == {"power_w": 1.0}


@pytest.mark.parametrize(
    ("assignment", "cause"),
    [
        ("link.power_w", "is not KEY=VALUE"),
        ("=3", "is not KEY=VALUE"),
        ("description.x=3", "'description' is not a section"),
        ("tsys_k=300", "did you mean 'link.tsys_k'"),
        ("lnk.power_w=3", "did you mean 'link'"),
        ("link={power_w=0}", "link.power_w = 0"),
    ],
)
def test_a_faulty_override_is_blamed_on_the_option(assignment, cause):
    with pytest.raises(InputError, match=f"^--set: .*{cause}"):
        load_scenario("mro", parse_overrides([assignment]))


def test_a_fault_in_the_file_is_not_blamed_on_another_keys_override(tmp_path):
    with pytest.raises(InputError, match=r"case\.toml:2: link\.tsys_k"):
        load_scenario(saved(tmp_path, "[link]\ntsys_k = 0"), {"link.power_w": 1})


def test_an_empty_file_is_not_taken_for_the_default_scenario(tmp_path):
    with pytest.raises(InputError, match=r"case\.toml: the file is empty"):
        load_scenario(saved(tmp_path, "\n"))


@pytest.mark.parametrize(
    ("keys", "fault"),
    [
        ("before_entry_s = 36000", r"8: events.before_entry_s: 36000 s is outside the arc"),
        ("before_entry_s = 0", r"8: events.before_entry_s: 0 s is outside the arc"),
        ("before_entry_s = -60", r"8: events.before_entry_s: -60 s is outside the arc"),
        ('before_entry_s = 9\nbody = "TGO"', r"9: events.body: unknown body 'TGO'; .* 'MRO'"),
        ("before_entry = 9", r"8: unknown key .* did you mean 'events.before_entry_s'"),
    ],
)
def test_a_wrong_event_is_refused_at_its_own_line(tmp_path, keys, fault):
    good = 'orbiter.name = "MRO"\n[[events]]\nbefore_entry_s = 60\nbody = "MRO"\nsigma_m_s = 1\n'
    with pytest.raises(InputError, match=rf"case\.toml:{fault}"):
        load_scenario(saved(tmp_path, f"{good}[[events]]\nsigma_m_s = 1\n{keys}"))


def test_the_filter_table_is_carried_through_overrides_and_printing(tmp_path):
    path = saved(tmp_path, '[filter]\ngate = 5\n"odd name" = [1e-40, 2]')
    scenario = load_scenario(path, parse_overrides(["filter.noise=3e-11"]))
    copy = load_scenario(saved(tmp_path, to_toml(scenario)))
    assert repr(copy.filter) == "{'gate': 5, 'odd name': [1e-40, 2], 'noise': 3e-11}"


@pytest.mark.parametrize("value", ['"5"', "true", "nan", "[1, [2]]", "{a = 1}", "9" * 400])
def test_the_filter_table_takes_only_numbers(tmp_path, value):
    with pytest.raises(InputError, match=r"case\.toml:3: filter\.gate: it must be a finite number"):
        load_scenario(saved(tmp_path, f"[filter]\nnoise = 1\ngate = {value}"))


EDITED = "# Muñoz\nseed = 3\n\n[link]\n\tpower_w\t= 4.5\n[orbiter]\nposition_sigma_m = [1, 2, 3]"


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252", "cp850"])
def test_a_scenario_is_the_same_however_it_was_saved(tmp_path, encoding, pack):
    (tmp_path / "case.toml").write_bytes(pack(EDITED.replace("\n", "\r\n").encode(encoding)))
    scenario = load_scenario(tmp_path / "case.toml")
    assert (scenario.seed, scenario.link.power_w) == (3, 4.5)
    assert scenario.orbiter.position_sigma_m == [1, 2, 3]


@given(raw=damaged(EDITED.encode()))
def test_a_damaged_scenario_is_refused_or_can_be_printed_and_read_again(tmp_path, raw):
    if scenario := read_or_refused(load_scenario, tmp_path / "damaged.toml", raw):
        assert load_scenario(saved(tmp_path, to_toml(scenario))) == scenario


def test_a_scenario_over_a_mebibyte_is_refused(tmp_path):
    with pytest.raises(InputError, match="over the limit of 1 MiB"):
        load_scenario(saved(tmp_path, "seed = 1\n" + "#" * 2**20))
