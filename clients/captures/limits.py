"""How large a capture may be. docs/captures.md explains each."""

FILE = 64 << 30
LINE = 1 << 20
DURATION = 800 * 86_400 * 10**9  # an edge word's delay has 56 bits
UNPACKED = 64 << 30
ARCHIVE_INDEX = 8 << 20
METADATA = 64 << 10
SAMPLE = 128
VCD_HEADER = 32 << 20
SIGNALS = 200_000
SCOPE_DEPTH = 256
TITLE_LINES = 1000
COLUMNS = 1024
NAME = 1000
MEASURED_SAMPLES = 20_000_000
FST_SECONDS = 600
