import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import dkp
from dkp.study.storage.records import Record, read_checked, read_record, write_record

INSTANCE = dkp.generate("weak", 30)
RESULT = dkp.solve(INSTANCE, "greedy")
HEADER = {"algorithm_id": "a", "instance_digest": INSTANCE.digest}


def check(path):
    return read_checked(path, "a", INSTANCE, range(1, 2))


def test_a_stored_record_of_format_1_opens():
    header, results = read_record(Path(__file__).with_name("record-format-1.npz"))
    assert (header["format_version"], header["instance"]) == (1, "UDKP1")
    assert dkp.benchmark("UDKP1").evaluate(results[1].choices) == (
        results[1].value,
        results[1].cost,
    )
    assert (len(results[1].history), results[1].evaluations) == (200, 10_000)


def test_no_change_of_one_byte_alters_a_run(tmp_path):
    path = tmp_path / "r.npz"
    write_record(path, Record(HEADER, {1: RESULT}))
    content, refused = path.read_bytes(), 0
    for at in range(len(content)):
        path.write_bytes(content[:at] + bytes([content[at] ^ 0x11]) + content[at + 1 :])
        try:
            found = check(path).results[1]
        except ValueError as error:
            assert str(path) in str(error)
            refused += 1
        else:
            assert (found.choices.tolist(), found.seconds) == (
                RESULT.choices.tolist(),
                RESULT.seconds,
            )
    assert refused > len(content) / 2


@pytest.mark.parametrize(
    ("record", "cause"),
    [
        (Record(HEADER, {1: replace(RESULT, value=RESULT.value + 1)}), "its value and cost"),
        (Record(HEADER, {1: replace(RESULT, choices=np.full(30, 3))}), "exceeds the capacity"),
        (Record(HEADER, {2: RESULT}), "another job"),
        (Record(HEADER | {"algorithm_id": "b"}, {1: RESULT}), "another job"),
    ],
)
def test_a_well_formed_but_wrong_record_is_refused(tmp_path, record, cause):
    write_record(tmp_path / "r.npz", record)
    with pytest.raises(ValueError, match=cause):
        check(tmp_path / "r.npz")


@pytest.mark.parametrize(
    ("change", "cause"), [({"format_version": 99}, "upgrade dkp"), ({"x": 1}, "checksum")]
)
def test_an_edited_header_is_refused(tmp_path, change, cause):
    path = tmp_path / "r.npz"
    write_record(path, Record(HEADER, {1: RESULT}))
    arrays = dict(np.load(path))
    header = json.dumps(json.loads(arrays["header"].tobytes()) | change).encode()
    np.savez(path, **arrays | {"header": np.frombuffer(header, np.uint8)})
    with pytest.raises(ValueError, match=cause):
        check(path)


def test_a_record_gives_back_what_was_stored(tmp_path):
    results = {
        1: dkp.solve(INSTANCE, "bpso8"),
        2: dkp.solve(INSTANCE),
        3: replace(RESULT, self_reported=True),
    }
    write_record(tmp_path / "r.npz", Record(HEADER, results))
    np.testing.assert_equal(
        {seed: vars(result) for seed, result in read_record(tmp_path / "r.npz").results.items()},
        {seed: vars(result) for seed, result in results.items()},
    )
