"""Execute the book's notebooks in parallel, and check their claims and findings."""

import threading
from collections import Counter
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

from macrobook.data._optional import OPTIONAL
from macrobook.publishing import _contents, _files, _reports
from macrobook.publishing._cache import Cache
from macrobook.publishing._contents import FRONT_MATTER, Page
from macrobook.publishing._execute import Execution, NotebookError, execute
from macrobook.publishing._failures import BuildError
from macrobook.publishing._kernel import shared_start
from macrobook.publishing._reports import Case, Log
from macrobook.scorecard import _robustness, _stored, _tables, _verdicts
from macrobook.scorecard._claims import load_claims
from macrobook.scorecard._findings import load_findings
from macrobook.scorecard._robustness import Outcome
from macrobook.scorecard._verdicts import Record, Result


@dataclass(frozen=True)
class Options:
    """What the commands that execute notebooks have in common."""

    folder: Path
    keys: Sequence[str]
    jobs: int
    timeout: float
    force: bool
    junit: Path | None = None
    summary: Path | None = None


@dataclass(frozen=True)
class Checked:
    """Executed notebooks whose claims and findings have passed."""

    executions: Mapping[Page, Execution]
    results: Sequence[Result]
    outcomes: Sequence[Outcome]

    def save(self, folder: Path) -> None:
        _files.write(folder / _stored.SCORECARD, _stored.to_json(self.results))
        _files.write(folder / _stored.FINDINGS, _stored.to_json(self.outcomes))

    def report(self) -> None:
        """Print the tally, and the command that would settle claims that lack data."""
        for key in dict.fromkeys(result.chapter for result in self.results):
            print(f"{key}: {_tables.tally(r for r in self.results if r.chapter == key)}")
            for outcome in (outcome for outcome in self.outcomes if outcome.chapter == key):
                print(f"  {outcome.verdict:9}{outcome.statement}")
        waiting = Counter(r.needs for r in self.results if r.needs and OPTIONAL[r.needs].absent())
        for name, n in waiting.items():
            print(f"Awaiting {OPTIONAL[name].title}: {_count(n, 'claim')}")
        if waiting:
            sets = "--all" if len(waiting) > 1 else next(iter(waiting))
            print(f"To check them, run `macrobook data fetch {sets}` and build again.")


def check(options: Options, log: Log | None = None) -> Checked:
    """Run the chosen chapters, and add the others if their stored runs stand and pass."""
    log = log or Log()
    executions = run_notebooks(options, log)
    for key in dict.fromkeys(page.key for page in _contents.notebooks()):
        chosen, ran = key in (options.keys or [key]), any(p.key == key for p in executions)
        if key == FRONT_MATTER or not (chosen or ran):
            continue
        chapter = _judge(key, executions) if ran else _unjudged(key)
        if chapter.failures() and not chosen:
            executions = {page: run for page, run in executions.items() if page.key != key}
        else:
            log.cases += chapter.cases
            log.results += chapter.results
            log.outcomes += chapter.outcomes
    raise_failures(log)
    return Checked(executions, log.results, log.outcomes)


def raise_failures(log: Log) -> None:
    counts = Counter(case.kind for case in log.cases if case.failure)
    if counts:
        failed = " and ".join(_count(n, kind) for kind, n in counts.items())
        raise BuildError(f"{failed} failed:", log.failures())


def records(key: str, executions: Mapping[Page, Execution]) -> tuple[list[Record], list[Record]]:
    """What a chapter's notebooks recorded of its claims, and of its findings."""
    claims: list[Record] = []
    findings: list[Record] = []
    for page, execution in executions.items():
        for chapter, id, value in execution.records:
            if chapter == key == page.key:
                kind = findings if id.startswith(_robustness.PREFIX) else claims
                kind.append(Record(id, value, page.name))
    return claims, findings


def run_notebooks(options: Options, log: Log) -> dict[Page, Execution]:
    """Executions in the order of the book, for every chapter that has all of its own."""
    wanted, everything = _contents.notebooks(options.keys), _contents.notebooks()
    chosen = [page for page in everything if page in wanted]
    for key in {page.key for page in chosen} - {FRONT_MATTER}:  # refuse a malformed file first
        load_claims(key)
        load_findings(key)
    cache = Cache(options.folder / "cache")
    stored = {p: None if options.force and p in chosen else cache.get(p) for p in everything}
    due = [page for page in chosen if not stored[page]]
    if len(due) < len(chosen):
        print(f"{_count(len(chosen) - len(due), 'notebook')} unchanged since the last run")
    fresh, failures = _run_parallel(due, cache, options)
    stored.update(fresh)
    for page in chosen:
        seconds = fresh[page].seconds if page in fresh else 0.0
        log.cases.append(
            Case(page.key, "notebook", page.name, failures.get(page, ""), seconds=seconds)
        )
    incomplete = {page.key for page, execution in stored.items() if not execution}
    return {page: run for page, run in stored.items() if run and page.key not in incomplete}


def _judge(key: str, executions: Mapping[Page, Execution]) -> Log:
    claims, findings = records(key, executions)
    results, failed_claims = _verdicts.check(load_claims(key), claims)
    outcomes, failed_findings = _robustness.check(load_findings(key), findings)
    cases = _cases(key, "finding", outcomes, failed_findings)
    return Log(cases + _cases(key, "claim", results, failed_claims), results, outcomes)


def _cases(
    key: str, kind: str, passed: Sequence[Result | Outcome], failed: Mapping[str, str]
) -> list[Case]:
    return [Case(key, kind, id, failure) for id, failure in failed.items()] + [
        Case(key, kind, entry.id, skipped=entry.verdict)
        if entry.ours is None
        else Case(key, kind, entry.id, remark=_reports.remark(entry))
        for entry in passed
    ]


def _unjudged(key: str) -> Log:
    ids = {"finding": list(load_findings(key)), "claim": list(load_claims(key))}
    reason = "not checked, since a notebook of its chapter failed"
    return Log([Case(key, kind, id, skipped=reason) for kind in ids for id in ids[kind]])


def _run_parallel(
    pages: Sequence[Page], cache: Cache, options: Options
) -> tuple[dict[Page, Execution], dict[Page, str]]:
    """The runs that end well, which are stored, and a message for each that does not."""
    if not pages:
        return {}, {}
    # Otherwise the first notebooks would each build the font cache, and say so on their pages.
    import matplotlib.font_manager  # noqa: F401

    print(f"Executing {_count(len(pages), 'notebook')}, up to {options.jobs} at a time", flush=True)
    # Longest first, so that the cores finish together; later chapters tend to be the longer.
    queue = sorted(pages, key=cache.last_seconds)[::-1]
    cancel, runs, failures = threading.Event(), {}, {}
    with shared_start(len(queue) > options.jobs + 1) as starter, ExitStack() as end:
        pool = ThreadPoolExecutor(options.jobs)
        end.callback(pool.shutdown, cancel_futures=True)
        end.callback(cancel.set)
        running = {pool.submit(execute, p, options.timeout, cancel, starter): p for p in queue}
        for done, future in enumerate(as_completed(running), 1):
            page = running[future]
            failed = options.folder / "failed" / f"{page.name}.ipynb"
            try:
                runs[page] = future.result()
                cache.put(page, runs[page])
                failed.unlink(missing_ok=True)
            except NotebookError as error:
                failures[page] = error.saved(failed)
            outcome = f"{runs[page].seconds:.1f} s" if page in runs else "FAILED"
            print(f"[{done}/{len(queue)}] {page.name}  {outcome}", flush=True)
    return runs, failures


def _count(n: int, noun: str) -> str:
    return f"{n} {noun}{'' if n == 1 else 's'}"
