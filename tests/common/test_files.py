import os
import stat
import subprocess
import sys
import threading

import pytest

from getc.common.errors import FileError, WaitTimeout
from getc.common.files import atomic_write, decode_text, read_bytes, read_text, same_file


@pytest.fixture
def old(tmp_path):
    path = tmp_path / "out.txt"
    path.write_text("old")
    return path


def write(path, text="new", then_raise=None):
    with atomic_write(path) as file:
        file.write(text)
        if then_raise:
            file.flush()
            raise then_raise


def test_the_file_changes_only_when_the_block_ends(old):
    with atomic_write(old, "wb") as file:
        file.write(b"new")
        file.flush()
        assert old.read_text() == "old"
    assert old.read_text() == "new"
    assert os.listdir(old.parent) == [old.name]


@pytest.mark.parametrize("failure", [KeyboardInterrupt, ValueError, WaitTimeout, BrokenPipeError])
def test_a_failure_passes_through_and_leaves_no_trace(old, failure):
    for path in (old, old.parent / "fresh"):
        with pytest.raises(failure):
            write(path, then_raise=failure)
    assert old.read_text() == "old"
    assert os.listdir(old.parent) == [old.name]


def test_permissions_are_kept_or_follow_the_umask(old):
    old.chmod(0o604)
    previous = os.umask(0o027)
    try:
        write(old)
        write(old.parent / "fresh")
    finally:
        os.umask(previous)
    assert stat.S_IMODE(old.stat().st_mode) == 0o604
    assert stat.S_IMODE((old.parent / "fresh").stat().st_mode) == 0o640


def test_a_symlink_is_written_through(old):
    link = old.parent / "link"
    link.symlink_to(old.name)
    write(link)
    assert link.is_symlink()
    assert old.read_text() == "new"


def test_a_named_pipe_is_written_and_read_in_place(tmp_path):
    pipe = tmp_path / "pipe"
    os.mkfifo(pipe)
    writer = threading.Thread(target=write, args=[pipe, "x" * 200_000], daemon=True)
    writer.start()
    assert read_bytes(pipe) == b"x" * 200_000
    writer.join()
    assert pipe.is_fifo()


def run_writer(path, *, setup="pass", **options):
    script = f"""from getc.common.files import *
{setup}
with atomic_write({str(path)!r}) as file: file.write("new" * 9)"""
    return subprocess.run([sys.executable, "-B", "-c", script], stderr=subprocess.PIPE, text=True, **options)


def test_redirected_standard_output_is_appended_to(old):
    with old.open("a") as log:
        run_writer("/dev/stdout", stdout=log, check=True)
    assert old.read_text() == "old" + "new" * 9


def test_running_out_of_room_keeps_the_old_file(old):
    result = run_writer(old, setup="import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (5, 5))")
    assert result.stderr.endswith(f"FileError: {old}: cannot write: file too large\n")
    assert old.read_text() == "old"
    assert os.listdir(old.parent) == [old.name]


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("missing/out", "its directory does not exist"),
        ("missing/", "its directory does not exist"),
        (".", "is a directory"),
        ("", "not a valid file name"),
        ("a\0b", "not a valid file name"),
        ("x" * 400, "file name too long"),
    ],
)
def test_a_bad_target_fails_on_opening(tmp_path, monkeypatch, name, cause):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(FileError, match=f"cannot write: {cause}"):
        atomic_write(name).__enter__()
    assert not os.listdir()


def test_the_read_limit_is_exact(old):
    assert read_text(old, limit=3) == "old"
    with pytest.raises(FileError, match="limit is 2 bytes"):
        read_text(old, limit=2)


def test_a_pipe_without_a_writer_reads_as_empty(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    assert read_bytes(tmp_path / "pipe") == b""


def test_a_terminal_is_refused():
    controller, terminal = os.openpty()
    try:
        with pytest.raises(FileError, match="is a terminal"):
            read_bytes(os.ttyname(terminal))
    finally:
        os.close(controller)
        os.close(terminal)


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "latin-1", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
)
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize("tail", [b"", b"\x1a", bytes(64)])
def test_decode_text(encoding, newline, tail):
    text = "delay = 40 µs\n\nsite = 21\n"
    assert decode_text(text.replace("\n", newline).encode(encoding) + tail) == text


def test_same_file(old):
    folder = old.parent
    (folder / "soft").symlink_to(old)
    (folder / "hard").hardlink_to(old)
    assert same_file(old, folder / "soft")
    assert same_file(old, folder / "hard")
    assert same_file(folder / "fresh", f"{folder}/./fresh")
    assert not same_file(old, folder / "fresh")
    assert not same_file(old, "a\0")
