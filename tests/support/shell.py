"""Running commands as a user would. Each test stands in a scratch folder of its own."""

import csv
import io
import re
import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]


def run(*command, status=0, input="", **options):
    """One word is a line for the shell. A status of None may be any."""
    options.update(input=input, shell=len(command) == 1, text=True, errors="replace")
    done = subprocess.run([str(word) for word in command], capture_output=True, **options)
    assert status in (None, done.returncode), f"{command}:\n{done.stderr}\n{done.stdout[-3000:]}"
    return done


def make(*words, folder=ROOT, **options):
    return run("make", "-sC", folder, *words, **options)


def assert_error(done, cause):
    assert cause in done.stderr and done.stderr.count("\n") == 1 and done.stdout == ""


def read(path):
    return Path(path).read_text()


def write(path, content):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Path(path).write_bytes(content.encode() if isinstance(content, str) else content)


def replace(path, old, new, count=1):
    assert old in read(path)
    write(path, read(path).replace(old, new, count))


def rows(text):
    return list(csv.DictReader(io.StringIO(text)))


def unwrapped(text):
    return " ".join(text.split())


def examples(page, language):
    return re.findall(rf"(?ms)^```{language}\n(.*?)^```$", read(ROOT / "docs" / page))


def listing(folder):
    return {path: path.stat().st_mtime_ns for path in Path(folder).rglob("*")}
