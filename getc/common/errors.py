"""The errors that reach users. Each message is one line that names the cause."""


class Error(Exception):
    """Base of every error that this package raises on purpose."""


class InvalidValue(Error, ValueError):
    """An argument or setting that cannot be used as given."""


class FileError(Error):
    """A file that cannot be read, understood or written."""


class AddressError(Error, IndexError):
    """An address outside the memory that it was used on."""


class UnknownName(Error, KeyError):
    """A register, signal, pin or other name that does not exist."""

    # KeyError would put quotes round the whole message.
    __str__ = Exception.__str__


class WaitTimeout(Error, TimeoutError):
    """What was waited for did not happen within its limit of emulated time."""


class WaitInterrupted(Error):
    """The machine stopped for another reason, such as a breakpoint, before what was waited for."""


class InputWarning(UserWarning):
    """Input that was accepted but looks wrong."""
