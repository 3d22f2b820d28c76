#!/bin/sh
# Gradescope runs this once, as root on Ubuntu, when it builds the grader's image.
set -eu
export DEBIAN_FRONTEND=noninteractive
apt-get update
apt-get install -y --no-install-recommends gcc g++ libc6-dev binutils make check pkg-config python3 util-linux gdb
python3 /autograder/source/tests/grade --help >/dev/null # which says if this Python is too old
