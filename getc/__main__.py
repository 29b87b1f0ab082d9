"""Lets `python -m getc` stand for `getc`."""

import sys

from getc.cli.main import main

if __name__ == "__main__":
    sys.exit(main())
