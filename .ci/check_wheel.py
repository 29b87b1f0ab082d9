"""Checks that a wheel holds the package, its data and the stub ROM's source, and nothing else."""

import subprocess
import sys
import zipfile

wheel, checkout = sys.argv[1:]
tracked = subprocess.check_output(["git", "ls-files", "getc", "firmware_stubs"], cwd=checkout, text=True)
expected = {
    "getc/_native.abi3.so",
    "getc/py.typed",
    "getc/board/profile.toml",
    "getc/board/rom/stub.hex",
    "getc/board/rom/stub.map",
    "getc/board/rom/source/main.c",
    *(name.replace("firmware_stubs/", "getc/board/rom/source/") for name in tracked.splitlines()),
}
with zipfile.ZipFile(wheel) as archive:
    found = {name for name in archive.namelist() if ".dist-info/" not in name and not name.endswith("/")}
if found != expected:
    sys.exit(f"the wheel lacks {sorted(expected - found)} and should not have {sorted(found - expected)}")
print(f"the wheel has its {len(found)} files")
