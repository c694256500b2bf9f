"""Both ports under slow, oversized and too many clients."""

import contextlib
import gzip
import http.client
import json
import os
import resource
import signal
import socket
import ssl
import struct
import time
from concurrent.futures import ThreadPoolExecutor

import grpc
import pytest
from harness import SANITIZED, TIMEOUT, Api, Command, Server
from operations import certify, events, eventually, get, metric
from service import Graph, group

# HTTP/2's preface and empty settings: a gRPC client that then makes no call.
GRPC_GREETING = b"PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n" + bytes([0, 0, 0, 4, 0, 0, 0, 0, 0])


@pytest.fixture
def limited(tmp_path):
    """Starts a server under the given options of prlimit."""
    server = Server(tmp_path / "store")

    def start(*limits):
        server.wrapper = ["prlimit", *limits]
        return server.start()

    yield start
    server.stop()


def connect(address):
    host, port = address.rsplit(":", 1)
    return socket.create_connection((host, int(port)), TIMEOUT)


@contextlib.contextmanager
def connections(address, count, greeting):
    """Holds `count` connections that have each sent `greeting`."""
    _, most = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (most, most))
    with contextlib.ExitStack() as stack:
        held = [stack.enter_context(connect(address)) for _ in range(count)]
        for connection in held:
            with contextlib.suppress(ConnectionError):
                connection.sendall(greeting)
        yield held


def exchange(server, request):
    """The response to a request that is given as bytes."""
    with connect(server.http_address) as connection:
        connection.sendall(request)
        with connection.makefile("rb") as response:
            return response.read()


def status_of(server, request):
    return int(exchange(server, request).split()[1])


def trickle(held):
    """Sends a byte on each connection. Returns those that are still open."""
    still_open = []
    for connection in held:
        with contextlib.suppress(ConnectionError):
            connection.sendall(b"x")
            still_open.append(connection)
    time.sleep(0.2)
    return still_open


def takes_a_new_client(server):
    options = [("grpc.use_local_subchannel_pool", 1), ("grpc.enable_http_proxy", 0)]
    with grpc.insecure_channel(server.address, options) as channel:
        with contextlib.suppress(grpc.RpcError):
            return Api(channel).ListMethods(timeout=2).methods


def test_trickling_clients_delay_no_probe_and_are_cut_off(start_server, tmp_path):
    cert, key = certify(tmp_path, "server", authority := certify(tmp_path, "ca"))
    tls = ssl.create_default_context(cafile=authority[0])
    plain, secure = start_server(), start_server("--tls-cert", cert, "--tls-key", key)
    long_handshake = bytes([22, 3, 1, 16, 0])
    with (
        connections(plain.http_address, 100, b"GET / HTTP/1.1\r\nSlow: ") as asking,
        connections(secure.http_address, 100, long_handshake) as greeting,
        ThreadPoolExecutor() as pool,
    ):
        held = asking + greeting
        paths = ["/livez", "/readyz", "/metrics", "/api/v1/graphs"]
        probes = [pool.submit(get, plain, path) for path in paths]
        probes += [pool.submit(get, secure, path, tls=tls) for path in paths]
        deadline = time.monotonic() + 40
        while not all(probe.done() for probe in probes):
            held = trickle(held)
            assert time.monotonic() < deadline, "the probes got no answer"
        assert {probe.result()[0] for probe in probes} == {200}
        assert len(held) == 200
        while held := trickle(held):
            assert time.monotonic() < deadline, "the clients were never cut off"


@pytest.mark.skipif(SANITIZED, reason="sanitizers need a stack of a fixed size")
def test_a_long_path_is_refused_whatever_the_stack(limited):
    server = limited("--stack=unlimited")
    for start in ("/", "/api/v1/", "/api/v1/graphs/a/"):
        assert get(server, start + "a" * 4000)[0] == 404
        assert get(server, start + "a/" * 4000)[0] == 404
        assert get(server, start + "a" * 9000)[0] == 414


def test_a_request_is_bounded_in_size(server):
    def with_headers(count, size):
        header = b"Filler: " + b"x" * size + b"\r\n"
        return b"GET /livez HTTP/1.1\r\n" + header * count + b"\r\n"

    assert status_of(server, with_headers(30, 1000)) == 200
    assert status_of(server, with_headers(33, 1000)) == 431
    assert status_of(server, with_headers(20_000, 1)) == 431
    assert status_of(server, with_headers(1, 500_000)) == 431
    assert status_of(server, b"GET /" + b"x" * 500_000) == 414
    upload = b"POST / HTTP/1.1\r\nContent-Length: 9000000000\r\n\r\n" + bytes(500_000)
    assert status_of(server, upload) == 405


@pytest.mark.parametrize(
    "request_bytes, status",
    [
        (b"\x16\x03\x01 hello\r\n\r\n", 400),
        (b"GET /livez\r\n\r\n", 400),
        (b"GET /livez HTTP/1.1\r\nContent-Length: many\r\n\r\n", 400),
        (b"GET ?a HTTP/1.1\r\n\r\n", 404),
        (b"GET xmain.js HTTP/1.1\r\n\r\n", 404),
        (b"GET /%zz%f HTTP/1.1\r\n\r\n", 404),
        (b"GET /%6Civez?a#b HTTP/1.0\r\n\r\n", 200),
    ],
)
def test_odd_requests(server, request_bytes, status):
    assert status_of(server, request_bytes) == status


def test_escapes_are_decoded(server):
    error = json.loads(get(server, "/%C3%A9%u00e9%u20AC%u12+%")[1])["error"]
    assert error["message"] == 'there is no page "/éé€%u12+%"'


def test_a_request_may_come_in_pieces(server):
    with connect(server.http_address) as connection:
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        for byte in b"GET /metrics HTTP/1.1\r\nA: b\r\nhost: foreign.test\r\n\r\n":
            connection.sendall(bytes([byte]))
            time.sleep(0.002)
        assert connection.recv(12) == b"HTTP/1.1 403"


def test_head_and_gzip(server):
    head = exchange(server, b"HEAD /livez HTTP/1.1\r\n\r\n")
    assert b"Content-Length: 3\r\n" in head and head.endswith(b"\r\n\r\n")
    with contextlib.closing(http.client.HTTPConnection(server.http_address)) as client:
        client.request("GET", "/metrics", headers={"Accept-Encoding": "gzip"})
        response = client.getresponse()
        assert response.headers["Content-Encoding"] == "gzip"
        assert b"\nhimag_graphs 0\n" in gzip.decompress(response.read())


def test_too_many_http_clients_displace_the_oldest(limited):
    server = limited("--nofile=256")
    graph = Graph(server)
    with connections(server.http_address, 300, b"GET /") as held:
        assert get(server, "/readyz") == (200, "ok\n")
        assert metric(server, "himag_connections_dropped_total", port="http") > 250
        held[-1].sendall(b"livez HTTP/1.1\r\n\r\n")
        assert held[-1].recv(12) == b"HTTP/1.1 200"
        graph.add(group("a", 5))
        graph.api.PurgeGraph(name=graph.name)  # It writes new files.


def test_too_many_grpc_clients_leave_the_store_working(limited, tmp_path):
    server = limited("--nofile=1024")
    graph = Graph(server)
    with connections(server.address, 1010, GRPC_GREETING):
        eventually(lambda: get(server, "/readyz") == (503, "the gRPC port is full\n"))
        assert not takes_a_new_client(server)
        assert get(server, "/livez")[0] == 200
        assert metric(server, "himag_connections_dropped_total", port="grpc") > 0
        assert len(events(server, "the gRPC port is full")) == 1
        graph.add(group("a", 5))
        graph.refresh()
        graph.api.PurgeGraph(name=graph.name)  # It writes new files.
    eventually(lambda: takes_a_new_client(server))
    eventually(lambda: get(server, "/readyz") == (200, "ok\n"))
    Command("--server", server.address)("backup", tmp_path / "backup")


def test_connections_that_are_reset_at_once_leave_no_trace(server):
    reset_on_close = struct.pack("ii", 1, 0)
    server.process.send_signal(signal.SIGSTOP)  # So that none is accepted in time.
    os.waitpid(server.process.pid, os.WUNTRACED)
    for address in [server.address, server.http_address] * 20:
        with connect(address) as connection:
            connection.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, reset_on_close)
    server.process.send_signal(signal.SIGCONT)
    eventually(lambda: takes_a_new_client(server))
    assert get(server, "/livez")[0] == 200
    assert not events(server, "grpc")


def test_the_soft_limit_on_descriptors_is_raised(limited):
    server = limited("--nofile=128:1024")
    with connections(server.address, 200, GRPC_GREETING):
        assert takes_a_new_client(server)


@pytest.mark.skipif(SANITIZED, reason="sanitizers open descriptors of their own")
def test_both_ports_outlast_a_time_without_descriptors(server):
    limit = resource.prlimit(server.process.pid, resource.RLIMIT_NOFILE)
    resource.prlimit(server.process.pid, resource.RLIMIT_NOFILE, (3, limit[1]))
    with connect(server.http_address) as probe:
        probe.sendall(b"GET /livez HTTP/1.1\r\n\r\n")
        assert not takes_a_new_client(server)
        resource.prlimit(server.process.pid, resource.RLIMIT_NOFILE, limit)
        eventually(lambda: takes_a_new_client(server), seconds=20)
        assert probe.recv(12) == b"HTTP/1.1 200"
    assert len(events(server, "a port accepts no connections")) == 2
    eventually(lambda: len(events(server, "a port accepts connections again")) == 2)
