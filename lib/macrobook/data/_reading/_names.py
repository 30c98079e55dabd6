"""Find what a heading or a label stands for, which is its role, by usual names or the user's."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, lru_cache
from typing import NamedTuple

from macrobook._errors import DataError
from macrobook.data._reading._cells import text
from macrobook.data._reading._job import listed
from macrobook.data._reading._meaning import (
    UNUSABLE,
    glosses,
    key,
    pattern,
    plain,
    says,
    vocabulary,
)

_ASIDE = re.compile(r"\([^()]*\)|\[[^\[\]]*\]|[,:;].*")
_BREAK = re.compile(r"[,:;()\[\]]| [-–] ")
_LOOSE = re.compile(r"(?<=[a-z]{5}) +\d\d?$| for [a-z ]+$")  # a footnote, or FRED's country


class Match(NamedTuple):
    """The lowest rank wins. The user's own choices rank below 1, and loose matches have halves."""

    rank: float
    title: str
    role: str
    position: int = 0


class Subject(NamedTuple):
    """What a reader looks for. Its last series may be absent if the two ``parts`` are there."""

    name: str
    series: tuple[str, ...]
    parts: tuple[str, str]
    operator: str  # by which the parts give that series

    @property
    def roles(self) -> tuple[str, ...]:
        return self.series + self.parts


_SPENDING = ("output", "consumption", "investment", "net_exports")
ACCOUNTS = Subject("accounts", _SPENDING, ("exports", "imports"), "less")
_PRICES = ("investment_price", "consumption_price")
PANEL = Subject("panel", ("investment_rate", "relative_price"), _PRICES, "over")


@dataclass(frozen=True)
class Names:
    """The user's names for roles, and any descriptions of codes that a file gives as a legend."""

    subject: Subject
    given: dict[str, str]
    legend: dict[str, str] = field(default_factory=dict)

    @property
    def is_panel(self) -> bool:
        return self.subject is PANEL

    def find(self, titles: Sequence[str]) -> dict[str, list[Match]]:
        """The columns for each role in a row of headings, the best first."""
        found: dict[str, list[Match]] = {}
        for at, title in enumerate(titles):
            for match in self._named([title], [str(at + 1)]) or self._usual(title):
                if match.rank < 1 or match.role not in self.given:
                    found.setdefault(match.role, []).append(match._replace(position=at))
        return {role: sorted(matches, key=lambda m: m.rank) for role, matches in found.items()}

    def series(self, labels: Sequence[str], addresses: Sequence[str] = ()) -> list[Match]:
        """What a row or column with these labels may be. Parts of GDP often bear its name too."""
        roles = self.subject.roles
        if named := [match for match in self._named(labels, addresses) if match.role in roles]:
            return named
        usual = [match for label in labels for match in self._usual(label) if match.role in roles]
        return sorted(usual, key=lambda match: (match.role == "output", match.rank))[:1]

    def support(self, labels: Sequence[str], role: str) -> int:
        """How many labels agree on a role. An agency's code counts twice."""
        agreeing = [label for label in labels if role in (m.role for m in self._usual(label))]
        return len(agreeing) + any(map(glosses, agreeing))

    def needed(self, found: Mapping[str, float]) -> list[str]:
        """The series to read, given the best rank of each that is there."""
        *others, whole = self.subject.series
        parts = self.subject.parts
        asked = whole not in self.given and any(part in self.given for part in parts)
        weak = whole not in self.given and found.get(whole, 2) >= 2
        if asked or (weak and all(part in found for part in parts)):
            return [*others, *parts]
        return [*others, whole]

    def lacking(self, found: dict[str, list[Match]]) -> list[str]:
        """What a row of headings would need besides, for its columns to hold every series."""
        needed = self.needed({role: matches[0].rank for role, matches in found.items()})
        roles = [*["country"] * self.is_panel, *needed, *self.given]
        return [role for role in dict.fromkeys(roles) if role not in found]

    def _named(self, labels: Sequence[str], addresses: Sequence[str]) -> list[Match]:
        """An exact name comes before a like one, and that before a position."""
        matches = []
        for role, name in self.given.items():
            like = [label for label in labels if key(name) and key(label) == key(name)]
            if name in labels:
                matches.append(Match(0, name, role))
            elif like:
                matches.append(Match(0.1, like[0], role))
            elif name.casefold() in addresses:
                matches.append(Match(0.2, max(labels, key=len, default=name), role))
        return matches

    def _usual(self, title: str) -> list[Match]:
        if not title or len(title) > 300 or not any(map(str.isalpha, title)):
            return []
        described = self.legend.get(title, "")
        found = _recognise(title, self.subject) or _recognise(described, self.subject)
        return [Match(found[1], title, found[0])] if found else []


@lru_cache(2**10)
def column_kind(heading: str) -> str | None:
    """Whether a column beside the series is one to ``qualify`` it, or is ``ignored``."""
    kinds = vocabulary("names")["columns"].items()
    name = key(heading.partition(":")[0])
    return next((kind for kind, names in kinds if _any_of(names).fullmatch(name)), None)


@lru_cache(2**14)
def _recognise(title: str, subject: Subject) -> tuple[str, float] | None:
    words, filler = plain(title), pattern(vocabulary("words")["filler"])
    forms = [words, re.sub(r"\[[^\[\]]*\]", "", words), *re.findall(r"\[([\w.]{8,})\]", words)]
    if subject is ACCOUNTS:
        if says(title).get("form") in UNUSABLE:
            return None
        texts = [*map(plain, glosses(title)), words]
        if found := next(filter(None, (_in_segments(text, subject) for text in texts)), None):
            return found
    if not (subject is PANEL and pattern(vocabulary("words")["not_a_rate"]).search(words)):
        forms += [bare := _ASIDE.sub("", words), filler.sub("", bare)]
    return next(filter(None, (_look_up(key(form), subject) for form in forms)), None)


def _in_segments(words: str, subject: Subject) -> tuple[str, float] | None:
    """The first segment names the series, unless a later one narrows it: "GDP, Exports, Real"."""
    best, loose, filler = None, False, pattern(vocabulary("words")["filler"])
    for segment in filter(key, (filler.sub("", part) for part in _BREAK.split(words))):
        name = _LOOSE.sub("", segment.strip())
        found = _look_up(key(name), subject)
        loose |= name != segment.strip() or not (found or says(segment) or segment.isdecimal())
        if found and found[0] in subject.roles:
            if not best or (len(key(name)) > 3 and best[0] in ("output", found[0])):
                best = found
        elif not best:
            return None
    return best and (best[0], best[1] + loose / 2)


def _look_up(name: str, subject: Subject) -> tuple[str, float] | None:
    for role, ranks in (vocabulary("names")["keys"] | vocabulary("names")[subject.name]).items():
        for rank, names in enumerate(ranks, 1):
            if _any_of(names).fullmatch(name):
                return role, rank
    return None


@cache
def _any_of(names: str) -> re.Pattern[str]:
    return re.compile("|".join(names.split()))


def by_role(columns: Mapping[str, str | int], subject: Subject) -> dict[str, str]:
    """Accept the mapping either way round, since ``DataFrame.rename`` has the file's name first."""
    if not isinstance(columns, Mapping):
        raise DataError("the option columns must map each series to its name in the file.")
    roles = [*vocabulary("names")["keys"], *subject.roles]
    pairs = [(text(str(left)), text(str(right))) for left, right in columns.items()]
    dated = [("period" if left in ("date", "time") else left, right) for left, right in pairs]
    for oriented in (pairs, [(right, left) for left, right in pairs], dated):
        given = dict(oriented)
        if given.keys() <= set(roles):
            if not len(pairs) == len(given) == len(set(given.values())):
                raise DataError("the option columns uses one name twice.")
            return given
    unknown = [left for left, _ in pairs if left not in roles]
    raise DataError(f"the option columns has {listed(unknown)}; choose from {', '.join(roles)}.")
