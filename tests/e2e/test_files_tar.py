"""Tar archives, which `himag inspect` reads like a zip of the same files."""

import bz2
import gzip
import io
import lzma
import subprocess
import tarfile
import zipfile

import pytest

FILES = {
    "weeks/2.csv": b"id,caption\nb,Later #tea\n",
    "weeks/1.csv.gz": gzip.compress(b"id,caption\na,Earlier #tea\n"),
    "weeks/README.txt": b"Read me",
    "weeks/photo.jpg": b"\0" * 700,
    f"weeks/{'blåbær' * 20}.jsonl": b'{"id": "c", "caption": "Last #jam"}\n',
}


def zstd(data):
    return subprocess.run("zstd", input=data, capture_output=True, check=True).stdout


def tarred(files, dialect=tarfile.GNU_FORMAT):
    """A file's content is bytes, or the type and the target of a link."""
    data = io.BytesIO()
    with tarfile.open(fileobj=data, mode="w", format=dialect) as archive:
        for name, content in files.items():
            entry = tarfile.TarInfo(name)
            if isinstance(content, bytes):
                entry.size = len(content)
                archive.addfile(entry, io.BytesIO(content))
            else:
                entry.type, entry.linkname = content
                archive.addfile(entry)
    return data.getvalue()


def ids(himag, content):
    return [row["id"] for row in himag.rows("inspect", "-", stdin=content)]


@pytest.mark.parametrize("dialect", [tarfile.GNU_FORMAT, tarfile.PAX_FORMAT])
@pytest.mark.parametrize(
    "compress", [bytes, gzip.compress, lzma.compress, bz2.compress, zstd]
)
def test_a_tar_gives_what_a_zip_does(himag, dialect, compress):
    zipped = io.BytesIO()
    with zipfile.ZipFile(zipped, "w") as archive:
        for name, content in FILES.items():
            archive.writestr(name, content)
    rows = himag.rows("inspect", "-", stdin=compress(tarred(FILES, dialect)))
    assert [row["id"] for row in rows] == ["a", "b", "c"]
    assert rows == himag.rows("inspect", "-", stdin=zipped.getvalue())


def test_joined_tars_are_read_as_they_would_unpack(himag):
    old = tarred({"1.csv": b"id,caption\na,#x\n", "2.csv": b"id,caption\nb,#x\n"})
    new = tarred({"2.csv": b"id,caption\nc,#x\n"})
    assert ids(himag, old + new) == ["a", "c"]


def test_a_hard_link_is_read_and_a_symbolic_one_refused(himag):
    files = {"posts.bak": b"id,caption\na,#x\n"}
    hard = tarred({**files, "posts.csv": (tarfile.LNKTYPE, "posts.bak")})
    assert ids(himag, hard) == ["a"]
    symbolic = tarred({**files, "posts.csv": (tarfile.SYMTYPE, "posts.bak")})
    assert "not a regular file" in himag.error("inspect", "-", stdin=symbolic)


@pytest.mark.parametrize(
    "size", [520, 1024, 1100], ids=["in a file", "between files", "in a header"]
)
def test_a_tar_cut_short_is_an_error(himag, size):
    assert "cut short" in himag.error("inspect", "-", stdin=tarred(FILES)[:size])


def test_a_damaged_header_is_an_error(himag):
    damaged = tarred(FILES).replace(b"weeks/1.csv", b"weeks/7.csv")
    assert "damaged" in himag.error("inspect", "-", stdin=damaged)


def test_the_checksum_of_gzip_is_checked(himag):
    stored = gzip.compress(tarred(FILES), compresslevel=0)
    damaged = stored.replace(b"Later", b"Lager")
    assert "the gzip data is damaged" in himag.error("inspect", "-", stdin=damaged)


def test_the_size_of_a_tar_is_limited(himag):
    large = gzip.compress(tarred({**FILES, "film.mp4": b"\0" * 400_000}))
    error = himag.error("inspect", "-", "--max-record-bytes", "1000", stdin=large)
    assert "the archive is over 16000 bytes" in error


def test_a_tar_in_a_tar_is_refused(himag):
    nested = tarred({"posts.dat": tarred(FILES)})
    assert "an archive in an archive" in himag.error("inspect", "-", stdin=nested)
