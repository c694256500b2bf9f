"""The command, the examples and the demo against a server that comes and goes."""

import re
import subprocess
import sys
import urllib.request

import pytest
from harness import BIN_DIR, ROOT, STUB_DIR, TIMEOUT, Command, environment


@pytest.fixture(scope="module")
def sample(tmp_path_factory):
    """Writes sample posts to a file, and returns its path."""

    def write(*flags):
        path = tmp_path_factory.mktemp("sample") / "posts.csv"
        path.write_text(Command()("sample", *flags).stdout)
        return path

    return write


@pytest.fixture(scope="module")
def heavy(sample):
    """Posts with enough edges that their refresh can be caught at work."""
    return sample("--posts", 20_000, "--density", 0.04)


def run(*words, env=None):
    words = [str(word) for word in words]
    done = subprocess.run(
        words, env=environment(env), capture_output=True, text=True, timeout=TIMEOUT
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def start(words, **options):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.Popen(words, env=environment(), text=True, **pipes, **options)


def await_job(server, process):
    """Returns the first refresh of graph g once `process` has started it."""
    while True:
        jobs = server.api.ListJobs(parent="graphs/g").jobs
        if jobs and not jobs[0].backfill:
            return jobs[0]
        assert process.poll() is None, process.communicate()


def test_a_restart_gives_the_same_answers_without_a_job(server, remote, sample):
    remote("add", "g", sample("--posts", 2000))
    remote("refresh", "g")
    questions = ["export", "clusters", "authors", "changes", "levels", "jobs"]
    before = [remote.rows(question, "g") for question in questions]
    assert all(before)
    server.restart()
    assert [remote.rows(question, "g") for question in questions] == before


def test_the_server_comes_from_the_environment(server, himag):
    env = {"HIMAG_SERVER": server.address}
    Command()("create", "there", env=env)
    assert [graph.name for graph in server.api.ListGraphs().graphs] == ["graphs/there"]
    assert "no store" in himag.error("graphs", env=env)
    assert "not both" in himag.error("graphs", "--server", server.address)


def test_an_absent_server_is_named_and_waited_for(server, remote):
    server.stop()
    error = remote.error("graphs", "--retry-timeout", "0.1s")
    assert f"cannot connect to {server.address}" in error and "--data-dir" in error
    with start(remote.words("create", "g", "--retry-timeout", "1m")) as process:
        server.start()
        assert process.wait(TIMEOUT) == 0


def test_an_upload_starts_again_after_a_crash(server, remote, sample):
    with start(remote.words("add", "g", sample("--posts", 200_000))) as process:
        started = rb'grpc_server_started_total{[^}]*"UploadPosts"[^}]*} 1'
        metrics = f"http://{server.http_address}/metrics"
        while not re.search(started, urllib.request.urlopen(metrics).read()):
            assert process.poll() is None, process.communicate()
        server.kill()
        server.start()
        output, errors = process.communicate(timeout=TIMEOUT)
    assert "trying again" in errors and "200,000 added" in output
    assert remote.rows("graphs")[0]["nodes"] == 200_000


def test_a_pipe_is_not_read_twice(server, remote, heavy):
    remote("create", "g")
    text = heavy.read_text()
    with start(remote.words("add", "g", "-"), stdin=subprocess.PIPE) as process:
        process.stdin.write(text[: len(text) // 2])
        process.stdin.flush()
        server.kill()
        server.start()
        process.communicate(text[len(text) // 2 :], timeout=TIMEOUT)
    assert process.returncode == 1
    assert remote.rows("graphs")[0]["nodes"] == 0


@pytest.mark.parametrize("end", ["kill", "stop"])
def test_a_refresh_is_watched_across_a_restart(server, remote, heavy, end):
    remote("add", "g", heavy)
    with start(remote.words("refresh", "g")) as process:
        await_job(server, process)
        getattr(server, end)()
        server.start()
        output, errors = process.communicate(timeout=TIMEOUT)
    assert "trying again" in errors and "snapshot 1:" in output


def test_a_cancelled_refresh_fails(server, remote, sample):
    remote("add", "g", sample("--posts", 2000))
    # A backfill without workers holds up the jobs behind it.
    backfill = server.api.StartBackfill(clustering="graphs/g/clusterings/default")
    next(backfill), next(backfill)
    with start(remote.words("refresh", "g")) as process:
        server.api.CancelJob(name=await_job(server, process).name)
        assert "was cancelled" in process.communicate(timeout=TIMEOUT)[1]
    assert process.returncode == 1

    (job,) = remote.rows("refresh", "g", "--no-wait")
    assert remote.rows("cancel", "g", job["id"])[0]["state"] == "cancelled"
    backfill.cancel()


def test_the_python_example_does_the_weekly_job(server, remote, sample):
    def weekly(path):
        words = [sys.executable, ROOT / "examples/weekly.py", server.address, "g", path]
        return run(*words, env={"PYTHONPATH": STUB_DIR}).splitlines()

    weeks = [sample("--posts", 9000, "--weeks", 2, "--week", week) for week in (1, 2)]
    assert weekly(weeks[0])[0] == "Added 4500 posts"
    _, *lines = weekly(weeks[1])
    assert len(lines) > 100, "there should be a second page"
    fresh = Command().rows("cluster", *weeks)
    assert sorted(int(line.split()[1]) for line in lines) == sorted(
        row["size"] for row in fresh if row["selected"]
    )
    server.restart()
    assert weekly(weeks[1]) == ["Seen before", *lines]


def test_the_cpp_example_uploads_more_than_one_message_holds(server, remote):
    lines = run(BIN_DIR / "friends", server.address, "g", 30_000).splitlines()
    assert len(lines) == 30_000 and all("has 5 members" in line for line in lines)
    assert remote.rows("graphs")[0]["edges"] == 11 * 30_000 - 1


def test_the_demo_tells_its_story_and_cleans_up(tmp_path):
    env = {"HIMAG_BIN_DIR": BIN_DIR, "TMPDIR": tmp_path}
    output = run(ROOT / "scripts/demo", env=env)
    for text in ("snapshot 6", "Would join cluster", "New groups", "Fastest growing"):
        assert text in output
    assert re.search(r"Taking off.*\n.*\n.*aurora", output)
    assert re.search(r"Rising.*\n.*\n.*The northern lights", output)
    assert re.search(r"The viewer: http://127\.0\.0\.1:\d+/\n", output)
    assert list(tmp_path.iterdir()) == []
