"""The control channel's air format, as later EDACS sites send it."""
