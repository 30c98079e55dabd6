"""Keep one country, whether the file and the user call it by a code or by a name."""

import re
from functools import cache

from macrobook._errors import DataError
from macrobook.data._reading._job import listed, shown
from macrobook.data._reading._meaning import key, vocabulary

_LANGUAGES = ("de", "pt", "fr", "es", "en")


@cache
def _codes() -> dict[str, str]:
    """The two-letter code for each name and code."""
    import babel.core  # deferred: its tables are slow to load

    names = [babel.Locale(language).territories for language in _LANGUAGES]
    pairs = [(name, code) for table in names for code, name in table.items() if code.isalpha()]
    aliases = babel.core.get_global("territory_aliases").items()
    pairs += [(alias, codes[0]) for alias, codes in aliases if len(alias) == 3 and len(codes) == 1]
    pairs += [(code, code) for code in names[-1]]
    for code, others in vocabulary("names")["countries"].items():
        pairs += [(name, code) for name in others.split()]
    return {key(name): code for name, code in pairs if not name.isdecimal()}


def _code(cell: str) -> str | None:
    forms = [cell, re.sub(r"\[.*", "", cell), cell.rpartition(":")[2]]
    return next((_codes()[form] for form in map(key, forms) if form in _codes()), None)


def _name(cells: tuple[str, ...]) -> str:
    return next(filter(_code, cells), cells[0])


def is_country(cell: str) -> bool:
    """Only a name counts, since a title's SA is not Saudi Arabia."""
    return 3 < len(key(cell.rpartition(":")[2])) < 50 and _code(cell) is not None


class Countries:
    """Notes the countries that are met. If none is wanted, the first stands in for the choice."""

    def __init__(self, wanted: str | None) -> None:
        self.wanted = str(wanted) if wanted else None
        self.met: dict[str, str] = {}  # names, by code
        self._here: dict[tuple[str, ...], bool] = {}  # whether each in the present file is kept

    def keeps(self, cells: tuple[str, ...]) -> bool:
        """``cells`` are the file's names for one country."""
        if cells not in self._here:
            code = _code(_name(cells)) or key(cells[0])
            self.met.setdefault(code, _name(cells))
            if self.wanted:
                self._here[cells] = (
                    key(self.wanted) in map(key, cells) or _code(self.wanted) == code
                )
            else:
                self._here[cells] = code == next(iter(self.met))
        return self._here[cells]

    def end_file(self) -> None:
        if self.wanted and self._here and not any(self._here.values()):
            names = listed(dict.fromkeys(map(_name, self._here)), 30)
            raise DataError(f"has no country {shown(self.wanted)}, only {names}.")
        self._here.clear()
