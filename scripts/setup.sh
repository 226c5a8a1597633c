#!/bin/sh
# Installs what is missing of a C linker and MiniZinc (system packages) and of Rust (rustup, in ~/.cargo).
# With the argument `python`, installs Python and its venv module instead, and with `mpi`, Open MPI and libclang.
set -eu

have() { command -v "$1" >/dev/null 2>&1; }
as_root() { if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi; }

install_package() {
    echo "Installing the system package $1"
    if have apt-get; then
        as_root apt-get update -q
        as_root env DEBIAN_FRONTEND=noninteractive apt-get install -qy "$1"
    elif have brew; then
        brew install "$1"
    else
        echo "error: neither apt-get nor brew was found: install $1 yourself, then run make again" >&2
        exit 1
    fi
}

rust_is_recent() {
    needed=$(sed -n 's/^rust-version = "1\.\([0-9]*\).*/\1/p' "$(dirname "$0")/../Cargo.toml")
    have cargo && [ "$(cargo --version | cut -d. -f2)" -ge "$needed" ]
}

if [ "${1:-}" = python ]; then
    have python3 || install_package python3
    python3 -c 'import ensurepip' 2>/dev/null || install_package python3-venv
    exec python3 -c 'import sys; sys.version_info >= (3, 11) or sys.exit("error: Python 3.11 or later is needed")'
fi

if [ "${1:-}" = mpi ]; then
    if have apt-get; then
        have mpirun || install_package openmpi-bin
        mpicc -E -include mpi.h -x c /dev/null >/dev/null 2>&1 || install_package libopenmpi-dev
        ls /usr/lib/llvm-*/lib/libclang.so >/dev/null 2>&1 || [ -n "${LIBCLANG_PATH:-}" ] || install_package libclang-dev
    else
        have mpicc || install_package open-mpi
    fi
    exit 0
fi

have cc || install_package gcc
if ! have "${MINIZINC:-minizinc}"; then
    if [ "${MINIZINC:-minizinc}" != minizinc ]; then
        echo "error: MINIZINC names $MINIZINC, which cannot be run" >&2
        exit 1
    fi
    install_package minizinc
fi
if ! rust_is_recent; then
    if have rustup; then
        echo "error: Rust 1.$needed or later is needed: run 'rustup update stable && rustup default stable'" >&2
        exit 1
    fi
    have curl || install_package curl
    echo "Installing Rust with rustup, in ~/.cargo and ~/.rustup"
    curl --proto '=https' -sSf https://sh.rustup.rs | sh -s -- -y --no-modify-path
    rust_is_recent
fi
