# Builds the wheel and the archive for each platform, and keeps them as artifacts of the run. It publishes nothing.
name: Release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  dist:
    strategy:
      fail-fast: false
      matrix:
        include:
          # Zig links against an old C library, so that the result runs on older systems.
          - { os: ubuntu-24.04, flags: --guided --zig --compatibility manylinux_2_28 }
          - { os: ubuntu-24.04-arm, flags: --guided --zig --compatibility manylinux_2_28 }
          - { os: macos-15, flags: --guided }
          - { os: macos-15-intel, flags: --guided }
          # A guided build needs MiniZinc, which setup.sh cannot install here.
          - { os: windows-2025 }
    runs-on: ${{ matrix.os }}
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: rustup toolchain install stable --profile minimal && rustup default stable
      - run: python -m pip install -r scripts/requirements.txt ${{ runner.os == 'Linux' && 'ziglang' || '' }}
      - if: contains(matrix.flags, '--guided')
        run: scripts/setup.sh
      - run: python -m scripts.dist dist --release ${{ matrix.flags }}
      - name: Solve a model with the installed wheel
        run: |
          python -m pip install dist/*.whl
          python -c "import pawl; assert pawl.configuration().is_file() and pawl.Model().solve()"
          fzn-pawl examples/knapsack.fzn | grep '^=========='
      - uses: actions/upload-artifact@v4
        with:
          name: pawl-${{ matrix.os }}
          path: dist/
