"""Describes the C extension, getc._native, to cffi. The headers are its only declarations."""

import re
import runpy
import sys
from pathlib import Path

from cffi import FFI

ROOT = Path(__file__).parent

# In order of dependence. They keep to the plain C that cffi can read.
PUBLIC_HEADERS = [
    "emu/state.h",
    "emu/observe.h",
    "emu/mcs51.h",
    "emu/queue.h",
    "emu/terminal.h",
    "emu/rig.h",
    "hw/modem.h",
    "hw/synth.h",
    "hw/getc.h",
    "hw/site.h",
    "dsp/edacs.h",
    "dsp/fm.h",
]

# GCC's global passes merge the threaded loop's jumps and tie its locals together in vectors.
_GCC_STYLE_FLAGS = ["-std=gnu11", "-O2", "-fvisibility=hidden", "-fno-tree-vectorize"]


def _files(pattern: str) -> list[str]:
    return sorted(
        path.relative_to(ROOT).as_posix()
        for folder in ("emu", "hw", "dsp")
        for path in (ROOT / folder).glob(pattern)
    )


def opcode_tables() -> str:
    """The lengths and cycle counts of the package's opcode table, as C."""
    opcodes = runpy.run_path(str(ROOT / "getc/mcs51/opcodes.py"))["OPCODES"]
    return "".join(
        f"const unsigned char mcs51_opcode_{field}[256] = "
        f"{{{', '.join(str(getattr(opcode, field)) for opcode in opcodes)}}};\n"
        for field in ("length", "cycles")
    )


ffibuilder = FFI()
for header in PUBLIC_HEADERS:
    ffibuilder.cdef(re.sub(r"(?m)^#.*", "", (ROOT / header).read_text(encoding="utf-8")))
ffibuilder.set_source(
    "getc._native",
    "".join(f'#include "{header}"\n' for header in PUBLIC_HEADERS) + opcode_tables(),
    sources=_files("*.c"),
    depends=_files("*.h"),
    include_dirs=["."],
    libraries=[] if sys.platform == "win32" else ["m"],
    extra_compile_args=["/std:c11"] if sys.platform == "win32" else _GCC_STYLE_FLAGS,
)
