"""Identifying a student: by a key (an id, and who issued it), or else by name."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from enum import Enum
from typing import Generic, TypeVar

Entry = TypeVar("Entry")


class Kind(Enum):
    """Who gave a key out. Canvas's user 7 and Moodle's participant 7 are different people."""

    CANVAS = "canvas"
    ANONYMOUS = "canvas-anonymous"
    MOODLE = "moodle"  # the number in a folder's name, which is a participant's or a group's
    PARTICIPANT = "moodle-participant"
    GROUP = "moodle-group"  # by its name, since the sheet has no number for it
    BLACKBOARD = "blackboard"
    BRIGHTSPACE = "brightspace"
    GITHUB = "github"
    LOGIN = "login"  # the campus's own user name, number or email address
    FOLDER = "folder"
    UNSURE = "unsure"  # a download's name that can be read in several ways
    OLD_ID = "id"  # from a CSV that has no keys, and so no kinds


EXACT_KINDS = Kind.ANONYMOUS, Kind.FOLDER, Kind.UNSURE
KINDS_WITHOUT_ID = Kind.GROUP, Kind.GITHUB, Kind.FOLDER, Kind.UNSURE


@dataclass(frozen=True)
class Key:
    kind: Kind
    value: str

    @staticmethod
    def of(kind: Kind, text: str) -> Key:
        if kind is Kind.GITHUB:  # where 007 is a name, and no number
            return Key(kind, text.strip().lower())
        return Key(kind, text.strip() if kind in EXACT_KINDS else id_key(text))

    @staticmethod
    def parse(text: str) -> Key | None:
        """The reverse of str()."""
        word, _, value = text.partition(":")
        return next((Key.of(kind, value) for kind in Kind if kind.value == word and value), None)

    def __str__(self) -> str:
        return f"{self.kind.value}:{self.value}"


def group_key(name: str) -> Key:
    """In a folder's name, Moodle turns _ into a space, and drops what a file's name cannot hold."""
    plain = re.sub(r"""&?amp;|[&<>"`|':\\/]""", "", name.replace("_", " "))
    return Key(Kind.GROUP, " ".join(unicodedata.normalize("NFC", plain).split()).casefold())


def name_keys(name: str) -> set[str]:
    """Two names are one if they share a key, as do "Ann Lée", "Lee, Ann" and Canvas's "leeann"."""
    letters = unicodedata.normalize("NFKD", name.casefold())
    plain = "".join(letter for letter in letters if not unicodedata.combining(letter))
    words = re.findall(r"[^\W_]+", plain)
    return {"".join(words[turn:] + words[:turn]) for turn in range(len(words))}


def name_keys_beside(name: str, own_id: str) -> set[str]:
    """The keys of a name, both with and without the "_id" that tells namesakes apart."""
    return name_keys(name) | name_keys(name.replace(f"_{own_id}", ""))


def id_key(text: str) -> str:
    """Brightspace puts a # before an id, and a spreadsheet drops its leading zeros."""
    key = text.strip().lstrip("#").casefold()
    return re.sub(r"^0*(\d+)(\.0+)?$", r"\1", key)


def id_keys(ids: Iterable[str]) -> set[str]:
    return set(map(id_key, ids)) - {""}


class Index(Generic[Entry]):
    """Entries by their keys, of which several may share one."""

    def __init__(self, entries: Iterable[tuple[Entry, Iterable[str]]]) -> None:
        self.by_key: dict[str, list[Entry]] = {}
        for entry, keys in entries:
            for key in keys:
                self.by_key.setdefault(key, []).append(entry)

    def find(self, keys: Iterable[str]) -> list[Entry]:
        found = (entry for key in sorted(keys) for entry in self.by_key.get(key, []))
        return list(dict.fromkeys(found))
