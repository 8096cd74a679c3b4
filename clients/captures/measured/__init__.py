"""`check --measured`: holds a trace of a chip's output to what any conforming chip would give on the same inputs.

probes      which channel measures which reading
traces      its samples
band        the least and the most that twins give, at each sample
features    what the trace shows of this one chip: its gain, its soft start and its off time
expected    that band, opened wherever no datasheet says what happens
excursions  where the trace leaves a band by more than its noise
fitting     the search for a conforming chip, among the figures that are only assumed
judge       the finding and the notes
"""
