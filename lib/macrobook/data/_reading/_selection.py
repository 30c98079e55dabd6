"""Settle on the series to read, or say in one message what is lacking or which choices are open."""

import json
import shlex
from collections.abc import Iterator, Mapping
from typing import Any

from macrobook._errors import DataError
from macrobook.data._reading._choice import Choice, choose, eligible
from macrobook.data._reading._countries import Countries
from macrobook.data._reading._header import Header
from macrobook.data._reading._job import Job, listed, shown
from macrobook.data._reading._names import Names, Subject, by_role
from macrobook.data._reading._series import Series, survey
from macrobook.data._reading._tables import Search

# What is open, the option that settles it, and its best values, each with what it stands for.
_Question = tuple[str, str, list[tuple[Any, str]]]
_SHOWN = 8


def select(
    job: Job, subject: Subject, columns: Mapping[str, str | int] | None, country: str | None = None
) -> Choice:
    search = Search(Names(subject, by_role(columns or {}, subject)), Countries(country), job)
    found, headers = survey(search)
    for name, wanted in (job.where or {}).items():
        if name not in search.filtered:
            raise DataError(f"has no column {shown(name)}, which the option where names.")
        if not any((met := search.filtered[name]).values()):
            among = listed(filter(None, met), 25)
            raise DataError(f"has no row where {shown(name)} is {shown(wanted)}, only {among}.")
    offered = {series.frequency for series in found} - {""}
    if job.frequency and offered and job.frequency not in offered:
        raise DataError(f"has no {job.frequency} data, only {offered.pop()}.")
    found = [s for s in found if not job.frequency or s.frequency in ("", job.frequency)]
    choices = choose(found, search.names)
    if questions := list(_questions(choices, found, search.countries)):
        raise DataError(_asking(questions, {"columns": search.names.given, "where": job.where}))
    if not choices or choices[0].lacking:
        header = next(h for h in headers if not found or h.sheet is found[0].sheet)
        raise DataError(_absent(found, header, search))
    choice, anchor = choices[0], choices[0].anchor
    job.place = ", ".join(dict.fromkeys(s.sheet.place for s in choice.series.values()))
    if country and not search.countries.met:
        job.note(f"No country is named, so the data may not be those of {shown(country)}.")
    peers = [s for s in found if s.role == anchor.role and s.sheet.path == anchor.sheet.path]
    if any(s.sheet is not anchor.sheet and s.filled for s in peers):
        job.note("Other sheets hold such series too. To read one, set the option sheet.")
    elif len(offered) > 1 and not job.frequency:
        job.note(f"Read the {anchor.frequency} data. For others, set the option frequency.")
    return choice


def _absent(found: list[Series], header: Header, search: Search) -> str:
    names, present = search.names, eligible(found, search.names)
    ranks = {series.role: 1.0 for series in present}
    roles = [role for role in names.needed(ranks) if role not in ranks]
    if not found and not search.labels:
        if header.layout in ("across", "stacked"):
            return "has headings, but no observations under them."
        roles = names.lacking(header.found) or roles
    if not roles:
        kinds = dict.fromkeys(f"{s.role} is {s.frequency}" for s in found)
        return f"the series are not all of one frequency: {', '.join(kinds)}."
    if search.labels:
        labels = listed(filter(None, search.labels), 25) or "not named in any column"
        hint = '. If another column names them, give it as the column "series"' * (not found)
        among = f"Its series are {labels}{hint}"
    elif len(search.job.paths) > 1:
        among = f"They have {listed((series.title for series in present), 25)}"
    else:
        among = f"Row {header.number} has {listed(filter(None, header.titles), 25)}"
    notes = {names.subject.series[-1]: f" (or {' and '.join(names.subject.parts)})"}
    notes |= {role: f" named {shown(name)}" for role, name in names.given.items()}
    wanted = ", ".join(role + notes.get(role, "") for role in roles)
    return (
        f"has no {'row' if search.labels else 'column'} for {wanted}. {among}. Say which to use "
        f'with the option columns, such as {{"{roles[0]}": "NAME"}}, or give a list of files that '
        "hold the rest."
    )


def _questions(
    choices: list[Choice], found: list[Series], countries: Countries
) -> Iterator[_Question]:
    if not countries.wanted and len(met := list(countries.met.values())) > 1:
        yield f"has several countries: {listed(met, 30)}. Choose one", "country", [(met[0], "")]
    if not choices or choices[0].lacking:
        return
    first = choices[0].anchor
    sheets = list(dict.fromkeys(choice.anchor.sheet.name for choice in choices))
    if sheets[1:] and all(c.is_whole and c.anchor.sheet.path == first.sheet.path for c in choices):
        text = f"has data on several sheets: {listed(sheets, 30)}. Choose one"
        yield text, "sheet", [(name, "") for name in sheets]
        choices = [choice for choice in choices if choice.anchor.sheet is first.sheet]
        found = [series for series in found if series.sheet is first.sheet]
    rivals, anchors = dict(choices[0].rivals), [choice.anchor for choice in choices]
    if name := _dimension(choices):
        text = f"column {shown(name)} tells several sets of series apart. Choose"
        yield text, "where", [({name: anchor.table.labels[name]}, "") for anchor in anchors]
    else:
        rivals[first.role] = anchors
    for role, options in rivals.items():
        if options[1:]:
            kind = "row" if options[0].line.position is None else "column"
            places = ", ".join(s.line.address.removeprefix("row ") for s in options[:6])
            text = f"{kind}s {places} ({listed(s.title for s in options)}) could each be {role}"
            answers = [_answer(series, options, found) for series in options[:_SHOWN]]
            yield f"{text}. Choose", "columns", answers


def _dimension(choices: list[Choice]) -> str | None:
    """A column in which each set has a value of its own."""
    for name in choices[0].anchor.table.labels if choices[1:] else []:
        values = [{s.table.labels.get(name) for s in choice.series.values()} for choice in choices]
        clear = all(len(value) == 1 and None not in value for value in values)
        if clear and len(set.union(*values)) == len(choices):
            return name
    return None


def _answer(series: Series, rivals: list[Series], found: list[Series]) -> tuple[Any, str]:
    """By its title if no other has that, or else by its file, or else by its place."""
    peers = [s for s in found if (s.role, s.frequency) == (series.role, series.frequency)]
    taken = {name for s in peers if s is not series for name in (s.title, str(s.sheet.path))}
    free = [n for n in (series.title, str(series.sheet.path)) if n.isprintable() and n not in taken]
    name = free[0] if free else series.line.address
    beside = series.table.labels.items()
    differing = [c for n, c in beside if any(s.table.labels.get(n) != c for s in rivals)]
    note = "; ".join(dict.fromkeys([series.title, *differing, *series.unit]))
    return {series.role: int(name) if name.isdecimal() else name}, note[:200] * (note != name)


def _asking(questions: list[_Question], given: dict[str, Any]) -> str:
    """Ends with the best answers, added to the options that were given, to be pasted back."""
    lines = []
    options: dict[str, Any] = {}
    for text, option, answers in questions:
        lines.append(f"{text} with the option {option}{', best first:' if answers[1:] else '.'}")
        for answer, note in answers[:_SHOWN] if answers[1:] else []:
            lines.append(f"    {_written(answer)}{note and '  # '}{note}")
        best, earlier = answers[0][0], options.get(option) or given.get(option)
        options[option] = {**earlier, **best} if earlier else best
    python = ", ".join(f"{name}={_written(value)}" for name, value in options.items())
    shell = " ".join(
        f"-p {name} {shlex.quote(value if isinstance(value, str) else _written(value))}"
        for name, value in options.items()
    )
    lines += ["To take the first" + " of each" * (len(questions) > 1) + ", add"]
    lines += [f"    in Python:           {python}", f"    on the command line: {shell}"]
    return "\n".join("".join(c if c.isprintable() else "?" for c in line) for line in lines)


def _written(value: Any) -> str:
    """JSON is both Python and the YAML that the command line takes."""
    return json.dumps(value, ensure_ascii=False, default=list)
