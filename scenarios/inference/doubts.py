"""What the files do not tell for sure. An assumption stands under a CHECK. A decision has options, which are tried."""

import re
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Generic, TypeVar

from scenarios.findings import Finding, InputError
from scenarios.toml_text import toml_comment

T = TypeVar("T")
Ask = Callable[[str, str], str]
"""From a question and what would be assumed, if anything, to the answer. An empty answer leaves it open."""
_FAR = 1.1
"""An option that costs more is never chosen unasked."""


@dataclass(frozen=True)
class Option(Generic[T]):
    """One way to take a decision."""

    name: str
    value: T
    cost: float
    """How much speaks against it. A header that says otherwise counts about 2."""
    means: str
    needs_consent: bool = False
    """Whether only the user may choose it."""
    is_variant: bool = False
    """Whether a likelier option is the same but for its columns."""


@dataclass(frozen=True)
class Decision:
    """A question that the files leave open, with its options and the one that this reading takes."""

    question: str
    topics: Collection[str]
    """Those of the absurdities that a wrong choice would cause."""
    options: list[Option[Any]]
    """The likeliest first, at a cost of 0."""
    chosen: Option[Any]

    @property
    def is_open(self) -> bool:
        """Whether the user must be asked."""
        return self.chosen.needs_consent or self.options[0].needs_consent or self.chosen.cost > _FAR


def slug(text: str) -> str:
    """For the name of a decision or an option, which a user types."""
    return re.sub(r"[^\w.]+", "-", text).strip("-")


@dataclass
class Doubts:
    """Of one reading of the files."""

    answers: Mapping[str, str] = field(default_factory=dict)
    ask: Ask | None = None
    answered: Collection[str] = ()
    """The names of those answers that the user gave. The others are being tried."""
    open: list[str] = field(default_factory=list)
    decisions: dict[str, Decision] = field(default_factory=dict)
    assumptions: set[str] = field(default_factory=set)
    """Their names."""

    def check(self, doubt: str) -> list[str]:
        """The lines for the scenario file. `plan` repeats them for as long as they are there."""
        self.open += [doubt] * (doubt not in self.open)
        return [toml_comment(f"CHECK: {doubt}")]

    def assume(
        self, name: str, question: str, assumed: str, read: Callable[[str], object] = str
    ) -> tuple[str, list[str]]:
        """The answer or else the assumption, and any comment. `read` raises ValueError for a bad answer."""
        self.assumptions.add(name)
        asked = question
        while answer := self.answers.get(name) or (self.ask and self.ask(asked, assumed).strip()):
            try:
                read(answer)
            except ValueError as error:
                if name in self.answers:
                    raise InputError(Finding(f"--answer {name}: {error}")) from None
                asked = f"{error}\n{question}"
            else:
                return answer, []
        return assumed, self.check(f"{question} Assumed: {assumed}.")

    def decide(self, name: str, question: str, topics: Collection[str], options: Iterable[Option[T]]) -> T:
        """The likeliest option, unless the answers name another."""
        ranked = sorted(options, key=lambda option: round(option.cost, 6))
        ranked = [replace(option, cost=option.cost - ranked[0].cost) for option in ranked]
        chosen = next((o for o in ranked if o.name.casefold() == self.answers.get(name, "").casefold()), ranked[0])
        self.decisions[name] = Decision(question, topics, ranked, chosen)
        return chosen.value


def one_of(*choices: str) -> Callable[[str], None]:
    """A check for an answer, which raises ValueError unless it is one of these."""

    def read(answer: str) -> None:
        if answer not in choices:
            raise ValueError(f"Answer {' or '.join(choices)}")

    return read
