"""Tone signalling: tables, encoders and decoders. Only `rendering` and `decoding` need numpy."""
