import csv

import pytest

from bidboard import InputError, read_recording, run


def test_a_recording_holds_the_run_and_survives_a_crash(tmp_path):
    path = tmp_path / "run.jsonl"
    result = run("smart-building", rounds=3, seed=5, record=path)
    recording = read_recording(path)
    assert (recording.rounds, recording.seed, recording.complete) == (result.rounds, 5, True)
    assert recording.settings["people"]["count"] == 32
    path.write_bytes(path.read_bytes()[:-1])
    assert read_recording(path) == recording
    path.write_bytes(path.read_bytes()[:-40])
    cut = read_recording(path)
    assert (cut.events, cut.complete) == (recording.events[:-1], False)
    cut.write_csv(tmp_path / "rounds.csv")
    rows = csv.DictReader((tmp_path / "rounds.csv").read_text().splitlines())
    assert [float(row["welfare"]) for row in rows] == [one.welfare for one in result.rounds]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("goods 3\n", ":1: this is not a bidboard recording"),
        ('{"format": "bidboard-recording", "version": 2}\n', "of version 2"),
        ('{"format": "bidboard-recording", "version": 1}\n[]\n', ":2: this line is not an event"),
    ],
)
def test_bad_recordings(tmp_path, text, message):
    (tmp_path / "bad").write_text(text)
    with pytest.raises(InputError, match=message):
        read_recording(tmp_path / "bad")
