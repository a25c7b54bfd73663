import pytest

from tests.tables.support import OPERATION, Problem, codes, read, refused, where

CLEAN = "time,status,count\n704.2,failure,1\n1421.5,failure,2\n2455,suspension,1200\n"
DATA = {"failures": [704.2, {"time": 1421.5, "count": 2}], "suspensions": [{"time": 2455, "count": 1200}]}
TABS = CLEAN.replace(",", "\t")

FORMS = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": TABS.encode("utf-16"),
    "UTF-16 with no mark": CLEAN.encode("utf-16-be"),
    "UTF-32": CLEAN.encode("utf-32"),
    "Windows-1252": "Durée;État;Quantité\n704,2;F;1\n1\xa0421,5;F;2\n2\xa0455;S;1\xa0200".encode("cp1252"),
    "Shift JIS remarks": "time,x,status,count\n704.2,表,F,1\n1421.5,ソ,F,2\n2455,,S,1200".encode("cp932"),
    "Windows line ends": CLEAN.replace("\n", "\r\n"),
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "DOS end mark": CLEAN + "\x1a",
    "sep line": "sep=;\n" + CLEAN.replace(",", ";"),
    "decimal commas": "time;status;count\n704,2;F;1\n1.421,5;F;2\n2.455;S;1.200\n",
    "thousands commas": 'time,status,count\n704.2,F,1\n"1,421.5",F,2\n"2,455",S,"1,200"\n',
    "apostrophes": "time;status;count\n704.2;F;1\n1'421.5;F;2\n2’455;S;1'200\n",
    "exponents": "time,status,count\n7.042E+02,1.0,1.0\n1.4215e3,1,2.000\n2455,0.0,1.2E+03\n",
    "full width": "time,status,count\n７０４.２,Ｆ,1\n1421.5,Failed.,2\n2455, Still Running ,1200\n",
    "synonyms": "Qty,STATE,Time to Failure (hours)\n1,F,704.2\n2,f,1421.5\n1200,S,2455\n",
    "unit suffix": "age_in_days,event,n\n704.2,TRUE,1\n1421.5,TRUE,2\n2455,FALSE,1200\n",
    "censored": "time,censored,count\n704.2,0,1\n1421.5,no,2\n2455,1,1200\n",
    "T and F": "time,failed,count\n704.2,T,1\n1421.5,T,2\n2455,F,1200\n",
    "legend": "time,status (1=censored),count\n704.2,0,1\n1421.5,0,2\n2455,1,1200\n",
    "title": "Fan test; rig 2\nHours,3000\n\n" + CLEAN,
    "units row": CLEAN.replace("count\n", "count\n[h],,pcs\n"),
    "header of two rows": CLEAN.replace("time,status,count", "time,At the end,\n,status,count"),
    "blank rows": CLEAN.replace("\n", "\n\n , ,\n"),
    "totals": CLEAN + "Total,,1203\n",
    "totals under another column": "id,time,status,count\na,704.2,F,1\nb,1421.5,F,2\nc,2455,S,1200\nSum,4580.7,,1203",
    "totals with a tally": CLEAN + "Total: 3,3,1203\n",
    "totals with no label": CLEAN + "4580.7,,1203\n",
    "repeated header": CLEAN.replace("2455", "time,status,count\n2455"),
    "Markdown": "|time|status|count|\n|---|:-:|--|\n|704.2|F|1|\n|1421.5|F|2|\n|2455|S|1200|",
    "code fence": f"```csv\n{CLEAN}```\n",
    "awkward remarks": 'time,status,count,note\n704.2,F,1,"a,\nb, c, d"\n1421.5,F,2,total\n2455,S,1200,3" pipe\n',
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_clean_data(form):
    reading = read(FORMS[form])
    assert reading.body == {"data": DATA}
    assert reading.warnings == []


def test_settings_say_how_the_file_was_read():
    assert read("Rig 2\nUnit;Hours;State\na;1,5;F\nb;2;S\nTotal;3,5;\n").settings["file"] == {
        "format": "csv",
        "encoding": "utf-8",
        "delimiter": "semicolon",
        "layout": "life_data",
        "header_row": 2,
        "columns": {"time": "Hours", "status": "State"},
        "ignored_columns": ["Unit"],
        "skipped_rows": [{"row": 1, "reason": "title"}, {"row": 5, "reason": "total"}],
        "skipped_row_count": 2,
        "decimal": "comma",
        "statuses": {"f": "failure", "s": "suspension"},
        "rows": 2,
    }


@pytest.mark.parametrize(
    ("text", "place", "advice"),
    [
        ('time,status\n950,F\n"1,234",F', (3, "time"), "is 1.234, add `decimal=comma`"),
        ("time;status\n950;F\n1.234;F", (3, "time"), "is 1234, add `decimal=comma`"),
        ("time\tstatus\n950\tF\n1.234\tF", (3, "time"), "decimal=point"),
        ("time;status;count\n5;F;1.000\n6;F;2.000", (2, "count"), "decimal=point"),
        ("time;status\n1,5;F\n2.5;F", (3, "time"), "has a decimal point"),
        ("time,status,count\n5,F,1.500", (2, "count"), "decimal=comma"),
        ("time,status,count\n5,F,\n6,F,2", (2, "count"), "an empty cell"),
        ("time,status\n1,234.5,F", (2, None), "quotes"),
        ("time,status\n1_000,F", (2, "time"), "Must be a number"),
        ("time,status\n1e999,F", (2, "time"), "Must be a number"),
        ("time,status\n5,F\n>100,F", (3, "time"), "contradicts"),
        ("time,status\n5,F\n6,", (3, "status"), "an empty cell"),
        ("time,status\n5,F\n6,F\n12,", (4, "status"), "an empty cell"),
        ("owner,time,status\na,5,F\nTotal Oil,6,", (3, "status"), "an empty cell"),
        ("time,status\n5,1\n6,2", (3, "status"), "failure_values"),
        ("time,status\n5,1\n6,-1", (3, "status"), "failure_values"),
        ("time,status\n5,F\n6,failed?", (3, "status"), "failure_values"),
        ("time,status\n5,F\n6,total loss", (3, "status"), "failure_values"),
        ("time,censor\n5,1\n6,0", (2, "censor"), "failure_values"),
        ("time,status,censored\n5,F,0\n6,F,1", (3, "censored"), "contradicts"),
        ("time,verdict\n5,good\n6,bad", (1, None), "status_column"),
        ("hours,cycles,status\n5,9,F", (1, None), "time_column"),
        ("time,status,time\n5,F,6", (1, None), "column 3"),
        ('time,status,note\n5,F,"big\n6,F,x\n7,S,3"\n8,F,', (2, "note"), "quote"),
        ('time,note,status\n5,"big,F\n6,x,F\n7,3",S\n8,,F', (2, "note"), "quote"),
        ("start,end,event\n0,5,1\n2,9,0", (3, "end"), "entry_column=start&time_column=end"),
        ("start,end,status\n5,,F", (2, "end"), "needs an end"),
        ("start,end\n1,2\n*,*", (3, "start"), "needs a start or an end"),
        ("time,status\n", (1, None), "no rows"),
        ("a,b\n1,2", (None, None), "time_column"),
    ],
)
def test_an_ambiguity_is_refused_with_its_place_and_remedy(text, place, advice):
    problem = refused(text)
    assert (problem.status, where(problem)) == (422, place)
    assert advice in problem.detail


@pytest.mark.parametrize(
    ("text", "query", "data"),
    [
        ('time,status\n"1,234",F', {"decimal": "point"}, {"failures": [1234]}),
        ('time,status\n"1,234",F', {"decimal": "comma"}, {"failures": [1.234]}),
        ("time,status\n1.234,F", {}, {"failures": [1.234]}),
        ("time;status\n1,234;F\n0,234;F", {}, {"failures": [1.234, 0.234]}),
        ('time,status\n"1,23,456",F', {}, {"failures": [123456]}),
        ("time\n12,5\n13", {}, {"failures": [12.5, 13]}),
        ("time status\n5 F", {"delimiter": "space"}, {"failures": [5]}),
        ("time,status\n5,2\n6,1", {"failure_values": "2", "suspension_values": "1"}, None),
        ("time,censor\n5,0\n6,1", {"suspension_values": "1"}, None),
        (
            "Life X,OK?\n5,Bad\n6,good",
            {"time_column": "life x", "status_column": "OK?", "failure_values": "bad", "suspension_values": "Good"},
            None,
        ),
        ("5,1\n6,0", {"header_row": "0", "time_column": "1", "status_column": "2"}, None),
        ("time,suspended\n5,0\n6,1", {"status_column": "suspended"}, None),
        ("time,x\n5,0\n6,1", {"censored_column": "x"}, None),
        ("Fans,2025\nx,y\n5,F\n6,S", {"time_column": "1", "status_column": "y"}, None),
        ("time,status,count\n5,F,9\n6,S,9", {"count_column": "none"}, None),
        ("time,rig\n5,a", {"status_column": "none"}, {"failures": [5]}),
        ("start,end\n,3\n3,6\n6,inf\n7,", {}, {"intervals": [[0, 3], [3, 6]], "suspensions": [6, 7]}),
        ("from,to,qty\n0,3,2\nTotal,,2", {}, {"intervals": [{"start": 0, "end": 3, "count": 2}]}),
        ("start,end,status\n1,3,F\n,4,S\n5,5,S", {}, {"intervals": [[1, 3]], "suspensions": [4, 5]}),
        (
            "start,stop,event\n2,9,0",
            {"entry_column": "start", "time_column": "stop"},
            {"suspensions": [{"time": 9, "entry": 2}]},
        ),
        (
            "time,status,mode,stress\n5,F,Seal,300\n6,F,seal ,\n7,F,-,\n8,S,none,",
            {},
            {
                "failures": [{"time": 5, "stress": 300, "mode": "Seal"}, {"time": 6, "mode": "Seal"}, 7],
                "suspensions": [8],
            },
        ),
    ],
)
def test_columns_and_options(text, query, data):
    assert read(text, **query).body["data"] == (data or {"failures": [5], "suspensions": [6]})


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("unit,time\na,5", "all_failures_assumed"),
        ("time\n1\n2\n3\n4\n10", "possible_total"),
        ("time\tstatus\n1.234\tF\n12.345\tF", "decimal_assumed"),
        ("time,status,cycle count\n5,F,3", "column_ignored"),
        ("time,status,count\n5,F,\n6,F,", "column_ignored"),
        ("time,status,count\n5,F,2\nTotal,,9", "total_differs"),
        ("time,status\n5,F\nPrinted by the rig", "rows_skipped"),
        ("4,F\ntime,status\n5,F", "rows_skipped"),
        ("time,status,mode\n5,F,Износ".encode("cp1251"), "encoding_assumed"),
    ],
)
def test_assumptions_are_warned_of(text, code):
    assert code in codes(read(text))


def test_a_named_encoding_is_used():
    content = "time,status,mode\n5,F,Износ".encode("cp1251")
    for reading in read(content, encoding="windows-1251"), read(content, "text/csv; charset=cp1251"):
        assert (reading.body["data"]["failures"][0]["mode"], reading.warnings) == ("Износ", [])


def test_later_errors_get_the_row_and_column():
    reading = read("Title\nHours,status,entry\n5,F,\n\n6,S,\n-7,F,\n")
    with pytest.raises(Problem) as caught:
        OPERATION.load(reading.body)
    problem = reading.locate(caught.value)
    assert problem.document()["errors"] == [
        {"pointer": "/data/failures/1", "detail": "Must not be negative.", "row": 6, "column": "Hours"}
    ]
    assert problem.detail == "In row 6, column `Hours`: Must not be negative."


def test_each_group_fails_alone():
    reading = read("part,time,status\nB,1,F\nA,x,F\nB ,2,S\n,3,F\nB Total,3,", group_by="Part", times="4")
    assert list(reading.groups) == ["B", "A", "(blank)"]
    assert reading.groups["B"].body == {"data": {"failures": [1], "suspensions": [2]}, "times": [4]}
    assert reading.groups["B"].settings["file"]["rows"] == 2
    assert where(reading.groups["A"].problem) == (3, "time")
    assert codes(reading) == ["blank_group"]
    assert "`part`" in refused("part,time,status\nB,1,F", group_by="prat").detail
