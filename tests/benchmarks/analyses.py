"""The agreement of 10,000 traces and three examiners, and each analysis of 2,000 traces."""

from msgspec.structs import replace

from abrviewer.agreement.comparison import Agreement
from abrviewer.agreement.consensus import refresh_all, update_consensus
from abrviewer.agreement.summary import summarise
from abrviewer.analysis.study.catalogue import ANALYSES
from abrviewer.analysis.study.request import Request
from abrviewer.model.settings import Fact
from tests.benchmarks.common import add_examiners, ears, machine, timed
from tests.samples import project_of


def main():
    print(machine())
    project = project_of(ears(10_000))
    add_examiners(project)
    refresh_all(project)
    with timed("consensus, disputes and every table of agreement"):
        update_consensus(project)
        summarise(Agreement(project))
    project = project_of(ears(2000, levels=(90, 80, 70, 60), replicates=True))
    ages = tuple(Fact(subject, "", "age", str(20 + k % 50)) for k, subject in enumerate(project.by_subject))
    project.settings = replace(project.settings, facts=ages)
    for name, analysis in ANALYSES.items():
        for rule in ("ward", "complete") if "rule" in analysis.choices else ("",):
            with timed(f"{name} {rule}".strip()):
                analysis.run(Request(project, by="ear", x="age", y="sp_ap_area_ratio", rule=rule))


if __name__ == "__main__":
    main()
