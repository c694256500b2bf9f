"""Posts as people and their tools save them, read with `himag inspect`."""

import bz2
import csv
import datetime
import gzip
import io
import json
import lzma
import subprocess
import zipfile

import openpyxl
import pytest

HEADER = ["id", "posted_at", "author", "caption"]
ROWS = [
    ["18012345678901234", "2025-03-04T08:15:00Z", "zoë", 'Say "hi",\n#Crème #tea'],
    ["18012345678901235", "2025-11-25T21:00:30Z", "bo", "Up; early #größe"],
    ["18012345678901236", "2025-12-01T00:00:00Z", "bo", "No tags"],
]
TAGS = [["crème", "tea"], ["grösse"], []]
POSTS = [(*row[:3], tags) for row, tags in zip(ROWS, TAGS)]
RECORDS = [dict(zip(HEADER, row)) for row in ROWS]


def table(rows=(HEADER, *ROWS), **dialect):
    text = io.StringIO()
    csv.writer(text, **{"lineterminator": "\n", **dialect}).writerows(rows)
    return text.getvalue()


def lines(records):
    return "".join(json.dumps(record) + "\n" for record in records)


def workbook(epoch=None, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    book.epoch = epoch or book.epoch
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    data = io.BytesIO()
    book.save(data)
    return data.getvalue()


def zipped(**files):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name.replace("_", "."), content)
    return data.getvalue()


def zstd(data):
    return subprocess.run("zstd", input=data, capture_output=True, check=True).stdout


def posts(himag, content, *flags, path="-"):
    rows = himag.rows("inspect", path, *flags, stdin=content)
    return [(r["id"], r["posted_at"], r["author"], r["tags"]) for r in rows]


def dated(*times):
    return table(
        [["id", "date", "caption"], *([i, t, "#a"] for i, t in enumerate(times))]
    )


def times(himag, content, *flags):
    return [post[1] for post in posts(himag, content, *flags)]


PLAIN = table().encode()
FORMS = {
    "plain": PLAIN,
    "utf-8 with a mark": table().encode("utf-8-sig"),
    "utf-16": table(delimiter="\t").encode("utf-16"),
    "utf-16 without a mark": table().encode("utf-16-be"),
    "utf-32": table().encode("utf-32"),
    "windows-1252": table().encode("cp1252"),
    "accents apart": table().replace("ë", "e\u0308").replace("è", "e\u0300"),
    "semicolons": table(delimiter=";"),
    "bars": table(delimiter="|"),
    "blanks and quotes": table(delimiter=" ", quoting=csv.QUOTE_ALL),
    "named separator": "sep=~\r\n" + table(delimiter="~"),
    "crlf": table().replace("\n", "\r\n"),
    "cr": table().replace("\n", "\r"),
    "no last line end": table().rstrip(),
    "title": "Hashtags by date\nExported,2025-12-02\n\n" + table(),
    "title with a known word": "Title,Week 49,,\n,,,\n" + table(),
    "empty rows": table([HEADER, [], ROWS[0], [" "], *ROWS[1:], [""] * 4]),
    "header in words": table(
        [["POST ID ", "Publish time", "User Name", "Text"], *ROWS]
    ),
    "other order": table(row[::-1] for row in [HEADER, *ROWS]),
    "more columns": table(
        [
            ["scraped_date", "title", *HEADER, "hashtag_count", "comments/0/text"],
            *(["2026-01-01", "Hi", *row, 2, "#theirs"] for row in ROWS),
        ]
    ),
    "joined files": table([HEADER, ROWS[0]]) + "\ufeff" + table([HEADER, *ROWS[1:]]),
    "totals": table() + "Total,,,\n",
    "ids as floats": table([HEADER, *([row[0] + ".0", *row[1:]] for row in ROWS)]),
    "gzip": gzip.compress(PLAIN[:50]) + gzip.compress(PLAIN[50:]),
    "xz": lzma.compress(PLAIN),
    "bzip2": bz2.compress(PLAIN, 1),
    "zip": zipped(posts_csv=PLAIN, README_txt="Read me", photo_jpg=b"\0"),
    "workbook": workbook(Notes=[["See next"]], Posts=[["Report"], [], HEADER, *ROWS]),
    "json": json.dumps(RECORDS, indent=1),
    "json lines": lines(RECORDS),
    "json in utf-16": json.dumps(RECORDS, ensure_ascii=False).encode("utf-16"),
    "json with numbers": lines(
        {**r, "id": int(r["id"]), "x": float("nan")} for r in RECORDS
    ),
    "json by hand": "// posts\n" + json.dumps(RECORDS)[:-1] + ",]",
    "json reply": json.dumps(
        {"id": 1, "title": "Feed", "links": [{"title": "Next"}], "a": {"b": RECORDS}}
    ),
    "json with replies": lines(
        {**r, "thread": [{"id": 1, "text": "#x"}]} for r in RECORDS
    ),
    "json by columns": json.dumps(
        {key: dict(enumerate(r[key] for r in RECORDS)) for key in HEADER}
    ),
    "json keyed by id": json.dumps(
        {i: dict(zip(HEADER[1:], rest)) for i, *rest in ROWS}
    ),
    "json split": json.dumps({"columns": HEADER, "index": [0, 1, 2], "data": ROWS}),
    "json nested": lines(
        {
            "pk": i,
            "taken_at": t,
            "user": {"pk": 5, "username": a},
            "caption": {"text": c},
        }
        for i, t, a, c in ROWS
    ),
    "json of bytes": lines(
        {**r, "caption": r["caption"].encode().decode("latin-1")} for r in RECORDS
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_posts(himag, form):
    assert posts(himag, FORMS[form]) == POSTS


def test_zstd(himag):
    assert posts(himag, zstd(PLAIN)) == POSTS


@pytest.mark.parametrize("compress", [gzip.compress, lzma.compress, bz2.compress, zstd])
def test_a_download_cut_short_is_an_error(himag, compress):
    cut = compress(PLAIN)[:-6]
    assert "cut short" in himag.error("inspect", "-", "--skip-bad-records", stdin=cut)


@pytest.mark.parametrize(
    "encoding, tag",
    [
        ("windows-1251", "привет"),
        ("windows-1250", "miłość"),
        ("windows-1254", "güneş"),
        ("macintosh", "größe"),
        ("gbk", "咖啡"),
        ("shift_jis", "コーヒー"),
        ("cp949", "커피똠뷁"),
    ],
)
def test_other_code_pages_need_their_name(himag, encoding, tag):
    content = f"id,caption\n1,#plain\n2,#{tag}\n".encode(encoding)
    error = himag.error("inspect", "-", stdin=content)
    assert ":3:" in error and "--encoding" in error
    assert posts(himag, content, "--encoding", encoding)[1][3] == [tag.casefold()]


def test_a_code_page_may_show_late(himag):
    content = "id,caption\n" + "1,#plain\n" * 40_000 + "2,#café\n"
    assert posts(himag, content.encode("cp1252"))[-1][3] == ["café"]


@pytest.mark.parametrize(
    "cell",
    [
        "#a #é",
        "#a#é",
        "#a, é",
        "a é",
        "a;é",
        "a|é",
        '["a", "\\u00e9"]',
        "['#a', '#\\xe9']",
        "[a, é]",
        "{a,é}",
        'c("a", "é")',
        "[{'text': 'a', 'url': 'x'}, {'text': 'é', 'indices': [1, 2]}]",
    ],
)
def test_lists_of_tags(himag, cell):
    content = table([["id", "hashtags"], [1, cell], [2, "NaN"], [3, "#N/A"]])
    assert [post[3] for post in posts(himag, content)] == [["a", "é"], [], []]


def test_a_flattened_list_of_tags(himag):
    content = "id,hashtags/0,hashtags/1,caption\n1,a,b,\n2,,,#c\n"
    assert [post[3] for post in posts(himag, content)] == [["a", "b"], ["c"]]


def test_spellings_of_a_time(himag):
    spellings = [
        "2025-03-04 20:15",
        "2025-03-04T20:15:00.000Z",
        "2025-03-05 01:45:00+05:30",
        "2025-03-04T15:15:00-0500",
        "2025-03-04 21:15:00+01",
        "2025-03-04 12:15:00 PST",
        "2025/3/4 20:15:00",
        "2025-03-04_20-15-00_UTC",
        "20250304T201500Z",
        "20250304201500",
        "Tue Mar 04 20:15:00 +0000 2025",
        "Tue, 4 Mar 2025 20:15:00 GMT",
        "Tue Mar 04 2025 21:15:00 GMT+0100 (Central European Standard Time)",
        "March 4th, 2025 at 8:15\u202fPM",
        "04-Mar-25 8:15 p.m.",
        "4. März 2025 um 20:15 Uhr",
        "4 de marzo de 2025 20:15",
        "2025年3月4日 20:15",
        "1741119300",
        "1741119300.0",
        "1741119300000",
        "1741119300000000000",
        "45720.84375",
    ]
    read = times(himag, dated(*spellings))
    assert dict(zip(spellings, read)) == dict.fromkeys(
        spellings, "2025-03-04T20:15:00Z"
    )


def test_day_and_month_are_never_swapped_silently(himag):
    march, april = "2025-03-04T00:00:00Z", "2025-04-03T00:00:00Z"
    error = himag.error("inspect", "-", stdin=dated("2025-01-01", "04/03/2025"))
    assert ":3:" in error and "--date-order" in error
    assert times(himag, dated("04/03/2025"), "--date-order", "day-first") == [march]
    assert times(himag, dated("04/03/2025"), "--date-order", "month-first") == [april]
    # A later row settles the earlier ones.
    assert times(himag, dated("04/03/2025", "25/03/2025"))[0] == march
    assert times(himag, dated("4/3/25", "3/25/25"))[0] == april
    assert ":3:" in himag.error("inspect", "-", stdin=dated("25/3/2025", "3/25/2025"))
    dotted = himag("inspect", "-", stdin=dated("04.03.2025"))
    assert march in dotted.stdout and "--date-order" in dotted.stderr


def test_times_without_a_zone(himag):
    content = dated("2025-01-01 12:00", "2025-07-01 12:00", "2025-07-01T12:00Z")
    read = times(himag, content, "--time-zone", "Europe/Oslo")
    assert [time[11:13] for time in read] == ["11", "10", "12"]
    apart = "id,Date (EST),Time,caption\n1,2025-01-01,7:30,#a\n"
    assert times(himag, apart) == ["2025-01-01T12:30:00Z"]
    apart = "id,date,time,timezone,caption\n1,2025-01-01,13:30:00,+0100,#a\n"
    assert times(himag, apart) == ["2025-01-01T12:30:00Z"]


def test_what_is_no_date_costs_only_the_time(himag):
    content = dated("11 hours", "March 4", "2025-02-30", "1.74E+12", "24-03-04")
    assert times(himag, content) == [None] * 5
    warning = himag("inspect", "-", stdin=content).stderr
    assert "no date: 5, first on line 2" in warning and "11 hours" in warning


@pytest.mark.parametrize("epoch", [None, openpyxl.utils.datetime.MAC_EPOCH])
def test_dates_and_numbers_in_a_workbook(himag, epoch):
    row = [12, datetime.datetime(2025, 3, 4, 8, 15, 1), None, "#a"]
    content = workbook(epoch, Posts=[HEADER, row])
    assert posts(himag, content) == [("12", "2025-03-04T08:15:01Z", None, ["a"])]


def test_choosing_a_sheet(himag):
    content = workbook(May=[HEADER, ROWS[0]], June=[HEADER, ROWS[1]])
    assert "--sheet" in himag("inspect", "-", stdin=content).stderr
    assert posts(himag, content, "--sheet", "june") == [POSTS[1]]
    assert '"May", "June"' in himag.error("inspect", "-", "--sheet", "x", stdin=content)


BAD_RECORDS = {
    "rounded id": (b"1.79E+16,#b", "spreadsheet"),
    "rounded id with a comma": (b'"1,79E+16",#b', "spreadsheet"),
    "id that was a formula": (b"#NAME?,#b", "spreadsheet"),
    "empty id": (b",#b", "id is empty"),
    "stray byte": (b"2,#caf\xe9", "UTF-8"),
    "long row": (b"2,tea, #b", "3 fields"),
    "short row": (b"2", "ends before caption"),
    "open quote": (b'2,"#b', "quotation mark"),
}


@pytest.mark.parametrize("fault", BAD_RECORDS)
def test_a_bad_record_fails_unless_skipped(himag, tmp_path, fault):
    row, cause = BAD_RECORDS[fault]
    path = tmp_path / "week.csv"
    path.write_bytes('id,caption\n1,"#é\n#ü"\n'.encode() + row + b'\n3,"#c"\n')
    error = himag.error("inspect", path)
    assert f"{path}:4:" in error and cause in error
    run = himag("inspect", path, "--skip-bad-records")
    assert "2 posts" in run.stdout and "skipped bad records: 1" in run.stdout
    assert cause in run.stderr


def test_a_bad_record_stores_nothing(himag):
    himag("add", "g", "-", stdin=PLAIN)
    himag.error("add", "g", "-", stdin="id,caption\n7,#a\n,#b\n")
    assert len(himag.rows("export", "g", "--what", "posts")) == 3


def test_a_long_number_in_a_workbook_is_no_id(himag):
    content = workbook(Posts=[HEADER, [18012345678901234, *ROWS[0][1:]]])
    assert "spreadsheet" in himag.error("inspect", "-", stdin=content)


def test_bad_json(himag):
    content = lines(RECORDS[:1]) + '{"id": 5, "text": "cut\n' + lines(RECORDS[1:])
    assert ":2: invalid JSON" in himag.error("inspect", "-", stdin=content)
    assert posts(himag, content, "--skip-bad-records") == POSTS
    assert "cut short" in himag.error("inspect", "-", stdin=json.dumps(RECORDS)[:-1])
    assert "--caption-column" in himag.error("inspect", "-", stdin='{"x": 1}')


def test_flags_name_the_fields(himag):
    flags = ["--id-column", "nr", "--time-column", "wann", "--author-column", "wer"]
    content = table([["Nr", "Wann", "Wer", "Was"], *ROWS])
    assert "--caption-column" in himag("inspect", "-", stdin=content).stderr
    assert posts(himag, content, *flags, "--caption-column", "was") == POSTS
    nested = lines({"nr": i, "wann": t, "wer": a, "x": {"y": c}} for i, t, a, c in ROWS)
    assert posts(himag, nested, *flags, "--caption-column", "x.y") == POSTS
    flags[1::2] = "123"
    assert posts(himag, table(ROWS), *flags, "--caption-column", "4") == POSTS
    for form in PLAIN, lines(RECORDS):
        assert '"x"' in himag.error("inspect", "-", "--tags-column", "x", stdin=form)


def test_the_last_version_of_a_post_is_shown(himag):
    read = posts(himag, "id,caption\n1,#a\n2,#b\n1,#c\n")
    assert [(post[0], post[3]) for post in read] == [("1", ["c"]), ("2", ["b"])]


def test_derived_ids_outlast_new_counts(himag):
    first = posts(himag, "likes,caption\n1,#a\n2,#b\n")
    assert posts(himag, "caption;likes\r\n#a;50\r\n#b;60\r\n") == first
    assert first[0][0] != first[1][0]


def test_a_folder_from_instaloader(himag, tmp_path):
    folder = tmp_path / "zoë"
    folder.mkdir()
    node = {"id": "7", "taken_at_timestamp": 1741076100, "caption": "#b"}
    for name, content in {
        "id": b"55",
        "2025-01-02_03-04-05_UTC.txt": "1 2\n#Crème".encode(),
        "2025-01-02_03-04-05_UTC.jpg": b"\xff\xd8",
        "2025-01-02_03-04-05_UTC_location.txt": b"Oslo",
        "2025-03-04_08-15-00_UTC.txt": b"#b",
        "2025-03-04_08-15-00_UTC.json.xz": lzma.compress(
            lines([{"node": node}]).encode()
        ),
        "2025-03-04_08-15-00_UTC_comments.json": b'[{"id": 1, "text": "#no"}]',
        "zoe_55.json": b'{"node": {"id": 55}, "instaloader": {"node_type": "Profile"}}',
    }.items():
        (folder / name).write_bytes(content)
    assert [post[1:] for post in posts(himag, "", path=folder)] == [
        ("2025-01-02T03:04:05Z", "zoë", ["crème"]),
        ("2025-03-04T08:15:00Z", None, ["b"]),
    ]


def test_inspect_says_what_it_detected(himag):
    content = gzip.compress(("Week 9\n\n" + table(delimiter=";")).encode("utf-16"))
    report = himag("inspect", "-", stdin=content).stdout
    for line in [
        "3 posts",
        "compression: gzip",
        "encoding: UTF-16LE",
        "separator: ;",
        "header: line 3",
        "time: posted_at",
        "skipped title rows: 1",
        "skipped empty rows: 1",
    ]:
        assert line in report


@pytest.mark.parametrize(
    "content, flag, cause",
    [
        ('id,caption\n1,"' + "a" * 400_000, "--max-record-bytes", "--max-record-bytes"),
        (lines([{"text": "a" * 400_000}]), "--max-record-bytes", "--max-record-bytes"),
        (gzip.compress(b"\n" * 400_000), "--max-file-bytes", "--max-file-bytes"),
        ('{"a":' * 10_000, "--max-file-bytes", "deep"),
        ("<graphml>" + "<a>" * 10_000, "--max-file-bytes", "deep"),
        ('<!DOCTYPE a [<!ENTITY b "c">]><graphml/>', "--max-file-bytes", "entities"),
        (b"\xd0\xcf\x11\xe0" + b"\0" * 100, "--max-file-bytes", ".xlsx"),
    ],
    ids=["row", "json", "file", "json depth", "xml depth", "entities", "xls"],
)
def test_limits(himag, content, flag, cause):
    assert cause in himag.error("inspect", "-", flag, 100_000, stdin=content)


def test_the_shared_forms(himag, shared):
    folder = shared / "forms" / "posts"
    expected = posts(himag, "", path=folder / "expected.jsonl")
    with open(folder / "expected.jsonl") as file:
        assert expected == [tuple(json.loads(line).values()) for line in file]
    for path in folder.iterdir():
        read = posts(himag, "", path=path)
        first = {"crowdtangle": 1, "insights-cp1252": 3}.get(path.stem, 0)
        assert [post[first:] for post in read] == [e[first:] for e in expected], path


@pytest.mark.parametrize(
    "name, count", [("copenhagen", "65,580"), ("influencers", "9,040")]
)
def test_the_shared_posts(himag, shared, name, count):
    run = himag("inspect", shared / "data" / "posts" / f"{name}.csv")
    assert f"{count} posts" in run.stdout and "skipped" not in run.stdout
