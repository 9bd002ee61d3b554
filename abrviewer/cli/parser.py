"""The commands and their flags. Each flag has the name of a parameter of the function that is called."""

import argparse
from collections.abc import Callable
from functools import partial
from typing import Any, TypeAlias

from abrviewer import __version__, api
from abrviewer.cli import calls
from abrviewer.io.export.catalogue import TABLES
from abrviewer.simulation.ronne.stimuli import STIMULI
from abrviewer.simulation.verhulst.profiles import GAIN_LOSSES, SYNAPTOPATHIES, parse_audiogram

COMMANDS = (
    "import",
    "fit",
    "import-fields",
    "import-marks",
    "merge",
    "agreement",
    "export",
    "report",
    "simulate",
)
_WINDOW_USAGE = "abrviewer [PROJECT | FILE...]\n       abrviewer --demo\n       abrviewer COMMAND PROJECT ..."

_Subparsers: TypeAlias = "argparse._SubParsersAction[argparse.ArgumentParser]"


def window_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="abrviewer", usage=_WINDOW_USAGE)
    parser.add_argument("paths", nargs="*")
    parser.add_argument("--demo", action="store_true")
    parser.add_argument("--self-test", action="store_true")
    return parser


def command_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="abrviewer",
        usage=_WINDOW_USAGE,
        description="Review auditory brainstem responses. With no command, opens the window; "
        "--demo opens a simulated example study, and --self-test checks the installation.",
    )
    parser.add_argument("--version", action="version", version=f"abrviewer {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True, prog="abrviewer")
    _add_import(commands)
    _add_fit(commands)
    _add_import_fields(commands)
    _add_import_marks(commands)
    _add_merge(commands)
    _add_agreement(commands)
    _add_export(commands)
    _add_report(commands)
    _add_simulate(commands)
    return parser


def _add_import(commands: _Subparsers) -> None:
    add = _command(
        commands, "import", calls.import_files, "add recordings, and create the project if need be"
    )
    add("paths", nargs="+", metavar="FILE_OR_FOLDER", help="or a pattern, such as *.csv")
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


def _add_fit(commands: _Subparsers) -> None:
    add = _command(commands, "fit", api.fit, "propose marks and fit every trace")
    add("--protocol", metavar="NAME_OR_FILE", help="make this the project's protocol")
    add("--population", metavar="NAME_OR_FILE", help="adult, infant, mouse, rat, round-window-cap, or a file")
    add("--learn-from", metavar="SOURCE", help="renew auto from an examiner, the consensus or a saved file")
    add("--save-learned", metavar="FILE", help="write what auto has learned to a file ending in .json")
    add("--forget", action="store_true", help="let auto forget what it learned from marks")


def _add_import_fields(commands: _Subparsers) -> None:
    add = _command(commands, "import-fields", api.import_fields, "set the traces' fields from a table")
    add("path", metavar="FILE", help="with a column trace, and fields named as in the exports")
    add("--encoding")


def _add_import_marks(commands: _Subparsers) -> None:
    add = _command(commands, "import-marks", api.import_marks, "take a table of marks in as an examiner's")
    add("path", metavar="FILE")
    add("--examiner", metavar="NAME", required=True)
    add("--source", metavar="NAME", help="whose rows to take from a table with several sources")
    add("--file", metavar="NAME", help="the file of recordings that the marks were made on")
    add("--visit", metavar="NAME", help="the visit that the marks were made on")
    add("--encoding")


def _add_merge(commands: _Subparsers) -> None:
    add = _command(commands, "merge", calls.merge, "bring in the work of other copies of the study")
    add("others", nargs="+", metavar="OTHER", help="a project file, or a pattern such as copies/*.h5")


def _add_agreement(commands: _Subparsers) -> None:
    add = _command(commands, "agreement", calls.agreement, "compare the sources")
    add("--json", action="store_true", dest="as_json", help="print every table, as one JSON object")
    add("--by", metavar="FIELD", help="split by a field of the traces or subjects")
    add("--report", metavar="FILE", help="also write a report, ending in .html")


def _add_export(commands: _Subparsers) -> None:
    add = _command(commands, "export", calls.export, "write a table")
    add("output", metavar="OUTPUT", help="ending in .csv, .tsv, .xlsx or .mat")
    add("--table", choices=TABLES, default="waves")
    add("--source", metavar="NAME", help="auto, consensus or an examiner; all by default")
    add("--wide", action="store_true", help="waves or traces side by side")
    add("--decimal-comma", action="store_true", help="write 2,355; a .csv then has semicolons between cells")
    add("--anonymous", action="store_true", help="replace subject codes; drop notes and names")
    add(
        "--covariate",
        action="append",
        dest="covariates",
        metavar="NAME",
        help="for the table subjects; repeat for more. An anonymous export has none by default",
    )


def _add_report(commands: _Subparsers) -> None:
    add = _command(commands, "report", api.report, "write a page for each subject and visit")
    add("output", metavar="OUTPUT", help="ending in .html")
    add("--subject", metavar="CODE", help="all by default")
    add(
        "--source",
        metavar="NAME",
        help="auto, consensus or an examiner; by default the consensus, else the visit's examiner, else auto",
    )


def _add_simulate(commands: _Subparsers) -> None:
    simulate = commands.add_parser("simulate", help="add simulated traces, and create the project if need be")
    models = simulate.add_subparsers(
        title="models", metavar="MODEL", required=True, prog="abrviewer simulate"
    )

    def model(name: str, call: Callable[..., dict[str, Any]], purpose: str) -> Callable[..., object]:
        add = _command(models, name, partial(calls.simulate, call), purpose)
        add("--json", action="store_true", dest="as_json", help="print the model's own numbers")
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
    commands: _Subparsers, name: str, call: Callable[..., str | None], purpose: str
) -> Callable[..., object]:
    """Add a command that takes a project. Returns the function that adds its other arguments."""
    parser = commands.add_parser(name, help=purpose, description=purpose)
    parser.add_argument("project", metavar="PROJECT", help="the project file, ending in .h5")
    parser.set_defaults(call=call)
    return parser.add_argument
