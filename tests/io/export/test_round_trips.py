"""Our own exports come back exactly, whatever their decimal mark and whatever their text holds."""

import numpy as np
import pytest
from msgspec.structs import replace

from abrviewer.io.export.catalogue import make_table
from abrviewer.io.export.files import write_tables
from abrviewer.io.export.table import Selection
from abrviewer.io.readers.dispatch import read_file
from abrviewer.io.side_tables.fields_import import read_fields
from abrviewer.io.side_tables.marks import import_marks
from abrviewer.model.errors import FileError
from abrviewer.model.review import Annotation, State
from abrviewer.model.trace import Buffers, Fields
from abrviewer.model.waves import Wave
from tests.samples import ear, placed, project_of

FORMS = [("e.csv", False), ("e.csv", True), ("e.tsv", False), ("e.tsv", True)]
TEXTS = ["9.1 Hz", "1.250", "1,5", "left; right", "a|b", 'said "2,5"', "007", "Søren"]


def export(project, name, path, decimal_comma, wide=False):
    table = make_table(name, Selection(project, source_names=project.examiners), wide)
    write_tables(path, [table], project.settings.protocol, decimal_comma=decimal_comma)
    return path


def trace_with(text):
    trace = ear(1, 72.5, subject=text, rate_hz=11.125, delay_ms=0.125)
    pair_uv = trace.samples_uv + np.array([[0.01], [-0.01]])
    return replace(trace, name=text, buffers=Buffers.REPLICATES, buffers_uv=pair_uv)


@pytest.mark.parametrize("text", TEXTS)
@pytest.mark.parametrize(("name", "decimal_comma"), FORMS)
def test_traces_marks_and_fields(tmp_path, name, decimal_comma, text):
    ours = trace_with(text)
    project = project_of([ours], fit=False)
    marks = {Wave.I: placed(1.625, 2.25), Wave.V: placed(5.375, 6.125)}
    project.apply(project.draft("A", "Mark", [project.annotate("A", 0, annotation_of(marks, text))]))

    (theirs,) = read_file(export(project, "traces", tmp_path / name, decimal_comma)).traces
    assert (theirs.name, theirs.fields) == (text, ours.fields)
    assert np.array_equal(theirs.samples_uv, ours.samples_uv)
    assert np.array_equal(theirs.buffers_uv, ours.buffers_uv)
    assert theirs.time_ms == pytest.approx(ours.time_ms, abs=1e-9)

    waves = export(project, "waves", tmp_path / name, decimal_comma)
    again = project_of([ours], fit=False)
    import_marks(again, waves, "A")
    assert again.annotation("A", 0) == project.annotation("A", 0)

    bare = project_of([replace(ours, fields=Fields())], fit=False)
    bare.apply(bare.draft("A", "Fields", read_fields(bare, waves)[0]))
    assert bare.traces[0].fields == ours.fields


def annotation_of(marks, note):
    annotation = Annotation(note=note, state=State.REVIEWED)
    for wave, each in marks.items():
        annotation = annotation.with_mark(wave, each)
    return annotation


@pytest.mark.parametrize("text", TEXTS)
@pytest.mark.parametrize(("name", "decimal_comma"), FORMS)
def test_traces_side_by_side(tmp_path, name, decimal_comma, text):
    ours = replace(ear(), name=text)
    path = export(project_of([ours], fit=False), "traces", tmp_path / name, decimal_comma, wide=True)
    (theirs,) = read_file(path).traces
    assert theirs.name == text
    assert np.array_equal(theirs.samples_uv, ours.samples_uv)


def test_a_number_that_could_be_either_is_refused_beside_both_decimal_marks(tmp_path):
    rows = ["trace,wave,peak_ms,trough_ms,note", 'S00_R_80dB,I,"1,625",2.2,', 'S00_R_80dB,V,5.5,6.1,"5,6"']
    (tmp_path / "m.csv").write_text("\n".join([*rows, "S00_R_80dB,III,3.6,4.4,\n"]))
    with pytest.raises(FileError, match="“1,625” is not a number"):
        import_marks(project_of([ear()], fit=False), tmp_path / "m.csv", "A")
