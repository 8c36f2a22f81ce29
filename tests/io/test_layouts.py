"""Each reader's layouts, the faults that belong to them, and the public files."""

import datetime
import io
import re

import numpy as np
import pandas as pd
import pytest

import plantcap_lite as pc
from plantcap_lite.io import read_compositions, read_counts, read_histories, read_surveys, template
from plantcap_lite.plant import Survey
from tests.io.dialects import assert_same, workbook

PAPER = """Table 4: the S-Night data
\tChicago\tNew Orleans\tPhoenix\tNew York\tLos Angeles\tTotal
Plants $(M)$\t13\t58\t26\t94\t25\t216
Interviewed (M^i)\t2\t41\t18\t40\t16\t117
Yes (M^y)\t0\t6\t3\t19\t1\t29
Maybe (M^m)\t5\t5\t1\t13\t2\t26
No (M^n)\t6\t6\t4\t22\t6\t44
Census (Y)\t11\t109\t104\t1,240\t217\t1,681"""


def test_cities_as_columns(saved):
    assert_same(read_surveys(saved(PAPER)), pc.datasets.s_night())
    two_lines = "\t\tNew\t\tNew\tLos\t\n" + re.sub("New |Los ", "", PAPER.split("\n", 1)[1])
    assert_same(read_surveys(saved(two_lines)), pc.datasets.s_night())
    frame = pd.read_csv(io.StringIO(PAPER), sep="\t", skiprows=1, index_col=0)
    assert_same(read_surveys(frame), pc.datasets.s_night())


def test_cities_as_columns_with_other_rows_and_notes(saved):
    path = saved("What,A,Notes / Teams,4, / Census,50,wet / Yes,3, / Maybe,2, / No,1,")
    assert read_surveys(path) == {"A": Survey(50, 3, 2, 1)}


def test_a_class_sheet_with_columns_of_its_own(saved):
    path = saved(
        "Group,Students,Census,Interviewed,Yes,Maybe,No,Plants,Our guess,Note,Note, / "
        '1,"Pat, Sam",61,,9,3,4,16,about 70,"spilt some,\nrecounted",, / '
        "2,Kim,55,,8,4,4,16,80.5,1,5,?"
    )
    assert read_surveys(path) == {"1": Survey(61, 9, 3, 4), "2": Survey(55, 8, 4, 4)}


def test_a_log_with_its_totals_in_each_place(saved):
    expected = {"A": Survey(50, 1, 1, 0, identified=1), "B": Survey(40, 0, 0, 1, identified=0)}
    once = "site,answer,census / A,Interviewed,50 / B,N,40 / A,yes, / A,not sure,"
    assert read_surveys(saved(once)) == expected
    log = saved("city,identified,answer / A,yes, / B,no,no / A,no,yes / A,no,maybe")
    for census in ({"A": 50, "B": 40}, saved("City;Census / B;40 / A;50 / Total;90", "totals.csv")):
        assert read_surveys(log, census) == expected
    for census, message in (
        (50, "no census for 'B'"),
        ({"A": 5, "B": 4, "C": 3}, "'C' has a census"),
    ):
        with pytest.raises(pc.InputError, match=message):
            read_surveys(log, census)
    assert read_surveys(saved("answer / yes / no / yes"), 30) == {"1": Survey(30, 2, 0, 1)}


def test_long_templates_read_as_pandas_reads_them_and_wide_ones_agree():
    for name, read in ("counts", read_counts), ("compositions", read_compositions):
        assert_same(read(template(name)), pd.read_csv(template(name)))
        assert_same(read(template(f"{name}_wide")), pd.read_csv(template(name)))


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ("Plot,count2,count1 / A,5,-", [["A", 1, 1, -1], ["A", 1, 2, 5]]),
        ("site,1,2 / A,4,5", [["A", 1, 1, 4], ["A", 1, 2, 5]]),
        ("pond,2003,2005 / A,4,5 / Total,4,5", [["A", 2003, 1, 4], ["A", 2005, 1, 5]]),
        ("y.1,y.2 / 4,5", [[1, 1, 1, 4], [1, 1, 2, 5]]),
        ("site,period1,period2 / 7,4,5", [[7, 1, 1, 4], [7, 2, 1, 5]]),
        ("site,year,v1,v2 / A,2003,4,5", [["A", 2003, 1, 4], ["A", 2003, 2, 5]]),
        (
            "site,y.2003.2,y.2004.1,t.2003,t.2004 / A,4,5,8,9",
            [["A", 2003, 2, 4, 8], ["A", 2004, 1, 5, 9]],
        ),
        (
            "site,year,count,x,y / A,2003,4,1900,2000 / NA,2003,5,7,8",
            [["A", 2003, 1, 4, 1900, 2000], ["NA", 2003, 1, 5, 7, 8]],
        ),
        (
            "site,date,count / A,1 May,4 / A,8 May,5",
            [["A", 1, 1, 4, "1 May"], ["A", 1, 2, 5, "8 May"]],
        ),
        ("site,count,wind / 01,4,none / 1,5,NA", [["01", 1, 1, 4, "none"], ["1", 1, 1, 5, -1]]),
        ("route,year,Stop1 / 7,2003,4 / 8,2003,5", [["7-1", 2003, 1, 4], ["8-1", 2003, 1, 5]]),
    ],
)
def test_layouts_of_counts(text, rows, saved):
    assert read_counts(saved(text)).astype(object).fillna(-1).to_numpy().tolist() == rows


@pytest.mark.parametrize(
    "content",
    [
        "0 1 1 / 0 1 1 / 1 0 1",
        "Bats of the forest, wood 1 / 0 1 1 / 0 1 1 / 1 0 1",
        "Bats,, / 0,1,1 / 0,1,1 / 1,0,1",
        "1,0,1,1 / 2,0,1,1 / 3,1,0,1",
        "101,0,1,1 / 110,0,1,1 / 111,1,0,1",
        "a,0,1,1 / b,0,1,1 / c,1,0,1",
        "1,2,3 / 0,1,1 / 0,1,1 / 1,0,1",
        "bat,2009,2010,2011,total / 7,0,1,1,2 / 8,0,1,1,2 / 9,1,0,1,2",
        "May,June,July / no,yes,yes / no,yes,yes / yes,no,yes",
        "sex,t1,t10,t2,mass / 1,0,1,1,9.5 / 0,0,1,1,8 / 1,1,1,0,7",
        "t1,t2,t3,freq / 0,1,1,2 / 1,1,1,0 / 1,0,1,1",
        "011 / 011 / 101",
        "011 2 / 101 1",
        "011,2 / 101,1",
        "a;011 / b;011 / c;101",
        "ch / '011 / '011 / =\"101\"",
        "Capture history,N / 011,2 / 101,1",
        "seen,tag / 011,10 / 011,11 / 101,100",
        "/* a; b\n c */ 011 2; 101 /* d */ 1 ;",
        "011 2 0; / 101 0 1;",
        "011 2 12.5; / 101 1 11;",
        "/* 2 groups */ 011 1 1 30; / 101 0 1 31;",
        workbook({"A": "000"}, s=[["history", "frequency"], [11, 2], [101, 1]]),
        workbook(s=[[0, 1, 1], [False, True, True], [1, 0, 1]]),
    ],
    ids=lambda content: content if isinstance(content, str) else "workbook",
)
def test_layouts_of_histories(content, saved):
    assert np.asarray(read_histories(saved(content))).tolist() == [[0, 1, 1], [0, 1, 1], [1, 0, 1]]


def test_a_dataframe_of_histories_keeps_its_first_animal():
    for text in "0,1,1\n1,0,1", "0,1,0,0\n1,0,1,1":
        frame = pd.read_csv(io.StringIO(text), header=None)
        assert np.array_equal(read_histories(frame), frame)
        assert np.array_equal(read_histories(read_histories(frame)), frame)
        with pytest.raises(pc.InputError, match="header=None"):
            read_histories(pd.read_csv(io.StringIO(text)))


def test_groups_in_a_mark_file(saved):
    path = saved("011 3 2; / 101 4 0;", "data.inp")
    with pytest.warns(UserWarning, match="read as 2 groups"):
        assert len(read_histories(path)) == 9
    assert len(read_histories(path, groups=1)) == 7
    assert read_histories(path, groups=["m", "f"]).loc["f"].to_numpy().tolist() == [[0, 1, 1]] * 2
    with pytest.raises(pc.InputError, match="groups gives 3"):
        read_histories(path, groups=3)


LONG = "week,group,proportion,se,sample_size,weight"


@pytest.mark.parametrize(
    "content",
    [
        "Stat week,Stock,Percent,SD,n,Weight / 1,a,30.7,4,50,2 / 1,b,69.3,4,, / 1,Total,100,,,",
        f"{LONG} / 1,a,30.7%,4%,50,2 / 1,b,69.3 %,4%,50,2",
        "week,group,proportion,se (%),n,weight / 1,a,.307,4,50,2 / 1,b,.693,4,50,2",
        "week,n,weight,a (%),SE,b (%),SE,total / 1,50,2,30.7,4,69.3,4,100",
        "week,n,weight,p_a,p_b,se_b,se_a,note / 1,50,2,0.307,0.693,0.04,0.04,wet",
        workbook(
            {"C": "0%"},
            s=[LONG.split(","), *([1, g, p, 0.04, 50, 2] for g, p in [("a", 0.307), ("b", 0.693)])],
        ),
    ],
    ids=range(6),
)
def test_layouts_of_compositions(content, saved):
    rows = read_compositions(saved(content)).to_numpy().tolist()
    assert rows == [[1, "a", 0.307, 0.04, 50, 2], [1, "b", 0.693, 0.04, 50, 2]]


def test_dated_weeks_and_a_week_with_no_sample(saved):
    days = [datetime.datetime(2020, 7, day) for day in (8, 1)]
    rows = [["week", "n", "weight", "a", "a_se", "b", "b_se"], [days[0], 9, 1, 0.5, 0, 0.5, 0]]
    table = read_compositions(saved(workbook(s=[*rows, [days[1], 0, 0]])))
    assert table["week"].tolist()[::2] == days
    assert table["proportion"].isna().tolist() == [False, False, True, True]


TOTALS = "site,census,identified,yes,maybe,no"
FAULTS = {
    read_surveys: [
        (f"{TOTALS},plants / A,50,4,3,2,1,6", "row 2, column 'plants'.*expected 10"),
        (PAPER.replace("\t94", "\t95"), "row 'Plants.*column 'New York'.*expected 94"),
        (f"{TOTALS} / A,5,4,3,2,1", "row 2: census is 5, below"),
        (f"{TOTALS} / A,50,4,3,2,1 / B,50,,3,2,1", "row 3, column 'identified'.*never taken for 0"),
        (f"{TOTALS} / A,50,4,3,2,1 / A,50,4,3,2,1", "row 3, column 'site'.*duplicate of row 2"),
        ("site,census,idnetified,yes,maybe,no / A,50,4,3,2,1", "if this means 'identified'"),
        (f"{TOTALS} / A,50,4,3,2,1 / B,9,1,1,1,1 / City,59,5,4,3,2", "row 4.*sum of the others"),
        ("site,census,yes,no / A,50,3,1", "there is no column 'maybe'"),
        ("site,answer,census / A,yes,9 / A,,9", "row 3, column 'answer': the cell is empty"),
        ("site,answer,census / A,yes,9 / A,no,8", "row 3, column 'census'.*expected 9"),
        ("site,answer,census / A,yes,9 / A.,no,9", "expected the spelling 'A'"),
        ("site,answer,census,plants / A,yes,9,2", "should have 2 plants"),
        ("site,plant,answer,census / A,1,yes,9 / A,1,no,9", "row 3, column 'plant'.*duplicate"),
        ("site,identified,answer,census / A,yes,no,9", "this plant was identified"),
        ("site,answer / A,yes", "no census for 'A'"),
    ],
    read_counts: [
        ("site,count / A,-1", "row 2, column 'count': the cell is '-1'"),
        ("site,y.1,y.2 / A,1,2.5", "row 2, column 'y.2': the cell is '2.5'"),
        ("site,y.1,y.2 / A,1,2 / B,1", "row 3, column 'y.2': the row ends"),
        ("site,count / A,NA", "every count is missing"),
        ("site,count / A,1 / A,2", "row 3.*duplicate of row 2"),
        ("site,count / 1,1 / NA,2", "row 3, column 'site'"),
        ("site,period,count / A,spring,1", "column 'period'.*expected a whole"),
        ("site,date,count / A,2003-05-01,1 / A,2004-05-01,2", "span several years"),
        ("site,count,elev / A,1,5 / B,1,6 / C,1,7m", "row 4, column 'elev': the cell is '7m'"),
        ("site,count,elev / A,1,-9999", "or NA if it is missing"),
        ("site;count;elev / A;1;0,5 / B;1;0.5", "row 3.*the same decimal mark"),
        ("site,y.1,y.2,wind.1,wind.2 / A,1,2,3,calm", "column 'wind.2': the cell is 'calm'"),
        ("site,y.1,y.2,count3 / A,1,2,3", "both look like counts"),
        ("site,count,count2 / A,1,2", "other columns give 'count'"),
        ("site,y.1,y.2 / A,10,20 / B,30,5 / Route,40,25", "row 4: this is the sum"),
        ("site,y.1,y.1 / A,1,2", "two columns have this name"),
        ("site,2003,2004,2004b / A,1,2,3", "column '2004b': this looks like a count"),
        ("site,count1,count2,cuont3 / A,1,2,3", "column 'cuont3': this may be a misspelt count"),
        ("site,y.1,u.2,y.3 / A,1,2,3", "column 'u.2': this may be a misspelt count"),
        ("site,y.1,y.2, / A,1,2,3", "column 4: these numbers have no header"),
        ("year,AOU,Stop1,Stop2 / 2003,7610,1,2 / 2004,7550,1,2", "row 3.*one species"),
    ],
    read_histories: [
        ("history / 11 / 1001 / 101", "row 2, column 'history'.*drops leading zeros"),
        ("1,3 / 11,2 / 1001,1 / 101,4", "row 1, column 1.*drops leading zeros"),
        ("1.01E+17 / 1.1E+17", "row 1.*rounds long numbers"),
        (workbook(s=[["ch"], [11], [10]]), "row 2.*stored as a number"),
        ("0x11 / 0011 / 0101", "row 1, column 1: the cell is '0x11'"),
        ("0,2,1,1 / 0,1,1,0 / 1,0,1,0", "row 1, column 2: the cell is '2'"),
        ("0,1,1 / 2,1,0 / 1,0,1 / 1,1,1", "row 2, column 1: the cell is '2'"),
        ("t1,t2,t3 / 1,,1", "row 2, column 't2'.*never taken for 0"),
        ("0,,1,1 / 1,,0,1", "column 3: the column before this is empty"),
        ("0 1 1 / 0 1 / 1 0 1", "row 2: there are 2 cells"),
        ("id,t1,t2 / a,1,0 / a,0,1", "row 3, column 'id'.*duplicate"),
        ("t1,t2,treated / 1,0,1 / 0,1,0", "column 'treated': this may be an occasion"),
        ("y1,y2,effort1,effort2 / 1,0,1,1", "two sets of columns"),
        ("id,t1,t2,n / a,1,1,2 / b,0,1,1", "column 'n':.*if this counts animals"),
        ("ch,males,females / 011,3,2 / 101,1,4", "column 'males':.*if this counts animals"),
        ("ch,freq / 011,NA", "row 2, column 'freq'.*never taken for 0"),
        ("ch,freq / 011,0", "every frequency is 0"),
        ("/* a\nb */ / 011 1; / 101 -2.5;", "row 4.*expected a whole number"),
        ("011 1; / 1.1 1;", "row 2, column 'history'.*only of 0 and 1"),
        ("011 1; / 101 1 / 110 1;", "row 2.*closing semicolon"),
        ("011 1; / 101 1", "row 2.*closing semicolon"),
        ("011 1; / /* a / 101 1; / /* b */ 110 1;", "row 2: a comment is opened"),
        ("011 1 0 23; / 101 0 1 25;", "column 4: this is ambiguous.*groups="),
    ],
    read_compositions: [
        (f"{LONG} / 1,a,.3,.1,9,1 / 1,b,.5,.1,9,1", "row 2.*week 1 add to 0.8"),
        (f"{LONG} / 1,a,1,0,9,1 / 1,b,,,9,1", "row 3, column 'proportion'.*never taken for 0"),
        (f"{LONG} / 1,a,.5,,9,1 / 1,b,.5,.1,9,1", "row 2, column 'se'"),
        (f"{LONG} / 1,a,.5,4,9,1 / 1,b,.5,4,9,1", "column 'se'.*from 0 to 0.5"),
        (f"{LONG} / 1,a,50,.04,9,1 / 1,b,50,.04,9,1", "column 'se'.*look too small"),
        (f"{LONG} / 1,a,.5,.1,9,1 / 1,b,.5,.1,8,1", "row 3, column 'sample_size'.*expected 9"),
        (f"{LONG} / 1,a,.5,.1,9, / 1,b,.5,.1,9,", "row 2, column 'weight'"),
        (f"{LONG} / 1,a,.5,.1,9,1 / 1,a,.5,.1,9,1", "row 3.*duplicate of row 2"),
        ("week,n,a,a_se,b,b_se / 1,9,50,4,50,4 / 2,9,.5,.04,.5,.04", "row 3.*week 2 add to 1;"),
        ("week,n,a,a_se,b,b_se,c / 1,9,.5,.1,.49,.1,.01", "column 'c': a group needs"),
    ],
}
CASES = [(read, *case) for read, cases in FAULTS.items() for case in cases]


@pytest.mark.parametrize(("read", "content", "message"), CASES, ids=[case[2] for case in CASES])
def test_faults(read, content, message, saved):
    with pytest.raises(pc.InputError, match=f"data.csv.*{message}"):
        read(saved(content))


def test_public_histories(public_file):
    bats = read_histories(public_file("leisleri.txt"))
    assert bats.shape == (181, 19) and np.array_equal(bats, np.loadtxt(public_file("leisleri.txt")))
    dippers = read_histories(public_file("dipper.inp"))
    assert dippers.shape == (294, 7) and dippers.index.nunique() == 2
    cottontails = read_histories(public_file("edwardsandeberhardt.inp"))
    assert len(cottontails) == 76
    assert cottontails.sum().tolist() == [9, 8, 9, 14, 8, 5, 18, 11, 4, 3, 16, 5, 2, 7, 9, 0, 4, 10]


def test_public_robins(public_file):
    robins, wide = read_counts(public_file("birds.csv")), pd.read_csv(public_file("birds.csv"))
    assert_same(read_counts(public_file("ORbirds_biom2011.xlsx")), robins)
    by_year = robins.pivot(index="period", columns="site", values="count")
    assert by_year.index.tolist() == list(range(2003, 2009))
    assert np.array_equal(by_year, wide.filter(like="Stop"))


def test_public_counts_with_covariates(public_file):
    assert_same(read_counts(public_file("mallard.csv")), pd.read_csv(public_file("mallard.csv")))
    wide = pd.read_csv(public_file("widewt.csv"))
    long = pd.wide_to_long(wide, ["y", "date", "ivel"], "site", "visit", sep=".").sort_index()
    long = long.reset_index().rename(columns={"y": "count"}).assign(period=1)
    result = read_counts(public_file("widewt.csv"))
    assert set(result) == set(long)
    pd.testing.assert_frame_equal(result, long[result.columns], rtol=1e-14)


@pytest.mark.parametrize("name", ["pc1", "pc2", "bio12", "cover2010"])
def test_a_numbered_covariate_is_not_taken_for_a_misspelt_count(name):
    table = read_counts(pd.DataFrame({"site": ["A"], "count1": 4, "count2": 5, name: 0.5}))
    assert table[["count", name]].to_numpy().tolist() == [[4, 0.5], [5, 0.5]]
