"""Rank the coherent sets of candidates. Scores are tuples, gravest first, and the least wins."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from macrobook.data._reading._cells import grouped
from macrobook.data._reading._meaning import Meaning, key, preference
from macrobook.data._reading._names import Names, Subject
from macrobook.data._reading._series import Series

UNITS = ("currency", "base", "span")
UNADJUSTED = ("not seasonally adjusted", "a trend")
FEWEST = 10  # periods in a usable sample
_LONG_ENOUGH = 2 / 3  # of the longest rival, to be preferred to it for any lesser reason

_T = TypeVar("_T")


@dataclass(frozen=True)
class Choice:
    """For each role, the candidates that fit the first series equally well.

    ``nominal`` is GDP at current prices, which deflates the roles in ``deflated``.
    """

    rivals: dict[str, list[Series]]
    lacking: list[str]
    nominal: Series | None
    deflated: list[str]
    has_nominal: bool

    @property
    def series(self) -> dict[str, Series]:
        return {role: rivals[0] for role, rivals in self.rivals.items()}

    @property
    def anchor(self) -> Series:
        return next(iter(self.rivals.values()))[0]

    @property
    def is_whole(self) -> bool:
        """Whether one sheet holds it all."""
        return all(series.sheet is self.anchor.sheet for series in self.series.values())

    def sources(self, subject: Subject) -> dict[str, str]:
        texts = {role: series.source() for role, series in self.series.items()}
        parts = f", {subject.operator} ".join(texts.get(role, "") for role in subject.parts)
        return {role: texts.get(role, parts) for role in subject.series}

    def base(self, role: str) -> Series:
        """The GDP that a series is to be compared with."""
        return self.nominal if self.nominal and role in self.deflated else self.anchor


def eligible(found: list[Series], names: Names) -> list[Series]:
    """For a role that the user has named, only the series that fit the name best."""
    named = [[s for s in found if s.role == role and s.rank < 1] for role in names.given]
    best = {s for rivals in named for s in _least(rivals, lambda s: s.rank)}
    return [s for s in found if s in best or s.role not in names.given]


def choose(found: list[Series], names: Names) -> list[Choice]:
    """The best sets, each built around one candidate for the first series, which is its anchor.

    An anchor's own sheet and the other files are tried before the other sheets of its workbook.
    """
    usable, choices = eligible(found, names), []
    for anchor in (s for s in usable if s.role == names.subject.series[0]):
        nominal = [s for s in found if _is_nominal_gdp(s, anchor)]
        alike = [s for s in usable if s.role != anchor.role and _same_frequency(s, anchor)]
        near = [s for s in alike if s.sheet is anchor.sheet]
        near += [s for s in alike if s.sheet.path != anchor.sheet.path]
        choice = _around(anchor, near, nominal, names)
        choices.append(_around(anchor, alike, nominal, names) if choice.lacking else choice)
    if names.is_panel:
        best = _least(choices, lambda c: (len(c.lacking), c.anchor.rank // 1))
    else:
        best = _preferred(_least(choices, _faults))
    return _unlike(best, lambda choice: choice.series.values())


def _preferred(choices: list[Choice]) -> list[Choice]:
    """Sheets that each hold a whole set, with another GDP, may be of other countries: all stay."""
    sheets = grouped((choice.anchor for choice in choices), lambda s: s.sheet)
    gdps = {sheet: tuple(first.filled.items())[-4:] for sheet, (first, *_) in sheets.items()}
    homes = grouped(choices, lambda c: gdps[c.anchor.sheet] if c.is_whole else None)
    best = [c for home in homes.values() for c in _least(_long(home, _length), _tastes)]
    return sorted(best, key=_tastes)


def _around(anchor: Series, pool: list[Series], nominal: list[Series], names: Names) -> Choice:
    """``nominal`` are the GDPs at current prices, by which a series at such prices is deflated."""
    real, parts = anchor.meaning.get("prices", "real") == "real", names.subject.parts
    gdps = [s for s in nominal if real and _same_frequency(s, anchor) and s.filled]
    bases = {s: _closest(s, gdps) for s in pool if gdps and s.meaning.get("prices") == "nominal"}

    def faults(s: Series) -> tuple[int, ...]:
        return len(s.filled) < FEWEST, *_misfit(s, bases.get(s, anchor)), s in bases

    def best(role: str, among: Iterable[Series]) -> list[Series]:
        options = [s for s in among if s.role == role]
        if names.is_panel:
            return _unlike(_least(options, lambda s: s.rank // 1), lambda s: [s])
        options = _long(_least(options, faults), lambda s: _overlap(s, anchor))
        return _unlike(_least(options, lambda s: _distance(s, anchor)), lambda s: [s])

    rivals = {role: options for role in names.subject.roles if (options := best(role, pool))}
    rivals[anchor.role] = [anchor]
    if any(rivals[role][0] in bases for role in parts if role in rivals):
        for role in rivals.keys() & parts:  # a balance needs both sides at the same prices
            rivals[role] = best(role, (s for s in bases if s.filled)) or rivals[role]
    first = {role: options[0] for role, options in rivals.items()}
    needed = names.needed({role: series.rank for role, series in first.items()})
    *others, whole = names.subject.series
    if not names.is_panel and whole not in names.given and {whole, *parts} <= first.keys():
        own, *sides = ((faults(first[r]), -_overlap(first[r], anchor)) for r in (whole, *parts))
        needed = [*others, *parts] if max(sides) < own else needed
    deflated = [role for role in needed if first.get(role) in bases]
    base = bases[first[deflated[-1]]] if deflated else None
    lacking = [role for role in needed if role not in rivals]
    rivals = {role: rivals[role] for role in needed if role in rivals}
    return Choice(rivals, lacking, base, deflated, bool(nominal))


def _closest(series: Series, gdps: list[Series]) -> Series:
    return min(gdps, key=lambda gdp: (_misfit(series, gdp), _distance(series, gdp)))


def clashes(one: Meaning, other: Meaning, facets: Iterable[str]) -> list[str]:
    return [f for f in facets if f in one and f in other and one[f] != other[f]]


def _is_nominal_gdp(series: Series, anchor: Series) -> bool:
    """Beside a real GDP, a bare GDP is FRED's code for the nominal one."""
    bare = "nominal" if key(series.title) == "gdp" and "prices" in anchor.meaning else ""
    level = series.role == "output" and series is not anchor and "form" not in series.meaning
    return level and series.meaning.get("prices", bare) == "nominal"


def _unadjusted(series: Series) -> bool:
    return series.frequency != "annual" and series.meaning.get("adjustment") in UNADJUSTED


def _misfit(series: Series, base: Series) -> tuple[int, ...]:
    """How wrong it would be to use a series beside this GDP, the gravest fault first."""
    own, other = series.meaning, base.meaning
    return (
        own.get("form") != other.get("form"),
        len(clashes(own, other, ["prices"])),
        series.role == "consumption" and own.get("sector") == "whole economy",
        _unadjusted(series) != _unadjusted(base),
        len(clashes(own, other, UNITS)),
    )


def _distance(series: Series, base: Series) -> tuple[float, ...]:
    """The lesser reasons to prefer a series. A heading with more words in it is no worse."""
    own, other, in_rows = series.meaning, base.meaning, series.line.position is None
    sector = preference(own, "sector") if series.role == "consumption" else "sector" in own
    beside = [item for item in series.table.labels.items() if item[0] not in series.table.naming]
    return (
        own.get("prices") != other.get("prices"),
        sum(own.get(facet) != other.get(facet) for facet in ("adjustment", "linking", *UNITS)),
        sector,
        series.rank // 1,
        -series.support,
        series.rank * in_rows,
        sum(base.table.labels.get(name, cell) != cell for name, cell in beside),
    )


def _faults(choice: Choice) -> tuple[Any, ...]:
    """What is wrong with a set, which counts for more than its length or any taste."""
    anchor = choice.anchor
    misfits = [_misfit(s, choice.base(role)) for role, s in choice.series.items()]
    form, prices, sector, seasons, units = map(sum, zip(*misfits, strict=True))
    if "prices" not in anchor.meaning:  # an unmarked GDP is no match for series marked nominal
        kept = [s for role, s in choice.series.items() if role not in choice.deflated]
        prices += sum(s.meaning.get("prices") == "nominal" for s in kept)
    return (
        len(choice.lacking),
        _length(choice) < FEWEST,
        ("form" in anchor.meaning, form, prices, sector),
        anchor.meaning.get("prices", "real") != "real",
        anchor.frequency == "annual",
        (seasons, _unadjusted(anchor), units, len(choice.deflated)),
    )


def _tastes(choice: Choice) -> tuple[Any, ...]:
    """That GDP is called real is no reason to take it, if no other series is."""
    anchor, *others = choice.series.values()
    meaning, real = anchor.meaning, [s.meaning.get("prices") == "real" for s in others]
    return (
        not (meaning.get("prices") == "real" and (any(real) or choice.deflated)),
        *(preference(meaning, facet) for facet in ("adjustment", "currency", "linking", "span")),
        -int(meaning.get("base", 0)),
        -anchor.support,
        anchor.rank * (anchor.line.position is None),
    )


def _same_frequency(one: Series, other: Series) -> bool:
    return len({one.frequency, other.frequency} - {""}) < 2


def _overlap(series: Series, anchor: Series) -> int:
    """Files may spell their periods differently, so across files this is only a bound."""
    if series.sheet is anchor.sheet:
        return len(series.filled.keys() & anchor.filled.keys())
    return min(len(series.filled), len(anchor.filled))


def _length(choice: Choice) -> int:
    return min(_overlap(series, choice.anchor) for series in choice.series.values())


def _least(options: Sequence[_T], score: Callable[[_T], Any]) -> list[_T]:
    groups = grouped(options, score)
    return groups[min(groups)] if groups else []


def _long(options: Sequence[_T], length: Callable[[_T], int]) -> list[_T]:
    longest = max(map(length, options), default=0)
    long = [option for option in options if length(option) >= _LONG_ENOUGH * longest]
    return sorted(long, key=length, reverse=True)


def _unlike(options: list[_T], series: Callable[[_T], Iterable[Series]]) -> list[_T]:
    """Between copies of the same numbers there is nothing to choose."""

    def cells(s: Series) -> tuple[Any, ...]:
        return *s.table.period.cells, *map(str, s.line.values.cells)

    if len(options) < 2:
        return options
    return [first for first, *_ in grouped(options, lambda o: (*map(cells, series(o)),)).values()]
