"""The commands and tests of docs/testing.md, in the project that its first command makes."""

import re
import subprocess
from pathlib import Path

from support.programs import require
from support.sdcc import users_environment

GUIDE = (Path(__file__).parents[2] / "docs/testing.md").read_text(encoding="utf-8")


def test_the_guide(tmp_path):
    for program in ("make", "sdcc", "genhtml"):
        require(program)
    first, *later = re.findall(r"^```sh\n(.*?)^```", GUIDE, re.M | re.S)
    examples = "\n".join(re.findall(r"<!-- not run -->\n```python\n(.*?)^```", GUIDE, re.M | re.S))
    (tmp_path / "test_guide.py").write_text(examples)
    script = "".join([first, "mv ../test_guide.py tests\n", *later])
    done = subprocess.run(
        ["sh", "-ec", script],
        cwd=tmp_path,
        env=users_environment(),
        capture_output=True,
        text=True,
        timeout=600,
    )
    assert done.returncode == 0, done.stdout + done.stderr
    own, *with_examples = map(int, re.findall(r" (\d+) passed", done.stdout))
    assert with_examples == [own + examples.count("def test_")] * 3
    assert (tmp_path / "beacon/build/html/index.html").exists()
