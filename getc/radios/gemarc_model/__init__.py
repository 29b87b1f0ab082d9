"""A behavioural model of GE-MARC trunking: repeaters, the TMX-8415, and GE-MARC V radios from their PROMs."""
