"""Flights that repeat: a period, and the weekdays on which they fly in it."""

import re
from collections.abc import Collection, Iterator
from datetime import date, timedelta

from scenarios.tables.cells import CellError, plain, quoted
from scenarios.tables.vocabulary import words

WEEK = frozenset(range(1, 8))
_NAMES = (
    "monday montag lundi lunes maandag segunda понедельник 周一 星期一",
    "tuesday dienstag mardi martes dinsdag terca вторник 周二 星期二",
    "wednesday mittwoch mercredi miercoles woensdag quarta среда 周三 星期三",
    "thursday donnerstag jeudi jueves donderdag quinta четверг 周四 星期四",
    "friday freitag vendredi viernes vrijdag sexta пятница 周五 星期五",
    "saturday samstag samedi sabado zaterdag суббота 周六 星期六",
    "sunday sonntag dimanche domingo zondag воскресенье 周日 星期日",
)
_DAILY = ("daily", "dly", "taglich", "quotidien", "diario", "dagelijks", "ежедневно", "每天", "每日")


def series_days(first: date, last: date, weekdays: Collection[int], weeks_from: date | None = None) -> Iterator[date]:
    """Yields a period's days on these weekdays, where Monday is 1. With `weeks_from`, only in every other week."""
    for day in (first + timedelta(days=k) for k in range((last - first).days + 1)):
        if day.isoweekday() in weekdays and not (weeks_from and (day - weeks_from).days // 7 % 2):
            yield day


def weekday_named(word: str) -> int | None:
    """A name or its beginning, unless that could be two days. Two letters are tried in English and German first."""
    word = "".join(words(word))
    for names in ([line.split()[:2] for line in _NAMES], [line.split() for line in _NAMES]):
        days = [day for day, own in enumerate(names, start=1) if any(name.startswith(word) for name in own)]
        if len(word) > 1 and len(days) == 1:
            return days[0]
    return None


def weekdays(cell: object) -> frozenset[int]:
    """Reads 12345.., 1111100, YYYYYNN, MTWTF--, Mon-Fri, X67 or Daily as a set of days, where Monday is 1."""
    text, days = plain(cell).casefold(), set[int]()
    if "".join(words(text)) in _DAILY:
        return WEEK
    # A spreadsheet drops the first zeros of 0000011.
    if re.fullmatch(r"[01]{2,7}|[ynx._-]{7}|[m._-][t._-][w._-][tr._-][f._-][sa._-][su._-]", text):
        days = {day for day, mark in enumerate(text.zfill(7), start=1) if mark not in "0n._-"}
    elif re.fullmatch(r"x[1-7]{1,6}", text):
        days = set(WEEK.difference(map(int, text[1:])))
    elif re.fullmatch(r"[0-7 ,;/._-]+", text) and not re.fullmatch(r"[1-7]-[1-7]", text):
        digits = re.findall("[1-7]", text)
        days = set(map(int, digits)) if digits == sorted(set(digits)) else days
    else:
        for span in re.split(r"[ ,;/+、]+", re.sub(r" *(?:[-\u2013]| to ) *", "-", text)):
            ends = [int(end) if end in list("1234567") else weekday_named(end) or 0 for end in span.split("-")]
            days |= {(ends[0] + k - 1) % 7 + 1 for k in range((ends[-1] - ends[0]) % 7 + 1)} if all(ends) else {0}
    if not days or 0 in days:
        raise CellError(f"{quoted(cell)} names no weekdays; write them like 12345.. or Mon-Fri, where 1 is Monday")
    return frozenset(days)
