"""Bundled scenarios. Their data is synthetic."""

from pathlib import Path

DEMO = Path(__file__).parent / "demo"
"""Three days at an airport of Pudong's size: the files of `SyntheticAirport()` with its defaults."""


def example_files() -> dict[str, str]:
    """The demo, the studies that extend it, and three airports' exports, by their relative paths."""
    paths = sorted(path for pattern in ("*/*.toml", "*/*.geojson", "**/*.csv") for path in DEMO.parent.glob(pattern))
    return {path.relative_to(DEMO.parent).as_posix(): path.read_text(encoding="utf-8") for path in paths}
