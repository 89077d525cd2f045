"""The one mechanism that tells what a table is: every column is scored for every field of every shape of table.

A column must hold a field's kind of value. The words of its header then add to its score, and so break ties.
"""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import lru_cache

from scenarios.inference.doubts import slug
from scenarios.inference.recognition.evidence import LEAST_SHARE, Evidence
from scenarios.inference.recognition.sheets import Source, SurveyedSheet
from scenarios.tables import cells

_LEAST_SCORE = 0.85
_OTHER = {"arrival": "departure", "departure": "arrival"}


@dataclass(frozen=True)
class Field:
    """One way to recognise one of our columns. Meanings are those of `vocabulary`, separated by spaces."""

    name: str
    holds: str
    """A kind of value, as in `evidence`. A field with none is recognised only by our own name for it."""
    says: str = ""
    """The meanings that its header should all have. Of those joined by a bar, one will do."""
    alone: float = 0.0
    """The score for the values by themselves. From 2 up they leave no doubt."""
    likes: str = ""
    never: str = ""

    def is_said(self, column: Source) -> bool:
        """Whether the column's header names this field."""
        return _has_all(column.meanings, self.says)

    def score(self, column: Source, evidence: Evidence) -> float:
        """How well the column's header and values suit this field."""
        if not self.holds:
            return 4.0 * (cells.folded(column.label) == cells.folded(self.name))
        said, is_said = column.meanings, self.is_said(column)
        merit = self.alone + 2 * is_said
        if (
            not merit
            or not said.isdisjoint(self.never.split())
            or (self.holds != "first" and not is_said and column.is_counter)
        ):
            return 0.0
        if self.holds == "known gate" and not is_said and "id" in said:
            return 0.0  # Stands may be numbered like anything else.
        likes = set(self.likes.split())
        share = evidence.share(column, self.holds)
        others = said - likes - set(self.says.replace("|", " ").split())
        # Of two times, the one that was only estimated is nearer to the schedule than the actual one.
        against = (
            min(0.1 * len(others), 0.3) + 0.2 * ("actual" in others) + ("aside" in others and self.holds == "date")
        )
        against += 0.6 * ("flight" in self.name and not said and 2 * len(column.filled) < len(column.cells))
        against += 0.8 * (self.name.endswith("flight") and column.is_key)
        return (share >= LEAST_SHARE) * ((0.5 + share / 2) * merit + 0.5 * len(said & likes) - against)


@lru_cache(maxsize=2**14)
def _has_all(said: frozenset[str], wanted: str) -> bool:
    return bool(wanted) and all(not said.isdisjoint(each.split("|")) for each in wanted.split())


def _time(name: str, says: str, never: str = "", likes: str = "scheduled time", alone: float = 1) -> Iterator[Field]:
    never += " runway delay minutes aside"
    yield Field(name, "time", says, alone, likes, never)
    yield Field(name, "numeric time", says, 0, likes, f"{never} flight passengers seats gate aircraft type date")


def _flight(name: str, likes: str, never: str = "") -> Iterator[Field]:
    never += " turn gate tail aircraft passengers seats hall airline delay runway next time codeshare place"
    yield Field(name, "known flight", "flight", 2, likes, never)
    yield from (Field(name, f"known {side}", "flight", 2.6, likes, never) for side in _OTHER if side in name)
    yield Field(name, "flight", "flight", 1.1, likes, never)
    yield Field(name, "numbered", "flight", 0, f"{likes} id", never)


def _stand(name: str, says: str, alone: float, never: str = "") -> Iterator[Field]:
    never += " passengers seats flight delay hall place contact"
    yield Field(name, "known gate", says, alone, "stand arrival", never)
    yield Field(name, "name", says, 0, "stand arrival", never.replace("flight", "type size"))


def _own(*names: str) -> Iterator[Field]:
    return (Field(name, "") for name in names)


def _date(never: str = "") -> Iterator[Field]:
    never += " weekdays"
    yield Field("date", "date", "date", 1.5, never=never)
    yield Field("date", "numeric time", "date", never=never)


_AMOUNTS, _SIDED = "passengers seats delay minutes time distance", "arrival departure"
_FLIGHT_FACTS = (
    # Of a family and a variant, the variant tells the wings.
    Field("aircraft", "exact type", "aircraft|type", 4.5, never=f"{_AMOUNTS} gate flight"),
    Field("aircraft", "type", "aircraft|type", 2, never=f"{_AMOUNTS} gate flight"),
    Field("aircraft", "type", "aircraft", 2, never=_AMOUNTS),
    Field("aircraft", "class", "aircraft|size", 0.2, never="gate place hall"),
    Field("aircraft", "grade", "aircraft|size|type", never="gate"),
    Field("aircraft", "name", "aircraft", -0.5, "type", f"{_AMOUNTS} tail id gate wingspan turn"),
    Field("wingspan_metres", "number", "wingspan"),
    Field("airline", "word", "airline", likes="size"),
    Field("airline", "designator", "airline", 1, "size", "gate hall sector type aircraft direction place status"),
    Field("codeshare", "flights", "codeshare", likes="flight", never="airline aircraft gate"),
    Field("contact", "bridge", "contact|remote|type", 1.5),
    Field("contact", "flag", "contact|remote", never="minutes time"),
    Field("tail", "tail", "tail|aircraft", 1.5, never="status"),
    Field("tail", "name", "tail"),
    Field("tail", "bare tail", "aircraft", 0.5, never="type"),
    Field("cancelled", "status", "status", 2),
    Field("cancelled", "flag", "cancelled"),
    Field("sector", "sector", "sector|type", 1.5, never="arrival departure size hall gate direction status"),
    Field("sector", "flag", "sector", never="arrival departure"),
    Field("sector", "few words", "sector", -0.5, never="arrival departure hall gate"),
)
_TURNS = (
    *(
        each
        for side, other in _OTHER.items()
        for each in (
            *_time(f"actual_{side}", f"actual {side}", other, "", 0),
            *_flight(f"{side}_flight", side, other),
            Field(f"{side}_date", "date", side, 0.5, "date", other),
            Field(f"{side}_date", "numeric time", f"{side} date", 0.5),
            Field(f"{side}_sector", "sector", side, 0.5, "sector type", f"{other} hall gate"),
            Field(f"{side}_sector", "few words", f"{side} sector", -0.5, never=other),
        )
    ),
    Field("arriving_passengers", "count", "arrival passengers"),
    Field("departing_passengers", "count", "departure passengers"),
    Field("turn", "name", "turn", 0.5, "id", "time minutes type flight"),
    Field("turn", "first", "id", -0.5, never="flight gate tail aircraft"),
    *_stand("stand", "gate", 2, "departure"),
    *_stand("departure_stand", "gate departure", 0),
    *_date(_SIDED),
    *_FLIGHT_FACTS,
)


def _list(side: str) -> tuple[Field, ...]:
    """For a list of both sides, `side` is empty."""
    other, far = _OTHER.get(side, ""), {"arrival": "origin", "departure": "destination"}.get(side, "origin|destination")
    return (
        Field("turn", "numbered", "turn", likes="id", never="time minutes type flight"),
        *_time("actual", "actual", other, side, 0),
        # A connection is one that passengers make, on another aircraft.
        *_flight("flight", side, f"{other} connection"),
        *[Field("onward_flight", "numbered", "next|departure|turn flight", never="connection")] * (side != "departure"),
        Field("sector", "sector", side or "sector", 0, "sector", f"{other} hall gate"),
        Field("delay_minutes", "number", "delay", likes=side, never=other),
        Field("passengers", "count", "passengers", never=f"seats {other}"),
        Field("place", "varied", f"{far}|place", 0, far.replace("|", " "), "time gate hall"),
        *_stand("stand", "gate", 2, other),
        *_date(),
        *_FLIGHT_FACTS,
    )


_GATES = (
    Field("gate", "unique", "gate", likes="stand id", never="type size half blocks neighbours minutes contact parent"),
    Field("gate", "stand names", alone=1.9, never="turn flight aircraft origin node parent half blocks"),
    Field("gate", "first", alone=0.9, likes="id", never="turn flight aircraft origin node"),
    Field("size", "class", "size|aircraft|max", 1.2, never="hall half sector arrival departure"),
    Field("size", "size", "size|design_group", likes="max", never="half wingspan seats"),
    Field("size", "grade", "size|type|max|aircraft", 0.6),
    Field("size", "type", "max", 1.5),
    Field("max_wingspan_metres", "number", "wingspan", never="half"),
    Field("aircraft", "types", "aircraft|type", 1.2, never="max seats note"),
    Field("airlines", "text", "airline", never="note wish"),
    Field("contact", "bridge", "contact|remote|type", 2.5, never="max note"),
    Field("contact", "flag", "contact|remote", 0.5, never="minutes time"),
    Field("contact", "word", "contact|remote", likes="arrival"),
    Field("sectors", "sector", "sector|type", 1.5, never=f"{_SIDED} size hall contact"),
    Field("sectors", "flag", "sector", never=_SIDED),
    Field("sectors", "few words", "sector", -0.5, never=f"{_SIDED} hall contact"),
    *(Field(f"{side}_sectors", "few words", f"{side} sector", -0.5, never="contact") for side in _OTHER),
    *(
        Field(f"{side}_sectors", "sector", side, 0.5, "sector type", f"{other} contact")
        for side, other in _OTHER.items()
    ),
    Field("bridge_sectors", "bridge sector", "contact", 1.5, never=_SIDED),
    *(Field(f"bridge_{side}_sectors", "bridge sector", f"contact {side}", 1.5) for side in _OTHER),
    Field("hall", "name", "hall"),
    Field("parent", "reference", "parent", likes="gate stand id size"),
    Field("neighbours", "reference", "neighbours", likes="gate stand", never="size"),
    Field("bus_minutes", "number", "remote minutes|time|seconds"),
    Field("buffer_minutes", "number", "buffer"),
    Field("blocks", "reference", "blocks", never="size"),
    Field("blocks", "text", "blocks gate", never="size"),
    Field("halves", "reference", "half", never="size wingspan"),
    Field("halves_size", "size", "half size|max", 0.5),
    Field("x", "number", "x"),
    Field("y", "number", "y"),
    *_own("node", "access_metres", "access_minutes", "blocks", "blocks_above", "neighbours", "neighbours_above"),
)
_TRANSFERS = (
    *_flight("arrival_flight", "arrival from", "departure to"),
    *_flight("departure_flight", "departure to", "arrival from"),
    *(Field(f"{side}_date", "date", side, 0.5, "date", other) for side, other in _OTHER.items()),
    *_date(_SIDED),
    Field("passengers", "count", "passengers", 0.9, never="id minutes time flight"),
    Field("passengers", "count", "passengers"),
)
_WALKWAYS = (
    Field("from", "name", "from", never="flight"),
    Field("to", "name", "to", never="flight"),
    Field("from", "known gate", "gate", 1, never="to"),
    Field("to", "known gate", "gate", 1, never="from"),
    Field("metres", "number", "distance|feet|kilometres", never="time minutes seconds"),
    Field("minutes", "number", "time|minutes|seconds"),
    *_own("one_way", "mode"),
)
_PROCESSING = (
    *(Field(f"{side}_sector", "sector", f"{side} sector|type") for side in _OTHER),
    *(Field(f"{side}_hall", "name", f"{side} hall") for side in _OTHER),
    Field("minutes", "number", "time|minutes|seconds"),
)
_PLAN = (
    Field("turn", "known turn", "turn", 2.5, never="gate"),
    *_stand("gate", "gate", 2, "departure"),
    *_stand("departure_gate", "gate departure", 0),
    *_flight("flight", "arrival"),
    *_time("time", "time|scheduled", "", "scheduled"),
    *_date(),
    *_own("parking", "status"),
)

SHAPES: dict[str, tuple[tuple[Field, ...], str]] = {
    "gates": (_GATES, "gate"),
    "turns": (_TURNS, "arrival departure"),
    "movements": (_list(""), "time direction"),
    "arrivals": (_list("arrival"), "time"),
    "departures": (_list("departure"), "time"),
    "transfers": (_TRANSFERS, "arrival_flight departure_flight passengers"),
    "processing": (_PROCESSING, "arrival_sector departure_sector minutes"),
    "walkways": (_WALKWAYS, "from to"),
    "nodes": (
        (Field("node", "unique", "node|gate", 1, never="x y"), Field("x", "number", "x"), Field("y", "number", "y")),
        "node x y",
    ),
    "closures": (
        (
            Field("gate", "known gate", "gate", 2),
            *(
                Field(name, holds, says)
                for name, says in (("from", "from"), ("until", "to"))
                for holds in ("time", "date")
            ),
        ),
        "gate from until",
    ),
    "blocks": (
        (Field("gate", "known gate", "gate", 2, never="blocks"), Field("blocks", "known gate", "blocks", 2)),
        "gate blocks",
    ),
    "plan": (_PLAN, "gate turn|flight"),
}
"""By key in a scenario file: the fields, and those that must be found."""


@dataclass
class Match:
    """A table, read as one shape."""

    sheet: SurveyedSheet
    shape: str
    columns: dict[str, Source]
    score: float = 0
    rivals: dict[str, list[tuple[float, Source]]] = field(default_factory=dict)
    """By field: the other columns that would do, each with how much less it scores."""
    unsaid: set[str] = field(default_factory=set)
    """The fields that no header names."""
    weak: set[str] = field(default_factory=set)
    """Those of them whose values could as well be something else."""
    lists: dict[str, list[Source]] = field(default_factory=dict)
    """The fields that take several columns."""
    where: dict[Source, list[str]] = field(default_factory=dict)
    directions: Mapping[str, str] = field(default_factory=dict)
    spellings: dict[str, dict[str, str]] = field(default_factory=dict)
    """By field: its values as the other table writes them."""
    says_remote: bool = False
    """Whether the user has said that a yes in the column `contact` means no bridge."""
    dropped: list[Source] = field(default_factory=list)
    """The columns that are left unread on purpose."""
    defaults: dict[str, str] = field(default_factory=dict)
    has_own_days: bool = False
    comments: list[str] = field(default_factory=list)

    @property
    def name(self) -> str:
        """How the names of its decisions begin."""
        return slug(self.sheet.name) + f".{self.shape}" * bool(self.where and self.shape != "movements")

    @property
    def unused(self) -> list[Source]:
        """The sheet's columns that this match does not read."""
        used = {
            *self.columns.values(),
            *self.where,
            *(c for n, own in self.lists.items() if n in self.columns for c in own),
        }
        return [column for column in self.sheet.columns if column not in used]

    @property
    def times(self) -> list[Source]:
        """The matched columns of times."""
        return [self.columns[name] for name in ("time", *_OTHER) if name in self.columns]

    @property
    def has_flights(self) -> bool:
        """Whether a column of flights is matched."""
        return any(name.endswith("flight") for name in self.columns)


def match(sheet: SurveyedSheet, shape: str, evidence: Evidence, given: Mapping[str, Source] = {}) -> Match | None:
    """Pairs fields and columns, the best pair first and ties from left to right. None if it is not of that shape."""
    fields, needed = SHAPES[shape]
    # A date mostly stands just before its time.
    before = {column.position - 1 for column in given.values()}
    scored = [
        (score + 0.5 * (kind.holds == "date" and column.position in before), kind, column)
        for kind in fields
        for column in sheet.columns
        if (score := kind.score(column, evidence))
    ]
    scored = sorted((e for e in scored if e[0] >= _LEAST_SCORE), key=lambda e: (-round(e[0], 6), e[2].position))
    found, best = Match(sheet, shape, dict(given)), {}
    for score, kind, column in scored:
        if kind.name not in found.columns and column not in found.columns.values():
            found.columns[kind.name], found.rivals[kind.name], best[kind.name] = column, [], score
            found.score += score
            if kind.holds and not kind.is_said(column) and column.meanings.isdisjoint(kind.likes.split()):
                found.unsaid.add(kind.name)
                found.weak |= {kind.name} if kind.alone < 1.5 else set()
    unused = found.unused
    for score, kind, column in scored:
        if kind.name in best and column in unused and all(column is not c for _, c in found.rivals[kind.name]):
            found.rivals[kind.name].append((best[kind.name] - score, column))
    has_all = all(found.columns.keys() & set(each.split("|")) for each in needed.split())
    if shape == "gates" and has_all:
        # A bare list of names can be little else.
        found.score += 2 * (len(sheet.columns) == 1 or bool(sheet.says("gate")))
    return found if has_all and _is_sound(found) else None


def _is_sound(found: Match) -> bool:
    """What no single column can tell."""
    if found.shape == "blocks":
        return "blocks" not in found.unsaid or bool(found.sheet.says("blocks", "neighbours"))
    if found.shape == "walkways":
        has_length = "metres" in found.columns or "minutes" in found.columns
        return has_length or all(name in found.columns[name].meanings for name in ("from", "to"))
    return True


def best_match(sheets: Iterable[SurveyedSheet], shapes: Iterable[str], evidence: Evidence) -> Match | None:
    """Of equally good tables the longer wins, and then the first by name, so the order of the files has no effect."""
    found = (match(sheet, shape, evidence) for shape in shapes for sheet in sorted(sheets, key=lambda s: s.label))
    return max(filter(None, found), key=lambda each: (round(each.score, 6), each.sheet.rows), default=None)
