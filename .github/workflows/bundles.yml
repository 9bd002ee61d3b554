name: Tests and bundles

on:
  workflow_dispatch:
  push:
    tags: ["v*"]

permissions:
  contents: read

jobs:
  bundle:
    strategy:
      fail-fast: false
      matrix:
        include:
          # A Linux bundle needs the glibc that it was built with, or a later one.
          - { name: linux, os: ubuntu-24.04, container: "ubuntu:22.04", screen: xvfb-run }
          - { name: windows, os: windows-latest }
          - { name: macos-apple-silicon, os: macos-15 }
          - { name: macos-intel, os: macos-15-intel } # GitHub's last Intel Mac, until August 2027
    name: ${{ matrix.name }}
    runs-on: ${{ matrix.os }}
    container: ${{ matrix.container }}
    timeout-minutes: 60
    steps:
      - name: Install a screen and Qt's libraries
        if: runner.os == 'Linux'
        env:
          DEBIAN_FRONTEND: noninteractive
        run: >
          apt-get update && apt-get install -y binutils ca-certificates git xvfb xauth fonts-dejavu-core
          libegl1 libgl1 libdbus-1-3 libfontconfig1 libglib2.0-0 libsqlite3-0 libxkbcommon-x11-0 libxcb-cursor0
          libxcb-icccm4 libxcb-image0 libxcb-keysyms1 libxcb-randr0 libxcb-render-util0 libxcb-shape0
      - name: Install Inno Setup
        if: runner.os == 'Windows'
        run: choco install innosetup --no-progress
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - name: Build, and run the self-test of the windowed program
        run: python -m pip install ".[models,bundle]" && ${{ matrix.screen }} python packaging/build.py
      - name: Run the installer, and the self-test of what it installed
        if: runner.os == 'Windows'
        run: |
          Start-Process (Get-Item dist/*-setup.exe) -ArgumentList '/VERYSILENT' -Wait
          $program = "$env:LOCALAPPDATA\Programs\abrviewer\abrviewer.exe"
          exit (Start-Process $program -ArgumentList '--self-test' -Wait -PassThru).ExitCode
      # After the build, so that no library of the tests finds its way into the bundle.
      - name: Run the tests
        run: python -m pip install -e ".[test]" && python -m pytest -n 2
      - uses: actions/upload-artifact@v4
        with:
          name: abrviewer-${{ matrix.name }}
          path: dist/abrviewer-*
          if-no-files-found: error
