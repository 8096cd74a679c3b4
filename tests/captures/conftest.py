from support import SHARED

# Other people's recordings cannot be committed, so their tests exist only where the files do.
collect_ignore = [] if (SHARED / "captures").is_dir() else ["test_real_files.py"]
