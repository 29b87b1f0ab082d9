"""Sound: samples and their files. It knows nothing of boards."""
