"""Saying which functions a submission lacks, in place of errors in an adapter that it never had."""

from __future__ import annotations

import re
from pathlib import Path

from grader.intake.copies import other_interface
from grader.intake.submission import Edition, Submission

ROLES = "create", "destroy", "alloc", "free"
SIGNATURES = {
    Edition.FUNCTIONS: (
        "BuddyAllocator *buddy_create(size_t basic_block_size, size_t memory_size)",
        "buddy_destroy(BuddyAllocator *allocator)",
        "void *buddy_alloc(BuddyAllocator *allocator, size_t size)",
        "buddy_free(BuddyAllocator *allocator, void *block)",
    ),
    Edition.CLASS: (
        "a public constructor BuddyAllocator(int basic_block_size, int total_memory_length)",
        "a public destructor ~BuddyAllocator()",
        "a public BuddyAllocator::alloc(int length)",
        "a public BuddyAllocator::free(char *address)",
    ),
    Edition.OLDER: (
        "init_allocator(unsigned int basic_block_size, unsigned int length)",
        "release_allocator(void)",
        "my_malloc(unsigned int length)",
        "my_free(void *block)",
    ),
}


def what_it_has(submission: Submission) -> str:
    """On a line of its own. With a teacher's adapter there is nothing to advise."""
    if submission.edition is Edition.TEACHERS:
        return ""
    own = filter(None, [submission.anchor, submission.header])
    return "\n" + other_interface((submission.root / path).read_bytes() for path in own)


def sentence(missing: list[str]) -> str:
    return (
        "It lacks what the grader calls, or has it in another form:"
        f" {'; '.join(dict.fromkeys(missing))}."
    )


def after_compiling(errors: str, adapter: Path, submission: Submission) -> str:
    """Errors in the student's own header are theirs to see, and come back as they are."""
    first = re.search(r"(?m)^(.+?):\d+:\d+: (?:fatal )?error: ", errors)
    if first is None or first[1] != str(adapter):
        return re.sub(r"(?m)^(In file included| +) from .*adapter\.c.*\n", "", errors)
    found = re.findall(rf"(?m)^{re.escape(str(adapter))}:(\d+):\d+: (?:fatal )?error: (.*)", errors)
    if header := re.match(r"'?([^':]+)'?(: No such file| file not found)", found[0][1]):
        return f"There is no {header[1]} in the submission."
    lines = adapter.read_text("utf-8", "replace").rpartition("#line 1\n")[2].split("\n")
    missing, edition = [], submission.edition
    for number, text in found:
        roles = re.findall(
            r"\bsubject_(create|destroy|alloc|free)\s*\(", "\n".join(lines[: int(number)])
        )
        if edition in SIGNATURES and roles:
            missing.append(SIGNATURES[edition][ROLES.index(roles[-1])])
        else:
            missing += re.findall(r"'([^']+)'", text)[:1] or [text]
    return sentence(missing) + what_it_has(submission)


def after_linking(errors: str, submission: Submission) -> str:
    names = list(dict.fromkeys(re.findall(r"undefined reference to `([^']+)'", errors)))
    if not names:
        return errors
    wanted = re.findall(r"(\w+)\(", " ".join(SIGNATURES.get(submission.edition, [])))
    is_ours = any(name.partition("(")[0].rpartition("::")[2] in wanted for name in names)
    text = f"These functions are called but never defined: {', '.join(names)}."
    return text + what_it_has(submission) if is_ours else text
