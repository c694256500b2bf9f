"""The JSON API, and what else the viewer's port serves."""

import contextlib
import http.client
import json
import re
import socket
from urllib.parse import urlencode

import pytest
from google.protobuf import json_format
from harness import METHODS, ROOT, TIMEOUT, Command, Server, pb

GRAPH = "graphs/market"
CLUSTERING = f"{GRAPH}/clusterings/default"
SNAPSHOT = f"{CLUSTERING}/snapshots/1"


@pytest.fixture(scope="module")
def market(tmp_path_factory):
    server = Server(tmp_path_factory.mktemp("viewer") / "store").start()
    himag = Command("--server", server.address)
    himag("add", "market", "-", stdin=himag("sample", "--posts", 1000).stdout)
    himag("refresh", "market")
    labels = pb.Labels(ids=["s1p0000001"], classes=["a"])
    upload = pb.UploadLabelSetRequest(
        graph=GRAPH, label_set_id="few", labels=labels, commit=True
    )
    server.api.UploadLabelSet(iter([upload]))
    yield server
    server.stop()


def fetch(server, path, method="GET", **headers):
    connection = http.client.HTTPConnection(server.http_address, timeout=TIMEOUT)
    headers = {name.replace("_", "-"): value for name, value in headers.items()}
    connection.request(method, path, headers=headers)
    response = connection.getresponse()
    response.body = response.read().decode()
    connection.close()
    return response


def get(server, path, **query):
    response = fetch(server, f"/api/v1/{path}?{urlencode(query, doseq=True)}")
    assert response.status == 200, response.body
    return json.loads(response.body)


def documented_routes():
    page = (ROOT / "docs/viewer.md").read_text()
    rows = re.findall(r"^\| `(\S+)` \| `([A-Z]\w+)` \|", page, re.MULTILINE)
    return [
        (route.replace("PARENT", parent), rpc)
        for route, rpc in rows
        for parent in (["GRAPH", "SNAPSHOT"] if "PARENT" in route else [""])
    ]


def test_the_docs_list_every_route():
    source = (ROOT / "server/viewer/json_api.cc").read_text()
    served = re.findall(r'"\w+Service\.(\w+)"', source)
    assert sorted(served) == sorted(rpc for _, rpc in documented_routes()) != []


@pytest.mark.parametrize("route, rpc", documented_routes())
def test_a_route_answers_like_its_rpc(market, route, rpc):
    names = {
        "GRAPH": GRAPH,
        "JOB": f"{GRAPH}/jobs/1",
        "CLUSTERING": CLUSTERING,
        "SNAPSHOT": SNAPSHOT,
        "CLUSTER": f"{SNAPSHOT}/clusters/1",
    }
    query = {
        "GetClusterHistory": {"cluster_id": 1},
        "GetColumn": {"threshold": 0.3},
        "GetPurities": {"label_set": f"{GRAPH}/labelSets/few", "cluster_ids": [1, 2]},
        "LookupNodes": {"ids": ["s1p0000001", "a b&c=é"]},
        "MatchPost": {"caption": "New #coffee"},
        "SuggestTags": {"caption": "New #coffee"},
    }.get(rpc, {})
    resource = route.split("/")[0]
    fields = dict(query)
    if resource in names:
        fields[METHODS[rpc].input_type.fields_by_number[1].name] = names[resource]
    reply = get(market, route.replace(resource, names.get(resource, resource)), **query)
    expected = getattr(market.api, rpc)(**fields)
    assert json_format.ParseDict(reply, type(expected)()) == expected


def test_lists_are_filtered_ordered_and_paged(market):
    query = {"order": "size", "selectedOnly": "true", "pageSize": 3}
    first = get(market, f"{CLUSTERING}/snapshots/latest/clusters", **query)
    query["pageToken"] = first["nextPageToken"]
    second = get(market, f"{CLUSTERING}/snapshots/latest/clusters", **query)
    expected = market.api.ListClusters(
        parent=SNAPSHOT,
        order=pb.ListClustersRequest.ORDER_SIZE,
        selected_only=True,
        page_size=6,
    )
    ids = [cluster["id"] for cluster in first["clusters"] + second["clusters"]]
    assert ids == [str(cluster.id) for cluster in expected.clusters]


@pytest.mark.parametrize(
    "until, period",
    [
        ("2025-01-20", "1w"),
        ("2025-01-20T00:00:00Z", "604800s"),
        ("2025-01-20T01:00:00.000+01:00", "7d"),
    ],
)
def test_times_and_durations(market, until, period):
    basis = get(market, f"{GRAPH}/trends", until=until, period=period)["basis"]
    assert basis["startTime"] == "2025-01-13T00:00:00Z"
    assert basis["endTime"] == "2025-01-20T00:00:00Z"


def test_values_keep_their_equals_signs_and_repeats(market):
    reply = fetch(market, f"/api/v1/{SNAPSHOT}/nodes?ids=YQ==&ids=a=b+c&&ids=YQ==")
    ids = [node["id"] for node in json.loads(reply.body)["nodes"]]
    assert ids == ["YQ==", "a=b c", "YQ=="]


def test_the_picture_is_the_columns(market):
    picture = market.api.GetPicture(snapshot=SNAPSHOT, resolution=10_000)
    drawn = set()
    for shape in picture.shapes:
        level = shape.first_level
        for last, *rows in zip(shape.last_levels, shape.begin_rows, shape.end_rows):
            drawn |= {(k, *rows, shape.cluster_id) for k in range(level, last + 1)}
            level = last + 1
    expected = set()
    for level in range(market.api.GetSnapshot(name=SNAPSHOT).level_count):
        column = market.api.GetColumn(snapshot=SNAPSHOT, level=level)
        cells = zip(column.begin_rows, column.end_rows, column.cluster_ids)
        expected |= {(level, *cell) for cell in cells}
    assert picture.row_step == 1
    assert drawn == expected != set()

    coarse = market.api.GetPicture(snapshot=SNAPSHOT, end_row=256, resolution=4)
    assert coarse.row_step == 64
    assert {row for s in coarse.shapes for row in s.begin_rows} <= {0, 64, 128, 192}


@pytest.mark.parametrize(
    "path, status, words",
    [
        ("nothing", 404, 'no path "nothing"'),
        ("graphs/a%00b", 404, "no path"),
        ("graphs/%ff", 404, "no path"),
        ("graphs/absent", 404, "absent"),
        ("graphs?colour=red", 400, 'no field "colour"'),
        ("graphs?pageSize=many", 400, 'pageSize: "many" is not a whole number'),
        ("graphs?pageSize=99999999999", 400, "out of range"),
        ("graphs?pageSize=1&page_size=2", 400, "twice"),
        (f"{GRAPH}?name=graphs/other", 400, "twice"),
        (f"{SNAPSHOT}/clusters?order=age", 400, "stability, size, cohesion, growth"),
        (f"{SNAPSHOT}/clusters?selectedOnly=1", 400, "neither true nor false"),
        (f"{SNAPSHOT}/clusters?tag=%ff", 400, "not UTF-8"),
        (f"{SNAPSHOT}/clusters?activeWithin=7", 400, '"7" is not a time such as'),
        (f"{GRAPH}/report?until=2025-02-30", 400, 'until: "2025-02-30" is not a time'),
        (f"{SNAPSHOT}/picture?beginRow=9&endRow=3", 400, "not a range"),
        (f"{SNAPSHOT}/picture?resolution=-1", 400, "negative"),
        (f"{SNAPSHOT}/column?level=0&threshold=0.9", 400, "level or threshold"),
        (f"{SNAPSHOT}/changes?kinds=unspecified", 400, "no kind of change"),
    ],
)
def test_mistakes_are_explained(market, path, status, words):
    response = fetch(market, f"/api/v1/{path}")
    error = json.loads(response.body)["error"]
    assert response.status == error["code"] == status
    assert error["status"] == {400: "INVALID_ARGUMENT", 404: "NOT_FOUND"}[status]
    assert words in error["message"]


@pytest.mark.parametrize("method", ["POST", "PUT", "PATCH", "DELETE"])
def test_it_only_reads(market, method):
    assert fetch(market, f"/api/v1/{GRAPH}", method).status == 405
    assert get(market, GRAPH)["nodeCount"] == "1000"


def test_a_body_is_not_read_and_ranges_are_not_served(market):
    # It would wait for the chunks, which never come.
    assert fetch(market, "/", "POST", Transfer_Encoding="chunked").status == 405
    reply = fetch(market, "/livez", Range="bytes=0-0,0-0")
    assert (reply.status, reply.body) == (200, "ok\n")


def test_a_body_is_not_taken_for_a_request(market):
    body = b"GET /api/v1/graphs HTTP/1.1\r\nHost: localhost\r\n\r\n"
    head = b"POST / HTTP/1.1\r\nHost: foreign.example\r\nContent-Length: %d\r\n\r\n"
    host, port = market.http_address.split(":")
    replies = b""
    with socket.create_connection((host, int(port)), TIMEOUT) as connection:
        connection.sendall(head % len(body))
        while b"--http-host" not in replies:
            replies += connection.recv(4096) or pytest.fail(str(replies))
        with contextlib.suppress(ConnectionError):
            connection.sendall(body)
            while part := connection.recv(4096):
                replies += part
    assert re.findall(rb"HTTP/1.1 (\d+)", replies) == [b"403"]


def test_the_files_are_built_in_and_allow_nothing_foreign(market):
    for file in (ROOT / "server/viewer/assets").iterdir():
        response = fetch(market, f"/{file.name}")
        assert response.body == file.read_text()
        policy = response.headers["Content-Security-Policy"]
        assert policy.startswith("default-src 'none'")
        sources = {word for rule in policy.split("; ") for word in rule.split()[1:]}
        assert sources == {"'none'", "'self'", "'script'"}
        assert response.headers["X-Content-Type-Options"] == "nosniff"
    tag = fetch(market, "/").headers["ETag"]
    assert fetch(market, "/", If_None_Match=tag).status == 304
    assert fetch(market, "/main.js", If_None_Match=tag).status == 200
    assert fetch(market, "/../CMakeLists.txt").status == 404


@pytest.mark.parametrize("path", ["/", "/api/v1/graphs"])
def test_an_open_server_refuses_a_foreign_host(market, start_server, path):
    flags = "--allow-unauthenticated", "--http-host", "himag.example"
    exposed = start_server(*flags)
    for server in market, exposed:
        assert fetch(server, path, Host="localhost:7421").status == 200
        assert fetch(server, path, Host="foreign.example").status == 403
        assert fetch(server, path, Host="127.0.0.1.foreign.example").status == 403
    assert fetch(exposed, path, Host="HIMAG.example:80").status == 200
    assert fetch(exposed, path, Host="192.0.2.1:7421").status == 200


def test_tokens_apply(start_server, tmp_path):
    token = "a-reader-of-one-graph"
    (tmp_path / "tokens").write_text(f"{token} read mine\n")
    server = start_server("--tokens-file", tmp_path / "tokens")

    def status(path, authorization):
        return fetch(server, f"/api/v1/{path}", Authorization=authorization).status

    assert fetch(server, "/").status == 200
    assert fetch(server, "/api/v1/graphs").headers["WWW-Authenticate"] == "Bearer"
    assert status("graphs", "Bearer wrong") == status("graphs", "Bearer \xe9") == 401
    assert status("graphs", f"Bearer {token}") == 200
    assert status("graphs/theirs", f"Bearer {token}") == 403
