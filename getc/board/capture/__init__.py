"""Reads a logic analyser's file in blocks, and judges it by the manual and by an emulated ROM."""
