"""The table that sets groups side by side: two are tested, and more are only described."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from itertools import combinations
from operator import attrgetter
from typing import Any, NamedTuple

from abrviewer.analysis.study.inference import Outcome, paired_t, student_t
from abrviewer.analysis.study.subjects import Samples, known_means, two_samples
from abrviewer.model.column import Column, by_name
from abrviewer.model.errors import NotComputable
from abrviewer.model.project import Project
from abrviewer.model.shown import coefficient, p_value, significant, with_sd
from abrviewer.model.waves import Floats, Ints

_PAIRED, _UNPAIRED = "Paired t", "Student's t"
_GROUPS_IN_A_TEST = 2


class _Group(NamedTuple):
    """One measure in one group."""

    measure: str
    name: str
    means: Floats  # of each subject


class _Test(NamedTuple):
    name: str
    outcome: Outcome
    samples: Samples


class _Pair(NamedTuple):
    """The groups hold the subjects whom the test ran on, or everybody if none could be run."""

    a: _Group
    b: _Group
    test: _Test | None
    why_untested: str = ""


class Comparison(NamedTuple):
    columns: Sequence[Column]
    facts: Sequence[_Group | _Pair]
    tests_in_words: str = ""
    condensed: Sequence[Column] = ()


_MEASURE = Column[_Group]("measure", "Measure", "", "What is compared.", lambda group: group.measure)
_GROUP = Column[_Group]("group", "Group", "", "The group's name.", lambda group: group.name)
_SUMMARY: tuple[Column[_Group], ...] = (
    Column("n", "Subjects", "", "The subjects that were counted.", lambda group: len(group.means)),
    Column(
        "mean",
        "Mean",
        "",
        "The mean of the subjects' own means, in the measure's unit.",
        lambda group: float(group.means.mean()) if len(group.means) else None,
        shown_as=significant,
    ),
    Column(
        "sd",
        "SD",
        "",
        "The SD of the subjects' own means.",
        lambda group: float(group.means.std(ddof=1)) if len(group.means) > 1 else None,
        shown_as=significant,
    ),
)


def _of_group(letter: str) -> list[Column[_Pair]]:
    capital = letter.upper()
    columns = [replace(_GROUP, name=letter, heading=f"Group {capital}")]
    columns += [
        replace(column, name=f"{column.name}_{letter}", heading=f"{column.heading} in {capital}")
        for column in _SUMMARY
    ]
    return [column.of(attrgetter(letter)) for column in columns]


def _of_test(
    name: str,
    heading: str,
    meaning: str,
    value: Callable[[_Test], Any],
    shown_as: Callable[[float], str] | None = None,
) -> Column[_Pair]:
    return Column(
        name, heading, "", meaning, lambda pair: value(pair.test) if pair.test else None, shown_as=shown_as
    )


_GROUP_COLUMNS = (_MEASURE, _GROUP, *_SUMMARY)
_PAIR_COLUMNS: tuple[Column[_Pair], ...] = (
    _MEASURE.of(attrgetter("a")),
    *_of_group("a"),
    *_of_group("b"),
    _of_test("t", "t", "The t statistic, for A less B.", lambda test: test.outcome.statistic),
    _of_test("df", "df", "Its degrees of freedom.", lambda test: test.outcome.freedom),
    _of_test(
        "p",
        "Significance",
        "Two-tailed, and not corrected for other comparisons.",
        lambda test: test.outcome.p,
        p_value,
    ),
    Column("note", "Note", "", "Why there is no test.", lambda pair: pair.why_untested),
    Column("test", "Test", "", "Paired t, or Student's t.", lambda pair: pair.test.name if pair.test else ""),
    _of_test(
        "subjects", "Subjects tested", "The people whom the test ran on.", lambda test: test.samples.subjects
    ),
    _of_test(
        "subjects_left_out",
        "Subjects left out",
        "Those in one group only, for a paired test; else those in both.",
        lambda test: test.samples.left_out,
    ),
)


def _mean_and_sd(group: _Group) -> str:
    count, mean, sd = (column.read(group) for column in _SUMMARY)
    if mean is None:
        return "n = 0"
    return f"{significant(mean) if sd is None else with_sd(mean, sd)} (n = {count})"


def _condensed(group_names: Sequence[str]) -> list[Column[_Pair]]:
    """So that the p is on screen beside the means. Two groups are named once, in the headings."""
    defined = by_name(_PAIR_COLUMNS)
    meaning = "The mean ± SD of the subjects' own means, and the number of subjects."
    two = len(group_names) == _GROUPS_IN_A_TEST
    columns = [defined["measure"]]
    for letter, name in zip("ab", group_names if two else "AB", strict=True):
        if not two:
            columns.append(defined[letter])
        summary = Column(f"summary_{letter}", f"{name}: mean ± SD", "", meaning, _mean_and_sd)
        columns.append(summary.of(attrgetter(letter)))
    t_with_df = _of_test(
        "t",
        "t (df)",
        "The t statistic, for the first group less the second, and its degrees of freedom.",
        lambda test: f"{coefficient(test.outcome.statistic)} ({test.outcome.freedom})",
    )
    return [*columns, t_with_df, *(defined[name] for name in ("p", "test", "subjects_left_out", "note"))]


def comparison(project: Project, measures: Mapping[str, Floats], groups: dict[str, Ints]) -> Comparison:
    """`measures` has a value for each of the project's traces, under each title."""
    if len(groups) == _GROUPS_IN_A_TEST:
        return tested_in_pairs(project, measures, groups)
    described = [
        _Group(title, name, known_means(project, values, positions))
        for title, values in measures.items()
        for name, positions in groups.items()
    ]
    return Comparison(_GROUP_COLUMNS, described)


def tested_in_pairs(project: Project, measures: Mapping[str, Floats], groups: dict[str, Ints]) -> Comparison:
    pairs = []
    for title, values in measures.items():
        for a, b in combinations(groups, 2):
            samples = two_samples(project, values, groups[a], groups[b])
            name, run = (_PAIRED, paired_t) if samples.paired else (_UNPAIRED, student_t)
            try:
                test = _Test(name, run(samples.a, samples.b), samples)
            except NotComputable as why:
                all_a, all_b = (
                    _Group(title, each, known_means(project, values, groups[each])) for each in (a, b)
                )
                pairs.append(_Pair(all_a, all_b, None, str(why)))
            else:
                pairs.append(_Pair(_Group(title, a, samples.a), _Group(title, b, samples.b), test))
    tests = [pair.test for pair in pairs if pair.test]
    return Comparison(_PAIR_COLUMNS, pairs, _in_words(tests), _condensed(list(groups)))


def _in_words(tests: Sequence[_Test]) -> str:
    """Which tests a table holds, and on how many people."""
    words = ""
    for name, omitted in ((_PAIRED, "in one group only"), (_UNPAIRED, "in both groups")):
        if samples := [test.samples for test in tests if test.name == name]:
            words += f"{name} on {_range([each.subjects for each in samples])} subjects"
            left_out = [each.left_out for each in samples]
            words += f"; the table leaves out {_range(left_out)} {omitted}. " if any(left_out) else ". "
    if len(tests) > 1:
        words += "No p is corrected for the number of comparisons. "
    return words


def _range(counts: list[int]) -> str:
    return str(counts[0]) if min(counts) == max(counts) else f"{min(counts)} to {max(counts)}"
