"""Reads a run's files so that the very same scenario can be loaded again later."""

import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from gateplan.service.models import Inputs, Upload, UploadedTable
from gateplan.service.storage.store import digest
from scenarios import limits
from scenarios.findings import Finding, Findings, InputError, Origin, some_of
from scenarios.loader import scenario_from
from scenarios.model import Scenario
from scenarios.readers.fleet import read_fleet
from scenarios.scenario_file import read_scenario_file
from scenarios.settings import Settings, SsimSettings, TableSettings
from scenarios.tables.files import read_bytes
from terminal.aircraft import Fleet

_SETTLE_SECONDS = 0.5


class Reading:
    """One run's reading. After `load`, even a failed one, it holds all that was read."""

    def __init__(self, uploads: Mapping[UploadedTable, Upload], uploaded: Mapping[str, bytes]) -> None:
        """`uploaded` has the uploads' contents by their hash."""
        self.contents: dict[str, bytes] = {}
        self.settings, self._lent = Settings(), list[str]()
        self._offered, self._uploaded = uploads, uploaded
        self._used: dict[UploadedTable, Upload] = {}
        self.dropped: list[Finding] = []
        """A note on each upload that has given way to the file on disk."""

    @property
    def inputs(self) -> Inputs:
        """The settings and the hashes of the files read so far, from which `load_stored` can load them again."""
        settings = self.settings.model_dump(mode="json", exclude_unset=True, exclude_none=True, exclude={"extends"})
        return Inputs(
            settings=settings,
            files={k: digest(v) for k, v in self.contents.items()},
            uploads=self._used,
            lent=self._lent,
        )

    def load(self, source: Path) -> Scenario:
        """Reads the scenario file and its tables, with uploads in place of their files. Raises InputError."""
        findings = Findings()
        file = read_scenario_file(source, findings, self._read)
        self.settings, self._lent = file.settings, sorted(file.lent)
        for table, upload in self._offered.items():
            self._use(table, upload)
        return scenario_from(replace(file, settings=self.settings), findings, read=self._read)

    def _use(self, table: UploadedTable, upload: Upload) -> None:
        """An upload stands in for its table's file until that file changes: the newer of the two counts."""
        settings = getattr(self.settings, table) or (SsimSettings() if table == "ssim" else TableSettings())
        parts = [settings, *getattr(settings, "more", ())]
        files = [path for part in parts for path in part.file]
        on_disk = " ".join(map(_digest_on_disk, files)) or "missing"
        if upload.replaces not in (None, on_disk):
            cause = f"the upload {upload.name} is no longer used, because this file has changed since"
            self.dropped.append(Origin(some_of([path.name for path in files]) or table).finding(cause))
            return
        self._used[table], given = upload.model_copy(update={"replaces": on_disk}), list[TableSettings | SsimSettings]()
        for each in (upload, *upload.more):
            # The name is only a label. It is answered from `contents`, and never reaches the file system.
            name = Path(f"{each.name} (uploaded {table}{f', part {len(given) + 1}' * bool(upload.more)})")
            self.contents[str(name)] = self._uploaded[each.sha256]
            # A file with the name of one on disk is read by that one's keys, and any other by the first's.
            like = next((part for part in parts if each.name in (path.name for path in part.file)), settings)
            given.append(like.model_copy(update={"file": [name]} | ({} if table == "ssim" else {"more": []})))
        rest = {"file": [part.file[0] for part in given]} if table == "ssim" else {"more": given[1:]}
        self.settings = self.settings.model_copy(update={table: given[0].model_copy(update=rest)})

    def _read(self, path: Path, limit: int) -> bytes:
        if str(path) not in self.contents:
            content = self.contents[str(path)] = read_bytes(path, limit)
            with suppress(OSError):
                time.sleep(min(_SETTLE_SECONDS, max(0.0, _SETTLE_SECONDS - (time.time() - path.stat().st_mtime))))
            if read_bytes(path, limit) != content:
                raise InputError(Origin(str(path)).finding("the file is still being written"))
        return self.contents[str(path)]


def _digest_on_disk(path: Path) -> str:
    with suppress(InputError):
        return digest(read_bytes(path, limits.FILE_BYTES))
    return "missing"


def load_stored(inputs: Inputs, content_of: Callable[[str], bytes]) -> Scenario:
    """The scenario as it was read then, whatever has become of the files."""
    findings = Findings()
    file = replace(read_scenario_file(inputs.settings, findings), lent=frozenset(inputs.lent))
    return scenario_from(file, findings, read=lambda path, _: content_of(inputs.files[str(path)]))


def fleet_of(inputs: Inputs) -> Fleet:
    """Gives the aircraft types and their sizes as the stored settings declare them."""
    return read_fleet(read_scenario_file(inputs.settings, Findings()), Findings())
