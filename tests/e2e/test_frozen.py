"""Today's programs against what freeze.py has recorded of each release."""

import gzip
import json
import re
import subprocess
import tarfile

import pytest
from freeze import FROZEN, GRAPHS, STORED_WEEKS, ask, names, ring, week
from harness import ROOT, Command

RELEASES = sorted(path.name for path in FROZEN.iterdir())
PROSE = {"warnings", "range", "description"}  # As text, these may be reworded.
# The tables that no release has written yet. Empty these sets at a release.
UNRELEASED_TABLES = {"f", "u", "v"}
UNRELEASED_RESULT_TABLES = {"g", "k", "l"}


@pytest.fixture(params=RELEASES)
def release(request):
    return FROZEN / request.param


@pytest.fixture(params=["folder", "backup"])
def old(request, release, start_server, tmp_path):
    """A server on the release's store, as its crash left it or from its backup."""
    store = tmp_path / "old"
    if request.param == "folder":
        with tarfile.open(release / "store.tar.gz") as archive:
            archive.extractall(store)
    else:
        Command("--data-dir", store)("restore", release / "store.backup")
    return start_server(data_dir=store)


def check_kept(then, now, place):
    """A later release may add keys, but change none."""
    if isinstance(then, dict):
        for key, value in then.items():
            assert key in now, f"{place} has lost {key}"
            if key not in PROSE or isinstance(value, dict):
                check_kept(value, now[key], f"{place} {key}")
    elif isinstance(then, list):
        assert len(now) == len(then), place
        for index, value in enumerate(then):
            check_kept(value, now[index], f"{place} [{index}]")
    elif isinstance(then, float):
        assert now == pytest.approx(then, rel=1e-12), place
    else:
        assert now == then, place


def test_the_newest_store_has_every_kind_of_record():
    data = subprocess.check_output(["zstdcat", FROZEN / RELEASES[-1] / "store.backup"])
    fields, at = [], 0
    while at < len(data):
        size = int.from_bytes(data[at : at + 8], "little")
        fields.append(data[at + 8 : at + 8 + size])
        at += 8 + size
    keys = [key[9:] for key in fields[2::2] if key.startswith(b"D")]
    tables = (ROOT / "storage/keys.h").read_text().split("enum class")[1:]
    of_graphs, of_results = (set(re.findall(r"= '(.)',", text)) for text in tables)
    assert {chr(key[0]) for key in keys} == of_graphs - UNRELEASED_TABLES
    results = {chr(key[9]) for key in keys if key.startswith(b"r")}
    assert results == of_results - UNRELEASED_RESULT_TABLES


def test_it_answers_as_it_did(old, release):
    answers = json.loads(gzip.decompress((release / "answers.json.gz").read_bytes()))
    for question, then in answers.items():
        now = ask(old, question)
        if question == "/api/v1/methods":  # More may follow.
            del now["methods"][len(then["methods"]) :]
        check_kept(then, now, question)
    assert set((release / "names.txt").read_text().splitlines()) <= names(old)
    Command("--server", old.address)("verify")


def test_its_jobs_and_request_ids_carry_on(old):
    himag = Command("--server", old.address)
    list(old.api.WatchJob(name="graphs/waiting/jobs/2"))
    states = [job["state"] for job in himag.rows("jobs", "waiting")]
    assert states == ["succeeded", "failed"]  # A backfill is not resumed.
    again = himag.rows("add", "posts", "-", "--request-id", 1, stdin=week(1))
    assert again[0]["replayed"]
    assert "request" in himag.error(
        "add", "posts", "-", "--request-id", 1, stdin=week(2)
    )


def test_it_refreshes_from_where_it_was(old):
    himag = Command("--server", old.address)

    def refresh(graph, clustering="default", **fields):
        name = f"graphs/{graph}/clusterings/{clustering}"
        job = old.api.StartJob(clustering=name, **fields)
        job = list(old.api.WatchJob(name=job.name))[-1]
        assert job.snapshot, job
        return job.work.incremental, himag.rows("export", graph)

    for graph in GRAPHS:
        before = {cluster["id"] for cluster in himag.rows("clusters", graph)}
        of_posts = graph in ("posts", "essential")
        more = week(STORED_WEEKS.stop) if of_posts else ring(100, graph == "weighted")
        himag("add", graph, "-", stdin=more)
        incremental, tree = refresh(graph)
        assert incremental == (graph not in ("plain", "tagged"))
        assert tree == refresh(graph, rebuild=True)[1]
        assert len(before & {cluster["id"] for cluster in tree}) > len(before) / 2
    carried_on = [refresh("posts", m)[0] for m in ("aqcm", "ksc", "lambdacc")]
    assert carried_on == [False, True, True]  # The last two have read their models.
    old.restart()
    himag("verify")
