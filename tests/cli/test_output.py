import io
import json
import os
import subprocess
import sys

import pytest

from abrviewer import api
from abrviewer.cli import main
from abrviewer.cli.parser import COMMANDS

NARROW = ("cp1252", "cp850", "cp437", "ascii")


@pytest.fixture
def piped(monkeypatch):
    """Runs a command with both streams in one code page, and returns what they received."""

    def run(encoding, *words):
        streams = [io.TextIOWrapper(io.BytesIO(), encoding) for _ in range(2)]
        with monkeypatch.context() as patch:
            patch.setattr(sys, "stdout", streams[0])
            patch.setattr(sys, "stderr", streams[1])
            try:
                main(words)
            except SystemExit as stop:
                assert stop.code == 0
        return [stream.buffer.getvalue().decode(encoding) for stream in streams]

    return run


def latency_row(text):
    """The headings and the first row of the two examiners' table."""
    return text.split("Between two sources: Anna against ")[1].splitlines()[1:3]


def test_agreement_is_printed_in_words(here, piped):
    text, _ = piped("utf-8", "agreement", "p.h5")
    headings, row = latency_row(text)
    assert row.split("  ")[0] == "V"
    assert row[headings.index("Measure") :].startswith("Peak latency (ms)")
    assert row[headings.index("Bias") :].startswith("−0.200 ms")
    assert row[headings.index("ICC (95 % CI)") :].startswith("0.77")
    assert "_" not in text
    assert "4 disputes, of which 4 are open." in text


@pytest.mark.parametrize("encoding", NARROW)
def test_a_narrow_code_page_keeps_signs_units_and_names(here, piped, encoding):
    text, _ = piped(encoding, "agreement", "p.h5")
    headings, row = latency_row(text)
    assert row[headings.index("Bias") :].startswith("-0.200 ms")
    assert ("(uV)" if encoding == "ascii" else "(µV)") in text
    assert "Anna against \\u0141ucja" in text
    assert "?" not in text
    _, error = piped(encoding, "export", "p.h5", "w.csv", "--source", "−1 μV Ж")
    assert "-1 uV \\u0416" in error


def test_json_is_the_tables_of_the_api_in_any_code_page(here, piped):
    text, _ = piped("ascii", "agreement", "p.h5", "--json")
    printed, tables = json.loads(text), api.agreement("p.h5")
    assert tables["looks"].pop()["what"].startswith("Compute the agreement")  # the command's own
    assert printed == tables


def test_the_help_needs_no_escapes_in_ascii(piped):
    for words in ([], *([command] for command in COMMANDS), ["simulate", "ronne"]):
        text, _ = piped("ascii", *words, "--help")
        assert text.startswith("usage:")
        assert not set("?\\") & set(text)


def test_a_pipe_that_nobody_reads_is_one_message():
    reading, writing = os.pipe()
    os.close(reading)
    done = subprocess.run(
        [sys.executable, "-m", "abrviewer", "--help"],
        stdout=writing,
        stderr=subprocess.PIPE,
        text=True,
        env=os.environ | {"PYTHONUNBUFFERED": ""},
    )
    os.close(writing)
    cause = "cannot be written: the program that was reading it has stopped"
    assert (done.returncode, done.stderr) == (1, f"abrviewer: standard output: {cause}\n")


def test_a_windowed_program_has_no_streams_and_needs_none(here, monkeypatch):
    monkeypatch.setattr(sys, "stdout", None)
    monkeypatch.setattr(sys, "stderr", None)
    assert main(["agreement", "p.h5"]) == 0
    assert main(["fit", "missing.h5"]) == 1


def test_decimal_commas_are_for_text_files(here, capsys):
    assert main(["export", "p.h5", "w.csv", "--source", "Anna", "--decimal-comma"]) == 0
    assert ";Anna;V;present;5,2;" in (here / "w.csv").read_text(encoding="utf-8")
    assert capsys.readouterr().err == ""
    assert main(["export", "p.h5", "w.xlsx", "--decimal-comma"]) == 1
    assert "w.xlsx: decimal commas are for .csv" in capsys.readouterr().err
    assert not (here / "w.xlsx").exists()


def test_a_code_that_a_spreadsheet_would_change_is_warned_of(here, capsys):
    (here / "fields.csv").write_text("trace,subject\nS01_R_80dB,007\n")
    api.import_fields("p.h5", "fields.csv")
    assert main(["export", "p.h5", "w.xlsx"]) == 0
    assert capsys.readouterr() == ("", "")
    assert main(["export", "p.h5", "w.csv"]) == 0
    output, error = capsys.readouterr()
    assert (output, error.count("\n")) == ("", 1)
    assert error.startswith("abrviewer: warning: ")
    assert "007" in error
