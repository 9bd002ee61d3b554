"""Every weight of the picker.

A candidate's score is the sum of its terms, each times the weight of the same name, and is a log of odds.
`python -m tests.benchmarks.fit_weights` fits them, cross-validates them by ear, and rewrites the values
here. Sizes are logarithms of shares of the trace's largest wave, so no weight has a unit.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class HumanWeights:
    first_fall: float = 0.7  # wave I falls far within 1.5 ms,
    first_drop: float = 0.17  # and at once,
    first_rise: float = 0.63  # and has risen.
    first_forerunner: float = -6.02  # Before it comes only the SP, which hardly falls,
    first_shadow: float = -6.1  # and nothing higher.
    first_timing: float = 1.12
    first_missing: float = -6.64
    third_fall: float = 0.89
    third_climb: float = 0.77
    third_shoulder: float = -0.47
    third_missing: float = -5.53
    fifth_drop: float = 0.59  # Wave V is followed by the deepest fall:
    fifth_descent: float = 0.51
    fifth_climb: float = 1.68
    fifth_step: float = 2.34  # the waveform stays lower after it than it was before.
    fifth_shoulder: float = -1.18
    fifth_timing: float = 0.34
    fifth_missing: float = -11.04
    interval: float = 0.47  # from I to V
    third_halfway: float = 1.44  # Wave III lies just past halfway from I to V,
    third_beside_one: float = 0.79  # or at the usual distance from the one that is there.
    usual_shape: float = 3.51  # likeness to a textbook response, stretched from I to V


@dataclass(frozen=True)
class RodentWeights:
    size: float = 2.0
    fall: float = 1.28
    standing: float = 0.54  # how far it stands out of the noise on both sides
    shoulder: float = -0.61
    forerunner: float = -0.5  # the same, of the clearest wave before it
    quiet_before: float = 0.86  # how much livelier the trace is after it than before
    followers: float = 1.13  # the score of the best chain of waves 2 to 5 that it leads
    timing: float = 1.0


@dataclass(frozen=True)
class LessonWeights:
    """Added to the others where there is a lesson."""

    timing: float  # of waves I and V, against the lesson's
    interval: float
    shape: float
    around_marks: float
    textbook: float  # the share of the population's timing and interval that the lesson replaces


@dataclass(frozen=True)
class Calibration:
    """From a choice's share of the odds to the chance that an examiner puts the mark there too."""

    constant: float
    log_odds: float
    log_size: float  # of the crest's bend over the noise, which moves even the right peak


@dataclass(frozen=True)
class Weights:
    human: HumanWeights = HumanWeights()
    rodent: RodentWeights = RodentWeights()
    from_study: LessonWeights = LessonWeights(
        timing=0.52, interval=0.12, shape=2.73, around_marks=0.49, textbook=-0.5
    )
    from_marks: LessonWeights = LessonWeights(
        timing=0.42, interval=0.12, shape=2.36, around_marks=0.43, textbook=-0.37
    )
    human_calibration: Calibration = Calibration(constant=-1.05, log_odds=0.48, log_size=0.93)
    rodent_calibration: Calibration = Calibration(constant=-0.96, log_odds=0.39, log_size=0.5)


FITTED = Weights()
