"""The GE-MARC V radio's PROMs, after LBI-31161B."""
