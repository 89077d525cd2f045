"""The user's files, read once for all the readings that are tried."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path

from scenarios import limits
from scenarios.findings import Findings, InputError, Origin
from scenarios.inference.recognition.sheets import header_score, merged, sheet_of
from scenarios.loader import load_scenario
from scenarios.model import Scenario
from scenarios.schedule import ssim_records as ssim
from scenarios.tables.files import decode, read_bytes
from scenarios.tables.grids import all_grids


class Survey:
    """The user's files, sorted into maps, SSIM files and sheets."""

    def __init__(self, paths: Sequence[Path], folder: Path) -> None:
        self.paths, self.folder = sorted(set(paths), key=lambda path: (path.name, path)), folder
        self.maps: dict[Path, bytes] = {}
        self.ssim: dict[Path, list[ssim.SsimLeg]] = {}
        sheets = []
        for path in self.paths:
            data = read_bytes(path, limits.FILE_BYTES)
            if _is_map(data):
                self.maps[path] = data
            elif ssim.is_ssim(data):
                self.ssim[path] = ssim.parse(decode(data, Origin(str(path)), Findings()), str(path))[0]
            else:
                sheets += (own := [sheet_of(path, grid) for grid in all_grids(data, path, header_score, Findings())])
                if not any(own):
                    raise InputError(Origin(str(path)).finding("the file is empty"))
        self.sheets = merged([sheet for sheet in sheets if sheet])
        self.rows = sum(sheet.rows for sheet in self.sheets)
        self._loaded: dict[object, Scenario | InputError] = {}

    def load(self, files: Mapping[str, str]) -> Scenario | InputError:
        """As `check` would, if these files were in the folder."""

        def read(path: Path, limit: int) -> bytes:
            is_ours = path.parent == self.folder and path.name in files
            # The folder need not exist yet, and a path through it then leads nowhere.
            return files[path.name].encode() if is_ours else read_bytes(path.resolve(), limit)

        key = tuple(re.sub(r"(?m)^#.*\n", "", text) for text in files.values())
        if key not in self._loaded:
            try:
                self._loaded[key] = load_scenario(self.folder / "scenario.toml", read=read)
            except InputError as error:
                self._loaded[key] = error
        return self._loaded[key]


def _is_map(data: bytes) -> bool:
    start = data[:4096].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    return bool(re.match(rb'\{\s*"', start) or (start.startswith(b"<") and b"<osm" in start))
