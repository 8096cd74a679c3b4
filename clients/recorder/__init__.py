"""Keeps what a daemon's clients did: as a script (`script`), as waveforms (`tap`) and as verdicts (`referee`)."""
