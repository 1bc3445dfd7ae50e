set shell := ["bash", "-euo", "pipefail", "-c"]

# List the recipes
default:
    @just --list

# Run the Rust tests
test:
    cargo test --workspace

# Run the shipped scenarios against their goldens
conformance:
    cargo run --release --quiet -- run scenarios/suite --require-golden \
        --junit target/conformance.xml --html target/conformance.html --coverage target/coverage.md

# Search the built-in drives for broken invariants
explore seeds="100000":
    cargo run --release --quiet -- explore examples/explore.yaml --seeds {{ seeds }} --out target/explore.yaml

# Time the simulation beside zencan-node and python canopen
bench: venv (apt "time")
    cargo build --release --quiet
    cd interop/zencan && cargo build --release --quiet --features bench --bin zencan-bench
    target/venv/bin/python bench/run.py

# Check formatting and lints
lint: venv
    cargo fmt --all --check
    cargo clippy --workspace --all-targets -- -D warnings
    cargo clippy --package canrig --no-default-features -- -D warnings
    target/venv/bin/ruff check .
    target/venv/bin/ruff format --check .
    target/venv/bin/mypy --strict --ignore-missing-imports $(git ls-files '*.py' | grep -v '/test_')

# Test against other programs; arguments go to pytest
interop *args: venv (apt `xargs < interop/apt-packages.txt`)
    cargo build
    target/venv/bin/pytest -ra -p no:cacheprovider interop {{ args }}

# Install the Python packages under target/
[private]
venv:
    #!/usr/bin/env bash
    set -euo pipefail
    cmp -s interop/requirements.txt target/venv/requirements.txt && exit
    python3 -m venv target/venv
    target/venv/bin/pip install --quiet --disable-pip-version-check -r interop/requirements.txt
    cp interop/requirements.txt target/venv/

# Install those of these Debian packages that are missing
[private]
apt +packages:
    #!/usr/bin/env bash
    set -euo pipefail
    missing=()
    for package in {{ packages }}; do
        [[ $(dpkg-query -W -f '${Status}' "$package" 2>/dev/null) == *" installed" ]] || missing+=("$package")
    done
    [[ ${#missing[@]} == 0 ]] && exit
    as_root=$([[ $EUID == 0 ]] || echo sudo)
    $as_root apt-get update -qq
    $as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}"

# Time `canrig decode` and its page on a million frames
bench-decode: venv (apt "chromium")
    cargo build --release
    target/venv/bin/python interop/bench_decode.py target/release/canrig

# Test on a real SocketCAN kernel in QEMU
hil-vm: (apt "qemu-system-x86 busybox-static can-utils iproute2 binutils xz-utils")
    cargo build
    interop/vm/run.sh

# Measure reading a candump log beside python-can, and the memory for 1 GB
bench-capture: venv
    cargo build --release
    target/venv/bin/python interop/bench_capture.py target/release/canrig

# Fuzz each target, or the named ones, for this many seconds
fuzz seconds="180" *targets:
    fuzz/run {{ seconds }} {{ targets }}

# Check that the fuzz targets compile
fuzz-build:
    cargo fmt --manifest-path fuzz/Cargo.toml --check
    cargo check --manifest-path fuzz/Cargo.toml --target-dir target

# Install from the packaged crates, and use that binary outside the checkout
install-check:
    .ci/install-check
