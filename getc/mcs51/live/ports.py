"""The two kinds of port. Each serves one client at a time, and only `wait_for_room` blocks."""

import os
import re
import select
import socket
import sys
from typing import Protocol

from getc.common.errors import Error, InvalidValue
from getc.common.text import printable, quoted

_ADDRESS = re.compile(r"(?:(?:\[(?P<v6>[^\]\s]+)\]|(?P<host>[^:\s]*)):)?(?P<port>[0-9]{1,5})")
_SOCKET_BUFFER_BYTES = 65536
_MOST_DISCARDED = 2**23


class Port(Protocol):
    address: str

    def has_client(self) -> bool: ...
    def read(self, most: int) -> bytes: ...
    def write(self, data: bytes | bytearray) -> int: ...
    def wait_for_room(self, seconds: float) -> None: ...
    def lost_by_closing(self) -> int: ...
    def close(self) -> None: ...


def _poll(descriptor: int, events: int, seconds: float = 0) -> int:
    poller = select.poll()
    poller.register(descriptor, events)
    return sum(happened for _, happened in poller.poll(seconds * 1000))


def _reason(error: OSError) -> str:
    text = os.strerror(error.errno) if error.errno and error.errno > 0 else error.strerror or str(error)
    return text[:1].lower() + text[1:]


class PseudoTerminal:
    def __init__(self) -> None:
        import tty

        try:
            self._ours, theirs = os.openpty()
        except OSError as error:
            raise Error(f"cannot open a pseudo-terminal: {_reason(error)}") from None
        self.address = os.ttyname(theirs)
        tty.setraw(theirs)
        os.close(theirs)  # so that our end shows a hang-up whenever no client has it open
        os.set_blocking(self._ours, False)

    def has_client(self) -> bool:
        return not _poll(self._ours, select.POLLOUT) & select.POLLHUP

    def read(self, most: int) -> bytes:
        try:
            return os.read(self._ours, most)
        except OSError:  # nothing to read, or no client
            return b""

    def write(self, data: bytes | bytearray) -> int:
        try:
            return os.write(self._ours, data)
        except OSError:
            return 0

    def wait_for_room(self, seconds: float) -> None:
        _poll(self._ours, select.POLLOUT, seconds)

    def lost_by_closing(self) -> int:
        """Closing our end throws away what the client has not yet read."""
        import fcntl
        import termios

        try:
            theirs = os.open(self.address, os.O_RDONLY | os.O_NOCTTY | os.O_NONBLOCK)
        except OSError:  # the client has it for itself alone
            return 0
        try:
            _poll(theirs, select.POLLIN)  # makes the kernel deliver what is on its way
            return int.from_bytes(fcntl.ioctl(theirs, termios.FIONREAD, bytes(4)), sys.byteorder)
        finally:
            os.close(theirs)

    def close(self) -> None:
        os.close(self._ours)


class TcpPort:
    def __init__(self, address: int | str) -> None:
        found = _ADDRESS.fullmatch(str(address).strip())
        if not found or int(found["port"]) > 0xFFFF:
            raise InvalidValue(f"a TCP port is 0 to 65535 or HOST:PORT, not {quoted(address)}")
        host, port = found["v6"] or found["host"] or "127.0.0.1", int(found["port"])
        family, shown = (socket.AF_INET6, f"[{host}]") if found["v6"] else (socket.AF_INET, host)
        try:
            self._listener = socket.create_server((host, port), family=family)
        except OSError as error:
            raise Error(f"cannot listen on {printable(shown)}:{port}: {_reason(error)}") from None
        except (ValueError, TypeError):
            raise InvalidValue(f"{quoted(host)} is not a host's name or address") from None
        self._listener.setblocking(False)
        self.address = f"socket://{shown}:{self._listener.getsockname()[1]}"
        self._client: socket.socket | None = None
        self._may_send = self._may_hear = False
        """What the client may still do. One that has finished sending, as `nc -N` does, can go on hearing."""

    def has_client(self) -> bool:
        if not self._may_send:
            self._accept()
        return self._may_hear

    def _accept(self) -> None:
        try:
            newcomer, _ = self._listener.accept()
        except OSError:
            return
        if self._client:
            self._client.close()
        self._client, self._may_send, self._may_hear = newcomer, True, True
        newcomer.setblocking(False)
        newcomer.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        # Left to grow, it would hide megabytes that a client never reads.
        newcomer.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, _SOCKET_BUFFER_BYTES)

    def read(self, most: int) -> bytes:
        if not (self._client and self._may_send):
            return b""
        try:
            data = self._client.recv(most)
        except BlockingIOError:
            return b""
        except OSError:
            data, self._may_hear = b"", False
        self._may_send = bool(data)
        return data

    def write(self, data: bytes | bytearray) -> int:
        if not (self._client and self._may_hear):
            return 0
        try:
            return self._client.send(data)
        except BlockingIOError:
            return 0
        except OSError:
            self._may_hear = False
            return 0

    def wait_for_room(self, seconds: float) -> None:
        if self._client:
            _poll(self._client.fileno(), select.POLLOUT, seconds)

    def lost_by_closing(self) -> int:
        return 0

    def close(self) -> None:
        if self._client:
            self.read(_MOST_DISCARDED)  # closing with input unread would reset the connection
            self._client.close()
        self._listener.close()
