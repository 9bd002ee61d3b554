name: Bundles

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
        os: [ubuntu-22.04, windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: python -m pip install ".[models,bundle]"
      - name: Install a screen and Qt's libraries
        if: runner.os == 'Linux'
        run: >
          sudo apt-get update && sudo apt-get install -y xvfb libegl1 libxcb-cursor0 libxcb-icccm4 libxcb-image0
          libxcb-keysyms1 libxcb-randr0 libxcb-render-util0 libxcb-shape0 libxkbcommon-x11-0
      - name: Install Inno Setup
        if: runner.os == 'Windows'
        run: choco install innosetup --no-progress
      - name: Build, and run the self-test
        run: ${{ runner.os == 'Linux' && 'xvfb-run' || '' }} python packaging/build.py
      - name: Run the installer, and the self-test of what it installed
        if: runner.os == 'Windows'
        run: |
          Start-Process (Get-Item dist/*-setup.exe) -ArgumentList '/VERYSILENT' -Wait
          & "$env:LOCALAPPDATA\Programs\abrviewer\abrviewer-cli.exe" --self-test
      - uses: actions/upload-artifact@v4
        with:
          name: abrviewer-${{ runner.os }}
          path: dist/abrviewer-*
          if-no-files-found: error
