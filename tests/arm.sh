#!/usr/bin/env bash
# Runs every algorithm's probes as aarch64 code under qemu-user, and compares them with the digests
# in data/revisions.csv. It needs Debian 12 and its qemu-user, and installs nothing on the system.
set -euo pipefail

root=$(cd "$(dirname "$0")/.." && pwd)
work=$root/.venv/arm
command -v qemu-aarch64 >/dev/null || { echo "test-arm: install qemu-user" >&2 && exit 2; }

if [ "$work/ready" -ot "$0" ] || [ "$work/ready" -ot "$root/envs/requirements.txt" ]; then
    rm -rf "$work"
    mkdir -p "$work"/{state/lists/partial,cache/archives/partial,system}
    touch "$work/status"
    apt=(apt-get -qq -o APT::Architecture=arm64 -o APT::Architectures=arm64 -o Debug::NoLocking=1
        -o "Dir::State=$work/state" -o "Dir::State::status=$work/status" -o "Dir::Cache=$work/cache"
        -o "APT::Sandbox::User=$(id -un)")
    "${apt[@]}" update
    "${apt[@]}" install --yes --download-only --no-install-recommends python3.11 libstdc++6
    for package in "$work"/cache/archives/*.deb; do dpkg --extract "$package" "$work/system"; done
    "$root/.venv/bin/python" -m pip install --quiet --target "$work/packages" --python-version 3.11 \
        --platform manylinux_2_28_aarch64 --platform manylinux2014_aarch64 --only-binary :all: \
        --constraint "$root/envs/requirements.txt" numba psutil
    touch "$work/ready"
fi

cd "$root"
tail -n +2 data/revisions.csv | cut -d , -f 1 |
    PYTHONPATH=$root/src:$work/packages NUMBA_CACHE_DIR=$work/kernels \
        xargs --max-args 7 --max-procs "$(nproc)" \
        qemu-aarch64 -cpu neoverse-n1 -L "$work/system" "$work/system/usr/bin/python3.11" -m tests.probes
