"""Each publisher's layout, with made-up numbers, and then the real files."""

from datetime import date, datetime

import openpyxl
import pytest

from ccbs_xl import InputError
from ccbs_xl.ranges.fixings.reading import merge_histories, read_fixings
from tests.support.histories import download, grid, read
from tests.support.published import published

FIRST, SECOND = date(2021, 6, 11), date(2021, 6, 14)
# Rates so low that only the layout can tell that they are in percent.
LOW = {FIRST: 0.0003, SECOND: 0.0004}
NEW_YORK = "Effective Date,Rate Type,Rate (%),1st Percentile (%),Target Rate To (%),SOFR Index\n"
LAYOUTS = {
    "New York Fed": (
        NEW_YORK + "06/14/2021,EFFR,0.07,0.05,0.25,\n06/14/2021,SOFR,0.04,0.01,,\n06/14/2021,SOFRAI,,,,1.04\n"
        "06/11/2021,TGCR,0.02,0.01,,\n06/11/2021,SOFR,0.03,0.01,,",
        {"SOFR": LOW},
    ),
    "FRED": (
        "observation_date,SOFR,SOFR30DAYAVG,DEXUSAL,DEXJPUS\n2021-06-10,,,,\n2021-06-11,0.03,0.01,0.77,109.125\n"
        "2021-06-14,0.04,0.01,ND,",
        {"SOFR": LOW, "AUDUSD": {FIRST: 0.77}, "USDJPY": {FIRST: 109.125}},
    ),
    "FRED, older": ("DATE,SOFR\n2021-06-10,.\n2021-06-11,0.03\n2021-06-14,0.04", {"SOFR": LOW}),
    "RBA F1": (
        "F1 MONEY MARKET\n"
        "Title,Cash Rate Target,Interbank Overnight Cash Rate,Highest Interbank Overnight Cash Rate,"
        "Total Return Index\n"
        "Frequency,Daily,Daily,Daily,Daily\nUnits,Per cent,Per cent,Per cent,Index\n\n"
        "Publication date,15-Jun-2021,15-Jun-2021,15-Jun-2021,15-Jun-2021\n"
        "Series ID,FIRMMCRTD,FIRMMCRID,FIRMMCRIH,FIRMMCTRI\n11-Jun-2021,0.10,0.03,0.05,120.1\n"
        "14-Jun-2021,0.10,0.04\n15-Jun-2021,0.10",
        {"AONIA": LOW},
    ),
    "RBA F11": (
        "F11.1 EXCHANGE RATES\nTitle,A$1=USD,Trade-weighted Index,A$1=JPY,A$1=NZD\nUnits,USD,Index,JPY,NZD\n"
        "Series ID,FXRUSD,FXRTWI,FXRJY,FXRNZD\n11-Jun-2021,0.77,63.1,84.5,1.07\n"
        "14-Jun-2021,0.78,63.2,CLOSED,1.08",
        {
            "AUDUSD": {FIRST: 0.77, SECOND: 0.78},
            "AUDJPY": {FIRST: 84.5},
            "AUDNZD": {FIRST: 1.07, SECOND: 1.08},
        },
    ),
    "ECB": (
        "DATE,TIME PERIOD,Volume (EST.B.EU000A2X2A25.TT),Euro short-term rate (EST.B.EU000A2X2A25.WT)\n"
        "2021-06-11,11 Jun 2021,44001,0.03\n2021-06-14,14 Jun 2021,44002,0.04",
        {"ESTR": LOW},
    ),
    "ECB, long": (
        "KEY,FREQ,TIME_PERIOD,OBS_VALUE,OBS_STATUS\nEST.B.EU000A2X2A25.WT,B,2021-06-11,0.03,A\n"
        "EST.B.EU000A2X2A25.R25,B,2021-06-11,0.02,A\nEST.B.EU000A2X2A25.WT,B,2021-06-14,0.04,A",
        {"ESTR": LOW},
    ),
    "Bank of England": (
        "Date,Bank Rate [a] IUDBEDR,Daily Sterling overnight index average (SONIA) rate [a] [b] IUDSOIA\n"
        "14 Jun 21,0.1,0.04\n11 Jun 21,0.1,0.03",
        {"SONIA": LOW},
    ),
    "Bank of Japan": (
        "Series code,FM01'STRDCLUCON,FM01'STRDCLUCONH\n\nName of time-series,\"Call Rate, Uncollateralized "
        'Overnight, Average (Daily)","Call Rate, Uncollateralized Overnight, Highest (Daily)"\n'
        "2021/06/11,0.03,0.05\n2021/06/12,NA,NA\n2021/06/14,0.04,0.05",
        {"TONA": LOW},
    ),
    "Bank of Canada": (
        "NAME\nCORRA\n\nSERIES\nid,label,description\n"
        "AVG.INTWO,CORRA (%),Canadian Overnight Repo Rate Average\n"
        "CORRA_TOTAL_VOLUME,Volume,Volume\n\nOBSERVATIONS\n"
        "date,CORRA_TOTAL_VOLUME,AVG.INTWO,CORRA_RATE_AT_PERCENTILE_5\n"
        "2021-06-11,12000000000,0.0300,0.01\n2021-06-14,13000000000,0.0400,0.01",
        {"CORRA": LOW},
    ),
    "SIX": (
        "ISIN,CH0049613687,,CH0049613901,CH0100517157\nSYMBOL,SARON,,SCRON,SAION\n"
        "NAME,Swiss Average Rate ON,,Swiss Current Rate ON,SARON Index\nDate,Close,Fixing 12:00,Close,Close\n"
        "14.06.2021, 0.040000, 0.05, 0.06, 11000.1\n11.06.2021, 0.030000, 0.05, 0.06, 11000.2",
        {"SARON": LOW},
    ),
}
DATE_FORMS = ("%m/%d/%Y", "%Y-%m-%d", "%d-%b-%Y", "%d %b %Y", "%d %b %y", "%Y/%m/%d", "%d.%m.%Y")


def converted(text, serials=False):
    """A cell as a spreadsheet would take it in."""
    for form in DATE_FORMS:
        try:
            day = datetime.strptime(text, form)
        except ValueError:
            continue
        return float((day - datetime(1899, 12, 30)).days) if serials else day
    try:
        return float(text)
    except ValueError:
        return text or None


def sideways(rows):
    width = max(map(len, rows))
    return [[row[at] if at < len(row) else None for row in rows] for at in range(width)]


PASTES = {
    "text": grid,
    "cells": lambda text: [list(map(converted, row)) for row in grid(text)],
    "serials": lambda text: [[converted(cell, serials=True) for cell in row] for row in grid(text)],
    "a line a cell": lambda text: [[line] for line in text.splitlines()],
    "one cell": lambda text: text,
    "semicolons": lambda text: [[";".join(row)] for row in grid(text)],
    "sideways": lambda text: sideways(grid(text)),
    "framed": lambda text: [
        [None, "My rates", "as of", date(2021, 6, 15)],
        [],
        *([None, *row] for row in grid(text)),
        [],
        [None, "Source: made up"],
        *[[None] * 30] * 200,
    ],
}


@pytest.mark.parametrize("paste", PASTES)
@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layout_is_read_however_it_was_pasted(layout, paste):
    text, expected = LAYOUTS[layout]
    assert read(PASTES[paste](text)) == expected


def test_a_short_download_takes_its_publishers_order_of_day_and_month():
    assert read(grid(NEW_YORK + "06/04/2024,SOFR,5.31")) == {"SOFR": {date(2024, 6, 4): 0.0531}}
    six = "ISIN;CH0049613687\nDate;Close\n04.06.2024; 1,450000"
    assert read(six) == {"SARON": {date(2024, 6, 4): 0.0145}}
    with pytest.raises(InputError, match=r"row 2.*2024-04-06 or 2024-06-04"):
        read(grid("date,SOFR\n06/04/2024,0.0531"))


def test_american_dates_that_a_day_first_excel_half_converted_are_repaired():
    rows = [["date", "SOFR"], ["06/13/2024", 5.33], [date(2024, 12, 6), 5.32], [date(2024, 11, 6), 5.31]]
    rows.append(["05/31/2024", 5.3])
    assert list(read(rows)["SOFR"]) == [date(2024, 5, 31), *(date(2024, 6, day) for day in (11, 12, 13))]
    assert any(note.level == "warning" and "swapped" in note.message for note in read_fixings(rows, None)[1])


@pytest.mark.parametrize(
    "text",
    [
        NEW_YORK + "06/14/2021,SOFRAI,,,,1.04",
        "observation_date,SOFRINDEX\n2021-06-14,1.04",
        "observation_date,DEXUSAL_PCH\n2021-06-14,0.4",
        "date,30-Day Average SOFR\n2021-06-14,0.04",
        "date,3M Term SOFR\n2021-06-14,0.04",
        "date,Cash Rate Target\n2021-06-14,0.1",
        "date,CORRA.COMPOUNDED.INDEX\n2021-06-14,100.2",
        "Title,Interbank Overnight Cash Rate\nFrequency,Monthly\nSeries ID,FIRMMCRI\n30-Jun-2021,0.03",
    ],
)
def test_nothing_but_the_daily_rate_is_taken_for_it(text):
    with pytest.raises(InputError, match="download the rate itself"):
        read(grid(text))


def test_histories_side_by_side_keep_their_own_dates():
    rows = [["date", "SOFR", None, "date", "AONIA"], [45457.0, 5.31, None, 45460.0, 4.32]]
    assert read(rows) == {"SOFR": {date(2024, 6, 14): 0.0531}, "AONIA": {date(2024, 6, 17): 0.0432}}


def test_a_publication_date_is_not_the_fixings_date():
    rows = grid("Publication date,Effective date,SOFR\n2024-06-17,2024-06-14,5.31")
    assert read(rows) == {"SOFR": {date(2024, 6, 14): 0.0531}}


def test_a_title_names_a_lone_column_of_rates():
    assert read(grid("SONIA history\ndate,rate\n2024-06-14,5.2")) == {"SONIA": {date(2024, 6, 14): 0.052}}


def test_a_second_download_below_the_first_is_read_only_under_the_same_heading():
    first = "date,SOFR\n2024-06-14,5.31\n"
    assert len(read(grid(first + "date,SOFR\n2024-06-17,5.33"))["SOFR"]) == 2
    with pytest.raises(InputError, match="row 3"):
        read(grid(first + "date,SONIA\n2024-06-17,5.2"))


def test_a_row_of_units_and_a_total_are_no_fixings():
    rows = grid(
        "Effective Date,Rate Type,Rate\n,,%\n06/14/2021,SOFR,0.04\n06/11/2021,SOFR,0.03\nAverage,SOFR,0.035"
    )
    assert read(rows) == {"SOFR": LOW}


def test_a_download_of_another_rate_is_refused_by_name():
    with pytest.raises(InputError, match="rows of 'EFFR'"):
        read(grid(NEW_YORK + "06/14/2021,EFFR,0.07,0.05,0.25,"))


def test_decimal_commas_split_as_if_they_were_separators_are_refused():
    with pytest.raises(InputError, match="decimal commas"):
        read("date,SOFR\n2024-06-14,5,31\n2024-06-17,5,33")


# A line of each file, read by eye.
REAL = [
    ("nyfed_sofr.csv", "SOFR", date(2026, 4, 9), 0.0357),
    ("fred_SOFR_oldlayout.csv", "SOFR", date(2019, 8, 29), 0.0212),
    ("fred_DEXUSAL.csv", "AUDUSD", date(2024, 12, 31), 0.6185),
    ("rba_f1_2019_original.csv", "AONIA", date(2011, 1, 4), 0.0475),
    ("rba_f1_2026.csv", "AONIA", date(2026, 3, 4), 0.0385),
    ("ecb_estr.csv", "ESTR", date(2019, 10, 1), -0.00549),
    ("boe_sonia.csv", "SONIA", date(1997, 1, 2), 0.0594),
]


@pytest.mark.parametrize(("file", "series", "day", "value"), REAL)
def test_real_downloads_are_read_and_read_back(file, series, day, value):
    fixings = read(download(file))
    assert list(fixings) == [series, *["BBSW1M", "BBSW3M", "BBSW6M"] * file.startswith("rba")]
    assert fixings[series][day] == value
    merged = merge_histories([download(file)])
    assert merged[0] == ["date", series]
    assert read(merged) == {series: fixings[series]}
    assert read(merge_histories([download(file)], keep_all=True)) == fixings


@pytest.mark.filterwarnings("ignore:Workbook contains no default style")
def test_the_new_york_feds_workbook_agrees_with_its_csv_and_with_fred():
    sheet = openpyxl.load_workbook(published("nyfed_sofr.xlsx")).active
    merged = merge_histories(
        [download("nyfed_sofr.csv"), list(sheet.values), download("fred_SOFR_oldlayout.csv")]
    )
    assert read(merged) == read(download("nyfed_sofr.csv"))
    assert len(read(list(sheet.values))["SOFR"]) > 900


@pytest.mark.parametrize("file", ["nyfed_sofr_index.csv", "ecb_estr_index.csv", "boe_sonia_index.csv"])
def test_real_downloads_of_a_compounded_index_are_refused(file):
    with pytest.raises(InputError, match="download the rate itself"):
        read(download(file))


@pytest.mark.parametrize("length", [1, 20])
@pytest.mark.parametrize("file", ["nyfed_sofr.csv", "rba_f1_2026.csv", "ecb_estr.csv", "boe_sonia.csv"])
def test_no_stretch_of_a_real_history_is_misread_by_a_factor_of_100(file, length):
    (index, history), *_ = read(download(file)).items()
    days = list(history)
    for start in range(0, len(days), 20):
        stretch = {day: history[day] for day in days[start : start + length]}
        percent = [[day, round(100 * value, 6)] for day, value in stretch.items()]
        assert read([["date", index], *stretch.items()]) == {index: stretch}
        assert read([["date", f"{index} (%)"], *percent]) == {index: stretch}
        try:
            assert read([["date", index], *percent]) == {index: stretch}
        except InputError as error:
            assert f'"{index} (%)"' in str(error)
