"""Usage: /usr/bin/python3 tests/e2e/freeze.py

Records in tests/frozen/VERSION what this release promises to keep: its API, the
names of its commands, flags and metrics, and a store with what was read from it.
Run it once for each release. test_frozen.py holds later programs to the records.
"""

import gzip
import json
import re
import subprocess
import tarfile
import tempfile
from pathlib import Path

from harness import BIN_DIR, ROOT, Command, Server
from operations import get

FROZEN = ROOT / "tests/frozen"
SAMPLE = ["sample", "--posts", 480, "--weeks", 6, "--seed", 1]
STORED_WEEKS = range(1, 6)
GRAPHS = ["posts", "essential", "weighted", "plain", "tagged"]


def output(program, *args):
    return subprocess.check_output([BIN_DIR / program, *args], text=True)


def names(server):
    """What scripts and dashboards spell: commands, flags, metrics and labels."""

    def flags(*command):
        lines = re.findall(r"^  (-\S+)", output(*command, "--help"), re.M)
        found = re.findall(r"--[\w-]+", " ".join(lines))
        return {" ".join([*command, flag]) for flag in found}

    found = flags("himagd") | flags("himag")
    for command in re.findall(r"^  ([a-z][\w-]+)  ", output("himag", "--help"), re.M):
        found |= flags("himag", command)
    for metric, labels in re.findall(r"^(\w+)(\S*) ", get(server, "/metrics")[1], re.M):
        found.add(" ".join([metric, *sorted(re.findall(r'(\w+)="', labels))]))
    return found


def ask(server, question):
    """The reply to a route of the JSON API, or the lines that a command prints."""
    if not question.startswith("/"):
        return Command("--server", server.address).rows(*question.split())
    status, body = get(server, question)
    assert status == 200, f"{question}: {body}"
    return json.loads(body)


def week(number):
    return Command()(*SAMPLE, "--week", number).stdout


def ring(first, weighted):
    """Six cliques of five nodes, each joined to the next."""
    rows = [(a, b, 0.9) for a in range(30) for b in range(a // 5 * 5, a)]
    rows += [(a, (a + 7) % 30, 0.3) for a in range(0, 30, 5)]
    lines = [[f"n{first + a}", f"n{first + b}", str(w)] for a, b, w in rows]
    lines.insert(0, ["source", "target", "weight"])
    return "".join(",".join(line[: 2 + weighted]) + "\n" for line in lines)


def fill_posts(himag, folder):
    himag("create", "posts", "--ignore-tags", "sale", "--retention", "52w")
    for method in ("aqcm", "ksc", "lambdacc"):
        himag("create", "posts", "--clustering", method, "--method", method)
    himag("create", "essential", "--keep-edges", "essential", "--preset", "precise")
    for number in STORED_WEEKS:
        if number == 3:
            gone, changed = himag.rows("posts", "posts", "--limit", 2)
            himag("remove", "posts", "--purge", "--", gone["id"])
            himag("add", "posts", "-", stdin=f"id,caption\n{changed['id']},#blåbær\n")
        for graph in ("posts", "essential"):
            himag("add", graph, "-", "--request-id", number, stdin=week(number))
            himag("refresh", graph)
    for method in ("aqcm", "ksc", "lambdacc"):
        himag("refresh", "posts", "--clustering", method)
    posts = himag.rows("posts", "posts", "--limit", 60)
    labels = folder / "labels.csv"
    labels.write_text(
        "id,class\n" + "".join(f"{p['id']},{p['author']}\n" for p in posts)
    )
    himag("label", "posts", "authors", labels)


def fill_edges(himag):
    himag("add", "weighted", "-", stdin=ring(0, True))
    himag("refresh", "weighted")
    himag("remove", "weighted", "--edges", "n0", "n1")
    # These edges merge the first two cliques.
    bridge = "".join(f"n{a},n{b},0.9\n" for a in range(5) for b in range(5, 10))
    himag("add", "weighted", "-", stdin="source,target,weight\n" + bridge)
    himag("add", "plain", "-", stdin=ring(0, False))
    himag("create", "tagged", "--kind", "tagged-edges")
    tags = "".join(f"n{i},#group{i // 5} #all\n" for i in range(30))
    himag("add", "tagged", "-", stdin="id,caption\n" + tags)
    himag("add", "tagged", "-", stdin=ring(0, False))
    for graph in ("weighted", "plain", "tagged"):
        himag("refresh", graph)


def questions(server):
    """Between them they use every route, and read every record that a call can."""
    asked = ["/api/v1/methods", "tag-weights essential", "posts posts", "posts tagged"]
    for graph in GRAPHS:
        name = f"/api/v1/graphs/{graph}"
        asked += [name, f"{name}/jobs", f"{name}/jobs/1", f"{name}/labelSets"]
        asked += [f"{name}/clusterings", f"export {graph} --what edges"]
        asked += [f"{word} {graph}" for word in ("changes", "clusters", "snapshots")]
        for clustering in ask(server, f"{name}/clusterings")["clusterings"]:
            path = f"/api/v1/{clustering['name']}"
            asked += [path, f"{path}/snapshots", f"{path}/history?clusterId=1"]
            for snapshot in ask(server, f"{path}/snapshots")["snapshots"]:
                choice = f"--clustering {path.split('/')[-1]} --snapshot"
                asked.append(f"export {graph} {choice} {snapshot['number']}")
                asked.append(f"/api/v1/{snapshot['name']}/changes")
            ends = ["", "/levels", "/column?level=0", "/picture", "/rows?pageSize=20"]
            asked += [f"{path}/snapshots/latest{end}" for end in ends]

    latest = "/api/v1/graphs/posts/clusterings/default/snapshots/latest"
    (top,) = ask(server, f"{latest}/clusters?order=size&pageSize=1")["clusters"]
    post = top["description"]["typicalPosts"][0]
    ends = ["clusters?order=size&pageSize=5", "authors", f"nodes?ids={post['id']}"]
    ends += [f"clusters/{top['id']}{end}" for end in ("", "/members", "/authors")]
    ends += ["match?" + "&".join(f"tags={tag}" for tag in post["tags"])]
    ends += [f"purities?labelSet=graphs/posts/labelSets/authors&clusterIds={top['id']}"]
    asked += [f"{latest}/{end}" for end in ends]
    merged = ask(server, "changes weighted --kind merged")[0]["related"][0]
    return [*asked, f"show weighted {merged}"]


def leave_jobs(server, himag):
    """A running backfill, with a refresh queued behind it. Returns its call."""
    himag("add", "waiting", "-", stdin=week(1))
    call = server.api.StartBackfill(clustering="graphs/waiting/clusterings/default")
    next(call), next(call)
    himag("refresh", "waiting", "--no-wait")
    return call


def pack(store, path):
    """Without the reserve, and without file owners, which tell of this machine."""
    with tarfile.open(path, "w:gz") as archive:
        for file in sorted(store.iterdir()):
            if file.name == "RESERVE":
                continue
            entry = tarfile.TarInfo(file.name)
            entry.size = file.stat().st_size
            with file.open("rb") as content:
                archive.addfile(entry, content)


def freeze(release, scratch):
    server = Server(scratch / "store").start()
    try:
        himag = Command("--server", server.address)
        fill_posts(himag, scratch)
        server.restart()  # So that there are tables, besides the log of what follows.
        fill_edges(himag)
        answers = {question: ask(server, question) for question in questions(server)}
        spelt = names(server)
        call = leave_jobs(server, himag)
        release.mkdir(parents=True)
        himag("backup", release / "store.backup")
        server.process.kill()  # Before the call ends, which would end its job.
        server.process.wait()
        call.cancel()
    finally:
        server.kill()
    pack(server.data_dir, release / "store.tar.gz")
    (release / "answers.json.gz").write_bytes(
        gzip.compress(json.dumps(answers).encode())
    )
    (release / "names.txt").write_text("".join(f"{name}\n" for name in sorted(spelt)))
    subprocess.run([ROOT / "scripts/install-node-packages"], check=True)
    buf = [ROOT / "node_modules/.bin/buf", "build", "--exclude-source-info"]
    subprocess.run([*buf, ROOT / "proto", "-o", release / "api.binpb"], check=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        freeze(FROZEN / output("himagd", "--version").split()[1], Path(scratch))
