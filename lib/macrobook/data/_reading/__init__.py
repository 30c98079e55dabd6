"""Readers for a user's own files.

A file passes through four stages, and ``_accounts`` or ``_panel`` then checks what it needs.

1. Rows: ``_formats`` and ``_text`` decode the file, and ``_header`` finds the headings.
2. Candidates: ``_tables`` or ``_labelled`` keeps the few cells that matter, in one form for every
   layout. ``_series`` gives each series a role, from ``_names``, and a ``_meaning``.
3. One set: ``_choice`` ranks the coherent sets, and ``_selection`` takes the best or asks.
4. Numbers: ``_records`` joins the set, through ``_rows``, ``_periods`` and ``_numbers``.
"""

from macrobook.data._reading._accounts import read_national_accounts
from macrobook.data._reading._job import DataWarning
from macrobook.data._reading._outliers import outliers
from macrobook.data._reading._panel import read_panel

__all__ = ["DataWarning", "outliers", "read_national_accounts", "read_panel"]
