"""Aircraft types and their code letters."""

from collections.abc import Iterable

from terminal.sizes import NARROW, WIDE, size_named

# IATA and ICAO designators by wingspan: B from 15 m, C from 24 m, D from 36 m, E from 52 m, F from 65 m.
_TYPES = {
    "B": "CR1 CR2 CR7 ER3 ER4 ERD ERJ SF3 BEH J41 CRJ1 CRJ2 CRJ7 E135 E145 SF34 B190 JS41",
    "C": """
        221 223 318 319 31N 320 321 32A 32B 32N 32Q 32S BCS1 BCS3 A318 A319 A19N A320 A20N A321 A21N
        717 732 733 734 735 736 737 738 739 73C 73G 73H 73J 73W 7M7 7M8 7M9 7MJ
        B712 B732 B733 B734 B735 B736 B737 B738 B739 B37M B38M B39M B3XM
        E70 E75 E7W E90 E95 290 295 E170 E75L E75S E190 E195 E290 E295 CR9 CRK CRJ9 CRJX
        AT4 AT5 AT7 AT43 AT45 AT72 AT75 AT76 DH1 DH2 DH3 DH4 DH8A DH8B DH8C DH8D
        100 F70 F100 M82 M83 M88 M90 MD82 MD83 MD88 MD90 SU9 SU95 919 C919 C27 AJ27
    """,
    "D": "AB6 310 312 313 752 753 757 75W 762 763 764 767 76W M11 A306 A310 B752 B753 B762 B763 B764 MD11",
    "E": """
        330 332 333 338 339 340 342 343 345 346 350 351 359 A332 A333 A338 A339 A342 A343 A345 A346 A359 A35K
        744 74Y 772 773 777 77F 77L 77W 781 787 788 789 B744 B772 B773 B77L B77W B788 B789 B78X
    """,
    "F": "380 388 748 74H 74N 779 A388 B748 B779",
}
BUILT_IN = {code: letter for letter, codes in _TYPES.items() for code in codes.split()}


class Fleet:
    """The built-in types, under those that a scenario declares narrow or wide."""

    def __init__(self, narrow: Iterable[str] = (), wide: Iterable[str] = ()) -> None:
        self._letters = dict(BUILT_IN)
        for size, codes in ((NARROW, narrow), (WIDE, wide)):
            for code in codes:
                # Declaring an A380 wide must not shrink it to the typical wide-body.
                if not size.smallest <= BUILT_IN.get(code, "") <= size.largest:
                    self._letters[code] = size.typical

    def code_letter(self, aircraft: str) -> str | None:
        """The letter of an upper-case type code, or of a size that stands in for one."""
        if aircraft in self._letters:
            return self._letters[aircraft]
        size = size_named(aircraft)
        return size.typical if size else None
