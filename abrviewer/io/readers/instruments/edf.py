"""Averages in EDF, EDF+ and BDF, a signal per trace. Names and birth dates are never kept."""

import re
import warnings
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from msgspec.structs import replace

from abrviewer.io.files import explained
from abrviewer.io.readers.instruments.header import number_in
from abrviewer.io.readers.instruments.signals import check_scale, is_response, refuse_continuous
from abrviewer.io.readers.naming import facts_in, spelt_out
from abrviewer.io.readers.parsed_file import ParsedFile, ReadOptions
from abrviewer.io.readers.units import AMPLITUDE_UNITS, amplitude_unit_in, scaled
from abrviewer.model.errors import FileError, Question
from abrviewer.model.trace import Fields
from abrviewer.model.waves import Floats

SIGN = r"\A(?:0 {7}|ÿBIOSEMI)(?s:.{160})[\d ]\d\D"  # the version, two texts, and the start of a date
_RECORD_COUNT, _RECORD_DURATION = slice(236, 244), slice(244, 252)
_STIMULUS = re.compile(r"stim|click|chirp|tone|burst|trigger", re.IGNORECASE)


class _Signal(NamedTuple):
    label: str
    unit: str
    rate_hz: float
    values: Floats


class _Contents(NamedTuple):
    patient_code: str
    signals: list[_Signal]
    annotations: list[tuple[float, str]]  # onset in s, and text


def check_duration(path: Path, head: bytes) -> None:
    """From the header alone, because hours of EEG would be refused for their size, which is not the cause."""
    count, each_s = (number_in(head[part].decode("latin-1")) for part in (_RECORD_COUNT, _RECORD_DURATION))
    refuse_continuous(path, (count or 0) * (each_s or 0))


def read(parsed: ParsedFile, options: ReadOptions) -> None:
    contents = _contents(parsed.path)
    stimuli = [(onset_s, text) for onset_s, text in contents.annotations if _STIMULUS.search(text)]
    if len({onset_s for onset_s, _ in stimuli}) > 1:
        raise FileError(
            parsed.path, f"this is continuous EEG with {len(stimuli)} stimuli, and abrviewer reads averages"
        )
    if others := len(contents.annotations) - len(stimuli):
        parsed.leave_out(f"{others} annotations", "they name no stimulus")
    start_ms = -1000 * stimuli[0][0] if stimuli else 0.0
    parsed.inferred["time zero"] = (
        "the annotation of the stimulus taken as 0 ms" if stimuli else "the first sample taken as 0 ms"
    )
    fields = replace(Fields(parsed.path.stem), **facts_in(parsed.path.stem))
    fields = replace(fields, subject=contents.patient_code or fields.subject)
    for _, text in stimuli:
        fields = replace(fields, **_conditions(text))
    for signal in contents.signals:
        if not is_response(parsed, signal.label, signal.rate_hz):
            continue
        unit = amplitude_unit_in(signal.unit)
        if signal.unit and not unit:
            parsed.leave_out(f"the signal “{signal.label}”", f"in {signal.unit}, so no voltage")
            continue
        if not (unit := options.amplitude_unit or unit):
            cause = f"the unit of amplitude of “{signal.label}” is not stated"
            raise Question(parsed.path, cause, "amplitude_unit", tuple(AMPLITUDE_UNITS))
        parsed.amplitude_unit = unit
        samples_uv = scaled(signal.values, AMPLITUDE_UNITS[unit])
        check_scale(parsed, signal.label, samples_uv)
        conditions = _conditions(signal.label)
        # A label that gives no level names electrodes, which must not be pooled into one series.
        own = replace(fields, **conditions) if "level_db" in conditions else fields
        own = replace(own, channel="" if "level_db" in conditions else signal.label)
        parsed.use(f"the signal “{signal.label}”", "a trace")
        parsed.add(spelt_out(own), start_ms, 1000 / signal.rate_hz, samples_uv, own, label=signal.label)


def _conditions(text: str) -> dict[str, Any]:
    return {name: value for name, value in facts_in(text).items() if name != "subject"}


def _contents(path: Path) -> _Contents:
    import edfio

    with explained(path, "read"):
        content = path.read_bytes()
    try:
        with warnings.catch_warnings(), np.errstate(all="raise"):
            # edfio only warns of missing records and of a signal with no scale, and then goes on.
            warnings.simplefilter("error")
            if content[_RECORD_COUNT].strip() == b"-1":  # the count may be left open
                warnings.filterwarnings("ignore", ".*header indicates -1")
            load = edfio.read_edf if content.startswith(b"0") else edfio.read_bdf
            file = load(content, header_encoding="latin-1")
            refuse_continuous(path, file.duration)
            if not file.is_continuous:
                raise FileError(
                    path, "this holds separate stretches of EEG, and abrviewer reads one average per signal"
                )
            # Only the plus formats keep the patient's code apart from the name.
            code = file.patient.code if file.reserved[3:4] == "+" else "X"
            return _Contents(
                "" if code == "X" else code,
                [
                    _Signal(each.label, each.physical_dimension, each.sampling_frequency, np.array(each.data))
                    for each in file.signals
                ],
                [(each.onset, each.text) for each in file.annotations],
            )
    except FileError:
        raise
    except Exception as error:  # edfio hands on whatever parsing a field raises
        raise FileError(path, f"this EDF or BDF file is damaged or truncated ({error!s:.100})") from error
