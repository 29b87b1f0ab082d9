"""A behavioural model of the MDX VHF mobile radio, and a worksheet for its programming software."""
