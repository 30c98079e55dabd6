"""Put the chosen accounts in one unit, and say where their meanings fall short of the model's."""

import numpy as np
import pandas as pd

from macrobook._errors import DataError
from macrobook.data._reading._cells import grouped
from macrobook.data._reading._choice import UNADJUSTED, UNITS, Choice, clashes
from macrobook.data._reading._job import Job, shown
from macrobook.data._reading._meaning import UNUSABLE
from macrobook.data._reading._names import ACCOUNTS
from macrobook.data._reading._series import Series

NOMINAL = "nominal_output"

_TRADE = ("net_exports", "exports", "imports")
_TYPICAL_SHARE = 0.05  # of output; a wrong scale puts any series much further from it


def check(choice: Choice, job: Job) -> None:
    series = choice.series
    _check_prices(choice, job)
    if series["consumption"].meaning.get("sector") == "whole economy":
        job.note(
            f"{_named(series, ['consumption'])} seems to include government, but the model "
            "describes the consumption of households."
        )
    for adjustment, roles in _by_facet(series, "adjustment").items():
        if adjustment in UNADJUSTED and choice.anchor.frequency != "annual":
            job.note(f"By its label, {_named(series, roles)} is {adjustment}.")
    for form, roles in _by_facet(series, "form").items():
        if form == "an index" and "exports" in roles and all(series[r].rank >= 1 for r in roles):
            raise DataError(
                f"{_named(series, ['exports'])} is an index, which gives no trade balance."
            )
        if form in UNUSABLE:
            job.hint += f" The series seem to be {form}, where levels are needed."
        if form and (form != "per head" or len(roles) < len(series)):
            job.note(
                f"{_named(series, roles)} seems to be {form}, which suggests mixed units or a "
                "wrong series."
            )
    if odd := [r for r, s in series.items() if clashes(s.meaning, choice.base(r).meaning, UNITS)]:
        pair = series[odd[0]].meaning, choice.base(odd[0]).meaning
        own, other = (", ".join(one[facet] for facet in clashes(*pair, UNITS)) for one in pair)
        job.note(
            f"Output ({other}) is in other units than {_named(series, odd)} ({own}). Mixed "
            "units distort the trade balance."
        )


def _by_facet(series: dict[str, Series], facet: str) -> dict[str | None, list[str]]:
    return grouped(series, lambda role: series[role].meaning.get(facet))


def _check_prices(choice: Choice, job: Job) -> None:
    series, kinds = choice.series, grouped(choice.series, _prices(choice).get)
    unsaid, real = kinds.pop("", []), kinds.pop("real", [])
    if choice.nominal:
        job.note(
            f"Deflated {_named(series, choice.deflated)} by the ratio of "
            f"{shown(choice.nominal.title)} at current prices to real output, which keeps "
            "their shares of nominal GDP."
        )
    if unsaid and choice.has_nominal and "output" in real:
        job.note(
            f"Took {_named(series, unsaid)} to be real, though its label does not say so and other "
            "series are nominal."
        )
    for kind, roles in kinds.items():
        message = f"Read as {kind}: {_named(series, roles)}"
        if not real:
            job.note(f"{message}. The model describes real quantities.")
            continue
        message += (
            f". Read as real: {_named(series, real)}. Real and nominal series are mixed. Give "
            "real ones throughout, or add GDP at current prices so that the rest can be deflated."
        )
        trade = [series[role] for role in roles if role in _TRADE and "output" in real]
        assembled = len({s.table for s in series.values()}) > 1  # by us, and not by the user
        if assembled and any(s.rank >= 1 for s in trade):
            raise DataError(
                f"a trade balance at current prices cannot be set against real GDP. {message}"
            )
        job.note(message)


def _prices(choice: Choice) -> dict[str, str]:
    """Among FRED's codes for the United States, GDP is the nominal series."""
    series = choice.series
    prices = {role: series[role].meaning.get("prices", "") for role in series}
    coded = [s for s in series.values() if s.meaning.get("country", "").upper() == "US"]
    if len(coded) > 1 and choice.anchor.title == "GDP":
        prices["output"] = prices["output"] or "nominal"
    return prices | dict.fromkeys(choice.deflated, "real")


def _named(series: dict[str, Series], roles: list[str]) -> str:
    return ", ".join(f"{role} ({shown(series[role].title)})" for role in roles)


def in_one_unit(frame: pd.DataFrame, choice: Choice, job: Job) -> pd.DataFrame:
    """A scale is applied only if the numbers bear it out, since titles can mislead."""
    frame = frame.copy()
    for role, series in choice.series.items():
        base = frame[NOMINAL if role in choice.deflated else "output"]
        if clashes(series.meaning, choice.base(role).meaning, ["scale"]):
            factor = float(series.meaning["scale"]) / float(choice.base(role).meaning["scale"])
            size = np.log(max((frame[role] / base).abs().max(), 1e-300) / _TYPICAL_SHARE)
            if abs(size + np.log(factor)) < abs(size):
                frame[role] *= factor
                job.note(f"Multiplied {role} by {factor:g}, to put it in the units of output.")
        if role in choice.deflated:
            frame[role] *= frame.output / base
    return frame


def described(choice: Choice) -> dict[str, dict[str, str]]:
    """The ``attrs`` of the accounts."""
    sources, prices = choice.sources(ACCOUNTS), _prices(choice)
    trade = [prices[role] for role in _TRADE if role in prices]
    prices["net_exports"] = next((kind for kind in trade if kind not in ("", "real")), trade[0])
    for role in {"net_exports" if role in _TRADE else role for role in choice.deflated}:
        sources[role] += f", times output over {choice.base(choice.deflated[0]).source()}"
    return {"sources": sources, "prices": {role: prices[role] for role in sources}}
