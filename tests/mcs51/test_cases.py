"""Short programs for mistakes that other emulators have made. The results follow from Intel's rules."""

import json
from pathlib import Path

import pytest

CASES = json.loads((Path(__file__).parent / "data" / "cases.json").read_text())


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_case(load, case):
    m = load(bytes.fromhex(case["code"]))
    assert m.run(10_000, until_pc=case["end_pc"]).reason == "until_pc"
    iram = {address: m.iram[int(address)] for address in case["expect"]["iram"]}
    assert {"A": m.sfr["ACC"], "PSW": m.sfr["PSW"], "iram": iram, "cycles": m.cycles} == case["expect"]
