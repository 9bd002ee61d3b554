"""The processor time that one subject's page takes, without drawing, in a small study and a large one.

python -m tests.benchmarks.subject_page
"""

import time

import numpy as np

from abrviewer.analysis.subject.audiogram import audiograms
from abrviewer.analysis.subject.latencies import latency_figure
from abrviewer.analysis.subject.page import subject_page
from abrviewer.analysis.subject.tables import page_tables
from abrviewer.analysis.subject.viewpoint import Viewpoint
from abrviewer.analysis.subject.visits import subject_visits
from abrviewer.io.protocols import default_settings
from abrviewer.model.project import Project
from tests.benchmarks.common import ears

LEVELS_DB = tuple(range(90, -10, -10))
PAGES = 15


def page_ms(project, visit):
    start = time.process_time()
    subject_visits(project)
    page = subject_page(project, visit, Viewpoint("Simulated 1"))
    page_tables(page)
    audiograms(page)
    latency_figure(page, page.stimuli[0])
    return 1000 * (time.process_time() - start)


def main():
    for count in (300, 100_000):
        project = Project(default_settings("auto"))
        project.add_traces(ears(count, samples=256, levels=LEVELS_DB))
        project.derive()
        start = time.process_time()
        visits = subject_visits(project)[:PAGES]
        listing_ms = 1000 * (time.process_time() - start)
        unfitted_ms = [page_ms(project, visit) for visit in visits]
        fitted_ms = [page_ms(project, visit) for visit in visits * 4]
        print(
            f"{count:,} traces: the list, once, {listing_ms:.0f} ms; a page of {2 * len(LEVELS_DB)} traces "
            f"{np.percentile(fitted_ms, 95):.0f} ms at the 95th percentile, "
            f"and {np.median(unfitted_ms):.0f} ms at the median before they are fitted"
        )


if __name__ == "__main__":
    main()
