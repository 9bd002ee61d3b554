"""Tables with a row per sample: the raw traces, and the fitted curves."""

from collections.abc import Iterator

import numpy as np

from abrviewer.analysis.waveform import prepare
from abrviewer.io.export.table import CONDITIONS, IDENTITY, Cells, Selection, Table, cells_of
from abrviewer.model.errors import AbrError
from abrviewer.model.records import unpack_results
from abrviewer.model.trace import Buffers
from abrviewer.model.waves import COMPLEX_OF, COMPLEXES, or_none

_TRACES = {
    **{name: IDENTITY[name] for name in ("trace", "subject", "ear", "level_db")},
    "time_ms": "The time of the sample as recorded: no delay is taken off.",
    "amplitude_uv": "The sample as recorded: not filtered, not inverted.",
    **{name: IDENTITY[name] for name in ("stimulus", "frequency_hz", "rate_hz")},
    **{name: words for name, words in CONDITIONS.items() if name != "simulated"},
    "sweep_count": "How many sweeps were averaged.",
    "delay_ms": "The transducer delay; latency is time_ms less this.",
    "inverted": "1 if the trace is turned over for review, else 0.",
    "buffers": "replicates or polarities, if the next two columns hold such a pair.",
    "buffer_a_uv": "The first of the pair.",
    "buffer_b_uv": "The second of the pair.",
    "simulation": "For a simulated trace, its settings and seed.",
    "hump": "For a model's separate hump, the wave that it is.",
}
_CURVES = {
    "trace": IDENTITY["trace"],
    "source": "Whose fit this is.",
    "complex": "I or V.",
    "time_ms": "The latency of a sample in the complex's window.",
    "recorded_uv": "The waveform under the protocol, from the baseline.",
    "fitted_uv": "The floor and the Gaussians together, from the baseline.",
    "residual_uv": "recorded_uv less fitted_uv.",
    "floor_uv": "What the Gaussians stand on, from the baseline.",
    **{f"{wave.name}_uv": f"The Gaussian of {wave.title} alone, from the floor." for wave in COMPLEX_OF},
}


def traces_table(selection: Selection) -> Table:
    project = selection.project

    def rows() -> Iterator[Cells]:
        for position in selection.chosen.tolist():
            trace = selection.traces[position]
            f, count = trace.fields, len(trace.samples_uv)
            paired = (
                trace.buffers_uv is not None
                and len(trace.buffers_uv) == 2
                and trace.buffers is not Buffers.SWEEPS
            )
            pair = (
                trace.buffers_uv.tolist() if paired and trace.buffers_uv is not None else [[None] * count] * 2
            )
            before = (trace.name, f.subject, f.ear, f.level_db)
            after = (
                f.stimulus,
                f.frequency_hz,
                f.rate_hz,
                f.level_reference,
                f.masker,
                f.channel,
                f.polarity,
            )
            setting = (f.sweep_count, float(project.delays_ms[position]), int(project.signs[position] < 0))
            rest = (*after, *setting, trace.buffers.value if paired else "")
            values = or_none(trace.samples_uv)
            for time_ms, value, a, b in zip(cells_of(trace.time_ms, 9), values, *pair, strict=True):
                yield (*before, time_ms, value, *rest, a, b, trace.simulation, trace.hump)

    return Table("traces", _TRACES, rows(), sum(len(project.traces[p].samples_uv) for p in selection.chosen))


def wide_traces_table(selection: Selection) -> Table:
    """A column per trace."""
    traces = [selection.traces[position] for position in selection.chosen]
    if len({(trace.start_ms, trace.step_ms) for trace in traces}) != 1:
        raise AbrError("The traces do not share their times, so they cannot stand side by side.")
    longest = max(traces, key=lambda trace: len(trace.samples_uv))

    def rows() -> Iterator[Cells]:
        for k, time_ms in enumerate(cells_of(longest.time_ms, 9)):
            values = (t.samples_uv.item(k) if k < len(t.samples_uv) else np.nan for t in traces)
            yield (time_ms, *(value if value == value else None for value in values))

    columns = {"time_ms": _TRACES["time_ms"]} | {f"{t.name} (uV)": _TRACES["amplitude_uv"] for t in traces}
    return Table("traces", columns, rows(), len(longest.samples_uv))


def curves_table(selection: Selection) -> Table:
    project = selection.project
    steps_ms = np.array([trace.step_ms for trace in project.traces])[:, None]
    count = sum(
        np.nansum(
            ((project.column(s, "window_end_ms") - project.column(s, "window_start_ms")) / steps_ms + 1)[mask]
        )
        for s, mask in selection.sources.items()
    )
    return Table("curves", _CURVES, _curve_rows(selection), int(count))


def _curve_rows(selection: Selection) -> Iterator[Cells]:
    project = selection.project
    for block in selection.blocks(200):
        waveforms = prepare([project.traces[position] for position in block], project.settings.protocol)
        results = {name: unpack_results(project.current_results(name, block)) for name in selection.sources}
        for k, (position, waveform) in enumerate(zip(block.tolist(), waveforms, strict=True)):
            for name, group in ((name, group) for name in results for group in COMPLEXES):
                result = results[name][k]
                fit, parts = result.fits[group], result.components(group)
                if not (selection.sources[name][position] and fit.window_ms and fit.floor_uv is not None):
                    continue
                inside, baseline = waveform.within(fit.window_ms), result.baseline_uv or 0.0
                time_ms, recorded = waveform.time_ms[inside], waveform.recorded_uv[inside] - baseline
                fitted = result.fitted_curve(group, time_ms) - baseline
                curves = [
                    parts[wave].curve(time_ms) if wave in parts else time_ms * np.nan for wave in COMPLEX_OF
                ]
                floor = np.full(len(time_ms), fit.floor_uv - baseline)
                for cells in cells_of(
                    np.array([time_ms, recorded, fitted, recorded - fitted, floor, *curves]).T
                ):
                    yield (selection.traces[position].name, name, group.name, *cells)
