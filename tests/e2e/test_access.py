"""Tokens, TLS, and where the server may listen."""

import re
import ssl
import subprocess
import time

import grpc
import pytest
from harness import METHODS, Command, Server, pb
from operations import NO_NETWORK, certify, events, eventually, get
from service import Code, fails

WRITER, READER, TENANT = (f"{who}-0123456789abcdef" for who in ("w", "r", "t"))
TOKENS = f"# Who\n{WRITER} write\r\n\n{READER} read # all\n{TENANT} write ours, too\n"
REFLECTION = "/grpc.reflection.v1alpha.ServerReflection/ServerReflectionInfo"
LIST_SERVICES = b"\x3a\x00"

# An RPC changes something unless its name starts with one of these.
READING = re.compile(
    "Get|List|Read|Watch|Lookup|Match|Estimate|Verify|Evaluate|Find|Learn|Confirm"
    "|Suggest"
)
# The RPCs that name no graph, and that any token may call.
FOR_ANY_TOKEN = {"ListGraphs", "ListMethods"}
SNAPSHOT = "/clusterings/default/snapshots/latest"
BELOW_A_GRAPH = ["", "/clusterings/default", "/jobs/1", "/labelSets/x", SNAPSHOT]
BELOW_A_GRAPH += [f"{SNAPSHOT}/clusters/1"]


def bearer(token):
    return [("authorization", f"Bearer {token}")]


def code_of(server, name, metadata=None, request=None):
    """Makes any kind of call, and returns its status code."""
    method = METHODS[name]
    request = request or getattr(pb, method.input_type.name)()
    call = server.api.channel.stream_stream(
        f"/{method.containing_service.full_name}/{name}"
    )(iter([request.SerializeToString()]), metadata=metadata, timeout=60)
    try:
        list(call)
    except grpc.RpcError:
        pass
    return call.code()


def naming(name, graph, below):
    """A request whose first field, or the name within that, is a resource's."""
    request = getattr(pb, METHODS[name].input_type.name)()
    for field in request.DESCRIPTOR.fields[:1]:
        if field.message_type:
            getattr(request, field.name).name = f"graphs/{graph}{below}"
        elif field.name == "graph_id":
            request.graph_id = graph
        else:
            setattr(request, field.name, f"graphs/{graph}{below}")
    if name == "FindLocalCluster":  # It checks these first.
        request.ids.append("a")
        request.alpha = 1
    if name == "SuggestTags":
        request.caption = "coffee"
    return request


def knows(server, token):
    return code_of(server, "ListGraphs", bearer(token)) == Code.OK


@pytest.fixture
def tokens(tmp_path):
    path = tmp_path / "tokens"
    path.write_text(TOKENS)
    return path


@pytest.fixture
def guarded(start_server, tokens):
    return start_server("--tokens-file", tokens, "--log-level", "debug")


def test_every_rpc_needs_a_token(guarded):
    wrong = [WRITER[:-1], WRITER + "0", WRITER.upper(), "", "x" * 600]
    refused = [None, [("authorization", WRITER)], *map(bearer, wrong)]
    for name in METHODS:
        for metadata in refused:
            assert code_of(guarded, name, metadata) == Code.UNAUTHENTICATED, name
        reached = code_of(guarded, name, bearer(WRITER))
        assert reached in (Code.OK, Code.INVALID_ARGUMENT), name
    assert "0123456789" not in guarded.log()


def test_only_health_is_open(guarded):
    channel = guarded.api.channel
    assert channel.unary_unary("/grpc.health.v1.Health/Check")(b"") == b"\x08\x01"
    reflect = channel.stream_stream(REFLECTION)
    with fails(Code.UNAUTHENTICATED):
        next(reflect(iter([LIST_SERVICES])))

    # The server has no service that the walk through the descriptors misses.
    listed = next(reflect(iter([LIST_SERVICES]), metadata=bearer(READER)))
    services = set(re.findall(r"(?:himag|grpc)\.[\w.]+", listed.decode("latin-1")))
    assert services == {m.containing_service.full_name for m in METHODS.values()} | {
        "grpc.health.v1.Health",
        REFLECTION.split("/")[1],
    }


def test_a_reader_changes_nothing(guarded):
    for name in METHODS:
        denied = code_of(guarded, name, bearer(READER)) == Code.PERMISSION_DENIED
        assert denied == (not READING.match(name)), name


def test_a_token_keeps_to_its_graphs(guarded):
    guarded.api.CreateGraph(graph_id="theirs", metadata=bearer(WRITER))
    guarded.api.CreateGraph(graph_id="ours", metadata=bearer(TENANT))
    listed = guarded.api.ListGraphs(metadata=bearer(TENANT)).graphs
    assert [graph.name for graph in listed] == ["graphs/ours"]

    for name in METHODS.keys() - FOR_ANY_TOKEN:
        for graph in ("theirs", "absent"):
            requests = [naming(name, graph, below) for below in BELOW_A_GRAPH]
            codes = {code_of(guarded, name, bearer(TENANT), r) for r in requests}
            assert codes - {Code.INVALID_ARGUMENT} == {Code.PERMISSION_DENIED}, name

    upload = pb.UploadPostsRequest(graph="graphs/new", create_graph=True, commit=True)
    with fails(Code.PERMISSION_DENIED, "new"):
        guarded.api.UploadPosts(iter([upload]), metadata=bearer(TENANT))


def test_no_request_names_a_path():
    pending, seen = [method.input_type for method in METHODS.values()], set()
    while pending:
        message = pending.pop()
        if message not in seen and message.full_name.startswith("himag."):
            seen.add(message)
            for field in message.fields:
                words = set(field.name.split("_"))
                assert not words & {"path", "file", "dir", "directory", "folder"}
                pending += [field.message_type] if field.message_type else []
    assert len(seen) > len(METHODS)


def test_tokens_are_reloaded(guarded, tokens):
    new = "new-0123456789abcdef"
    tokens.write_text(f"{new} read\n")
    eventually(lambda: knows(guarded, new))
    assert not knows(guarded, WRITER)

    spare = tokens.with_name("spare")
    spare.write_text(f"{WRITER} write\nread {READER}\n")
    spare.replace(tokens)
    (event,) = eventually(lambda: events(guarded, "the old tokens stay in force"))
    assert "line 2" in event["error"]
    assert knows(guarded, new) and not knows(guarded, WRITER)
    assert "himag_tokens_valid 0" in get(guarded, "/metrics", dict(bearer(new)))[1]

    tokens.write_text("")  # Lets nobody in, not everybody.
    eventually(lambda: not knows(guarded, new))
    assert code_of(guarded, "ListGraphs") == Code.UNAUTHENTICATED
    assert "0123456789" not in guarded.log()


@pytest.mark.parametrize(
    "text, words",
    [
        ("short write", "line 1: a token has 16"),
        (f"\n{WRITER}", "line 2: .*read or write"),
        (f"{WRITER} write\n{WRITER} read", "line 2 repeats"),
        (f"{WRITER} write graphs/g", "word 3"),
    ],
)
def test_a_bad_tokens_file_stops_the_start(start_server, tokens, text, words):
    tokens.write_text(text)
    with pytest.raises(RuntimeError, match=words) as caught:
        start_server("--tokens-file", tokens)
    assert WRITER not in str(caught.value)


def test_metrics_need_a_token_and_probes_do_not(guarded):
    assert get(guarded, "/livez")[0] == get(guarded, "/readyz")[0] == 200
    assert get(guarded, "/metrics")[0] == 401
    assert get(guarded, "/metrics", dict(bearer(TENANT)))[0] == 403
    assert get(guarded, "/metrics", dict(bearer(READER)))[0] == 200


def test_an_open_server_answers_only_to_its_own_names(start_server):
    server = start_server("--allow-unauthenticated", "--http-host", "a.test,b.test")
    for host in ("localhost", "[::1]:1", "127.0.0.2", "B.test:80"):
        assert get(server, "/metrics", {"Host": host})[0] == 200
    for host in ("c.test", "127.0.0.1.c.test", "localhost.c.test:80"):
        assert get(server, "/metrics", {"Host": host})[0] == 403


@pytest.mark.parametrize("port", ["address", "http_address"])
def test_beyond_loopback_needs_authentication(tmp_path, tokens, port):
    def start(*flags):
        server = Server(tmp_path / "store", *flags, wrapper=NO_NETWORK)
        server.address = server.http_address = "127.0.0.1:0"
        setattr(server, port, "0.0.0.0:0")
        server.start().stop()

    with pytest.raises(RuntimeError, match="--allow-unauthenticated"):
        start()
    with pytest.raises(RuntimeError, match="--tokens-file"):
        start("--tokens-file", "")
    start("--allow-unauthenticated")
    start("--tokens-file", tokens)


def test_tls_with_a_renewed_certificate(start_server, tmp_path, tokens):
    old, new = certify(tmp_path, "old"), certify(tmp_path, "new")
    cert, key = certify(tmp_path, "server", old)
    server = start_server("--tls-cert", cert, "--tls-key", key, "--tokens-file", tokens)

    def works(authority):
        himag = Command("--server", server.address, "--tls-ca", authority[0])
        flags = ["graphs", "--retry-timeout", "0.5s"]
        return himag(*flags, env={"HIMAG_TOKEN": READER}, check=False).returncode == 0

    eventually(lambda: works(old))
    assert not works(new)
    assert code_of(server, "ListGraphs", bearer(READER)) == Code.UNAVAILABLE
    assert (
        get(server, "/livez", tls=ssl.create_default_context(cafile=old[0]))[0] == 200
    )

    cert.write_text("")  # As by a renewal that has failed.
    (event,) = eventually(lambda: events(server, "the old certificate stays in force"))
    assert str(cert) in event["error"]
    time.sleep(2.5)  # By now gRPC has read its files again.
    assert works(old)

    certify(tmp_path, "server", new)
    eventually(lambda: works(new))
    assert (
        get(server, "/livez", tls=ssl.create_default_context(cafile=new[0]))[0] == 200
    )


def test_mutual_tls(start_server, tmp_path):
    ours, other = certify(tmp_path, "ours"), certify(tmp_path, "other")
    cert, key = certify(tmp_path, "server", ours)
    member, stranger = certify(tmp_path, "a", ours), certify(tmp_path, "b", other)
    with pytest.raises(RuntimeError, match="--tls-key"):
        start_server("--tls-cert", cert, "--tls-key", member[1])
    flags = ["--tls-cert", cert, "--tls-key", key, "--tls-client-ca", ours[0]]
    server = start_server(*flags)

    himag = Command("--server", server.address, "--tls-ca", ours[0])
    himag("--tls-cert", member[0], "--tls-key", member[1], "create", "g")
    quick = ["--retry-timeout", "0.5s", "graphs"]
    himag.error(*quick)
    himag.error("--tls-cert", stranger[0], "--tls-key", stranger[1], *quick)

    def status(path, identity=None):
        tls = ssl.create_default_context(cafile=ours[0])
        if identity:
            tls.load_cert_chain(*identity)
        return get(server, path, tls=tls)[0]

    assert status("/livez") == status("/readyz") == 200
    assert status("/metrics") == status("/") == 403
    assert status("/metrics", member) == 200
    with pytest.raises(OSError):
        status("/metrics", stranger)


def test_an_expired_certificate_is_refused(start_server, tmp_path):
    cert, key = certify(tmp_path, "server")
    expire = ["openssl", "x509", "-in", cert, "-key", key, "-days", "-1"]
    cert.write_bytes(subprocess.check_output(expire))
    with pytest.raises(RuntimeError, match="has expired"):
        start_server("--tls-cert", cert, "--tls-key", key)


def test_a_denial_names_the_token_and_the_flag(start_server, tokens):
    server = start_server("--tokens-file", tokens)
    himag = Command("--server", server.address)
    assert "--token-file" in himag.error("create", "g")
    assert "only for reading" in himag.error("create", "g", env={"HIMAG_TOKEN": READER})
    lines = tokens.read_text().split("\n")
    unknown, reader = (event["token_line"] for event in events(server, "call ended"))
    assert unknown == 0 and READER in lines[reader - 1]
