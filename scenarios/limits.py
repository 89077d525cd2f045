"""The largest input that is accepted. docs/scenario-files.md states the same numbers."""

FILE_BYTES = 100 * 2**20
UNPACKED_BYTES = 500 * 2**20
SCENARIO_FILE_BYTES = 2**20
SHEET_CELLS = 50_000_000
ROWS = 1_000_000
GATES = 2_000
EXTENDS_DEPTH = 20
STAY_DAYS = 366
BUFFER_MINUTES = 24 * 60
PASSENGERS_PER_ROW = 10_000
LENGTH = 1_000_000
"""Of a walkway, an access or a processing time, in metres or minutes."""
DELAY_MINUTES = 7 * 24 * 60
RUNS = 100_000
PRICE = 10**12
SEEDS = 100
COORDINATE = 100_000_000
GROWTH_PERCENT = 1_000
REMOTE_PENALTY = 100_000_000
MOVE_PENALTY = 1_000_000_000
YEARS = range(1970, 2200)
