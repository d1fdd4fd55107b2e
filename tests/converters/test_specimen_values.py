import datetime
from contextlib import suppress
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st
from rdflib import XSD

from converters.formats.specimens import dates, measures
from tests.support.publisher import DWC, texts


def column(convert, term, *cells, **options):
    return convert(
        f"catalogNumber;{term}\n" + "".join(f"n{number};{cell}\n" for number, cell in enumerate(cells)), **options
    )


@pytest.mark.parametrize(
    ("typed", "expected", "datatype"),
    [
        ("2018-00-00", "2018", XSD.gYear),
        ("2009-04-00", "2009-04", XSD.gYearMonth),
        ("May 1991", "1991-05", XSD.gYearMonth),
        ("5/1991", "1991-05", XSD.gYearMonth),
        *(
            (typed, "2006-04-21", XSD.date)
            for typed in (
                "21 April 2006",
                "April 21st, 2006",
                "21-Apr-2006",
                "21.IV.2006",
                "2006/4/21",
                "20060421",
                "38828",
                "21 de abril de 2006",
                "4/21/2006",
                "2006-04-21 00:00:00.0",
                "Fri Apr 21 00:00:00 CEST 2006",
            )
        ),
        ("2006-04-21T02:00Z", "2006-04-21T02:00:00Z", XSD.dateTime),
        *(
            (typed, "2006-04-21/2006-04-23", None)
            for typed in ("21-23 April 2006", "2006-04-21/23", "21 Apr 2006 to 23 Apr 2006", "21/04/2006 - 23/04/2006")
        ),
        ("May-June 1991", "1991-05/1991-06", None),
        ("1991-1992", "1991/1992", None),
    ],
)
def test_a_date_keeps_its_true_precision(convert, typed, expected, datatype):
    graph = column(convert, "eventDate", typed)
    date = graph.value(convert.uri("n0#event"), DWC.eventDate)
    assert (str(date), date.datatype) == (expected, datatype)
    assert texts(graph, None, DWC.verbatimEventDate) == {typed}


@pytest.mark.parametrize(
    ("typed", "reason"),
    [
        ("7/29/97", "century"),
        ("May 91", "century"),
        ("1991-02-30", "no such date"),
        ("7897", "count of days"),
        ("spring 1991", "not a date"),
        ("03/04/2005", "--date-order"),
    ],
)
def test_a_date_that_would_need_a_guess_stays_verbatim(convert, typed, reason):
    graph = column(convert, "eventDate", typed)
    assert (texts(graph, None, DWC.eventDate), texts(graph, None, DWC.verbatimEventDate)) == (set(), {typed})
    assert reason in convert.said


@pytest.mark.parametrize(
    ("other", "options", "expected"),
    [("25/12/2005", {}, "2005-04-03"), ("12/25/2005", {}, "2005-03-04"), ("", {"date_order": "dmy"}, "2005-04-03")],
)
def test_day_and_month_are_settled_by_the_column_or_the_option(convert, other, options, expected):
    assert texts(
        column(convert, "eventDate", "03/04/2005", other, **options), convert.uri("n0#event"), DWC.eventDate
    ) == {expected}


def test_a_year_and_a_month_do_not_become_a_day(convert):
    assert texts(column(convert, "year;month;day", "2014;7;", "2014;Jul;0"), None, DWC.eventDate) == {"2014-07"}


@pytest.mark.parametrize(
    ("typed", "expected"),
    [
        ("36.10", "36.10"),
        ("21.84 S", "-21.84"),
        ("41 42 22.5. N", "41.70625"),
        ("S 8°30′", "-8.5"),
        ("-0° 30' 0\"", "-0.5"),
        ("8,5", "8.5"),
        ("-3.5251E+01", "-35.251"),
    ],
)
def test_coordinates_are_read_in_decimal_or_degrees_and_minutes(convert, typed, expected):
    assert texts(column(convert, "Lat;Long", f"{typed};10"), None, DWC.decimalLatitude) == {expected}


@pytest.mark.parametrize("typed", ["95.1", "41 72 00 N", "79.3 W", "-8 N", "23.122'N"])
def test_a_doubtful_coordinate_stays_verbatim(convert, typed):
    graph = column(convert, "Lat;Long", f"{typed};10")
    assert (texts(graph, None, DWC.decimalLatitude), texts(graph, None, DWC.verbatimLatitude)) == (set(), {typed})


def test_a_number_whose_separator_is_doubtful_is_not_guessed(convert):
    graph = column(convert, "minimumElevationInMeters", "1,200", "250 m")
    assert texts(graph, None, DWC.minimumElevationInMeters) == {"250"}
    assert "thousands or decimals" in convert.said


@given(
    st.dates(datetime.date(1000, 1, 1), datetime.date(2999, 1, 1)),
    st.sampled_from(["%Y-%m-%d", "%d %B %Y", "%b %d, %Y", "%d.%m.%Y", "%Y%m%d"]),
)
def test_dates_round_trip(date, form):
    assert dates.iso_date(date.strftime(form), "dmy") == date.isoformat()


@given(st.integers(0, 179), st.integers(0, 59), st.integers(0, 59), st.sampled_from("EW"))
def test_coordinates_round_trip(degrees, minutes, seconds, side):
    read = Decimal(measures.decimal_degrees(f"{degrees}°{minutes}'{seconds}\"{side}", "Longitude"))
    assert round(read * 3600) == (degrees * 3600 + minutes * 60 + seconds) * (1 if side == "E" else -1)


@given(
    st.text(max_size=30)
    | st.lists(
        st.sampled_from([*"0123-/.,: °'NSTZ²٣", "12", "31", "2006", "0000", "May", "iv", " to "]), max_size=12
    ).map("".join)
)
def test_any_text_gives_a_value_or_a_reason(text):
    with suppress(dates.DateError):
        assert all(part[:4].isdigit() for part in dates.iso_date(text).split("/") if part)
    with suppress(ValueError):
        assert abs(Decimal(measures.decimal_degrees(text, "Latitude"))) <= 90
