import pytest
from msgspec.structs import replace

from abrviewer import api
from abrviewer.analysis.signal import combining
from abrviewer.cli import main
from abrviewer.io.project.store import Store
from abrviewer.io.protocols import built_in, read_protocol, write_protocol
from abrviewer.model import corrections
from abrviewer.model.errors import EditRefused
from abrviewer.model.waves import Span, Wave
from tests.samples import ear, mark, project_of, study, write_wide

OURS = replace(built_in()["auto"], name="ours")


def saved(folder, project):
    Store.create(folder / "p.h5", project).close()
    return folder / "p.h5"


def fields_in(path):
    return [trace.fields for trace in Store.read(path).project.traces]


def import_text(path, text):
    (path.parent / "fields.csv").write_text(text, encoding="utf-8")
    return api.import_fields(path, path.parent / "fields.csv")


def test_a_protocol_sets_the_delay_and_polarity_that_it_states(tmp_path):
    path, file = saved(tmp_path, study(1)), tmp_path / "ours.toml"

    def use(name_or_file, head=""):
        file.write_text(head + OURS.to_toml(), encoding="utf-8")
        api.fit(path, str(name_or_file))
        protocol = Store.read(path).project.settings.protocol
        return protocol.delay_ms, protocol.inverted

    assert use(file, "delay_ms = 0.9\ninverted = true\n") == use("auto") == use(file) == (0.9, True)
    assert use(file, "inverted = false\n") == (0.9, False)
    assert use(file, "delay_ms = 0\n") == (0, False)
    (tmp_path / "late.toml").write_text('name = "late"\ndelay_ms = 1\n')
    assert use(tmp_path / "late.toml") == (1, False)
    assert use("ours") == (0, False)  # the stored copy still states its delay


def test_a_written_protocol_states_what_it_stated(tmp_path):
    for protocol, expected in ((OURS, (0.9, True)), (OURS.stating_all(), (0, False))):
        write_protocol(protocol, tmp_path / "p.toml")
        applied = read_protocol(tmp_path / "p.toml").for_study(0.9, True)
        assert (read_protocol(tmp_path / "p.toml"), (applied.delay_ms, applied.inverted)) == (
            protocol,
            expected,
        )


def test_an_edited_protocol_refits_the_reviews_that_name_it(tmp_path):
    project = study(1)
    project.settings = replace(project.settings, library=project.settings.library | {"ours": OURS})
    mark(project, "A", 0, mode="ours")
    path, marks = saved(tmp_path, project), project.annotation("A", 0).marks
    narrow = replace(OURS.whole.waves["V"], bounds_ms=Span(6.4, 6.6))
    whole = replace(OURS.whole, placement="fixed", waves=OURS.whole.waves | {"V": narrow})
    write_protocol(replace(OURS, whole=whole), tmp_path / "ours.toml")
    assert "fit mode (1)" in api.fit(path, str(tmp_path / "ours.toml"))
    api.fit(path, "auto")
    after = Store.read(path).project
    assert after.annotation("A", 0).marks == marks
    assert after.result("A", 0).readings[Wave.V].bounds_ms == pytest.approx((6.4, 6.6))


def test_fields_are_imported_and_spelt_one_way(tmp_path, capsys):
    project = project_of([ear(0), ear(1, stimulus="speech")])
    path, (first, second) = saved(tmp_path, project), project.traces
    (tmp_path / "f.csv").write_text(
        "Trace;Visit;Ear;Stimulus;Polarity;Level (dB);frequency (kHz);excluded;remark\n"
        f"{first.name.lower()};week\xa02;L;Speech;Rare;62,5;;;x\n{second.name};;NA;tone burst;;;0,5;TRUE;\n"
        "nobody;;R;;;;;;\n",
        encoding="utf-8",
    )
    assert main(["import-fields", str(path), str(tmp_path / "f.csv")]) == 0
    assert fields_in(path) == [
        replace(
            first.fields, visit="week 2", ear="left", stimulus="speech", polarity="rarefaction", level_db=62.5
        ),
        replace(second.fields, stimulus="tone", frequency_hz=500, excluded=True),
    ]
    said = capsys.readouterr().out
    assert "nobody" in said
    assert "remark" in said


@pytest.mark.parametrize(
    ("column", "good", "bad", "why"),
    [
        ("ear", "both", "middle", "left, right, both"),
        ("stimulus", "chirp", "clack", "click, tone, chirp"),
        ("polarity", "alt", "difference", "rarefaction"),
        ("level_db", "10", "800", "-100 to 200"),
        ("excluded", "1", "maybe", "yes or no"),
        ("visit", "one", "two", "line 2"),
    ],
)
def test_a_faulty_table_of_fields_changes_nothing(tmp_path, column, good, bad, why):
    project = project_of([ear(0)], fit=False)
    path, name = saved(tmp_path, project), project.traces[0].name
    with pytest.raises(api.AbrError, match=f"line 3.*{why}"):
        import_text(path, f"trace,{column}\n{name},{good}\n{name},{bad}\n")
    assert fields_in(path) == [project.traces[0].fields]


def test_a_name_that_two_files_share_is_an_error_until_the_file_is_named(tmp_path):
    slow, fast, path = ear(0), ear(0, noise_uv=0.05), tmp_path / "p.h5"
    api.import_files(
        path, [write_wide(tmp_path / "slow.csv", [slow]), write_wide(tmp_path / "fast.csv", [fast])]
    )
    with pytest.raises(api.AbrError, match="line 2"):
        import_text(path, f"trace,visit\n{slow.name},late\n")
    import_text(path, f"trace,file,visit\n{slow.name},fast.csv,late\n")
    assert {t.file: t.fields.visit for t in Store.read(path).project.traces} == {
        "slow.csv": "",
        "fast.csv": "late",
    }


@pytest.mark.parametrize("table", ["waves", "traces"])
def test_our_exports_come_back_as_fields_without_a_change(tmp_path, table):
    project = project_of([ear(0, delay_ms=0.1, rate_hz=100 / 9), ear(1, inverted=True)], fit=False)
    protocol = replace(project.settings.protocol, delay_ms=0.9, inverted=True)
    project.settings = replace(project.settings, protocol=protocol)
    path, before = saved(tmp_path, project), [trace.fields for trace in project.traces]
    api.export(path, tmp_path / "out.csv", table)
    api.import_fields(path, tmp_path / "out.csv")
    assert fields_in(path) == before
    import_text(path, f"trace,delay_ms,inverted\n{project.traces[0].name},0,0\n")
    after = Store.read(path).project
    assert (after.delays_ms[0], after.signs[0]) == (0, 1)


def test_a_sum_is_never_left_without_its_parents():
    project = project_of(
        [ear(0, polarity="rarefaction"), ear(0, noise_uv=0.02, polarity="condensation")], fit=False
    )

    def do(changes):
        project.apply(project.draft("A", "Edit", changes))

    do([combining.polarity_sum(project, [0, 1]).change])
    with pytest.raises(EditRefused, match="apart first"):
        corrections.remove_traces(project, [0])
    do(corrections.remove_traces(project, [0, 1, 2]))
    do(corrections.restore_traces(project, [2]))
    assert not any(trace.fields.removed for trace in project.traces)
