"""Requests that the service turns down, each with its HTTP status."""


class RequestError(Exception):
    """The request cannot be carried out. The answer's JSON has the `detail`, and any further facts by their names."""

    status = 422

    def __init__(self, detail: str, **facts: object) -> None:
        super().__init__(detail)
        self.body = {"detail": detail, **facts}


class NotFoundError(RequestError):
    """The request names a plan, version, run, turn, gate, file or what-if that the service does not have."""

    status = 404


class StateError(RequestError):
    """The request was sound, but not for the state that things are in now."""

    status = 409


class StorageError(RequestError):
    """Nothing of the request was stored, and it can be sent again."""

    status = 503
