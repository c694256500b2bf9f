"""What the server meets once it is deployed: proxies, IPv6, Go and Kubernetes."""

import contextlib
import re
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import grpc
import pytest
import yaml
from google.protobuf.field_mask_pb2 import FieldMask
from harness import METHODS, ROOT, TIMEOUT, Api, Command, pb
from operations import NO_NETWORK, events, eventually, metric
from service import Code, Graph, fails, group

STATEFUL_SET = next(yaml.safe_load_all((ROOT / "deploy/base/server.yaml").read_text()))

# Runs where there is only a loopback of its own. It prints /livez as each family
# of addresses sees it, having called the gRPC port in the same way.
BOTH_FAMILIES = """
import fcntl, socket, struct, sys
from harness import Command, Server
from operations import get

SET_FLAGS, UP = 0x8914, 1
fcntl.ioctl(socket.socket(), SET_FLAGS, struct.pack("16sH22x", b"lo", UP))
server = Server(sys.argv[1], "--allow-unauthenticated")
server.address, server.http_address = sys.argv[2:]
server.start()
try:
    for host in ("127.0.0.1", "[::1]"):
        Command("--server", f"{host}:7420")("graphs")
        server.http_address = f"{host}:7421"
        print(get(server, "/livez")[0])
finally:
    server.stop()
"""


@contextlib.contextmanager
def nginx(server, folder, **changed):
    """The address of an nginx with the documented settings, but for `changed`."""
    page = (ROOT / "docs/operations.md").read_text()
    (block,) = re.findall(r"```nginx\n(.*?)```", page, re.S)
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    block = block.replace(":8420", f":{port}").replace("127.0.0.1:7420", server.address)
    for name, value in changed.items():
        block, count = re.subn(rf"{name} \w+;", f"{name} {value};", block)
        assert count == 1
    kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    paths = "".join(f"{kind}_temp_path {folder}/{kind};" for kind in kinds)
    (folder / "nginx.conf").write_text(
        f"daemon off; master_process off; pid {folder}/pid; events {{}}"
        f"http {{ access_log off; {paths} {block} }}"
    )

    def listens():
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", port)) == 0

    command = ["/usr/sbin/nginx", "-e", "stderr", "-c", folder / "nginx.conf"]
    with subprocess.Popen(command) as process:
        try:
            eventually(listens)
            yield f"127.0.0.1:{port}"
        finally:
            process.kill()


def test_a_large_upload_passes_nginx(server, tmp_path):
    posts = Command()("sample", "--posts", 20_000).stdout
    with nginx(server, tmp_path, client_max_body_size="1m") as proxy:
        error = Command("--server", proxy).error("add", "g", "-", stdin=posts)
        assert "proxy" in error and "client_max_body_size" in error
    with nginx(server, tmp_path) as proxy:
        Command("--server", proxy)("add", "g", "-", stdin=posts)
    assert server.api.GetGraph(name="graphs/g").node_count == 20_000


def queued_job(server):
    """A graph, a job that stays queued, and the call that holds it up.

    That call is a backfill whose workers never report.
    """
    graph = Graph(server)
    graph.add(group("a", 5))
    backfill = graph.api.StartBackfill(clustering=graph.clustering)
    next(backfill), next(backfill)
    return graph, graph.start(), backfill


def test_a_watch_is_never_silent_for_long(server, tmp_path):
    _, job, backfill = queued_job(server)
    with nginx(server, tmp_path, grpc_read_timeout="15s") as proxy:
        with grpc.insecure_channel(proxy, [("grpc.enable_http_proxy", 0)]) as channel:
            watch = Api(channel).WatchJob(name=job.name)
            assert next(watch) == next(watch) == job
            backfill.cancel()
            assert list(watch)[-1].state == pb.Job.STATE_SUCCEEDED


def test_a_refresh_outlasts_a_proxy_that_cuts_its_watch(server, tmp_path):
    graph, _, backfill = queued_job(server)

    def watches():
        return metric(server, "grpc_server_started_total", grpc_method="WatchJob")

    with nginx(server, tmp_path, grpc_read_timeout="1s") as proxy:
        with ThreadPoolExecutor() as pool:
            refresh = pool.submit(Command("--server", proxy), "refresh", "g")
            eventually(lambda: refresh.done() or watches() >= 3)
            backfill.cancel()
            assert "cut short" in refresh.result().stderr
    assert len(graph.selected()) == 1


def test_the_manifest_replaces_a_pod_that_keeps_crashing():
    assert STATEFUL_SET["spec"]["podManagementPolicy"] == "Parallel"


@pytest.mark.parametrize("source", ["manifest", "image", "0.0.0.0"])
def test_the_ports_are_reached_over_ipv4_and_ipv6(tmp_path, source):
    if not socket.has_dualstack_ipv6():
        pytest.skip("needs IPv6")
    text = {
        "manifest": yaml.dump(STATEFUL_SET),
        "image": (ROOT / "Dockerfile").read_text(),
        "0.0.0.0": "listen=0.0.0.0:7420 listen=0.0.0.0:7421",
    }[source]
    addresses = re.findall(r"listen=(\S+:742\d)", text, re.I)
    command = [*NO_NETWORK, sys.executable, "-c", BOTH_FAMILIES, tmp_path / "store"]
    output = subprocess.check_output(
        command + addresses, cwd=ROOT / "tests/e2e", timeout=TIMEOUT
    )
    assert output == b"200\n200\n"


def test_go_code_is_generated(tmp_path):
    protos = sorted((ROOT / "proto/himag/v1").glob("*.proto"))
    command = ["protoc", f"-I{ROOT}/proto", f"--go_out={tmp_path}", *protos]
    subprocess.run(command, check=True)
    for proto in protos:
        code = (tmp_path / f"himag/v1/{proto.stem}.pb.go").read_text()
        assert "\npackage himagv1\n" in code


def test_health_is_known_by_the_name_of_each_service(server):
    check = server.api.channel.unary_unary("/grpc.health.v1.Health/Check")

    def health(name):  # Both messages have only field 1.
        return check(bytes([0x0A, len(name)]) + name.encode(), timeout=TIMEOUT)

    serving = bytes([0x08, 1])
    for name in {"", *(m.containing_service.full_name for m in METHODS.values())}:
        assert health(name) == serving
    with fails(Code.NOT_FOUND):
        health("himag.v1.Absent")


def test_a_misspelt_variable_is_reported(start_server):
    server = start_server(env={"HIMAGD_THREAD": "secret", "HIMAGD_JOB_WORKERS": 1})
    (event,) = events(server, "a variable names no flag, and is ignored")
    assert (event["level"], event["variable"]) == ("warning", "HIMAGD_THREAD")
    assert "secret" not in server.log()


def test_a_star_replaces_every_setting_of_a_clustering(server):
    graph = Graph(server)
    defaults = graph.api.GetClustering(name=graph.clustering)

    def replace(clustering, paths=("*",)):
        mask = FieldMask(paths=paths)
        return graph.api.UpdateClustering(clustering=clustering, update_mask=mask)

    selection = {"max_size": 9, "min_cohesion": 0.5}
    graph.tune(parameters={"min_flow": 3}, snapshot_limit=2, selection=selection)
    assert replace(pb.Clustering(name=graph.clustering)) == defaults
    tuned = graph.tune(method="lambdacc", snapshot_limit=2, selection=selection)
    assert replace(defaults) == defaults
    assert replace(tuned) == tuned != defaults
    with fails(Code.INVALID_ARGUMENT, '"*"'):
        replace(defaults, ["*", "method"])
