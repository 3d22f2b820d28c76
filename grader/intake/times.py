"""The times that learning systems write, and whether one is after the due time."""

from __future__ import annotations

import re
import unicodedata
from datetime import datetime

# How each month's name begins in English, Dutch, French, German, Portuguese and Spanish.
MONTHS = [
    "jan|ene",
    "feb|fev",
    "mar|maart|mrt",
    "apr|avr|abr",
    "may|mai|mei",
    "jun|juin",
    "jul|juil",
    "aug|aou|ago",
    "sep|set",
    "oct|okt|out",
    "nov",
    "dec|dez|dic",
]
LETTERS = r"[^\W\d_]+"
DAY_FIRST = rf"(?<!\d)(?P<day>\d\d?)\.? (?:de )?(?P<month>{LETTERS})\.?,? (?:de )?"
MONTH_FIRST = rf"(?P<first_month>{LETTERS})\.? (?P<second_day>\d\d?),? "
CLOCK = r"(?P<hour>\d\d?)\D{0,3}?(?P<minute>\d\d)(?!\d)(?:\s?(?P<half>[AaPp])\.? ?[Mm]\.?)?"

# Such as "Sep 19, 2019 900 PM", "19 September, 2019 21_00" or "19 September 2019, 9:00 PM".
WRITTEN = re.compile(rf"(?:{DAY_FIRST}|{MONTH_FIRST})(?P<year>\d{{4}}),?\s+(?:{LETTERS} )?{CLOCK}")
ISO = re.compile(
    r"(?P<date>\d{4}-\d\d-\d\d)"
    r"(?:[ T](?P<clock>\d\d?:\d\d)(?P<seconds>:\d\d)?(?:\.\d+)? ?(?P<zone>Z|[-+]\d\d:?\d\d)?)?"
)


def written_time(text: str) -> datetime | None:
    """The first time in this text that has a month's name."""
    found = WRITTEN.search(text)
    if not found:
        return None
    word = unicodedata.normalize("NFKD", found["month"] or found["first_month"])
    word = word.encode("ascii", "ignore").decode().lower()
    month = next((number for number, start in enumerate(MONTHS, 1) if re.match(start, word)), 0)
    day, hour = int(found["day"] or found["second_day"]), int(found["hour"])
    if found["half"]:
        hour = hour % 12 + (12 if found["half"].lower() == "p" else 0)
    try:
        return datetime(int(found["year"]), month, day, hour, int(found["minute"]))
    except ValueError:
        return None


def iso_time(text: str) -> datetime | None:
    """Reads a time like 2024-09-20 23:59. Missing parts mean the end of that day or minute."""
    found = ISO.fullmatch(text.strip())
    if not found:
        return None
    clock = (found["clock"] or "23:59") + (found["seconds"] or ":59")
    form = "%Y-%m-%d %H:%M:%S" + ("%z" if found["zone"] else "")
    try:
        return datetime.strptime(f"{found['date']} {clock}{found['zone'] or ''}", form)
    except ValueError:
        return None


def is_after(submitted: datetime, due: datetime) -> bool:
    """If `submitted` has no time zone, it is taken to be in that of `due`. If only `due` has none,
    it is in this machine's."""
    if submitted.tzinfo is None:
        return submitted > due.replace(tzinfo=None)
    return submitted > due.astimezone()
