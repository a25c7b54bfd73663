from service.tables.multipart import Upload
from service.tables.options import Options
from service.tables.preview import preview_file


def preview(content, layouts, rows=()):
    return preview_file(Upload("file", "", content, None), Options(), {}, layouts, rows)


def roles(table):
    return {column.name: column.role for column in table.columns}


def test_a_preview_gives_the_roles_that_values_settle_and_the_rows_asked_for():
    shown = preview(b"Rig 2\nHours,Befund\n" + b"5,Failed\n" * 20 + b"x,Censored\n", ["life_data"], [23])
    assert (shown.kind, shown.header_row) == ("life_data", 2)
    assert roles(shown) == {"Hours": "time", "Befund": "status"}
    assert [row.row for row in shown.rows] == [*range(3, 11), 23]


def test_a_table_that_would_be_refused_is_still_shown():
    shown = preview(b"p;q;status\n1,5;2,5;F\n3;4;S\n", ["nevada_chart", "life_data"])
    assert (shown.kind, roles(shown)) == (None, {"p": None, "q": None, "status": "status"})
    assert (shown.rows[0].row, shown.rows[0].cells) == (2, ["1,5", "2,5", "F"])
    assert "time" in [role.role for role in shown.roles]
