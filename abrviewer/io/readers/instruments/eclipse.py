"""Interacoustics Eclipse, exported as XML. Birth dates and remarks are never read."""

import re
from xml.etree.ElementTree import Element, ParseError

import numpy as np
from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring
from msgspec.structs import replace

from abrviewer.io.cells.text import read_text
from abrviewer.io.readers.days import day_in
from abrviewer.io.readers.instruments.header import Header, number_in
from abrviewer.io.readers.naming import ear_named, spelt_out
from abrviewer.io.readers.parsed_file import ParsedFile, ReadOptions
from abrviewer.io.readers.titles import heading
from abrviewer.model.errors import FileError
from abrviewer.model.trace import Buffers, Fields, Trace
from abrviewer.model.waves import WAVES, Floats, Status

_CHANNELS = {"IPSI": "", "Contra": "contralateral"}
_FULL_SCALE_UV = 1.6e6
_FULL_SCALE_COUNTS = 32768
_HIGHEST_GAIN_DB = 200
_ABSURD_COUNT = 1e9


def read(parsed: ParsedFile, options: ReadOptions) -> None:
    try:
        root = fromstring(read_text(parsed.path, options.encoding).lstrip(), forbid_dtd=True)
    except DefusedXmlException as error:
        raise FileError(
            parsed.path, "the XML declares entities or a document type, which no export does"
        ) from error
    except (ParseError, ValueError) as error:
        raise FileError(parsed.path, f"the XML is damaged or truncated ({error})") from error
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    for waveform in root.iter("Waveform"):
        _read_waveform(parsed, waveform, root.findtext(".//PatientID") or "")
    parsed.inferred["amplitude"] = (
        "the scale follows from the gain by a formula that the maker has not confirmed"
    )


def _read_waveform(parsed: ParsedFile, waveform: Element, patient: str) -> None:
    leaves = ((each.tag, each.text or "") for each in waveform.iter() if each.tag != "Value")
    header = Header(parsed.path, (*waveform.attrib.items(), *leaves))
    step_ms, gain_db = 1000 / header.positive("SampleRate"), header.required("Gain")
    if not 0 <= gain_db <= _HIGHEST_GAIN_DB:
        raise FileError(parsed.path, f"a gain of {gain_db:g} dB cannot be right")
    start_ms, kind = -(header.number("PrestimulusSamples") or 0) * step_ms, header.text("StimuliType").lower()
    stimulus = next(
        (name for name in ("chirp", "click") if name in kind),
        "tone" if re.search("burst|tone", kind) else kind,
    )
    prefix, masking = header.text("SoundLevelPrefix"), header.text("Masking")
    fields = Fields(
        subject=header.text("PatientID") or patient.strip() or parsed.path.stem,
        ear=ear_named(header.text("StimuliSide")),
        stimulus=stimulus,
        frequency_hz=None if stimulus == "click" else header.number("Frequency") or None,
        level_db=header.number("Intensity"),
        level_reference="nHL" if prefix == "HL" else prefix,
        rate_hz=header.number("StimulusRate"),
        masker="" if masking.lower() == "off" else masking,
        polarity=header.text("StimulusPolarity").lower().replace("alternate", "alternating"),
        sweep_count=header.number("NumberOfMeasurements"),
    )
    for side, channel in _CHANNELS.items():
        parts = [_values(parsed, waveform.find(f".//{side}_{half}_Raw")) for half in "AB"]
        if not any(part.any() for part in parts):
            if any(len(part) for part in parts):
                parsed.leave_out(f"the {side} channel of {spelt_out(fields)}", "all zeros")
            continue
        if len(parts[0]) != len(parts[1]):
            raise FileError(parsed.path, f"the {side} buffers A and B differ in length")
        pair = np.array(parts) * (_FULL_SCALE_UV / (_FULL_SCALE_COUNTS * 10 ** (gain_db / 20)))
        own = replace(fields, channel=channel)
        name = f"{parsed.path.stem} {spelt_out(replace(own, subject='', polarity=''))}"
        trace = parsed.add(
            name,
            start_ms,
            step_ms,
            pair.mean(axis=0),
            own,
            label=channel,
            buffers=Buffers.REPLICATES,
            buffers_uv=pair,
            day=day_in(header.text("Date")),
        )
        if not channel:
            _read_marks(parsed, waveform, trace, header.text("Examiner") or "Eclipse examiner")


def _values(parsed: ParsedFile, buffer: Element | None) -> Floats:
    values = np.array([number_in(each.text or "") for each in ([] if buffer is None else buffer)], float)
    if not (np.abs(values) < _ABSURD_COUNT).all():
        raise FileError(parsed.path, "a sample is not a number")
    return values


def _read_marks(parsed: ParsedFile, waveform: Element, trace: Trace, examiner: str) -> None:
    indices = Header(
        parsed.path,
        (
            (each.get("JewettName", ""), each.findtext("Value") or "")
            for each in waveform.iter("Jewetts")
            if "'" not in each.get("JewettName", "")
        ),
    )

    def time_ms(name: str) -> float | None:
        index = indices.number(name)
        return None if index is None else trace.start_ms + index * trace.step_ms

    marked = [wave.name for wave in WAVES if time_ms(wave.name) is not None]
    taken = {heading(name) for wave in marked for name in (wave, f"{wave} trough")}
    for each in waveform.iter("Jewetts"):
        name = each.get("JewettName", "")
        if "'" in name or heading(name) not in taken:
            parsed.leave_out(
                f"the mark “{name[:20]}” of {trace.name}", "it belongs to no marked wave of ours"
            )
    for wave in WAVES:
        if (peak_ms := time_ms(wave.name)) is not None:
            parsed.mark(examiner, trace, wave, Status.PRESENT, peak_ms, time_ms(f"{wave.name} trough"))
