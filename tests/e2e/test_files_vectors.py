"""Reading vectors: .npy files, their ids, and vectors beside or inside posts."""

import csv
import gzip
import io
import json
import lzma
import pickle

import numpy
import pytest
from harness import Command

VECTORS = numpy.random.default_rng(1).normal(size=(6, 3)).astype("float32")
POSTS = "id,caption\n" + "".join(f"p{i},#tag{i}\n" for i in range(6))


def npy(array, version=None):
    out = io.BytesIO()
    numpy.lib.format.write_array(out, numpy.asanyarray(array), version)
    return out.getvalue()


def with_header(header, data=b""):
    return b"\x93NUMPY\1\0" + len(header).to_bytes(2, "little") + header.encode() + data


def changed(row, column, value):
    array = VECTORS.astype("float64")
    array[row, column] = value
    return array


@pytest.fixture
def write(tmp_path):
    def write_file(name, content):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write_file


def read(*words, **options):
    """The vector of each post, by its id."""
    rows = Command().rows("inspect", *words, **options)
    return {row["id"]: numpy.float32(row["vector"]).tolist() for row in rows}


def by_id(ids, vectors=VECTORS):
    return dict(zip(ids, vectors.astype("float32").tolist(), strict=True))


@pytest.mark.parametrize("order", "CF")
@pytest.mark.parametrize("kind", ["<f2", ">f2", "<f4", ">f4", "<f8", ">f8"])
def test_every_float_is_read_as_numpy_reads_it(kind, order):
    array = VECTORS.astype(kind, order=order)
    assert read("-", stdin=npy(array)) == by_id("012345", array)


def test_every_finite_float16_is_exact():
    numbers = numpy.arange(1 << 16, dtype="uint16").view("float16")
    array = numbers[numpy.isfinite(numbers)].reshape(62, -1)
    assert read("-", stdin=npy(array)) == by_id(map(str, range(62)), array)


@pytest.mark.parametrize("version, pack", [(2, gzip.compress), (3, lzma.compress)])
def test_later_versions_and_compression(write, version, pack):
    assert read(write("v", pack(npy(VECTORS, (version, 0))))) == by_id("012345")


def test_a_header_as_other_programs_write_it():
    header = '{"shape":(6L,3L),"fortran_order":False,"descr":"f4"}\n'
    assert read("-", stdin=with_header(header, VECTORS.tobytes())) == by_id("012345")


def test_a_large_array_in_fortran_order_comes_back_the_same(himag, tmp_path):
    array = numpy.random.default_rng(2).normal(size=(150, 8192))
    himag("add", "g", "-", stdin=npy(numpy.asfortranarray(array)))
    himag("export", "g", "--what", "vectors", "--output", tmp_path / "out.npy")
    assert numpy.array_equal(numpy.load(tmp_path / "out.npy"), array.astype("float32"))


def npz():
    out = io.BytesIO()
    numpy.savez(out, vectors=VECTORS)
    return out.getvalue()


BAD_ARRAYS = {
    'the type "<i8"': npy(VECTORS.astype("int64")),
    'the type "<c8"': npy(VECTORS.astype("complex64")),
    "pickled Python objects": npy(VECTORS.astype(object)),
    "named fields": npy(numpy.zeros(6, [("a", "f4")])),
    "the shape (18)": npy(VECTORS.ravel()),
    "the shape (6, 1, 3)": npy(VECTORS[:, None]),
    "has 0 dimensions": npy(VECTORS[:, :0]),
    "8193 dimensions, but a vector has from 1 to 8192": npy(numpy.ones((6, 8193))),
    "cut short in row 5 of 6": npy(VECTORS)[:-1],
    "cut short in column 2 of 3": npy(numpy.asfortranarray(VECTORS))[:-1],
    "more bytes follow": npy(VECTORS) * 2,
    "header is cut short": npy(VECTORS)[:40],
    "header is damaged": with_header("{'descr': '<f4', 'shape': (1, 1)}"),
    "version 4": npy(VECTORS).replace(b"NUMPY\1", b"NUMPY\4"),
    "--max-file-bytes": with_header(
        f"{{'descr': '<f8', 'fortran_order': True, 'shape': ({2**62}, 8)}}"
    ),
    "a Python pickle": pickle.dumps(VECTORS),
    ".npz": npz(),
    "not an .npy file": b"0.5 0.25\n",
    "NaN at index 1": npy(changed(4, 1, numpy.nan)),
    "beyond float32, at index 2": npy(changed(4, 2, 1e300)),
    "--metric euclidean": npy(changed(4, slice(None), 0)),
}


@pytest.mark.parametrize("beside_posts", [False, True])
def test_a_bad_array_is_refused_and_nothing_is_stored(remote, write, beside_posts):
    posts = [write("posts.csv", POSTS), "--vectors"] if beside_posts else []
    for cause, content in BAD_ARRAYS.items():
        error = remote.error("add", "g", *posts, write("bad.npy", content))
        assert cause in error and "bad.npy" in error
        if "index" in cause or "metric" in cause:
            assert "row 4" in error and ("posts.csv:6:" in error) == beside_posts
    assert remote.rows("graphs") == []


def test_rows_are_numbered_through_all_files_and_a_skipped_one_keeps_its_number(write):
    files = write("a.npy", npy(changed(1, 0, numpy.nan))), write("b.npy", npy(VECTORS))
    expected = by_id(map(str, range(12)), numpy.vstack([VECTORS, VECTORS]))
    del expected["1"]
    assert read(*files, "--skip-bad-records") == expected


NAMES = ["a", "b, c", "007", "é", "x y", "7"]


@pytest.mark.parametrize(
    "text, flags",
    [
        ("\n".join(NAMES), []),
        ("\ufeffid\r\n" + "".join(f'"{name}"\r\n' for name in NAMES) + "\r\n", []),
        ("file\n" + "\n".join(NAMES), ["--header", "yes"]),
        ("n;Post ID\n" + "".join(f"1;{name}\n" for name in NAMES), []),
        ("n\tfile\n" + "".join(f"1\t{n}\n" for n in NAMES), ["--id-column", "file"]),
        (json.dumps(NAMES), []),
        ("".join(json.dumps({"id": name}) + "\n" for name in NAMES), []),
    ],
)
def test_ids_come_from_a_list_or_a_table(write, text, flags):
    found = read("-", "--ids", write("ids", text), *flags, stdin=npy(VECTORS))
    assert found == by_id(NAMES)


def test_ids_that_numpy_wrote_as_floats_are_whole(tmp_path):
    numpy.savetxt(tmp_path / "ids", range(10, 16))
    found = read("-", "--ids", tmp_path / "ids", stdin=npy(VECTORS))
    assert found == by_id(map(str, range(10, 16)))


@pytest.mark.parametrize(
    "ids, cause",
    [
        ("abcde", "has 5 ids for them, so row 5 has none"),
        ("abcdefg", 'has 7 ids, but there are 6 rows, so "g" has none'),
        ("abcdeb", 'ids.txt:6: the id "b" is on line 2 too'),
    ],
)
def test_ids_must_fit_the_rows(himag, write, ids, cause):
    words = "add", "g", "-", "--ids", write("ids.txt", "\n".join(ids))
    assert cause in himag.error(*words, "--skip-bad-records", stdin=npy(VECTORS))
    assert himag.rows("graphs") == []


def test_ids_are_only_for_an_array(write):
    words = "inspect", write("posts.csv", POSTS), "--ids", write("ids", "a\n")
    assert "--ids is for an .npy file" in Command().error(*words)


def test_a_skipped_record_keeps_its_row_of_the_vectors(write):
    # The first dates may have the month first, so their posts are held back.
    table = """id,caption,date
p0,#a,03/04/2024
p1,#b,03/04/2024,too,many
p2,#c,04/04/2024

1.7E+16,#d,05/04/2024
p4,#e,25/04/2024
p5,#f,26/04/2024
"""
    lines = [json.dumps({"id": f"p{i}", "caption": "#a"}) for i in range(6)]
    lines[1], lines[3] = '{"id": broken}', "7"
    flags = "--vectors", write("v.npy", npy(changed(4, 0, numpy.nan)))
    expected = by_id(["p0", "p2", "p5"], VECTORS[[0, 2, 5]])
    for text in table, "\n".join(lines):
        assert read("-", *flags, "--skip-bad-records", stdin=text) == expected


@pytest.mark.parametrize(
    "rows, cause",
    [
        (4, "has 4 rows, but there are 6 records of posts, and standard input:6 has"),
        (7, "has 7 rows, but there are 6 records"),
    ],
)
def test_vectors_must_be_as_many_as_the_posts(himag, write, rows, cause):
    path = write("v.npy", npy(numpy.ones((rows, 2))))
    error = himag.error("add", "g", "-", "--vectors", path, stdin=POSTS)
    assert "v.npy: " + cause in error
    assert himag.rows("graphs") == []


def test_posts_beside_vectors_need_no_caption(write):
    table = "id,label\n" + "".join(f"p{i},{i % 2}\n" for i in range(6))
    found = read("-", "--vectors", write("v.npy", npy(VECTORS)), stdin=table)
    assert found == by_id(f"p{i}" for i in range(6))


def table_of(*rows):
    out = io.StringIO()
    csv.writer(out).writerows(rows)
    return out.getvalue()


def test_a_list_in_a_cell_is_read_as_programs_print_it():
    cells = [
        "[1, -0.25]",
        "[ 1.   -0.25]",
        "[ 1.0e+00\n -2.5e-01]",
        "[[1.0,-0.25]]",
        "array([ 1.  , -0.25], dtype=float32)",
        "[np.float32(1.0), np.float32(-0.25)]",
        "{1,-0.25}",
        "c(1, -0.25)",
        "1 -0.25",
        "1;-0,25",
    ]
    text = table_of(["id", "text", "e"], *([i, "#a", c] for i, c in enumerate(cells)))
    found = read("-", "--vector-column", "e", stdin=text)
    assert list(found.values()) == [[1, -0.25]] * len(cells)


@pytest.mark.parametrize(
    "cell, cause",
    [
        ("[1. ... 2.]", 'was shortened with "..."'),
        ("[1, x]", 'has "x" at index 1'),
        ("[1,, 2]", 'has "" at index 1'),
        ("[0,5 100,2]", 'has "5 100" at index 1'),
        ("[1, 2", 'has "[1" at index 0'),
        ("[1. nan]", "has NaN at index 1"),
        ("[1, 2, 3]", "has 3 dimensions, but the graph's other vectors have 2"),
    ],
)
def test_a_bad_list_names_its_line(cell, cause):
    text = table_of(["id", "e"], ["a", "[1, 2]"], ["b", cell])
    error = Command().error("inspect", "-", "--vector-column", "e", stdin=text)
    assert f"standard input:3: the vector {cause}" in error


def test_a_list_in_json_is_found_by_its_path():
    records = [
        {"id": "a", "text": "#a", "model": {"out": [1, 2.5]}},
        {"id": "b", "text": "#b", "model": {"out": None}},
        {"id": "c", "model": {"out": "[3. 4.]"}},
    ]
    words = "inspect", "-", "--vector-column"
    rows = Command().rows(*words, "model.out", stdin=json.dumps(records))
    assert [row["vector"] for row in rows] == [[1, 2.5], [], [3, 4]]
    for text in json.dumps(records), POSTS:
        error = Command().error(*words, "out2", stdin=text)
        assert '--vector-column "out2" names no' in error


def test_records_with_only_a_vector_are_numbered():
    expected = {"0": [1, 2], "1": [1, 2]}
    for text in '{"e": [1, 2]}\n' * 2, table_of(["e"], ["[1, 2]"], ["[1, 2]"]):
        assert read("-", "--vector-column", "e", stdin=text) == expected
    assert read("-", "--as", "vectors", stdin="x,y\n1,2\n1,2\n") == expected
    assert read("-", "--as", "vectors", stdin="[[1, 2], [1, 2]]") == expected
