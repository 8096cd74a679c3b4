"""`ledtwin.toml`: reading it, building its driver, and its waivers and baselines."""
