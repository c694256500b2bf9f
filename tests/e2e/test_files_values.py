"""Tags, times and other values as exporters write them, read with `himag inspect`."""

import datetime
import json

import pytest
from test_files_graphs import edges
from test_files_posts import dated, lines, posts, table, times, workbook


def tags(himag, content):
    return [post[3] for post in posts(himag, content)]


def listed(*cells):
    return table([["id", "tags"], *([f"p{i}", cell] for i, cell in enumerate(cells))])


def test_a_phrase_in_a_list_is_one_tag(himag):
    cells = [
        "ice cream|tea",
        "ice cream, tea",
        "#ice cream; #tea",
        'tea|"ice cream"',
        "[ice cream, tea]",
        '{"ice cream",tea}',
    ]
    assert tags(himag, listed(*cells)) == [["icecream", "tea"]] * len(cells)
    arrays = [["ice cream"], ["#ice cream"], [{"name": "ice cream"}]]
    content = lines({"id": f"p{i}", "hashtags": a} for i, a in enumerate(arrays))
    assert tags(himag, content) == [["icecream"]] * len(arrays)
    flattened = "id,hashtags/0,hashtags/1\n7,ice cream,tea\n"
    assert tags(himag, flattened) == [["icecream", "tea"]]


def test_the_column_shows_whether_blanks_part_tags(himag):
    assert tags(himag, listed("ice cream", "a|b", "c|d"))[0] == ["icecream"]
    assert tags(himag, listed("ice cream", "a b", "c, d"))[0] == ["cream", "ice"]
    assert tags(himag, listed("#a #b, #c", "a,b"))[0] == ["a", "b", "c"]
    assert tags(himag, json.dumps({"id": 7, "hashtags": "a b"})) == [["a", "b"]]


def test_a_placeholder_is_no_tag(himag):
    cells = ["[none]", "(None)", "none", "[nan]", "-", "No hashtags", "(not set)"]
    assert tags(himag, listed(*cells)) == [[]] * len(cells)
    real = listed("#none", "none|some", "empty")
    assert tags(himag, real) == [["none"], ["none", "some"], ["empty"]]


def test_times_in_words(himag):
    spellings = [
        "2025-04-08 15:15:00 Central Daylight Time",
        "2025-04-08 3:15 PM Central Standard Time",
        "2025-04-08 14:15 Central Standard Time (Mexico)",
        "2025-04-08 13:15 Pacific Time (US & Canada)",
        "2025-04-08 22:15 W. Europe Daylight Time",
        "2025-04-08 21:15 GMT Summer Time",
        "2025-04-08 21:15 British Summer Time",
        "2025-04-08 20:15 Coordinated Universal Time",
        "2025-04-09 01:45 India Standard Time",
        "2025-04-08 22:15 Mitteleuropäische Sommerzeit",
        "2025-04-09 04:15 中国标准时间",
        "2025-04-09 05:15 日本標準時",
        "2025-04-08 16:15 America/New_York",
        "2025-04-08T22:15[Europe/Oslo]",
        "2025-04-08 15:15 GMT\u221205:00",
        "Tue Apr 08 16:15:00 Eastern Daylight Time 2025",
        "2025年4月8日(火) 20時15分",
        "２０２５年４月８日　２０：１５",
        "25年4月8日星期二下午8点15分00秒",
        "2025/4/8 下午8:15:00",
        "2025. 4. 8. 오후 8:15",
        "2025년 4월 8일 화요일 오후 8시 15분",
        "8 апреля 2025 г., 20:15",
        "8 Nisan 2025 Salı 20:15",
        "wtorek, 8 kwietnia 2025 20:15",
        "mar. 8 avr. 2025 20:15",
        "terça-feira, 8 de abril de 2025 às 20:15",
        "8 de abril de 2025 a las 8:15 p. m.",
        "8:15 PM · Apr 8, 2025",
        "/Date(1744143300000+0200)/",
    ]
    read = dict(zip(spellings, times(himag, dated(*spellings))))
    assert read == dict.fromkeys(spellings, "2025-04-08T20:15:00Z")


def test_a_zone_in_words_has_its_seasons(himag):
    twice = [f"2025-11-02 01:30 Eastern {s} Time" for s in ("Daylight", "Standard")]
    unknown = "2025-11-02 01:30 Lunar Standard Time"
    read = times(himag, dated(*twice, unknown))
    assert read == ["2025-11-02T05:30:00Z", "2025-11-02T06:30:00Z", None]
    flags = ["--time-zone", "Romance Standard Time"]
    read = times(himag, dated("2025-01-01 12:00", "2025-07-01 12:00"), *flags)
    assert read == ["2025-01-01T11:00:00Z", "2025-07-01T10:00:00Z"]


def test_a_date_and_a_time_in_cells_of_any_type(himag):
    days = [datetime.date(2025, 3, 4), "2025-03-04", "2025-03-04 00:00:00"]
    clocks = [datetime.time(20, 15), "20:15", "8:15 PM", "下午8:15"]
    rows = [
        [f"#a{i}{j}", d, c] for i, d in enumerate(days) for j, c in enumerate(clocks)
    ]
    content = workbook(Posts=[["caption", "Date", "Time"], *rows])
    assert times(himag, content) == ["2025-03-04T20:15:00Z"] * len(rows)


def test_escapes_in_a_workbook(himag):
    caption = "#a_xD83C__xDF75_ #b_xFE0F_ #c_xD83C_ #d_x000D_e #caf_x00E9_ #f_x_g"
    content = workbook(Posts=[["id", "caption"], [7, caption]])
    assert tags(himag, content) == [["a", "b", "c", "café", "d", "f_x_g"]]


def test_a_lone_cr_ends_only_a_whole_row(himag):
    content = "id,caption,author\n7,x\r#a\r#b,ada\n8,#c,bo\r9,#d,cy\n"
    assert tags(himag, content) == [["a", "b"], ["c"], ["d"]]
    assert tags(himag, "id,caption\r\n7,#a\r#b\r\n8,#c") == [["a", "b"], ["c"]]


@pytest.mark.parametrize(
    "size, pattern", [(5, "{} {}"), (5, "{} {} 1"), (900, "{} {}")]
)
def test_a_count_line_is_no_edge(himag, size, pattern):
    ring = "".join(pattern.format(i, (i + 1) % size) + "\n" for i in range(size))
    content = f"{size} {size + 1}\n{ring}{pattern.format(0, 2)}\n"
    assert len(edges(himag, content)) == size + 1
    assert "--header no" in himag("inspect", "-", stdin=content).stderr


def test_a_count_line_may_be_written_as_floats(himag):
    assert len(edges(himag, "4.0 3.0\n7.0 8.0\n8.0 9.0\n9.0 10.0\n")) == 3


def test_an_edge_that_only_looks_like_counts_is_kept(himag):
    assert len(edges(himag, "4 9\n0 1\n1 2\n2 3\n")) == 4
    assert len(edges(himag, "4 3\n0 1\n1 2\n2 0\n", "--header", "no")) == 4
    path = himag("inspect", "-", stdin="4 3\n3 2\n2 1\n1 0\n")
    assert "4 edges" in path.stdout and "--header yes" in path.stderr


def test_attributes_in_gexf(himag):
    content = """<gexf><graph>
      <attributes class="node"><attribute id="0" title="handle"/></attributes>
      <attributes class="edge">
        <attribute id="0" title="Weight"><default>0.5</default></attribute>
      </attributes>
      <node id="1"><attvalues><attvalue for="0" value="ada"/></attvalues></node>
      <node id="2"><attvalues><attvalue for="0" value="bo"/></attvalues></node>
      <node id="3"><attvalues><attvalue for="0" value="cy"/></attvalues></node>
      <edge source="1" target="2" weight="1"><attvalues>
        <attvalue for="0" value="0.1" start="1"/><attvalue for="0" value="0.25"/>
      </attvalues></edge>
      <edge source="2" target="3"/></graph></gexf>"""
    read = edges(himag, content, "--id-column", "handle")
    assert read == {("ada", "bo", 0.25), ("bo", "cy", 0.5)}
    assert "change over time" in himag("inspect", "-", stdin=content).stderr


def test_counts_without_numbers_are_the_repeats_of_a_batch(himag, tmp_path):
    path = tmp_path / "more.json"
    path.write_text('[["b", "a"], ["c", "d"]]')
    content, flags = "source,target\na,b\nb,a\na,c\n", [path, "--weights", "counts"]
    read = edges(himag, content, *flags)
    assert read == {("a", "b", 0.75), ("a", "c", 0.5), ("c", "d", 0.5)}
    assert "2 edges" in himag("inspect", "-", *flags, stdin=content).stdout
