"""The pure-Python core: the rules of docs/accuracy.md, one machine cycle at a time and with no shortcuts.

Start reading at core.py. It shares no CPU logic with the C core, so each checks the other.
"""
