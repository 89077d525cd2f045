"""What the routes share."""

import re
from datetime import date
from typing import Annotated, Any, Literal, TypeVar

from fastapi import Depends, Query, Request, Response
from pydantic import Field
from pydantic_core import to_json

from gateplan.service.app import Service
from gateplan.service.errors import NotFoundError, RequestError, StateError
from gateplan.service.facts import Signed
from gateplan.service.routes.cache import ResponseCache


async def _service(request: Request) -> Service:
    service: Service = request.app.state.service
    return service


async def _cache(request: Request) -> ResponseCache:
    cache: ResponseCache = request.app.state.cache
    return cache


_S = TypeVar("_S", bound=Signed)


class _Signer:
    """Puts the name of a client's token in the place of the one that it gives."""

    def __init__(self, request: Request) -> None:
        self._name: str | None = request.user.name

    def __call__(self, signed: _S) -> _S:
        return signed.model_copy(update={"by": self._name}) if self._name else signed


BINARY = {"content": {"application/octet-stream": {"schema": {"type": "string", "format": "binary"}}}}
STALE: dict[int | str, dict[str, Any]] = {409: {"description": "Another version was published since `base_version`."}}

TheService = Annotated[Service, Depends(_service)]
TheCache = Annotated[ResponseCache, Depends(_cache)]
Sign = Annotated[_Signer, Depends()]
Number = Annotated[int, Field(ge=0, lt=2**63)]
Limit = Annotated[int, Query(ge=1, le=1000)]
Format = Literal["csv", "xlsx"]


def published(service: Service, day: date) -> int:
    """Gives the number of the version that is the day's plan, or raises NotFoundError."""
    number = service.store.latest_version(day)
    if number is None:
        raise NotFoundError(f"No plan is published for {day}.")
    return number


def airport_of(service: Service) -> str:
    """Gives the airport's code, which AIDX needs. Raises RequestError if the scenario does not name it."""
    if not service.airport:
        raise RequestError('The scenario must say which airport it is, such as airport = "ZRH".')
    return service.airport


def version_answer(service: Service, number: int, status: int = 200) -> Response:
    """Answers with a version's stored JSON, which spares validating and writing it again."""
    return Response(service.store.version_json(number), status, media_type="application/json")


def download(content: bytes, name: str, media_type: str) -> Response:
    """Answers with a file that a browser saves under this name, which must hold no quotation mark."""
    return Response(content, media_type=media_type, headers={"content-disposition": f'attachment; filename="{name}"'})


def as_json(answer: object, status: int = 200) -> Response:
    """Answers with JSON directly, without FastAPI's check against the route's response model."""
    return Response(to_json(answer, by_alias=True), status, media_type="application/json")


def require_latest(service: Service, day: date, base_version: int) -> int:
    """Gives the day's published version, and raises StateError if that is not `base_version`."""
    number = published(service, day)
    if number != base_version:
        title = service.store.version(number).title
        raise StateError(f"Version {number} ({title}) was published meanwhile.", version=number)
    return number


def file_label(name: str) -> str:
    """Makes an uploaded file's name safe and short, for messages. It never reaches the file system."""
    return re.sub(r"[^\w .()-]", "_", name)[-80:]
