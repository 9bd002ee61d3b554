"""The command line: parse, call, print."""

import argparse
import json
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from abrviewer import __version__, api
from abrviewer.io.export.catalogue import TABLES
from abrviewer.io.export.table import readable
from abrviewer.io.readers.tables.layout import NotUnderstood
from abrviewer.model.errors import AbrError, Question
from abrviewer.model.progress import Progress
from abrviewer.simulation.ronne.stimuli import STIMULI
from abrviewer.simulation.verhulst.profiles import GAIN_LOSSES, SYNAPTOPATHIES, parse_audiogram

_COMMANDS = ("import", "fit", "import-fields", "import-marks", "merge", "agreement", "export", "simulate")
_PRINTED_OF_THRESHOLDS = (
    "a",
    "b",
    "group",
    "series",
    "exact_share",
    "within_5_db_share",
    "within_10_db_share",
    "n",
    "both_accepted",
    "icc",
    "bias",
    "note",
)
_PRINTED = (
    "a",
    "b",
    "group",
    "wave",
    "measure",
    "n",
    "both_accepted",
    "icc",
    "icc_low",
    "icc_high",
    "bias",
    "loa_low",
    "loa_high",
    "note",
)
_WINDOW_USAGE = "abrviewer [PROJECT | FILE...]\n       abrviewer --demo\n       abrviewer COMMAND PROJECT ..."


def main(arguments: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if arguments is None else arguments)
    for stream in (sys.stdout, sys.stderr):  # a Windows pipe cannot take every character of a name
        if reconfigure := getattr(stream, "reconfigure", None):
            reconfigure(errors="replace")
    try:
        if not words or words[0] not in (*_COMMANDS, "-h", "--help", "--version"):
            return _open_window(words)
        given = vars(_parser().parse_args(words))
        call = given.pop("call")
        with _progress_bar(words[0]) as progress:
            said = call(**given, progress=progress)
    except api.IncompleteImport as error:
        _say(error.summary)
        return _fail(*error.errors)
    except AbrError as error:
        return _fail(error)
    except MemoryError:
        return _fail(AbrError("There is not enough memory."))
    except KeyboardInterrupt:
        return 130
    _say(said)
    return 0


def _agreement(project: str, as_json: bool, by: str | None, report: str | None, progress: Progress) -> str:
    tables = api.agreement(project, by=by, report=report, progress=progress)
    if as_json:
        return json.dumps(tables, allow_nan=False)
    if not tables["pairs"] and not tables["thresholds"]:
        return "There are no two sources with marks on the same traces."
    table = _aligned(tables["pairs"], _PRINTED) if tables["pairs"] else ""
    if tables["thresholds"]:
        table += f"\n\nThresholds (dB)\n{_aligned(tables['thresholds'], _PRINTED_OF_THRESHOLDS)}"
    return (
        f"{table}\n{len(tables['disputes'])} disputes, of which "
        f"{sum(d['open'] for d in tables['disputes'])} are open.\n{tables['blinding'][0]['statement']}"
    )


def _aligned(rows: list[dict[str, Any]], wanted: tuple[str, ...]) -> str:
    names = [name for name in wanted if name in rows[0]]
    lines = [names, *([readable(row[name]) for name in names] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    return "\n".join("  ".join(map(str.ljust, cells, widths)).rstrip() for cells in lines)


def _simulate(call: Callable[..., dict[str, Any]], as_json: bool, **given: object) -> str:
    figures = call(**given)
    return json.dumps(figures, allow_nan=False) if as_json else str(figures["summary"])


def _say(text: str | None) -> None:
    if text:
        print(text)


def _fail(*errors: AbrError) -> int:
    for error in errors:
        advice = ""
        if isinstance(error, Question):
            choices = f" with one of: {', '.join(error.choices)}" if error.choices else ""
            advice = f". Pass --{error.option.replace('_', '-')}{choices}"
        elif isinstance(error, NotUnderstood):
            advice = (
                ". Describe it in the window (File > Import files, then Layout), save that, and pass --layout"
            )
        print(f"abrviewer: {error}{advice}", file=sys.stderr)
    return 1


@contextmanager
def _progress_bar(title: str) -> Iterator[Progress]:
    from tqdm import tqdm

    layout = "{l_bar}{bar}| {remaining}"
    hidden = not (sys.stderr and sys.stderr.isatty())
    with tqdm(desc=title, total=1, leave=False, delay=0.5, disable=hidden, bar_format=layout) as bar:

        def show(done: int, total: int) -> None:
            bar.total = total
            bar.update(done - bar.n)

        yield show


def _open_window(words: list[str]) -> int:
    parser = argparse.ArgumentParser(prog="abrviewer", usage=_WINDOW_USAGE)
    parser.add_argument("paths", nargs="*", type=Path)
    parser.add_argument("--demo", action="store_true")
    parser.add_argument("--self-test", action="store_true")
    given = parser.parse_args(words)
    if missing := [path for path in given.paths if not path.exists()]:
        raise AbrError(f"{missing[0]}: there is no such file, folder or command (see abrviewer --help)")
    from abrviewer.gui.shell.launch import launch

    return launch(given.paths, given.demo, given.self_test)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="abrviewer",
        usage=_WINDOW_USAGE,
        description="Review auditory brainstem responses. With no command, opens the window; "
        "--demo opens a simulated example study, and --self-test checks the installation.",
    )
    parser.add_argument("--version", action="version", version=f"abrviewer {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True, prog="abrviewer")

    command = partial(_command, commands)
    add = command("import", api.import_files, "add recordings, and create the project if need be")
    add("paths", nargs="+", metavar="FILE_OR_FOLDER")
    add("--time-unit", metavar="U", help="s, ms or us; for tables and MATLAB files")
    add("--amplitude-unit", metavar="U", help="V, mV, uV or nV; for tables and MATLAB files")
    add("--delay-ms", metavar="X", type=float, help="the transducer delay to take off all latencies")
    add("--sampling-hz", metavar="X", type=float, help="for a file that holds no times")
    add("--sweeps", action="store_true", help="each file's traces are single sweeps of one recording")
    add("--encoding", help="of text that is not Unicode or Windows-1252, such as cp1250")
    add("--variable", metavar="NAME", help="the MATLAB variable that holds the traces")
    add("--time-variable", metavar="NAME", help="the MATLAB variable that holds the times")
    add("--layout", metavar="FILE", help="how tables and names are laid out, as saved by the layout editor")
    add(
        "--correct",
        action="store_true",
        help="give known recordings this import's delay and units; marks are kept",
    )
    add("--keep-dates", action="store_true", help="name visits by the day of the test, not visit 1, visit 2")

    add = command("fit", api.fit, "propose marks and fit every trace")
    add("--protocol", metavar="NAME_OR_FILE", help="make this the project's protocol")
    add("--population", metavar="NAME_OR_FILE", help="adult, infant, mouse, rat, round-window-cap, or a file")
    add("--learn-from", metavar="SOURCE", help="renew auto from an examiner, the consensus or a saved file")
    add("--save-learned", metavar="FILE", help="write what auto has learned to a file ending in .json")
    add("--forget", action="store_true", help="let auto forget what it learned from marks")

    add = command("import-fields", api.import_fields, "set the traces' fields from a table")
    add("path", metavar="FILE", help="with a column trace, and fields named as in the exports")
    add("--encoding")

    add = command("import-marks", api.import_marks, "take a table of marks in as an examiner's")
    add("path", metavar="FILE")
    add("--examiner", metavar="NAME", required=True)
    add("--source", metavar="NAME", help="whose rows to take from a table with several sources")
    add("--file", metavar="NAME", help="the file of recordings that the marks were made on")
    add("--visit", metavar="NAME", help="the visit that the marks were made on")
    add("--encoding")

    add = command("merge", api.merge, "bring in the work of other copies of the study")
    add("others", nargs="+", metavar="OTHER")

    add = command("agreement", _agreement, "compare the sources")
    add("--json", action="store_true", dest="as_json", help="print every table, as one JSON object")
    add("--by", metavar="FIELD", help="split by a field of the traces or subjects")
    add("--report", metavar="FILE", help="also write a report, ending in .html")

    add = command("export", api.export, "write a table")
    add("output", metavar="OUTPUT", help="ending in .csv, .tsv, .xlsx or .mat")
    add("--table", choices=TABLES, default="waves")
    add("--source", metavar="NAME", help="auto, consensus or an examiner; all by default")
    add("--wide", action="store_true", help="waves or traces side by side")
    add("--anonymous", action="store_true", help="replace subject codes; drop notes and names")
    add(
        "--covariate",
        action="append",
        dest="covariates",
        metavar="NAME",
        help="for the table subjects; repeat for more. An anonymous export has none by default",
    )

    simulate = commands.add_parser("simulate", help="add simulated traces, and create the project if need be")
    _add_models(
        simulate.add_subparsers(title="models", metavar="MODEL", required=True, prog="abrviewer simulate")
    )
    return parser


def _add_models(models: Any) -> None:
    def model(name: str, call: Callable[..., dict[str, Any]], purpose: str) -> Callable[..., object]:
        add = _command(models, name, partial(_simulate, call), purpose)
        add("--json", action="store_true", dest="as_json", help="print the model's own figures")
        return add

    add = model("recovery", api.simulate_recovery, "an SP and a wave I with known parameters")
    add("--count", type=int, default=32)
    add("--seed", type=int, default=0)
    add("--noise-uv", type=float, default=0.0, metavar="X", help="the RMS of EEG-like noise")
    add("--from-source", metavar="NAME", help="draw the parameters from this source's fits in the project")

    add = model("ronne", api.simulate_ronne, "a normal ear's response to a stimulus")
    add("--stimulus", default="click", help=f"a WAV file, or one of: {', '.join(STIMULI)}")
    add("--levels", type=float, nargs="+", metavar="DB", help="nHL for the click and chirps, else peSPL")
    add("--unitary-response", metavar="FILE", help="a table, or 'study' to derive one from the project")

    add = model("verhulst", api.simulate_verhulst, "waves I, III and V of an ear with hearing loss")
    add("--levels", type=float, nargs="+", metavar="DB", help="peSPL; 70 80 90 100 by default")
    add("--gain-loss", choices=GAIN_LOSSES, default="normal")
    add("--audiogram", type=parse_audiogram, metavar="HZ:DB,...", help="in place of --gain-loss")
    add("--synaptopathy", choices=SYNAPTOPATHIES, default="none")
    add("--grid", action="store_true", help="every synaptopathy with four gain losses, for the profile maps")


def _command(
    commands: Any, name: str, call: Callable[..., str | None], purpose: str
) -> Callable[..., object]:
    made = commands.add_parser(name, help=purpose, description=purpose)
    made.add_argument("project", metavar="PROJECT", help="the project file, ending in .h5")
    made.set_defaults(call=call)
    return made.add_argument
