"""Bundled scenarios. Their data is synthetic."""

from pathlib import Path

DEMO = Path(__file__).parent / "demo"
"""Three days at an airport of Pudong's size: the files of `SyntheticAirport()` with its defaults."""
