"""Connects a machine's serial port to a real program, through a pseudo-terminal or TCP."""
