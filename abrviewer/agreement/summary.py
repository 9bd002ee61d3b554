"""The whole of a study's agreement, as tables by name."""

from datetime import UTC, datetime

from abrviewer.agreement.blinding import blinding_sentences, looks, outcome_of
from abrviewer.agreement.columns import Row
from abrviewer.agreement.comparison import Agreement, Sides, all_sides
from abrviewer.agreement.disputes import Opinions
from abrviewer.agreement.threshold_statistics import ThresholdAgreement
from abrviewer.agreement.thresholds import Thresholds
from abrviewer.model.project import Project

TITLES = {
    "pairs": "Between two sources",
    "all_examiners": "Across all examiners",
    "marks_against_fits": "Marks against the automatic fits",
    "presence": "Present or absent",
    "fits": "Quality of the fits",
    "acceptance": "Accepted proposals",
    "disputes": "Disputes",
    "thresholds": "Thresholds (dB)",
    "blinding": "Blinding",
    "looks": "Looks at what marking hides",
}


def summarise(agreement: Agreement) -> dict[str, list[Row]]:
    project, thresholds = agreement.project, ThresholdAgreement(agreement)
    tables: dict[str, list[Row]] = {name: [] for name in TITLES}
    for sides in all_sides(project):
        tables[_table_for(sides)] += agreement.measured(sides)
        tables["presence"] += agreement.presence(sides)
        tables["thresholds"] += thresholds.rows(sides)
    tables["fits"] = agreement.fits()
    tables["acceptance"] = agreement.acceptance()
    tables["disputes"] = _dispute_rows(project)
    tables["blinding"] = [
        {"outcome": outcome_of(looks(project)).value, "statement": blinding_sentences(project)}
    ]
    tables["looks"] = look_rows(project)
    return tables


def _table_for(sides: Sides) -> str:
    if sides.is_marks_against_fits:
        return "marks_against_fits"
    return "pairs" if sides.is_pair else "all_examiners"


def _dispute_rows(project: Project) -> list[Row]:
    opinions = Opinions(project)
    on_landmarks = [
        {
            "trace": project.traces[dispute.position].name,
            "wave": dispute.wave.name,
            "landmark": dispute.about,
            "open": not opinions.settled_by(dispute),
        }
        for dispute in opinions.disputes()
    ]
    on_thresholds = [
        {
            "trace": project.traces[dispute.series[0]].name,
            "wave": "",
            "landmark": "threshold",
            "open": not dispute.decision(project),
        }
        for dispute in Thresholds(project).disputes()
    ]
    return on_landmarks + on_thresholds


def utc_text(time_us: int) -> str:
    return datetime.fromtimestamp(time_us / 1e6, UTC).isoformat(timespec="seconds")


def look_rows(project: Project) -> list[Row]:
    return [
        {
            "when": utc_text(look.entry.time_us),
            "who": look.entry.author,
            "what": look.entry.action,
            "marked_afterwards": look.marked_afterwards,
            "outcome": look.outcome.value,
        }
        for look in looks(project)
    ]
