"""What can be offered for a trace that detection did not call clear."""

from collections.abc import Sequence

import numpy as np

from abrviewer.analysis.picking.expectations import later_by_ms, wave_v_expected
from abrviewer.analysis.picking.propose import propose
from abrviewer.analysis.signal.prepared import Prepared
from abrviewer.model.lesson import Lesson
from abrviewer.model.protocol import Protocol, Species
from abrviewer.model.response import Response
from abrviewer.model.review import Annotation
from abrviewer.model.rows import unpack_annotations
from abrviewer.model.trace import Fields, Trace
from abrviewer.model.waves import Floats


def propose_anyway(trace: Trace, protocol: Protocol, lessons: Sequence[Lesson] = ()) -> Annotation:
    """For an examiner who sees a response there."""
    marks = propose(Prepared.of([trace], protocol), [], np.array([Response.CLEAR]), protocol, lessons)
    return unpack_annotations(marks)[0]


def expected_v_ms(
    fields: Sequence[Fields], series: Sequence[Sequence[int]], wave_v_ms: Floats, protocol: Protocol
) -> Floats:
    """Where wave V would be: after that of the nearest louder level, or else where it usually is."""
    species, population = protocol.species, protocol.expected_population
    expected_ms = np.array(
        [
            wave_v_expected(each, population).usual_ms if species is Species.HUMAN else np.nan
            for each in fields
        ]
    )
    for members in series:
        above = None
        for row in members:
            if above is not None:
                expected_ms[row] = wave_v_ms[above] + later_by_ms(fields[above], fields[row], species)
            if not np.isnan(wave_v_ms[row]):
                above = row
    return expected_ms
