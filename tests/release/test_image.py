"""The images, run as the manifests say.

scripts/build-image makes them. Their containers share a network namespace that has
only loopback, where the Service's name leads.
"""

import json
import subprocess

import pytest
import yaml
from harness import ROOT, TIMEOUT
from kubelet import BUILDAH, USER, Node, run, terminate
from manifests import pod_of, render


@pytest.fixture(scope="module")
def containers():
    """One of each image."""
    command = [*BUILDAH, "from", "--pull-never"]
    command += ["--add-host", "himag:127.0.0.1", "--add-host", "worker-0:127.0.0.2"]
    images = ("himag", "himag-worker")
    names = {image: run(*command, f"localhost/{image}").strip() for image in images}
    # buildah would mount either this or a pod's volume there, by chance.
    run(*BUILDAH, "config", "--volume", "/var/lib/himag-", names["himag"])
    yield names
    run(*BUILDAH, "rm", *names.values())


@pytest.fixture
def node(containers, tmp_path):
    script = "ip link set lo up && echo up && read -r _"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen(["unshare", "--net", "sh", "-c", script], **pipes) as holder:
        assert holder.stdout.readline() == b"up\n"
        node = Node(tmp_path, containers, holder.pid)
        yield node
        if hasattr(node, "server") and node.server.poll() is None:
            node.stop()


def test_by_default_it_is_neither_root_nor_open(node):
    image = json.loads(run(*BUILDAH, "inspect", "--type", "image", "localhost/himag"))
    config = image["OCIv1"]["config"]
    assert config["User"] == f"{USER}:{USER}"
    command = [
        *node.enter,
        *BUILDAH,
        "run",
        "--isolation",
        "chroot",
        node.containers["himag"],
    ]
    ended = subprocess.run(
        command + config["Entrypoint"], capture_output=True, timeout=TIMEOUT
    )
    assert ended.returncode != 0 and b"--allow-unauthenticated" in ended.stderr


def test_each_has_the_notices(node):
    for container in node.containers.values():
        command = [*node.enter, *BUILDAH, "run", "--isolation", "chroot", container]
        run(*command, "grep", "-q", "Eclipse", "/usr/share/doc/himag/copyright")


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


def as_the_operator_makes_them(node):
    """The launcher and one worker of the MPIJob, with their keys and hosts."""
    job, _ = yaml.safe_load_all((ROOT / "deploy/backfill.yaml").read_text())
    key = node.folder / "key"
    run("ssh-keygen", "-q", "-t", "ecdsa", "-N", "", "-f", key)
    public = key.with_suffix(".pub").read_text()
    node.secrets["ssh"] = {"id_rsa": key.read_text(), "authorized_keys": public}
    node.secrets["mpi"] = {
        "hostfile": f"worker-0 slots={job['spec']['slotsPerWorker']}\n"
    }
    mounts = {"ssh": job["spec"]["sshAuthMountPath"], "mpi": "/etc/mpi"}
    hostfile = {"name": "OMPI_MCA_orte_default_hostfile", "value": "/etc/mpi/hostfile"}
    for role, replicas in job["spec"]["mpiReplicaSpecs"].items():
        pod = replicas["template"]["spec"]
        (container,) = pod["containers"]
        for name, path in mounts.items():
            volume = {"name": name, "secret": {"secretName": name}}
            pod.setdefault("volumes", []).append(volume)
            mount = {"name": name, "mountPath": path, "readOnly": True}
            container.setdefault("volumeMounts", []).append(mount)
        if role == "Launcher":
            container["env"] = [hostfile]
        yield {"metadata": {"name": role}, "spec": replicas}


def test_a_backfill_over_ssh(node):
    objects = render()

    def himag(*args, **options):
        return run(
            *node.command(objects["CronJob", "himag-refresh"], [*args]), **options
        )

    node.start(objects["StatefulSet", "himag"])
    for graph in ("market", "plain"):
        himag("add", graph, "-", input=himag("sample"))
    launcher, worker = as_the_operator_makes_them(node)
    sshd = subprocess.Popen(node.command(worker), stderr=subprocess.PIPE, text=True)
    try:
        assert "listening" in sshd.stderr.readline()
        # Only the worker has the token, so the ranks cannot have run elsewhere.
        assert len(run(*node.command(launcher)).splitlines()) == 3  # And a header.
    finally:
        terminate(sshd, "sshd")
    himag("refresh", "plain")
    assert himag("export", "market") == himag("export", "plain")
