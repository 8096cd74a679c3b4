"""`check --measured`: holds a trace of a chip's output to what any conforming chip would give on the same inputs.

probes      which channel measures which reading
band        the least and the most that the twins of all corners give, at each sample
features    what the trace shows of this one chip: its gain, its soft start and its off time
excursions  where the trace leaves the band by more than its noise
judge       the findings and the notes
"""
