"""Keeps answers to reads, since every open board asks the same few questions all day."""

import asyncio
from collections.abc import Callable, Hashable
from typing import Any, TypeVar

from fastapi import Response
from fastapi.concurrency import run_in_threadpool
from pydantic_core import to_json

from gateplan.service.app import Service

_MOST_KEPT = 200
_T = TypeVar("_T")


class ResponseCache:
    """An answer holds until the next write to the database, and for a second at most, as some tell the time."""

    def __init__(self, service: Service) -> None:
        self._service = service
        self._kept: dict[Hashable, tuple[object, asyncio.Task[Any]]] = {}

    async def to(self, question: Hashable, work_out: Callable[[], object]) -> Response:
        """Answers a question with JSON, and calls `work_out` in a thread only if no answer to it still holds."""
        return Response(await self.value(question, lambda: _as_json(work_out())), media_type="application/json")

    async def value(self, question: Hashable, work_out: Callable[[], _T]) -> _T:
        """A question is worked on once at a time. All who ask during work that is out of date share the next."""
        stamp, task = self._kept.get(question, (None, None))
        if task is None or stamp != self._stamp():
            if task and not task.done():
                await asyncio.wait([task])
            if self._kept.get(question, (None, task))[1] is task:
                self._start(question, work_out)
            _, task = self._kept[question]
        answer: _T = await asyncio.shield(task)
        return answer

    def _stamp(self) -> object:
        return self._service.store.writes, int(self._service.clock().timestamp())

    def _start(self, question: Hashable, work_out: Callable[[], object]) -> None:
        now, has_room = self._stamp(), len(self._kept) < _MOST_KEPT
        self._kept = {
            key: (at, task) for key, (at, task) in self._kept.items() if (at == now and has_room) or not task.done()
        }
        self._kept[question] = now, asyncio.create_task(run_in_threadpool(work_out))


def _as_json(answer: object) -> bytes:
    return answer if isinstance(answer, bytes) else to_json(answer)
