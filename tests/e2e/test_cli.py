"""Every command of `himag`, on small inputs whose clusters are plain to see."""

import csv
import io
import json
import os
import pty
import re
import subprocess
import time

import pytest
from harness import Command, environment

TEA = "#tea #matcha #sencha #teapot #brew"
RUN = "#run #trail #miles #pace #shoes"
ART = "#art #ink #sketch #paper #pens"


def posts(prefix, tags, count, author=None, day=1):
    """CSV rows of posts that share `tags` and have one tag of their own."""
    return "".join(
        f"{prefix}{i},2025-03-{day:02}T10:00:00Z,{author or f'fan{i}'},"
        f"Look {tags} #{prefix}x{i}\n"
        for i in range(count)
    )


HEADER = "id,posted_at,author,caption\n"
WEEK1 = HEADER + posts("t", TEA, 6, "ada") + posts("r", RUN, 4) + posts("n", "", 1)
WEEK2 = HEADER + posts("s", RUN, 3, day=8) + posts("a", ART, 5, "cleo", day=9)
EDGES = "source,target,weight\na,b,1\nb,c,1\na,c,1\nx,y,1\ny,z,1\nx,z,1\nc,x,0.1\n"


def selected(rows):
    return sorted(sorted(row["members"]) for row in rows if row["selected"])


def cluster_of(himag, node):
    return himag.rows("lookup", "g", node)[0]["cluster"]


def play(himag, *weeks):
    for week in weeks:
        himag("add", "g", "-", stdin=week)
        himag("refresh", "g")
    return himag


@pytest.fixture
def one_week(remote):
    return play(remote, WEEK1)


@pytest.fixture
def two_weeks(remote):
    return play(remote, WEEK1, WEEK2)


def test_cluster_prints_the_tree_for_programs_and_tags_for_people():
    himag = Command()
    rows = himag.rows("cluster", "-", stdin=WEEK1)
    assert selected(rows) == [[f"r{i}" for i in range(4)], [f"t{i}" for i in range(6)]]
    for row in rows:
        assert row["parent"] is None and row["parents"] == []
        assert row["stability"] > 0 and 0 < row["cohesion"] < 1

    run = himag("cluster", "-", stdin=WEEK1)
    assert "2 clusters selected" in run.stdout and "10 of 11 posts" in run.stdout
    assert re.search(r"ada \(100%\) .*#matcha", run.stdout)
    assert re.search(r"4 authors .*#miles", run.stdout)
    assert run.stderr == ""

    table = himag("cluster", "-", "--format", "csv", stdin=WEEK1).stdout
    assert sorted(row["size"] for row in csv.DictReader(io.StringIO(table))) == [
        "4",
        "6",
    ]


@pytest.mark.parametrize(
    "settings, sizes",
    [
        (["--min-size", 5], [6]),
        (["--param", "min_size=5"], [6]),
        (["--min-flow", 4], [6]),
        (["--threshold", 0.6], []),
        (["--threshold", 0.6, "--regularizer", 0], [4, 6]),
        (["--ignore-tags", "Tea,#matcha", "--ignore-tags", "sencha,teapot"], [4]),
    ],
)
def test_settings_reach_the_result(settings, sizes):
    rows = Command().rows("cluster", *settings, "-", stdin=WEEK1)
    assert [len(members) for members in selected(rows)] == sizes


def test_cluster_takes_edges_and_names_parents():
    rows = Command().rows("cluster", "-", stdin=EDGES + "c,w,0.3\nw,x,0.3\n")
    assert selected(rows) == [["a", "b", "c"], ["x", "y", "z"]]
    assert [row["parent"] for row in rows] == [None, rows[0]["id"], rows[0]["id"]]


def test_a_summary_counts_posts_also_if_they_have_no_times(himag):
    timeless = "id,caption\n" + "".join(f"p{i},{TEA}\n" for i in range(5))
    assert "5 of 5 posts" in Command()("cluster", "-", stdin=timeless).stdout
    assert "of 6 nodes" in Command()("cluster", "-", stdin=EDGES).stdout
    himag("add", "g", "-", stdin=timeless)
    for command, *flags in ["refresh"], ["report"], ["export", "--what", "html"]:
        assert "5 of 5 posts" in himag(command, "g", *flags).stdout


def test_settings_for_posts_are_not_lost_on_edges_in_silence(himag):
    flags = ["--threshold", 0.5]
    assert "no effect" in Command()("cluster", "-", *flags, stdin=EDGES).stderr
    assert "no effect" in himag("create", "g", "--kind", "edges", *flags).stderr
    assert "no effect" in himag("update", "g", *flags).stderr
    assert himag("update", "g", "--min-size", 3).stderr == ""


def test_commands_without_results_answer_programs(himag, tmp_path):
    assert himag.rows("create", "g") == [{"resource": "graphs/g"}]
    assert himag("update", "g", "--min-size", 3).stdout == ""
    assert himag.rows("verify") == [{"graphs": 1, "nodes": 0, "snapshots": 0}]
    (backup,) = himag.rows("backup", tmp_path)
    assert os.path.isfile(backup["path"])
    assert Command().rows("verify", tmp_path) == [backup]
    assert Command("--data-dir", tmp_path / "new").rows("restore", tmp_path) == [backup]
    assert himag.rows("delete", "g") == [{"resource": "graphs/g"}]


def test_a_job_that_has_not_succeeded_has_no_figures(remote):
    remote("add", "g", "-", stdin=WEEK1)
    (job,) = remote.rows("refresh", "g", "--no-wait")
    assert job["backfill"] is False
    assert (job["touched_nodes"] is None) == (job["state"] != "succeeded")


def test_no_records_are_ordinary_input():
    run = Command()("cluster", "-", "--format", "jsonl", stdin=HEADER)
    assert run.stdout == "" and "no posts or edges" in run.stderr


def test_the_store_outlasts_the_process(himag):
    play(himag, WEEK1)
    fresh = Command().rows("cluster", "-", stdin=WEEK1)
    assert selected(himag.rows("export", "g")) == selected(fresh)
    assert json.loads(himag("export", "g").stdout.splitlines()[0])["members"]
    assert len(himag.rows("jobs", "g")) == 1


def test_add_counts_and_replays(remote):
    assert remote.rows("add", "g", "-", stdin=WEEK1)[0]["added"] == 11
    again = remote("add", "g", "-", stdin=WEEK1)
    assert again.stdout == "g: 11 unchanged or repeated.\n"
    for replayed in (False, True):
        (batch,) = remote.rows("add", "g", "-", "--request-id", "w2", stdin=WEEK2)
        assert (batch["added"], batch["replayed"]) == (8, replayed)
    (graph,) = remote.rows("graphs")
    assert (graph["name"], graph["kind"], graph["nodes"]) == ("g", "posts", 19)


def test_a_failed_add_leaves_nothing(remote):
    # The bad record comes after many messages have been sent.
    many = "".join(f"u{i},v{i},0.5\n" for i in range(100_000))
    assert "1.5" in remote.error("add", "g", "-", stdin=EDGES + many + "a,q,1.5\n")
    assert "weight" in remote.error("add", "g", "-", stdin=EDGES + many + "a,b,0.5\n")
    assert remote.rows("graphs") == []

    remote("add", "g", "-", stdin=WEEK1)
    assert "posts" in remote.error("add", "g", "-", stdin=EDGES + many)
    assert remote.rows("graphs")[0]["nodes"] == 11


def test_create_and_update_apply_all_settings_or_none(remote):
    assert "min_flow" in remote.error("create", "g", "--min-flow", -1)
    assert remote.rows("graphs") == []
    remote("create", "g", "--threshold", 0.3, "--retention", "8w", "--min-size", 3)
    assert "exists" in remote.error("create", "g")

    assert "threshold" in remote.error("update", "g", "--threshold", 7, "--min-size", 9)
    remote("update", "g", "--regularizer", 1, "--auto-refresh-delay", "90s")
    remote("update", "g", "--snapshot-limit", 4, "--min-flow", 2)
    (graph,) = remote.rows("graphs")
    assert (graph["threshold"], graph["regularizer"]) == (0.3, 1)
    assert (graph["retention"], graph["auto_refresh_delay"]) == ("56d", "1m30s")
    (clustering,) = remote.rows("clusterings", "g")
    assert {"min_flow=2", "min_size=3"} < set(clustering["parameters"])
    assert clustering["snapshot_limit"] == 4


def test_clusterings_share_a_graph(one_week):
    himag, big = one_week, ("g", "--clustering", "big")
    assert "update" in himag.error("create", *big, "--threshold", 0.5)
    himag("create", *big, "--min-size", 5)
    himag("refresh", *big)
    assert [row["size"] for row in himag.rows("clusters", *big)] == [6]
    assert len(himag.rows("clusters", "g")) == 2

    himag("delete", *big)
    assert [row["name"] for row in himag.rows("clusterings", "g")] == ["default"]
    himag("delete", "g")
    assert himag.rows("graphs") == []


def test_clusters_filters_and_ranks(two_weeks):
    def sizes(*flags):
        rows = two_weeks.rows("clusters", "g", "--order", "size", *flags)
        return [row["size"] for row in rows]

    assert sizes() == sizes("--all") == sizes("--parent", 0) == [7, 6, 5]
    assert sizes("--limit", 2) == sizes("--min-size", 6) == [7, 6]
    assert sizes("--tag", "#Matcha") == sizes("--author", "ada") == [6]
    assert sizes("--max-size", 5) == [5]
    assert sizes("--snapshot", 1) == [6, 4]
    growing = two_weeks.rows("clusters", "g", "--order", "growth")
    assert [row["growth"] for row in growing] == [5, 3, 0]


def test_a_table_stops_at_a_screenful_and_other_formats_do_not(remote):
    twins = "".join(f"p{i},#a{i // 3} #b{i // 3}\n" for i in range(3300))
    remote("create", "g", "--min-flow", 0.1)
    play(remote, "id,caption\n" + twins)
    run = remote("clusters", "g")
    assert len(run.stdout.splitlines()) == 21 and "20 of 1,100" in run.stderr
    assert len({row["id"] for row in remote.rows("clusters", "g")}) == 1100
    assert len(remote.rows("clusters", "g", "--limit", 1050)) == 1050
    assert all(row["tags"] for row in remote.rows("changes", "g"))
    ids = [f"p{i}" for i in range(250)]
    assert [row["id"] for row in remote.rows("lookup", "g", *ids)] == ids


def test_show_members_and_authors(one_week):
    tea = cluster_of(one_week, "t0")
    page = one_week("show", "g", tea).stdout
    for text in ("#matcha", "100%  ada", "2025-03-01", "Look #tea"):
        assert text in page
    (cluster,) = one_week.rows("show", "g", tea)
    assert (cluster["top_author"], cluster["top_author_share"]) == ("ada", 1)
    members = one_week.rows("members", "g", tea)
    assert [row["id"] for row in members] == cluster["members"]
    assert len(members) == 6 and all("tea" in row["tags"] for row in members)

    assert [row["author"] for row in one_week.rows("authors", "g", tea)] == ["ada"]
    top = one_week.rows("authors", "g")[0]
    assert (top["author"], top["posts"], top["cluster_ids"]) == ("ada", 6, [tea])
    assert top["total_posts"] == 6
    assert "999" in one_week.error("show", "g", 999)


def test_lookup_takes_any_id(remote):
    odd = ["[a,b]", "graphs", "-x"]
    pairs = [(odd[0], odd[1]), (odd[1], odd[2]), (odd[0], odd[2])]
    edges = "".join(f"{a}\t{b}\t1\n" for a, b in pairs)
    play(remote, "source\ttarget\tweight\n" + edges)
    output = remote("lookup", "--format", "jsonl", "g", "--", *odd, "nobody").stdout
    *known, unknown = map(json.loads, output.splitlines())
    assert [row["id"] for row in known] == odd
    assert all(row["found"] and row["path"] == [row["cluster"]] for row in known)
    assert (unknown["found"], unknown["cluster"]) == (False, None)
    assert "Size       3" in remote("show", "g", known[0]["cluster"]).stdout


def test_match_takes_a_caption_or_tags(one_week):
    tea = cluster_of(one_week, "t0")
    for words in (["So good #Tea #matcha #brew"], ["tea,matcha", "brew"]):
        (match,) = one_week.rows("match", "g", *words, "--limit", 2)
        assert (match["cluster"], match["neighbors"]) == (tea, ["t0", "t1"])
        assert match["tags"] == ["brew", "matcha", "tea"]
    assert f"join cluster {tea} " in one_week("match", "g", TEA).stdout
    assert "no cluster" in one_week("match", "g", "#unheard").stdout
    assert one_week.rows("match", "g", "#unheard")[0]["score"] is None


def test_limit_0_means_all_to_match_too(remote):
    play(remote, HEADER + posts("t", TEA, 15))
    for flags, count in ([], 10), (["--limit", 0], 15):
        assert len(remote.rows("match", "g", TEA, *flags)[0]["neighbors"]) == count


@pytest.mark.parametrize("command", ["posts", "jobs", "snapshots", "tag-weights"])
def test_every_long_list_has_a_limit(server, remote, command):
    remote("create", "g", "--tag-weights", "rarity")
    remote("add", "g", "-", stdin=remote("sample", "--posts", 100).stdout)
    for size in range(2, 24):
        remote("update", "g", "--min-size", size)
        job = server.api.StartJob(clustering="graphs/g/clusterings/default")
        list(server.api.WatchJob(name=job.name))
    rows = remote.rows(command, "g")
    assert len(rows) > 20 and remote.rows(command, "g", "--limit", 2) == rows[:2]
    run = remote(command, "g")
    assert len(run.stdout.splitlines()) == 21 and "The first 20" in run.stderr
    run = remote(command, "g", "--limit", 0)
    assert len(run.stdout.splitlines()) == len(rows) + 1 and run.stderr == ""


def test_changes_history_and_report(two_weeks):
    himag = two_weeks
    art, run = cluster_of(himag, "a0"), cluster_of(himag, "r0")
    changes = [(row["kind"], row["id"]) for row in himag.rows("changes", "g")]
    assert changes == [("born", art), ("grew", run)]
    assert [row["id"] for row in himag.rows("changes", "g", "--kind", "grew")] == [run]
    history = [(row["size"], row["changes"]) for row in himag.rows("history", "g", run)]
    assert history == [(4, ["born"]), (7, ["grew"])]

    report = himag("report", "g").stdout
    assert "8 posts in the 7 days up to 2025-03-09" in report
    assert re.search(r"New groups.*\n.*\n.*cleo \(100%\) .*#ink", report)
    assert re.search(r"Most talked about.*\n(.*\n){1,2}.* 3 +3 +4 .*#miles", report)
    assert re.search(r"Leading authors.*\n.*\n +5 .*cleo", report)
    born, grew = himag.rows("report", "g")
    assert (born["top_author"], grew["previous_size"], grew["size"]) == ("cleo", 4, 7)


def test_a_merged_id_says_what_it_became(one_week):
    tea, run = cluster_of(one_week, "t0"), cluster_of(one_week, "r0")
    one_week("update", "g", "--min-size", 9)
    play(one_week, HEADER + posts("b", f"{TEA} {RUN}", 1))
    shown = one_week("show", "g", run)
    assert f"merged into {tea}" in shown.stderr and f"Cluster {tea}" in shown.stdout
    assert one_week.rows("history", "g", run)[-1]["changes"] == [f"merged into {tea}"]
    assert re.search(r"Merged.*\n.*TOOK.IN", one_week("report", "g").stdout)


def test_remove_and_purge(two_weeks):
    himag = two_weeks
    assert himag("remove", "g", "r0", "r1").stdout == "g: 2 removed.\n"
    assert himag.rows("remove", "g", "--author", "ada")[0]["removed"] == 6
    himag("refresh", "g")
    ended = himag.rows("changes", "g", "--kind", "ended")
    assert len(ended) == 1 and "matcha" in ended[0]["tags"]
    assert "t0" in himag("export", "g", "--snapshot", 1).stdout

    assert himag.rows("purge", "g")[0]["erased"] == 8
    himag("remove", "g", "r2", "--purge")
    assert selected(himag.rows("export", "g", "--snapshot", 1)) == [[], ["r3"]]
    assert [row["id"] for row in himag.rows("posts", "g", "r2", "r3")] == ["r3"]


def test_remove_edges(remote):
    remote("add", "g", "-", stdin=EDGES)
    assert "pairs" in remote.error("remove", "g", "--edges", "x")
    assert remote.rows("remove", "g", "--edges", "x", "c")[0]["removed"] == 1
    (graph,) = remote.rows("graphs")
    assert (graph["nodes"], graph["edges"]) == (6, 6)


def test_jobs_snapshots_and_methods(two_weeks):
    himag = two_weeks
    second, first = himag.rows("jobs", "g")
    assert (first["incremental"], second["incremental"]) == (False, True)
    assert (second["state"], second["touched_nodes"]) == ("succeeded", 8)
    assert himag.rows("cancel", "g", second["id"])[0]["state"] == "succeeded"

    himag("delete", "g", "--snapshot", 1)
    assert [
        (row["snapshot"], row["nodes"]) for row in himag.rows("snapshots", "g")
    ] == [(2, 19)]
    assert himag.rows("refresh", "g", "--rebuild")[0]["incremental"] is False
    defaults = {
        (r["method"], r["parameter"]): r["default"] for r in himag.rows("methods")
    }
    assert defaults["himag", "shave_rate"] == 0.05


def test_inspect_normalises_and_stores_nothing(himag, tmp_path):
    text = HEADER + "p1,2025-03-01T10:00:00+01:00,ada,Hi #CAFÉ #tea #Tea\n"
    (post,) = himag.rows("inspect", "-", stdin=text)
    assert (post["posted_at"], post["tags"]) == (
        "2025-03-01T09:00:00Z",
        ["café", "tea"],
    )
    edge = himag.rows("inspect", "-", stdin=EDGES)[-1]
    assert edge == {"source": "c", "target": "x", "weight": 0.1}
    assert (
        "19 posts" in himag("inspect", "-", stdin=WEEK1 + WEEK2[len(HEADER) :]).stdout
    )
    assert not (tmp_path / "store").exists()


def test_the_weeks_of_a_sample_make_up_the_whole():
    def lines(*flags):
        return Command()(
            "sample", "--posts", 100, "--weeks", 3, *flags
        ).stdout.splitlines()

    weeks = [line for week in (1, 2, 3) for line in lines("--week", week)[1:]]
    assert len(weeks) == 100 and weeks == lines()[1:] != lines("--seed", 2)[1:]
    assert "--week" in Command().error("sample", "--week", 7)


def test_users_text_never_drives_the_terminal(remote):
    play(remote, HEADER + posts("t", TEA + " \x1b[2J", 6, "\x1b[31mada"))
    tea = cluster_of(remote, "t0")
    for words in (["show", "g", tea], ["clusters", "g"], ["report", "g"]):
        output = remote(*words).stdout
        assert "ada" in output and "\x1b" not in output


@pytest.mark.parametrize(
    "words, cause",
    [
        ([], "name a command"),
        (["clusterz"], "clusterz"),
        (["show", "g"], "ID"),
        (["show", "g", "x1"], "x1"),
        (["clusters", "g", "--colour"], "--colour"),
        (["clusters", "g", "--format", "xml"], "table|jsonl|csv"),
        (["create", "g", "--min-flow", "nan"], "--min-flow"),
        (["create", "g", "--retention", "90"], "90d"),
        (["create", "g", "--param", "min_flow"], "NAME=VALUE"),
        (["lookup", "g", os.fsdecode(b"\xff")], "UTF-8"),
        (["add", "g", "-", "--request-id", ""], "is empty"),
        (["add", "g", "-", "--weight-scale", 3], "--weights"),
        (["backup", "-", "--format", "csv"], "--format"),
        (["cluster", "-", "--format", "jsonl", "--limit", 3], "whole tree"),
        (["cluster", "-", "--format", "csv", "--order", "size"], "whole tree"),
        (["cluster", "-", "--snapshot-limit", 3], "--snapshot-limit"),
        (["delete", "g", "--labels", ""], "is empty"),
        (["delete", "g", "--labels", "x", "--snapshot", 1], "--labels"),
        (["evaluate", "g", "x", "--partition-column", 2], "need --partition"),
        (["evaluate", "g", "x", "--prune", "flow"], "--coverage"),
        (["evaluate", "g", "x", "--seed", 1], "--prune rand"),
        (["graphs", "--tls"], "--data-dir"),
        (["remove", "g"], "--author"),
        (["tag-weights", "g", "--reset", "--limit", 1], "--limit"),
        (["update", "g"], "give a setting"),
    ],
)
def test_a_bad_command_line_names_its_fault(himag, words, cause):
    run = himag(*words, check=False)
    assert run.returncode == 2 and cause in run.stderr and run.stdout == ""


def test_help_and_version():
    himag = Command()
    assert re.fullmatch(r"himag \d+\.\d+\.\d+\n", himag("--version").stdout)
    assert "refresh" in himag("--help").stdout
    assert "--min-flow" in himag("cluster", "--help").stdout


def test_a_failure_to_write_is_a_failure(one_week):
    for words in (["export", "g"], ["show", "g", cluster_of(one_week, "t0")]):
        with open("/dev/full", "w") as full:
            run = subprocess.run(
                one_week.words(*words), stdout=full, stderr=subprocess.PIPE
            )
        assert run.returncode == 1 and b"No space" in run.stderr


def test_progress_shows_on_a_terminal_only(remote):
    def errors_of_a_slow_add(stderr):
        with subprocess.Popen(
            remote.words("add", "g", "-"),
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=stderr,
            env=environment(),
        ) as process:
            # Writing more than a pipe holds shows that the command has started.
            process.stdin.write((HEADER + posts("t", TEA, 1000)).encode())
            process.stdin.flush()
            time.sleep(0.2)
            return process.communicate()[1]

    assert errors_of_a_slow_add(subprocess.PIPE) == b""
    screen, terminal = pty.openpty()
    errors_of_a_slow_add(terminal)
    os.close(terminal)
    with open(screen, "rb", buffering=0) as shown:
        assert b"\r\x1b[KStoring" in shown.read(4096)


def test_a_shorter_retention_says_what_it_removes(himag):
    himag("add", "g", "-", stdin="id,date,tags\na,2024-01-01,x\nb,2024-06-01,x\n")
    assert "minutes" in himag.error("update", "g", "--retention", "6m")
    assert himag("update", "g", "--retention", "52w").stderr == ""
    assert "removed 1 post" in himag("update", "g", "--retention", "4w").stderr


def test_formats_and_sizes_are_spelt_as_elsewhere(himag):
    post = '{"id": "a", "caption": "#tea"}\n'
    flags = ["inspect", "-", "--input-format", "jsonl", "--max-file-bytes"]
    assert himag.rows(*flags, "0.5KiB", stdin=post)[0]["tags"] == ["tea"]
    assert "--max-file-bytes" in himag.error(*flags, "0.01kB", stdin=post)
    for bad in (["--input-format", "xls"], ["--max-file-bytes", "1GiBs"]):
        assert himag("inspect", "-", *bad, check=False).returncode == 2
