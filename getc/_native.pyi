# The C extension. The headers in emu/ and hw/ declare what `lib` holds.
from typing import Any

ffi: Any
lib: Any
