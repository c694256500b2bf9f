"""The image, run as the manifests say.

scripts/build-image makes it. Its containers share a network namespace that has
only loopback, where the Service's name leads.
"""

import json
import os
import select
import signal
import subprocess
from pathlib import Path

import pytest
from harness import TIMEOUT
from manifests import pod_of, render
from operations import certify

BUILDAH = ["buildah", "--storage-driver", "vfs"]
USER = 10001
READ, WRITE = "read-0123456789abcdef", "write-0123456789abcdef"
PROBE = """import http.client as h, ssl, sys
scheme, port, path, ca = sys.argv[1:]
tls = {"context": ssl.create_default_context(cafile=ca)} if scheme == "HTTPS" else {}
connection = getattr(h, scheme + "Connection")("127.0.0.1", port, **tls)
connection.request("GET", path)
print(connection.getresponse().status)"""


def run(*command, **options):
    words = [str(word) for word in command]
    return subprocess.check_output(words, text=True, timeout=TIMEOUT, **options)


class Node:
    """Stands in for a kubelet: it gives pods their volumes, secrets and user."""

    def __init__(self, folder, container, network):
        self.folder, self.container = folder, container
        self.enter = ["nsenter", f"--net=/proc/{network}/ns/net"]
        authority = certify(folder, "ca")
        cert, key = certify(folder, "tls", authority)
        tokens = f"{READ} read\n{WRITE} write\n"
        self.secrets = {
            "himag-tokens": {"tokens": tokens, "read": READ, "write": WRITE},
            "himag-tls": {p.name: p.read_text() for p in (cert, key, authority[0])},
        }

    def volume(self, workload, name):
        declared = {v["name"]: v for v in pod_of(workload)["spec"]["volumes"]}
        claim = {"claimName": f"{name}-{workload['metadata']['name']}-0"}
        volume = declared.get(name, {"persistentVolumeClaim": claim})
        if "secret" not in volume:
            path = self.folder / volume["persistentVolumeClaim"]["claimName"]
            path.mkdir(exist_ok=True)
            os.chown(path, USER, USER)
            return path
        path = self.folder / f"{workload['metadata']['name']}-{name}"
        path.mkdir(exist_ok=True)
        secret = self.secrets[volume["secret"]["secretName"]]
        every = [{"key": key, "path": key} for key in secret]
        for item in volume["secret"].get("items", every):
            (path / item["path"]).write_text(secret[item["key"]])
        return path

    def command(self, workload, args=None):
        """Runs its container, with its own arguments unless `args` are given."""
        pod = pod_of(workload)["spec"]
        (container,) = pod["containers"]
        user = "{runAsUser}:{runAsGroup}".format(**pod["securityContext"])
        flags = ["--isolation", "chroot", "--user", user, "--cap-drop", "all"]
        for variable in container.get("env", []):
            value = variable.get("value")
            if value is None:
                key = variable["valueFrom"]["secretKeyRef"]
                value = self.secrets[key["name"]][key["key"]]
            flags += ["--env", f"{variable['name']}={value}"]
        for mount in container.get("volumeMounts", []):
            source = self.volume(workload, mount["name"])
            mode = "ro" if mount.get("readOnly") else "rw"
            flags += ["--volume", f"{source}:{mount['mountPath']}:{mode}"]
        words = container["command"] + (args or container["args"])
        return [*self.enter, *BUILDAH, "run", *flags, self.container, "--", *words]

    def start(self, workload):
        self.server = subprocess.Popen(self.command(workload), stdout=subprocess.PIPE)
        assert select.select([self.server.stdout], [], [], TIMEOUT)[0]
        assert self.server.stdout.readline().startswith(b"listening")

    def stop(self):
        """Sends SIGTERM to himagd, which is below buildah's processes."""
        pid = self.server.pid
        while Path(f"/proc/{pid}/comm").read_text() != "himagd\n":
            (pid,) = run("pgrep", "--parent", pid).split()
        assert Path(f"/proc/{pid}").stat().st_uid == USER
        os.kill(int(pid), signal.SIGTERM)
        assert self.server.wait(TIMEOUT) == 0

    def probe(self, workload, name):
        (container,) = pod_of(workload)["spec"]["containers"]
        get = container[name]["httpGet"]
        ports = {port["name"]: port["containerPort"] for port in container["ports"]}
        words = [get.get("scheme", "HTTP"), ports[get["port"]], get["path"]]
        python = [*self.enter, "/usr/bin/python3", "-c", PROBE]
        return int(run(*python, *words, self.folder / "ca.crt"))


@pytest.fixture(scope="module")
def container():
    options = ["--pull-never", "--add-host", "himag:127.0.0.1"]
    name = run(*BUILDAH, "from", *options, "localhost/himag").strip()
    yield name
    run(*BUILDAH, "rm", name)


@pytest.fixture
def node(container, tmp_path):
    script = "ip link set lo up && echo up && read -r _"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen(["unshare", "--net", "sh", "-c", script], **pipes) as holder:
        assert holder.stdout.readline() == b"up\n"
        node = Node(tmp_path, container, holder.pid)
        yield node
        if hasattr(node, "server") and node.server.poll() is None:
            node.stop()


def test_by_default_it_is_neither_root_nor_open(node):
    image = json.loads(run(*BUILDAH, "inspect", "--type", "image", "localhost/himag"))
    config = image["OCIv1"]["config"]
    assert config["User"] == f"{USER}:{USER}"
    command = [*node.enter, *BUILDAH, "run", "--isolation", "chroot", node.container]
    ended = subprocess.run(
        command + config["Entrypoint"], capture_output=True, timeout=TIMEOUT
    )
    assert ended.returncode != 0 and b"--allow-unauthenticated" in ended.stderr


@pytest.mark.parametrize("tls", [False, True])
def test_the_main_job(node, tls):
    objects = render(tls)
    server, refresh = (
        objects["StatefulSet", "himag"],
        objects["CronJob", "himag-refresh"],
    )

    def himag(*args, **options):
        return run(*node.command(refresh, list(args)), **options)

    node.start(server)
    for probe in ("startupProbe", "livenessProbe", "readinessProbe"):
        assert node.probe(server, probe) == 200
    for week in "12":
        himag("add", "market", "-", input=himag("sample", "--week", week))
        assert f"snapshot {week}" in run(*node.command(refresh))
    clusters = himag("export", "market", "--format=jsonl")
    assert any(json.loads(line)["selected"] for line in clusters.splitlines())

    # This method loads a library that the programs do not link.
    himag("create", "ksc", "--method=ksc")
    himag("add", "ksc", "-", input=himag("sample", "--week", "1"))
    himag("refresh", "ksc")

    run(*node.command(objects["CronJob", "himag-backup"]))
    himag("delete", "market")
    node.stop()
    run(*node.command(objects["Job", "himag-restore"]))
    args = pod_of(server)["spec"]["containers"][0]["args"]
    args[0] = args[0].replace("/store", "/restored")
    node.start(server)
    assert himag("export", "market", "--format=jsonl") == clusters
