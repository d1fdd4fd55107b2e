"""Print, briefly, how the sources were read: the columns, the guesses, what was not published, and the problems."""

import re
from collections import Counter

from converters.problems import Guess, Problem, Report, Unread, count_with_noun
from lodserver.cli.output import print_message

MAX_PLACES_SHOWN = 20
MAX_PLACES_SHOWN_IF_ON_PURPOSE = 4
MAX_CAUSES_SHOWN = 15
MAX_PROBLEM_GROUPS_SHOWN = 30
EXAMPLES_PER_GROUP = 3
# With more files than this, the unread fields of all of them are added up.
_MAX_FILES_NAMED = 3
_MAX_POSITIONS_LISTED = 10
_SEE_JSON = "lodserver load --json lists them all."

# Two messages are alike if they differ only in their quoted values and their numbers.
_VALUES_IN_MESSAGE = re.compile(r"“[^”]*”|\d+")


def print_conversion_report(report: Report) -> None:
    """Print the report on standard error."""
    for table in dict.fromkeys(column.table for column in report.columns):
        _print_columns(report, table)
    _print_guesses(report.guesses)
    _print_unread("Not published", [unread for unread in report.unread if not unread.on_purpose], MAX_PLACES_SHOWN)
    left_out = [unread for unread in report.unread if unread.on_purpose]
    _print_unread("Left out on purpose", left_out, MAX_PLACES_SHOWN_IF_ON_PURPOSE)
    _print_problems("Warning", report.listed_warnings, report)
    _print_problems("Rejected", report.rejections, report)


def _print_columns(report: Report, table: str) -> None:
    columns = [column for column in dict.fromkeys(report.columns) if column.table == table and column.term]
    renamed = [f"{column.heading} → {column.term}" for column in columns if column.term != column.heading]
    parts = [", ".join(renamed)] if renamed else []
    if same_name_count := len(columns) - len(renamed):
        parts.append(f"{count_with_noun(same_name_count, 'column')} with the standard heading")
    if parts:
        print_message(f"Columns of {table}: {'; '.join(parts)}.")


def _print_guesses(guesses: list[Guess]) -> None:
    """Print each guess. Of many that make the same choice, as for each file of a folder, print only the first few."""
    groups: dict[tuple[str, str], list[Guess]] = {}
    for guess in guesses:
        groups.setdefault((guess.chosen, guess.override), []).append(guess)
    for group in groups.values():
        for guess in group[:EXAMPLES_PER_GROUP]:
            print_message(f"Guessed {guess}")
        if len(group) > EXAMPLES_PER_GROUP:
            print_message(f"  The same was guessed {count_with_noun(len(group) - EXAMPLES_PER_GROUP, 'more time')}.")


def _print_unread(heading: str, all_unread: list[Unread], max_places: int) -> None:
    """Print one line for each cause, with the places and the number of values in each."""
    file_count = len({unread.place.file for unread in all_unread})
    counts_by_cause: dict[str, Counter[str]] = {}
    for place, values, because, _ in all_unread:
        name = str(place) if 1 < file_count <= _MAX_FILES_NAMED else place.position or place.file
        counts_by_cause.setdefault(because, Counter())[name] += values
    for because, counts in list(counts_by_cause.items())[:MAX_CAUSES_SHOWN]:
        if len(counts) == 1:
            places = [name for name in counts if name]
        else:
            places = [f"{name} ({values:,})" for name, values in counts.most_common(max_places) if name]
        if len(counts) > max_places:
            places.append(f"and {len(counts) - max_places:,} more")
        where = f" in {', '.join(places)}" if places else ""
        print_message(f"{heading}: {count_with_noun(counts.total(), 'value')}{where}, because {because}.")
    if len(counts_by_cause) > MAX_CAUSES_SHOWN:
        print_message(
            f"{heading}: more values, for {len(counts_by_cause) - MAX_CAUSES_SHOWN} other causes. {_SEE_JSON}"
        )


def _print_problems(heading: str, problems: list[Problem], report: Report) -> None:
    """Print the problems, with a count in place of all but the first few that are alike."""
    groups: dict[str, list[Problem]] = {}
    for problem in problems:
        groups.setdefault(problem.topic or _VALUES_IN_MESSAGE.sub("", problem.message), []).append(problem)
    for group in list(groups.values())[:MAX_PROBLEM_GROUPS_SHOWN]:
        is_one_message = len({problem.message for problem in group}) == 1
        shown_count = 1 if is_one_message else EXAMPLES_PER_GROUP
        for problem in group[:shown_count]:
            print_message(f"{heading}: {problem}")
        others = group[shown_count:]
        unlisted_count = max(report.count_of(group[0].topic) - len(group), 0)
        if others:
            places = _list_places(others, unlisted_count)
            print_message(f"  And {len(others) + unlisted_count:,} more like this{places}.")
    if hidden_count := sum(map(len, list(groups.values())[MAX_PROBLEM_GROUPS_SHOWN:])):
        print_message(f"{heading}: and {hidden_count:,} more. {_SEE_JSON}")


def _list_places(problems: list[Problem], unlisted_count: int) -> str:
    """Return where the first few problems are, as the end of a sentence."""
    is_one_file = len({problem.place.file for problem in problems}) == 1
    places = [(is_one_file and problem.place.position) or str(problem.place) or problem.record for problem in problems]
    places = [place for place in places if place]
    if not places:
        return ""
    ending = " and others" if len(places) > _MAX_POSITIONS_LISTED or unlisted_count else ""
    return f": {'; '.join(places[:_MAX_POSITIONS_LISTED])}{ending}"
