"""Where the tour goes, and what it says there."""

from typing import NamedTuple

from abrviewer.simulation.example_ears import Trouble


class Step(NamedTuple):
    title: str
    text: str
    workspace: str  # the tab's title
    ear: Trouble | None = None  # the kind of ear to show, where the workspace follows the open trace
    action: str = ""  # one to offer on a button
    action_text: str = ""


INVITATION = (
    "Its subjects and examiners are simulated, so you can change anything. The tour takes two minutes."
)
STEPS = (
    Step(
        "Move a mark",
        "The program has proposed these marks. Drag the marker of wave V along the trace, or press Left and "
        "Right: the fit and the numbers follow as it moves. Enter accepts the marks, and Edit > Undo goes "
        "back.",
        "Review",
        Trouble.NONE,
    ),
    Step(
        "Find the odd one out",
        "Traces of one condition share a time axis. In the left ear of {subject}, wave V comes a "
        "millisecond later than in the rest. Select the ordinary ones, and accept them all at once.",
        "Overview",
        Trouble.PROLONGED,
    ),
    Step(
        "See a whole subject",
        "The left ear of {subject} is deaf. Its waterfall holds no waves, and the audiogram has a "
        "no-response arrow at every frequency, beside the thresholds of the right ear.",
        "Subject",
        Trouble.DEAF,
    ),
    Step(
        "Settle a dispute",
        "Two simulated examiners marked these traces apart, and here they differ. Take the word of A or B, "
        "or place a mark of your own. In a real study, this workspace is covered until you have finished "
        "marking.",
        "Arbitrate",
    ),
    Step(
        "Measure the agreement",
        "How well do the two agree, wave by wave? The sentence at the top says where they differ, and each "
        "cell leads to its scatter and Bland–Altman plots.",
        "Agreement",
    ),
    Step(
        "Hand over a report",
        "This page of {subject} becomes a PDF or goes to the printer, with the examiner, the protocol and "
        "the marks that nobody has confirmed. To start on your own recordings, close the example and drop "
        "them here.",
        "Subject",
        Trouble.PROLONGED,
        "report",
        "Write the report…",
    ),
)
