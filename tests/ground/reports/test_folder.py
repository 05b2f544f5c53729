import json

import pytest

from ground.reports import folder
from ground.reports.ownership import RECORD_FILE
from sim_env.base.errors import InputError

NAMES = {
    "run": ["summary.json", "report.html", "tracking.tdm", "truth.oem"],
    "replay": ["summary.json", "report.html"],
    "cruise": ["tracking.tdm", "truth.oem"],
    "od": ["summary.json", "solution.opm"],
}


def claim(out, command, *inputs, force=False):
    return folder.prepare(out, NAMES[command], inputs, command=command, force=force)


def write(out, command, *inputs, force=False):
    claim(out, command, *inputs, force=force).write(dict.fromkeys(NAMES[command], command))


def seen(out):
    return {path.name: path.read_text() for path in out.glob("[!.]*") if path.is_file()}


def test_our_own_results_are_replaced_and_other_files_left_alone(tmp_path, save):
    save("notes.txt", "mine")
    write(tmp_path, "run")
    claim(tmp_path, "run").write({"summary.json": iter(["new"])})
    assert seen(tmp_path) == {"notes.txt": "mine", "summary.json": "new\n"}
    assert [path.name for path in tmp_path.glob(".*")] == [RECORD_FILE]


@pytest.mark.parametrize("ours_before", [False, True])
def test_a_users_file_or_edit_is_refused_unless_forced(tmp_path, save, ours_before):
    if ours_before:
        write(tmp_path, "run")
    path = save("tracking.tdm", "mine")
    with pytest.raises(InputError, match=r"tracking\.tdm: --out would overwrite .* --force"):
        claim(tmp_path, "run")
    write(tmp_path, "run", force=True)
    assert path.read_text() == "run"


def test_a_link_is_the_users_and_its_target_is_never_written(tmp_path):
    write(tmp_path, "run")
    target = (tmp_path / "truth.oem").rename(tmp_path / "kept")
    (tmp_path / "truth.oem").symlink_to(target)
    with pytest.raises(InputError, match="which is a link"):
        claim(tmp_path, "run")
    claim(tmp_path, "run", force=True).write({"truth.oem": "new"})
    assert seen(tmp_path) == {"kept": "run", "truth.oem": "new"}


def test_an_input_is_not_overwritten_even_by_force(tmp_path):
    write(tmp_path, "run")
    (tmp_path / "alias").symlink_to("truth.oem")
    with pytest.raises(InputError, match="would overwrite this input"):
        claim(tmp_path, "run", tmp_path / "alias", force=True)


def test_another_commands_summary_needs_force_and_its_other_files_then_go(tmp_path):
    write(tmp_path, "run")
    with pytest.raises(InputError, match=r"summary\.json: .* which `run` wrote"):
        claim(tmp_path, "replay")
    write(tmp_path, "replay", force=True)
    assert seen(tmp_path) == dict.fromkeys(NAMES["replay"], "replay")


def test_the_world_stays_beside_a_replay_of_its_tracking(tmp_path):
    write(tmp_path, "run")
    for force in (True, False):
        write(tmp_path, "replay", tmp_path / "tracking.tdm", force=force)
        assert set(seen(tmp_path)) == set(NAMES["run"])


@pytest.mark.parametrize(("source", "stays"), [("tracking.tdm", False), ("other.tdm", True)])
def test_new_tracking_removes_only_the_fit_that_was_made_from_the_old(tmp_path, source, stays):
    write(tmp_path, "cruise")
    write(tmp_path, "od", tmp_path / source)
    assert len(seen(tmp_path)) == 4
    write(tmp_path, "cruise")
    assert ("summary.json" in seen(tmp_path)) == stays


def test_clearing_spares_what_was_edited(tmp_path, save):
    write(tmp_path, "od")
    held = claim(tmp_path, "od")
    save("solution.opm", "mine")
    held.clear()
    assert seen(tmp_path) == {"solution.opm": "mine"}


def test_a_file_that_comes_during_the_work_is_kept_and_so_is_the_work(tmp_path, save):
    held = claim(tmp_path, "od")
    save("solution.opm", "mine")
    with pytest.raises(InputError, match=r"solution\.opm: this came or changed") as refusal:
        held.write(contents := dict.fromkeys(NAMES["od"], "od"))
    (aside,) = tmp_path.glob("od-*")
    assert str(aside) in refusal.value.cause
    assert (seen(tmp_path), seen(aside)) == ({"solution.opm": "mine"}, contents)


def test_a_kill_between_the_renames_leaves_every_file_ours(tmp_path, monkeypatch):
    def die(drafts):
        path, draft = next(iter(drafts.items()))
        draft.replace(path)
        raise KeyboardInterrupt

    write(tmp_path, "od")
    monkeypatch.setattr(folder, "move_into_place", die)
    with pytest.raises(KeyboardInterrupt):
        claim(tmp_path, "od").write(dict.fromkeys(NAMES["od"], "new"))
    claim(tmp_path, "od")


def test_a_record_cannot_lead_out_of_its_folder(tmp_path, save):
    outside, out = save("outside", "od"), tmp_path / "out"
    write(out, "od")
    record = json.loads((out / RECORD_FILE).read_text())
    files = record["batches"][0]["files"]
    files["../outside"] = files["summary.json"]
    (out / RECORD_FILE).write_text(json.dumps(record))
    with pytest.raises(InputError, match="--force"):
        claim(out, "od")
    write(out, "od", force=True)
    assert outside.exists()


def test_forcing_over_a_users_tracking_removes_the_fit_that_was_made_from_it(tmp_path, save):
    write(tmp_path, "od", save("tracking.tdm", "mine"))
    write(tmp_path, "cruise", force=True)
    assert set(seen(tmp_path)) == set(NAMES["cruise"])
