"""What a series measures, from its code, its label and the text around it.

A meaning maps facets (form, sector, prices, adjustment, currency, scale and so on) to words. It
lacks those on which the file is silent. All knowledge of agencies is in ``vocabulary/``.
"""

import re
import tomllib
import unicodedata
from collections.abc import Iterable, Sequence
from functools import cache, lru_cache
from importlib import resources
from typing import Any

Meaning = dict[str, str]

UNUSABLE = ("a rate, share or price", "another sector's or one kind of goods")
_LONGEST = 300  # characters in a label; anything longer is prose


@cache
def vocabulary(name: str) -> dict[str, Any]:
    file = resources.files(__package__) / "vocabulary" / f"{name}.toml"
    return tomllib.loads(file.read_text(encoding="utf-8"))


@cache
def pattern(entry: str) -> re.Pattern[str]:
    return re.compile(re.sub(r"\n *", "", entry))


def plain(label: str) -> str:
    """Without case and accents."""
    if label.isascii():
        return label.lower().replace("_", " ")
    letters = unicodedata.normalize("NFKD", label.casefold().replace("_", " ").replace("’", "'"))
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


@lru_cache(2**14)
def key(name: str) -> str:
    """A name without its case, accents, spaces and punctuation."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", name.casefold())))


@lru_cache(2**14)
def glosses(cell: str, heading: str = "") -> tuple[str, ...]:
    """The words for a code, which may stand alone, in brackets, or before a colon or a vintage."""
    parts = [cell, re.split(r":|_\d{8}$", cell)[0], *re.findall(r"[\[(]([\w.]{4,})[\])]", cell)]
    codes = [code for code in dict.fromkeys(map(key, parts)) if 0 < len(code) < 25]
    codes += [f"{key(heading.partition(':')[0])}={code}" for code in codes if heading]
    entries, any_entry = _glossary()
    return tuple(
        words
        for code in filter(any_entry.fullmatch, codes)
        for entry, gloss in entries
        if (match := entry.fullmatch(code))
        for words in match.expand(gloss).split("; ")
    )


@cache
def _glossary() -> tuple[list[tuple[re.Pattern[str], str]], re.Pattern[str]]:
    entries = [entry for agency in vocabulary("codes").values() for entry in agency.items()]
    any_entry = "|".join(f"(?:{entry})" for entry, _ in entries)
    return [(re.compile(entry), gloss) for entry, gloss in entries], re.compile(any_entry)


@lru_cache(2**14)
def says(text: str, kind: str = "label") -> Meaning:
    """What one label or title says. Do not change the result, which is shared."""
    words, meaning = plain(text) if len(text) <= _LONGEST else "", {}
    for facet, entries in (vocabulary("words")["any"] | vocabulary("words")[kind]).items():
        for value, entry in entries.items():
            if match := pattern(entry).search(words):
                meaning[facet] = match.expand(value)
                break
    return {facet: value for facet, value in meaning.items() if value}


def meaning_of(labels: Iterable[tuple[str, str]], context: Sequence[Sequence[str]]) -> Meaning:
    """From a series' own (heading, cell) pairs, and from rings of titles, the nearest first.

    Titles that disagree on a facet say nothing of it, except that a series is not a level. Labels
    that disagree are settled by the order of the vocabulary, so that the sector S1M narrows "final
    consumption".
    """
    meaning: Meaning = {}
    for ring in reversed(context):
        said = sorted({item for line in ring for item in says(line, "title").items()})[::-1]
        facets = [facet for facet, _ in said]
        meaning |= {
            facet: value for facet, value in said if facets.count(facet) == 1 or facet == "form"
        }
    texts = [text for heading, cell in labels for text in (cell, *glosses(cell, heading))]
    for facet, entries in (vocabulary("words")["any"] | vocabulary("words")["label"]).items():
        if values := [says(text)[facet] for text in texts if facet in says(text)]:
            meaning[facet] = next((value for value in entries if value in values), values[0])
    return meaning


def wording(meaning: Meaning, labels: list[tuple[str, str]], context: list[list[str]]) -> list[str]:
    """The file's own words for what a meaning holds, or ours if it has only a code."""
    texts = [(cell, says(cell)) for _, cell in labels]
    texts += [(cell, says(cell, "title")) for ring in context for cell in ring]
    texts += [(words, says(words)) for name, cell in labels for words in glosses(cell, name)]
    return [
        next((cell for cell, said in texts if said.get(facet) == meaning[facet]), "")
        for facet in ("prices", "form", "currency", "scale", "adjustment", "span")
        if facet in meaning
    ]


def preference(meaning: Meaning, facet: str) -> int:
    order = vocabulary("words")["preferred"][facet]
    return order.index(value) if (value := meaning.get(facet, "")) in order else len(order)
