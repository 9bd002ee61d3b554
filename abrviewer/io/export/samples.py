"""Tables with a row per sample: the raw traces, and the fitted curves."""

from collections.abc import Iterator

import numpy as np

from abrviewer.analysis.signal.waveform import Waveform, prepare
from abrviewer.io.export.provenance import PROVENANCE, provenance
from abrviewer.io.export.table import CONDITIONS, IDENTITY, Cells, Selection, Table, cells_of
from abrviewer.model.errors import AbrError
from abrviewer.model.review import Result
from abrviewer.model.rows import unpack_results
from abrviewer.model.trace import Buffers
from abrviewer.model.waves import Complex, Side, Wave, or_none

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
    "parents": "For a combined trace, the names of the traces it was made from, with semicolons between.",
    **PROVENANCE,
    "protocol_delay_ms": "The part of delay_ms that the protocol gives to every trace.",
    "protocol_inverted": "1 if the protocol turns every trace over; inverted takes this into account.",
}
_CURVE_WAVES = (Wave.SP, Wave.I, Wave.IV, Wave.V, Wave.VI, Wave.II, Wave.III)  # new columns go last
_CURVES = {
    "trace": IDENTITY["trace"],
    "source": "Whose fit this is.",
    "complex": "I or V. In a fit of the whole waveform, I runs to the trough of wave I, and V from there on.",
    "time_ms": "The latency of a sample in the fit's window.",
    "recorded_uv": "The waveform under the protocol, from the baseline.",
    "fitted_uv": "The floor and the Gaussians together, from the baseline.",
    "residual_uv": "recorded_uv less fitted_uv.",
    "floor_uv": "What the Gaussians stand on, from the baseline.",
    **{f"{wave.name}_uv": f"The Gaussian of {wave.title} alone, from the floor." for wave in _CURVE_WAVES},
    **PROVENANCE,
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
            parents = "; ".join(selection.traces[parent].name for parent in project.parents(position))
            protocol = project.settings.protocol
            last = (parents, *provenance(trace), protocol.delay_ms, int(protocol.inverted))
            values = or_none(trace.samples_uv)
            for time_ms, value, a, b in zip(cells_of(trace.time_ms, 9), values, *pair, strict=True):
                yield (*before, time_ms, value, *rest, a, b, trace.simulation, trace.hump, *last)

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
            for source, group in ((source, group) for source in results for group in Complex):
                if selection.sources[source][position]:
                    for cells in _curve(waveform, results[source][k], group):
                        trace = selection.traces[position]
                        yield (trace.name, source, *cells, *provenance(trace))


def _curve(waveform: Waveform, result: Result, group: Complex) -> Iterator[Cells]:
    window_ms = result.fitted_window_ms(group)
    if window_ms is None:
        return
    inside, baseline_uv, parts = (
        waveform.within(window_ms),
        result.baseline_uv or 0.0,
        result.components(group),
    )
    time_ms, recorded_uv = waveform.time_ms[inside], waveform.recorded_uv[inside] - baseline_uv
    fitted_uv = result.fitted_curve(group, time_ms) - baseline_uv
    floor_uv = result.floor_curve(group, time_ms) - baseline_uv
    curves = [parts[wave].curve(time_ms) if wave in parts else time_ms * np.nan for wave in _CURVE_WAVES]
    trough = result.readings[Wave.I].knots[Side.AFTER]
    table = np.array([time_ms, recorded_uv, fitted_uv, recorded_uv - fitted_uv, floor_uv, *curves]).T
    for at_ms, cells in zip(time_ms.tolist(), cells_of(table), strict=True):
        part = group
        if group is Complex.WHOLE:
            part = Complex.I if trough and at_ms <= trough.time_ms + 1e-9 else Complex.V
        yield (part.name, *cells)
