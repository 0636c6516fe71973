"""Central banks' and vendors' files and names, from a range and from a file. Every figure is made up."""

from datetime import date

import pytest

from ccbs_xl import InputError
from ccbs_xl.functions import CCBS_FIXINGS
from ccbs_xl.market.exchange_rates import traded_range
from ccbs_xl.market.indices import FIXED_INDICES
from ccbs_xl.market.published import published_table
from ccbs_xl.market.timeline import clock_for
from ccbs_xl.ranges.fixings.reading import read_fixings
from ccbs_xl.ranges.fixings.series_names import read_heading
from ccbs_xl.workbook.data_files.entering import entered_table
from ccbs_xl.workbook.data_files.files import read_data
from tests.support.histories import grid, read, table, usd_aud
from tests.support.sheets import refusal, said

FRI, MON = date(2021, 6, 11), date(2021, 6, 14)
# So low that only the layout can tell that they are in percent.
LOW = {FRI: 0.0003, MON: 0.0004}
CANADA = (
    '"TERMS AND CONDITIONS"\n"Made up"\n\n"NAME"\n"CORRA"\n\n"DESCRIPTION"\n"Made up"\n\n"LINK"\n"None"\n\n'
    '"SERIES"\n"id","label","description"\n'
    + '"AVG.INTWO","CORRA (%)","The rate"\n' * 11
    + '\n"OBSERVATIONS"\n'
)
JAPAN = (
    "{}\n2021/06/15 15:00\n,{},{}\n{},FM01'STRDCLUCON,FM01'STRDCLUCV\n{},{},100 million yen\n"
    "{},1998/01/05,2016/04/18\n{},2021/06/14,2021/06/14\n{},2021/06/15,2021/06/15\n"
    "2021/06/11,0.03,91234\n2021/06/12,NA,NA\n2021/06/14,0.04,92345"
)
ECB = (
    "Date,USD,JPY,BGN,CYP,GBP,CHF,AUD,\n2021-06-14,1.2,132,1.9558,N/A,0.86,N/A,1.6,\n"
    "2021-06-11,1.25,133.5,1.9558,N/A,0.85,1.09,1.5625,"
)
FILES = {
    "Bank of Canada": (
        CANADA + "date,AVG.INTWO,CORRA_TOTAL_VOLUME,CORRA_NUMBER_OF_SUBMITTERS,CORRA_RATE_AT_TRIM,STATUS\n"
        "2021-06-11,0.0300,12000000000,15,0.01,Published\n2021-06-14,0.0400,13000000000,14,0.02,Published",
        {"CORRA": LOW},
    ),
    "Bank of Canada, exchange rates": (
        CANADA + "date,FXAUDCAD,FXBRLCAD,FXJPYCAD,FXUSDCAD\n2021-06-11,0.9350,0.2370,0.01108,1.2150",
        {"AUDCAD": {FRI: 0.935}, "JPYCAD": {FRI: 0.01108}, "USDCAD": {FRI: 1.215}},
    ),
    "Bank of Japan": (
        JAPAN.format(
            *("Main Time-series Statistics", "Call Rates (Daily)", "Call Volume", "Series code", "Unit"),
            *("percent per annum", "Start of the time-series", "End of the time-series", "Last update"),
        ),
        {"TONA": LOW},
    ),
    "Bank of Japan, in Japanese": (
        JAPAN.format(
            *("主要時系列統計データ表", "コールレート", "出来高", "データコード", "単位"),
            *("年％", "収録開始期", "収録終了期", "最終更新日"),
        ),
        {"TONA": LOW},
    ),
    "Bank of Japan, long": (
        "STATUS,200\nDATE,2021-06-15T11:58:10.596+09:00\nPARAMETER,DB,FM01\nNEXTPOSITION,\n"
        "SERIES_CODE,NAME_OF_TIME_SERIES,UNIT,FREQUENCY,LAST_UPDATE,SURVEY_DATES,VALUES\n"
        "STRDCLUCON,Call,percent,DAILY,20210615,20210611,0.03\n"
        "STRDCLUCON,Call,percent,DAILY,20210615,20210612,null\n"
        "STRDCLUCON,Call,percent,DAILY,20210615,20210614,0.04",
        {"TONA": LOW},
    ),
    "SIX": (
        "Date;Swiss Average Rate ON;Fixing 12:00;Swiss Current Rate ON;SARON Index\n02.06.2023;;;; 10812.17\n"
        "01.06.2023; 1.41;;; 10811.7\n03.01.2005; 0.11; 0.2; 0.2; 10700.1\n01.07.1999; 2.4;;; 10001",
        {"SARON": {date(1999, 7, 1): 0.024, date(2005, 1, 3): 0.0011, date(2023, 6, 1): 0.0141}},
    ),
    "Swiss National Bank": (
        '"CubeId";"snbgwdzid"\n"PublishingDate";"2021-06-15 10:00"\n\n"Date";"D0";"Value"\n'
        '"2021-06-11";"LZ";"0.25"\n"2021-06-11";"SARON";"0.03"\n"2021-06-14";"SARON";"0.04"',
        {"SARON": LOW},
    ),
    "Swiss National Bank, repo rates": (
        "CubeId;zirepo\n\nDate;D0;Value\n2021-06-11;H0;0.03\n2021-06-11;H1;0.05\n2021-06-14;H0;0.04",
        {"SARON": LOW},
    ),
    "ECB, reference rates": (
        ECB,
        {
            "EURUSD": {FRI: 1.25, MON: 1.2},
            "EURJPY": {FRI: 133.5, MON: 132},
            "EURGBP": {FRI: 0.85, MON: 0.86},
            "EURCHF": {FRI: 1.09},
            "EURAUD": {FRI: 1.5625, MON: 1.6},
        },
    ),
    "ECB, rearranged": (
        "Date,GBP,USD,Comment\n2021-06-14,0.86,1.2,checked\n2021-06-11,0.85,1.25\nTotal,1.71,2.45",
        {"EURUSD": {FRI: 1.25, MON: 1.2}, "EURGBP": {FRI: 0.85, MON: 0.86}},
    ),
    "ECB, long": (
        "KEY,FREQ,CURRENCY,TIME_PERIOD,OBS_VALUE,DECIMALS\nEXR.D.USD.EUR.SP00.A,D,USD,2021-06-11,1.25,4\n"
        "EXR.D.AUD.EUR.SP00.A,D,AUD,2021-06-11,1.5625,4",
        {"EURUSD": {FRI: 1.25}, "EURAUD": {FRI: 1.5625}},
    ),
    "ECB, older": (
        "Data Source in SDW: made up\n,EXR.D.USD.EUR.SP00.A\n,ECB reference exchange rate of the US dollar\n"
        "Collection:,Average of observations\nPeriod\\Unit:,[US dollar ]\n2021-06-14,-\n2021-06-11,1.25",
        {"EURUSD": {FRI: 1.25}},
    ),
    "Federal Reserve H.10": (
        "Series Description,Australian Dollar,Brazilian Real,Japanese Yen\nUnit:,Currency,Currency,Currency\n"
        "Multiplier:,1,1,1\nCurrency:,USD,BRL,JPY\n"
        "Unique Identifier: ,H10/H10/RXI$US_N.B.AL,H10/H10/RXI_N.B.BZ,H10/H10/RXI_N.B.JA\n"
        "Time Period,RXI$US_N.B.AL,RXI_N.B.BZ,RXI_N.B.JA\n2021-06-11,0.77,5.1,109.5\n2021-06-14,ND,ND,ND",
        {"AUDUSD": {FRI: 0.77}, "USDJPY": {FRI: 109.5}},
    ),
    "Bank of England": (
        'Date,"Spot exchange rate, US $ into Sterling [a] XUDLUSS",XUDLADD,XUDLSKS\n11 Jun 21,1.41,1.3,11.7',
        {"GBPUSD": {FRI: 1.41}, "USDAUD": {FRI: 1.3}},
    ),
    "RBNZ B1": (
        ",TWI,Exchange rates (quoted per NZ$),Exchange rates (quoted per NZ$)\n"
        ",17 currency basket,United States dollar,European euro\nNotes\nUnit,Index,NZD/USD,NZD/EUR\n"
        "Series Id,EXRT.DS41.NZB17,EXR.DS11.D06,EXR.DS11.D03\n2021-06-11,74.1,0.72,0.59",
        {"NZDUSD": {FRI: 0.72}, "NZDEUR": {FRI: 0.59}},
    ),
    "RBNZ B2": (
        ",Cash rate,Cash rate,Bank bill yields\n,OCR,Overnight interbank cash rate,90 days\n"
        "Unit,%pa,%pa,%pa\nSeries Id,INM.DP1.N,INM.DN.NZK,INM.DB03.NZZV\n2021-06-11,0.25,0.22,0.32",
        {"NZIONA": {FRI: 0.0025}, "BKBM3M": {FRI: 0.0032}},
    ),
    "tenors under a title": (
        "ASX BBSW 10 day history\nDate,1 MONTH,3 MONTH\n14/06/2024,4.2950,4.3711",
        {"BBSW1M": {date(2024, 6, 14): 0.04295}, "BBSW3M": {date(2024, 6, 14): 0.043711}},
    ),
    "Bloomberg, side by side": (
        "SOFRRATE Index,,,AUDUSD Curncy\nDate,PX_LAST,,Date,PX_LAST\n2021-06-11,0.03,,2021-06-14,0.77\n"
        "2021-06-14,0.04",
        {"SOFR": LOW, "AUDUSD": {MON: 0.77}},
    ),
    "Bloomberg, one column of dates": (
        "Start Date,2021-06-11\nEnd Date,2021-06-14\n\n,SOFRRATE Index,RBACOR Index\n,Last Price,Last Price\n"
        "Dates,PX_LAST,PX_LAST\n2021-06-11,0.03,0.03\n2021-06-14,0.04,0.04",
        {"SOFR": LOW, "AONIA": LOW},
    ),
    "Bloomberg, one security": (
        "Security,SONIO/N Index\nStart Date,2021-06-11\nEnd Date,2021-06-14\nPeriod,D\nCurrency,GBP\n\n"
        "Date,PX_LAST\n2021-06-14,0.04\n2021-06-11,0.03",
        {"SONIA": LOW},
    ),
    "semicolons and three decimals": ("Datum;ESTR\n13.06.2025;1,931", {"ESTR": {date(2025, 6, 13): 0.01931}}),
}


@pytest.mark.parametrize("publisher", FILES)
def test_a_download_is_read_from_a_range_and_from_a_file_and_merges_whole(publisher, tmp_path):
    text, expected = FILES[publisher]
    assert read(text) == expected
    for encoding in ("utf-8-sig", "cp932"):
        (tmp_path / "rates.csv").write_text(text, encoding=encoding)
        cells = entered_table(read_data(tmp_path / "rates.csv", "fixings"))
        assert cells[0][0] == grid(text, ";" if ";" in text else ",")[0][0] or not cells[0][0]
        assert read(cells) == expected
    merged = CCBS_FIXINGS(cells, all_series=True)
    assert merged[0][0] == "date" and read(merged) == expected


@pytest.mark.parametrize(
    ("series", "headings"),
    {
        "SOFR": ["SOFRRATE Index", "USDSOFR=", "NY Fed SOFR", "USD-SOFR", "SOFR PX_LAST"],
        "AONIA": ["RBACOR Index", "RBA Cash Rate", "Overnight cash rate (%)", "AUD-AONIA"],
        "ESTR": ["ESTRON Index", "EUROSTR=", "ECB €STR"],
        "SONIA": ["SONIO/N Index", "SONIAOSR="],
        "TONA": ["MUTKCALM Index", "JPONMU=RR", "Uncollateralised overnight call rate", "BoJ call rate"],
        "CORRA": ["CAONREPO Index", "CORRA="],
        "SARON": ["SRFXON3 Index", "/SARON.S"],
        "NZIONA": ["NZOCRS Index", "OCR", "Official Cash Rate (OCR)", "RBNZ OCR"],
        "BBSW3M": ["BBSW3M Index", "ASX BBSW 3M Mid"],
        "EURIBOR6M": ["EUR006M Index", "EURIBOR6MD=", "EMMI Euribor 6 months"],
        "BKBM3M": ["NFIX3FRA Index"],
        "AUDUSD": ["AUDUSD Curncy", "AUDUSD BGN Curncy", "AUD Curncy", "AUD=", "AUDUSD=X", "AUD/USD Mid"],
        "USDJPY": ["JPY Curncy", "JPY=", "FM08'FXERD04"],
        "EURAUD": ["EURAUD Curncy", "EUR/AUD=", "EURAUD=R"],
        # Yahoo's AUD=X is the other way up from AUD=, and the rest are not the day's rate.
        "": ["AUD=X", "AUD", "SOFRINDX Index", "SOFR Index", "AUD1M Curncy", "AUDUSD high", "RBACOR change"],
    }.items(),
)
def test_vendors_tickers_and_usual_names(series, headings):
    assert [read_heading(heading).series for heading in headings] == [series] * len(headings)


def test_every_code_and_ticker_names_one_series_that_exists():
    names = published_table("names")
    for series, codes in (*names["codes"].items(), *names["tickers"].items()):
        assert series in FIXED_INDICES or traded_range(series)
        assert {read_heading(code)[:2] for code in codes} == {(series, True)}


@pytest.mark.parametrize(
    "text",
    [
        "Date,USD,JPY\n2021-06-11,0.77,84.5",
        "Date,USD,JPY,EUR\n2021-06-11,1.41,154.4,1.16",
        "Date,USD,AUD\n2021-06-11,1.41,1.83",
        "Date,USD\n2021-06-11,1.21",
    ],
)
def test_currencies_alone_are_refused_unless_they_are_the_ecbs(text):
    assert "found 'USD'" in refusal(read, text)


@pytest.mark.parametrize(
    ("text", "fields", "expected"),
    [
        (ECB, {}, 1.2 / 1.6),
        (ECB, {"domestic": "AUD", "foreign": "JPY", "fx": 0.012}, 1.6 / 132),
        ("DATE,XUDLUSS,XUDLADS\n14 Jun 2021,1.41,1.88", {}, 1.41 / 1.88),
        ("date,EURUSD,EURAUD,USDAUD\n2021-06-14,1.2,1.6,1.25", {}, 0.8),
    ],
)
def test_a_pair_with_no_history_is_crossed_from_two_that_share_a_currency(text, fields, expected):
    model = usd_aud(MON, **{"fx": 0.76} | fields)
    fixings, notes = read_fixings(text, model)
    clock = clock_for(model, fixings)
    assert clock.fx[clock.today] == pytest.approx(expected, rel=1e-14)
    assert ("is crossed" in said(notes, "info")) == ("USDAUD" not in text)


@pytest.mark.parametrize(
    ("index", "history"),
    [
        ("SARON", {1999: 2.4, 2005: 0.05, 2012: -0.01, 2016: -0.73, 2023: 1.41}),
        ("TONA", {1998: 0.45, 2003: 0.001, 2007: 0.51, 2008: 0.1, 2020: -0.05, 2025: 0.477}),
        ("TONA", {2012: 0.08, 2020: -0.05, 2024: 0.227}),
        ("SONIA", {1997: 5.94, 2012: 0.1, 2020: 0.05, 2024: 4.95}),
        ("EURIBOR3M", {2008: 4.9, 2014: 0.082, 2015: 0.001, 2019: -0.44, 2023: 3.8}),
    ],
)
def test_a_history_through_years_near_zero_is_all_percent(index, history):
    rows = [["date", index], *([date(year, 9, 2), rate] for year, rate in history.items())]
    assert list(read(rows)[index].values()) == pytest.approx([rate / 100 for rate in history.values()])


def test_a_hundredfold_move_overnight_is_a_mixture_even_in_years_of_dips():
    assert "mixed" in refusal(read, table("SONIA", date(2014, 9, 1), [0.43, 0.0043]))


@pytest.mark.parametrize(("index", "year", "rate"), [("SARON", 2024, 0.012), ("SONIA", 2019, 0.007)])
def test_a_decimal_from_years_that_were_not_near_zero_is_still_a_mixture(index, year, rate):
    assert "mixed" in refusal(read, [["date", index], [date(2023, 9, 1), 1.7], [date(year, 9, 2), rate]])


@pytest.mark.parametrize(
    ("text", "lost"),
    [
        ("date,SOFR,Aussie o/n\n2025-06-13,4.3,3.85", "'Aussie o/n'"),
        ("date,SOFRRATE Index,FEDL01 Index\n2025-06-13,4.3,4.33", "'FEDL01 Index'"),
        ("date,SOFR,Published rate (last update)\n2025-06-13,4.3,3.85", "'Published rate (last update)'"),
        ("date,AONIA,SOFR Index\n2025-06-13,3.85,4.3", "'SOFR Index'"),
        ("date,SOFR,\n2025-06-13,4.3,3.85", "'(no heading)'"),
        ("date,index,rate\n2025-06-13,SOFR,4.3\n2025-06-13,Aussie,3.85", "rows of 'Aussie'"),
        ("date,AONIA,Cash rate\n2025-06-13,3.84,3.85", "'Cash rate'"),
    ],
)
def test_a_column_of_rates_is_never_dropped_without_a_word(text, lost):
    assert f"{lost} is not used" in said(read_fixings(text, None)[1], "warning")
    merged = CCBS_FIXINGS(table("AUDUSD", MON, [0.77]), text)
    assert merged[0][0] == f"date; not used: {lost}" and len(merged[0]) == 3
    assert CCBS_FIXINGS(merged) == merged
    assert f"the merge left out {lost}" in said(read_fixings(merged, None)[1], "warning")


@pytest.mark.parametrize(("title", "label"), [("BBSY", "3M"), ("BBSW swaps", "6M"), ("BBSW", "3M OIS")])
def test_a_title_names_a_tenor_only_of_the_term_rate_itself(title, label):
    assert f"found '{label}'" in refusal(read, f"{title}\ndate,{label}\n2025-06-13,3.85")


def test_notes_and_counts_beside_a_rate_draw_no_warning():
    text = "date,SOFR,days,comment,Volume\n2025-06-13,4.3,3,checked,2.5"
    assert CCBS_FIXINGS(text)[0] == ["date", "SOFR"] and not said(read_fixings(text, None)[1], "warning")


def test_a_merge_names_a_publishers_series_that_it_left_out_for_a_fault():
    merged = CCBS_FIXINGS([["Series ID", "FIRMMCRID", "FIRMMBAB90D"], [MON, 0.03, "tba"]], all_series=True)
    assert merged[0] == ["date; not used: BBSW3M, which has a fault", "AONIA"]


def test_a_split_number_is_still_found_under_a_late_header(tmp_path):
    (tmp_path / "rates.csv").write_text(CANADA + "date,AVG.INTWO,A,B\n2021-06-11,0,25,7,8\n")
    with pytest.raises(InputError, match="row 29 has more cells"):
        read_data(tmp_path / "rates.csv", "fixings")
