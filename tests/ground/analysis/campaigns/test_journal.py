import dataclasses
import errno
import json
import os
import shutil
import tracemalloc
from pathlib import Path

import pytest

from electranav.api.montecarlo import montecarlo
from ground.analysis.campaigns.flying import failed
from ground.analysis.campaigns.journal import Journal
from sim_env.base.errors import InputError
from tests.ground.analysis.campaigns.samples import SHORT, plan_of, record

STORED = Path(__file__).with_name("version-1.jsonl")


def store(folder, records, plan=None):
    journal = Journal(plan or plan_of(), range(4), folder)
    with journal.held():
        wanted = list(journal.wanted())
        for one in records:
            journal.append(one)
    return wanted, list(journal)


def test_records_come_back_in_the_order_of_their_seeds(tmp_path):
    store(tmp_path, [record(2), record(0)])
    assert store(tmp_path, [record(1)]) == ([1, 3], [record(0), record(1), record(2)])


def test_a_file_cut_anywhere_resumes_with_its_whole_lines(tmp_path):
    path, records = tmp_path / "campaign.jsonl", [record(0), record(1)]
    store(tmp_path, records)
    whole = path.read_bytes()
    ends = [k + 1 for k, byte in enumerate(whole) if byte == ord("\n")]
    for cut in (0, 5, *(end + step for end in ends for step in (-40, -1, 0))):
        path.write_bytes(whole[:cut])
        kept = sum(end <= cut for end in ends[1:])
        assert store(tmp_path, records[kept:]) == (list(range(kept, 4)), records)
        assert path.read_bytes() == whole


def test_a_campaign_is_not_resumed_without_its_filter_key(tmp_path):
    store(tmp_path, [record(0)], plan_of(SHORT | {"filter.gate": 4}))
    with pytest.raises(InputError, match=r"filter\.gate is 4, not null"):
        store(tmp_path, [])


def test_a_failed_run_is_flown_again_and_its_later_record_counts(tmp_path):
    store(tmp_path, [failed(0, "a cause").record])
    assert store(tmp_path, [record(0)]) == ([0, 1, 2, 3], [record(0)])
    assert store(tmp_path, []) == ([1, 2, 3], [record(0)])


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"settings": plan_of(SHORT | {"link.power_w": 4}).settings}, "power_w is 8.5, not 4.0"),
        ({"backend": "float"}, 'backend is "c", not "float"'),
        ({"until": "E-1h"}, "whose until is"),
        ({"gravity": "another field"}, "whose gravity_sha256 is null"),
        ({"software": "99"}, "no other may add to it"),
        ({"code_sha256": "f" * 64}, r"no other may add to it; this is .*\(code ffff"),
    ],
)
def test_a_different_campaign_is_refused_and_nothing_is_lost(tmp_path, changes, message):
    store(tmp_path, [record(0)])
    before = (tmp_path / "campaign.jsonl").read_bytes()
    with pytest.raises(InputError, match=message):
        store(tmp_path, [record(1)], dataclasses.replace(plan_of(), **changes))
    assert (tmp_path / "campaign.jsonl").read_bytes() == before


def test_another_spelling_of_the_same_campaign_resumes_it(tmp_path):
    store(tmp_path, [record(0)], plan_of(until="E-1h"))
    again = plan_of(SHORT | {"seed": 1, "description": "Renamed"}, "2010-10-06T11:00:00")
    assert store(tmp_path, [], again)[0] == [1, 2, 3]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"version": 1', '"version": 2', "version is 2"),
        ('{"format"', '{"other"', "not a campaign file"),
        ('"scenario": {', '"scenario": {"surplus": 1, ', "jsonl:1: the line is damaged"),
        ('"seed": 1, "valid"', '"seed": 1 "valid"', "jsonl:3: the line is damaged"),
        ('"nees": 3.0', '"nees": "3"', "jsonl:2: the line is damaged"),
    ],
)
def test_a_foreign_or_damaged_file_is_refused_and_left_alone(tmp_path, old, new, message):
    path = tmp_path / "campaign.jsonl"
    store(tmp_path, [record(0), record(1)])
    path.write_text(text := path.read_text().replace(old, new, 1))
    with pytest.raises(InputError, match=message):
        store(tmp_path, [record(2)])
    assert path.read_text() == text


def test_two_campaigns_cannot_write_to_one_folder_at_once(tmp_path):
    with Journal(plan_of(), range(1), tmp_path).held(), pytest.raises(InputError, match="another"):
        store(tmp_path, [record(0)])


def test_a_full_disk_is_reported_and_costs_only_the_run_in_hand(tmp_path, monkeypatch):
    store(tmp_path, [record(0)])

    def fill(descriptor, data, _):
        os.write(descriptor, data[:10])
        raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(os, "pwrite", fill)
        with pytest.raises(InputError, match="cannot write the file: No space left"):
            store(tmp_path, [record(1)])
    assert store(tmp_path, []) == ([1, 2, 3], [record(0)])


def test_records_are_not_held_in_memory():
    runs, ballast = 200, "x" * 50_000
    journal = Journal(plan_of(), range(runs), None)
    tracemalloc.start()
    try:
        for seed in range(runs):
            journal.append(record(seed) | {"ballast": ballast})
        assert sum(1 for _ in journal) == runs
        assert tracemalloc.get_traced_memory()[1] < runs * len(ballast) / 10
    finally:
        tracemalloc.stop()


def test_a_stored_campaign_of_version_1_is_read_and_not_flown_again(tmp_path):
    shutil.copy(STORED, tmp_path / "campaign.jsonl")
    header, *runs = map(json.loads, STORED.read_text().splitlines())
    campaign = montecarlo(runs=len(runs), overrides=header["scenario"], out=tmp_path)
    assert header["version"] == 1
    assert list(campaign.runs()) == runs
    worst_m = max(run["delivery"]["miss_m"] for run in runs)
    assert campaign.statistics["delivery_miss_m"]["worst"] == worst_m
    assert (tmp_path / "campaign.jsonl").read_bytes() == STORED.read_bytes()


def test_a_campaign_with_no_digest_of_its_code_is_not_added_to(tmp_path):
    shutil.copy(STORED, tmp_path / "campaign.jsonl")
    header = json.loads(STORED.read_text().splitlines()[0])
    with pytest.raises(InputError, match=r"\(code not recorded\) began this campaign"):
        montecarlo(runs=9, overrides=header["scenario"], out=tmp_path)
    assert (tmp_path / "campaign.jsonl").read_bytes() == STORED.read_bytes()


def test_a_link_to_nothing_is_not_taken_for_a_new_journal(tmp_path):
    (tmp_path / "campaign.jsonl").symlink_to("elsewhere")
    with pytest.raises(InputError, match="not a campaign file"):
        store(tmp_path, [record(0)])
    assert [path.name for path in tmp_path.iterdir()] == ["campaign.jsonl"]
