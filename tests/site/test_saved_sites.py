"""Snapshots, pickles and files of a whole site."""

import copy
import gzip
import json
import pickle
import random
import subprocess
import sys
from pathlib import Path

import pytest

import getc
from getc.mcs51.saving import write_save_file

CASES = 4
END = 2_000_000
SCENARIO = {
    "channels": 3,
    "traffic": {"calls_per_second": 5, "length": "0.6s", "start": "0.1s", "data": 0.3, "from_console": 0.2},
    "bit_errors": {"inbound": 0.002, "telephone_line": 0.0005},
    "radio": [{"id": 500, "group": 1}],
    "event": [
        {"at": "0.2s", "do": "patch", "patch": 99, "groups": [1, 2]},
        {"at": "0.8s", "do": "fail", "what": "site-controllers"},
        {"at": "1.5s", "do": "repair", "what": "master-controller"},
        {"at": "1.6s", "do": "fail", "what": "control-channel"},
    ],
}


def run_to(site, cycle):
    site.run(cycle - site.cycles)
    return site


@pytest.fixture(scope="module")
def unbroken():
    return run_to(getc.Site(SCENARIO), END)


@pytest.mark.parametrize("cycle", [0, 552_960, 700_001, 900_002, 1_200_003, 1_500_000])
def test_it_goes_on_as_if_unbroken(unbroken, cycle, tmp_path):
    site = run_to(getc.Site(SCENARIO), cycle)
    site.save(tmp_path / "site.getc")
    snapshot, restored = site.snapshot(), run_to(getc.Site(SCENARIO), 777_777)
    restored.restore(snapshot)
    for twin in (getc.load(tmp_path / "site.getc"), pickle.loads(pickle.dumps(site)), restored):
        assert twin.snapshot() == snapshot
        assert run_to(twin, END).snapshot() == unbroken.snapshot()
        assert twin.summary() == unbroken.summary()


def test_in_another_process(unbroken, tmp_path):
    path = tmp_path / "site.getc"
    run_to(getc.Site(SCENARIO), 900_000).save(path)
    script = f"import getc, sys; s = getc.load(sys.argv[1]); s.run({END} - s.cycles); s.save(sys.argv[1])"
    subprocess.run([sys.executable, "-c", script, path], check=True)
    assert getc.load(path).snapshot() == unbroken.snapshot()


def test_a_version_1_file_finishes_its_call(tmp_path):
    path = tmp_path / "site.getc"
    path.write_bytes(gzip.decompress((Path(__file__).parent / "data" / "version-1.getc.gz").read_bytes()))
    site = getc.load(path)
    assert [(call.radio, call.channel, call.outcome) for call in site.calls] == [(9193, 2, None)]
    site.run()
    assert (site.mode, site.calls[0].outcome) == ("failsoft", "completed")


def places_in(data):
    for key, value in data.items() if isinstance(data, dict) else enumerate(data[:4]):
        yield data, key
        if isinstance(value, dict | list):
            yield from places_in(value)


def test_a_damaged_file_is_refused_in_one_line_or_runs(case_seed, tmp_path):
    chance, path = random.Random(case_seed), tmp_path / "site.getc"
    site = getc.Site(SCENARIO | {"seed": case_seed, "channels": 2})
    run_to(site, chance.randrange(400_000, 1_000_000)).save(path)
    whole = json.loads(path.read_text())["content"]
    refusals = []
    for _ in range(40):
        # The boards' own parts are tested with single boards. The checksum is made to fit.
        part = copy.deepcopy({"scenario": whole["scenario"], "state": whole["state"]})
        holder, key = chance.choice(list(places_in(part)))
        holder[key] = chance.choice([None, -1, 0, 1, 27, 70_000, 2**40, 2**70, -0.5, "", "2", [], {}, True])
        if chance.random() < 0.1:
            del holder[key]
        write_save_file(path, whole | part)
        try:
            site = getc.load(path)
            site.run(ms=200)
            site.summary()
        except getc.Error as error:
            refusals.append(str(error))
    assert len(refusals) > 10
    assert all("site.getc: is damaged" in text and "\n" not in text for text in refusals), refusals
