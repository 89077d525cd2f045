"""Works through the queued runs, one at a time."""

import logging
from collections.abc import Callable, Mapping
from datetime import date
from pathlib import Path
from threading import Event

from gateplan.service.errors import RequestError, StateError, StorageError
from gateplan.service.live.shift import Shift
from gateplan.service.models import Document, Inputs, Order, RunDetail, UploadPreview
from gateplan.service.plans.documents import published_around
from gateplan.service.runs.intake import Intake, ReplanJob, Told
from gateplan.service.runs.replan import Failed, Message, Read, Tell
from gateplan.service.storage.inputs import Reading
from gateplan.service.storage.store import Clock, Store
from scenarios.findings import InputError, grouped

Perform = Callable[[ReplanJob, Tell, Event], None]

_ATTEMPTS = 3
_MOST_ERRORS = 200
_RETRY_SECONDS = 30
_TITLES = {"daily": "Daily run", "made up": "Daily run, made up", "first start": "First plan", "request": "Replanned"}

logger = logging.getLogger("gateplan")


class RunQueue:
    """Carries out runs and publishes their plans. One that is overtaken by a version or an arrival starts over."""

    def __init__(self, store: Store, shift: Shift, source: Path, clock: Clock, perform: Perform) -> None:
        self._store, self._source, self._clock, self._perform = store, source, clock, perform
        self._wake, self._stop = Event(), Event()
        self._shift = shift
        self.is_retrying = False
        """Whether a run has had to start over. Automatic repairs then wait, or it might never get its turn."""
        self.unrecorded: tuple[int, list[str]] | None = None
        """A run that has failed, with the causes, while the database has no room to say so."""
        self.on_published: Callable[[Inputs], None] = lambda _: None

    def wake(self) -> None:
        """Has `work_forever` look at the queue at once."""
        self._wake.set()

    def stop(self) -> None:
        """A run that this cuts short stays `running`, and the next start treats it as after a crash."""
        self._stop.set()
        self._wake.set()

    def work_forever(self) -> None:
        """Works whenever it is woken, and every half minute, until `stop` is called."""
        while not self._stop.is_set():
            self._wake.clear()
            try:
                self.work()
            except Exception:  # Most likely a full disk. The next round may find room again.
                logger.exception("A run could not be recorded")
            self._wake.wait(_RETRY_SECONDS)

    def work(self) -> None:
        """Carries out the queued runs, the oldest first, and returns when none is left."""
        self._record_failure()
        while not self._stop.is_set() and (run := self._store.start_next()):
            try:
                errors = self._carry_out(run)
            except StorageError as error:
                errors = [str(error)]
            except Exception as error:
                logger.exception("Run %d broke down", run.id)
                errors = [f"the run broke down: {error!r:.300}"]
            self.is_retrying = False
            self._shift.changed.set()
            if errors:
                more = [f"and {len(errors) - _MOST_ERRORS:,} more"] if len(errors) > _MOST_ERRORS else []
                self.unrecorded = run.id, errors[:_MOST_ERRORS] + more
                logger.warning("Run %d for %s failed: %s", run.id, run.day, errors[0])
                self._record_failure()

    def _record_failure(self) -> None:
        if self.unrecorded:
            self._store.fail(*self.unrecorded)
            self.unrecorded = None

    def _carry_out(self, run: RunDetail) -> list[str]:
        """Gives the causes if it fails."""
        for _ in range(_ATTEMPTS):
            seen = self._store.latest_version() or 0
            check = self._shift.watch(run.day)
            job = self._job(run.day, run.request, seen)
            result, inputs = self._attempt(run, job)
            if isinstance(result, Failed):
                return result.errors
            if result is None or inputs is None:
                return (
                    [] if self._stop.is_set() else ["the search process ended without a result; was it out of memory?"]
                )
            # A pin was chosen on one version, and must not be forced on a plan that its author has not seen.
            base = run.request.base_version
            try:
                with self._shift.publishing(run.day):
                    check(result)
                    title = _title(run, job, inputs)
                    number = self._store.publish(
                        result, inputs, title, run.request, seen=base or seen, run=run.id, undo_to=base
                    )
                    self.on_published(inputs)
            except StateError as refusal:
                if base:
                    return [str(refusal)]
                self.is_retrying = True
                self._store.log(run.id, f"{refusal} Planning again from it.")
            else:
                logger.info("Run %d published version %d for %s", run.id, number, run.day)
                return []
        return [f"the plan or the facts changed during each of {_ATTEMPTS} attempts"]

    def preview(self, day: date, order: Order, content: Mapping[str, bytes]) -> UploadPreview:
        """What a run would find changed in the schedule. `content` has the order's uploads, which are not stored."""
        job = self._job(day, order, self._store.latest_version() or 0, content)
        reading = Reading(job.uploads, job.uploaded)
        try:
            return Intake(job, reading, reading.load(job.source)).preview()
        except InputError as error:
            errors = grouped(error.errors)[:_MOST_ERRORS]
            raise RequestError(errors[0], errors=errors) from None

    def _job(self, day: date, order: Order, latest: int, content: Mapping[str, bytes] | None = None) -> ReplanJob:
        uploads = {**(self._store.inputs_of(latest).uploads if latest else {}), **order.uploads}
        hashes = {each.sha256 for upload in uploads.values() for each in (upload, *upload.more)}
        uploaded = {sha256: (content or {}).get(sha256) or self._store.file(sha256) for sha256 in hashes}
        published, now = published_around(self._store, day), self._clock()
        reported = [(each.kept, each.where.state == "departed") for each in self._shift.parked(day) if each.kept]
        renumbered = self._store.inputs_of(self._store.latest_version(day) or latest).renumbered if latest else []
        told = Told(self._shift.facts_around(day, published), self._shift.marks_around(day), reported, renumbered)
        return ReplanJob(self._source, day, now, order, published, uploads, uploaded, told)

    def _attempt(self, run: RunDetail, job: ReplanJob) -> tuple[Document | Failed | None, Inputs | None]:
        result: Document | Failed | None = None
        inputs: Inputs | None = None

        def take(message: Message) -> None:
            nonlocal result, inputs
            if isinstance(message, str):
                self._store.log(run.id, message)
            elif isinstance(message, Read):
                inputs = message.inputs
                self._store.keep_files(message.contents)
                self._store.keep_inputs(run.id, inputs)
            else:
                result = message

        self._perform(job, take, self._stop)
        return result, inputs


def _title(run: RunDetail, job: ReplanJob, inputs: Inputs) -> str:
    uploaded = run.request.file_names
    title = f"Replanned with {', '.join(uploaded)}" if uploaded else _TITLES.get(run.trigger, "")
    if pin := run.request.pin:
        name = next((turn.label for turn in job.published if turn.turn == pin.turn), pin.turn)
        title = f"Replanned around {name} at {pin.gate}"
    dropped = {upload.name for table, upload in job.uploads.items() if table not in inputs.uploads}
    return title + f", without the upload {', '.join(dropped)}" * bool(dropped)
