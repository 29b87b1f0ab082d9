"""The GETC logic board and what is plugged into it."""
