"""The questions that `init` leaves in a scenario file. Until each has its answer, the file cannot be planned.

The file's own keys are those of a question's first choice. Each other choice holds just what it changes.
"""

from collections.abc import Callable, Iterator, Mapping
from copy import deepcopy
from typing import Any

from pydantic import Field, TypeAdapter, ValidationError

from scenarios.findings import InputError, Origin
from scenarios.settings import Code, Section

Keys = dict[str, Any]


class Candidate(Section):
    """One possible answer: what it `means` in words, and the keys that it sets in the scenario file."""

    means: str
    keys: Keys = Field(default={})
    without: list[list[str]] = Field(default=[])
    """The paths of the keys that it takes away."""
    asks_more: bool = False
    """Whether it raises further questions, which only `init` can put."""


class Question(Section):
    """A [[question]] of the scenario file. It is open until `answer` names one of its choices."""

    name: str
    """For `init --answer`."""
    text: str
    answer: Code = ""
    choices: dict[str, Candidate]

    def __str__(self) -> str:
        return "\n".join([self.text, *(f"  {name}: {choice.means}" for name, choice in self.choices.items())])


def answered(keys: Keys, origin_of: Callable[[int], Origin]) -> Keys:
    """The keys as the answers make them."""
    if "question" not in keys:
        return keys
    keys, errors = deepcopy(keys), []
    try:
        questions = TypeAdapter(list[Question]).validate_python(keys.pop("question"))
    except ValidationError:
        raise InputError(
            origin_of(0).finding("a [[question]] is not as init wrote it; change only its answer")
        ) from None
    changed: list[list[str]] = []
    for k, question in enumerate(questions):
        given = question.answer.strip().casefold()
        if choice := next((c for name, c in question.choices.items() if name.casefold() == given), None):
            own = [*choice.without, *_paths(choice.keys)]
            if choice.asks_more or any(a[: len(b)] == b[: len(a)] for a in own for b in changed):
                flags = " ".join(f"--answer {each.name}={each.answer}" for each in questions if each.answer)
                cause = (
                    "this answer raises another question" if choice.asks_more else "two answers change the same keys"
                )
                errors.append(origin_of(k).finding(f"{cause}; run init again with {flags}"))
            changed += own
            for path in choice.without:
                _remove(keys, path)
            _put(keys, choice.keys)
        else:
            lead = f"{question.answer!r} is none of the choices" if given else "a question is open"
            example = f'answer = "{next(iter(question.choices), "")}"'
            errors.append(origin_of(k).finding(f"{lead}: {question}\nWrite your choice there, as in {example}."))
    if errors:
        raise InputError(*errors)
    return keys


def choice_between(before: Keys, after: Keys, means: str) -> Candidate:
    """Gives the choice that turns the first keys into the second."""

    def changed(old: Keys, new: Keys) -> Keys:
        differing = ((key, old.get(key), value) for key, value in new.items() if old.get(key) != value)
        found = {key: changed(a, b) if isinstance(a, dict) and isinstance(b, dict) else b for key, a, b in differing}
        return {key: value for key, value in found.items() if value != {}}

    def gone(old: Keys, new: Keys) -> Iterator[list[str]]:
        for key, value in old.items():
            if key not in new:
                yield [key]
            elif isinstance(value, dict) and isinstance(new[key], dict):
                yield from ([key, *path] for path in gone(value, new[key]))

    return Candidate(means=means, keys=changed(before, after), without=list(gone(before, after)))


def _paths(keys: Keys) -> Iterator[list[str]]:
    for key, value in keys.items():
        yield from ([key, *path] for path in (_paths(value) if isinstance(value, dict) else [[]]))


def _remove(keys: object, path: list[str]) -> None:
    if isinstance(keys, dict) and path:
        _remove(keys.get(path[0]), path[1:]) if path[1:] else keys.pop(path[0], None)


def _put(keys: Keys, new: Mapping[str, Any]) -> None:
    for key, value in new.items():
        if isinstance(value, dict) and isinstance(keys.get(key), dict):
            _put(keys[key], value)
        else:
            keys[key] = value
