"""Decodes recordings of real transmitters: audio input joined to the air format."""
