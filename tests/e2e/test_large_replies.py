"""A client with gRPC's default limit of 4 MiB can read every reply, in parts."""

import grpc
import pytest
from harness import Api, pb
from service import Code, Graph, fails, group, post


@pytest.fixture
def stock(server):
    with grpc.insecure_channel(server.address) as channel:
        yield Api(channel)


@pytest.fixture
def unlimited(server):
    options = [("grpc.max_receive_message_length", -1)]
    with grpc.insecure_channel(server.address, options) as channel:
        yield Api(channel)


def pages(rpc, **fields):
    found = [rpc(**fields)]
    while found[-1].next_page_token:
        found.append(rpc(**fields, page_token=found[-1].next_page_token))
    return found


def joined(parts):
    whole = type(parts[0])()
    for part in parts:
        whole.MergeFrom(part)
    if hasattr(whole, "next_page_token"):
        whole.ClearField("next_page_token")
    return whole


def test_the_neighbours_of_a_match_come_in_pages(server, stock, unlimited):
    graph = Graph(server)
    graph.add([post(f"p{i}", "tea cup", caption="x" * 2000) for i in range(2500)])
    graph.refresh()
    query = {"snapshot": graph.latest, "tags": ["tea", "cup"], "neighbor_limit": 2500}
    with fails(Code.RESOURCE_EXHAUSTED):
        stock.MatchPost(**query)
    whole = unlimited.MatchPost(**query)
    assert len(whole.neighbors) == whole.cluster.size == 2500
    assert joined(pages(stock.MatchPost, **query, page_size=2500)) == whole


def test_long_ids_are_looked_up_in_pages_and_streamed(server, stock, unlimited):
    ids = [f"{i:01000}" for i in range(5000)]
    graph = Graph(server)
    graph.add_edges([(ids[0], id, 1) for id in ids[1:]])
    graph.refresh()
    query = {"snapshot": graph.latest, "ids": ids}
    with fails(Code.RESOURCE_EXHAUSTED):
        stock.LookupNodes(**query)
    whole = unlimited.LookupNodes(**query)
    assert [node.id for node in whole.nodes] == ids
    assert joined(pages(stock.LookupNodes, **query, page_size=5000)) == whole

    search = {"graph": graph.name, "ids": ids[:1], "region_size": 5000, "alpha": 2}
    with fails(Code.RESOURCE_EXHAUSTED):
        stock.FindLocalCluster(**search)
    whole = unlimited.FindLocalCluster(**search)
    assert whole.ids == ids
    assert joined(list(stock.ReadLocalCluster(**search))) == whole


def test_lone_nodes_are_streamed(server, stock):
    ids = [f"{i:01000}" for i in range(5000)]
    graph = Graph(server)
    graph.add([post(id) for id in reversed(ids)] + group("a", 4))
    graph.refresh()
    assert joined(list(stock.ReadLoneNodes(snapshot=graph.latest))).ids == ids


@pytest.fixture
def weeks(server):
    """A graph with five snapshots, each of which has three more groups."""
    graph = Graph(server)
    for number in range(15):
        graph.add(group(f"g{number}x", 4 + number, author=f"author{number % 11}"))
        if number % 3 == 2:
            graph.refresh()
    return graph


def test_pages_add_up_to_the_whole_reply(weeks):
    api, ids = weeks.api, list(weeks.selected())
    labels = pb.Labels(ids=["g0x-0", "g1x-0"], classes=["tea", "jam"])
    upload = pb.UploadLabelSetRequest(
        graph=weeks.name, label_set_id="drinks", labels=labels, commit=True
    )
    label_set = api.UploadLabelSet(iter([upload])).name
    latest = {"snapshot": weeks.latest}
    for rpc, fields in [
        (api.GetColumn, latest | {"level": 0}),
        (api.GetColumn, latest | {"threshold": 0.5}),
        (api.GetPicture, latest),
        (api.GetPurities, latest | {"label_set": label_set, "cluster_ids": ids}),
        (api.GetClusterHistory, {"clustering": weeks.clustering, "cluster_id": 1}),
    ]:
        whole = rpc(**fields)
        parts = pages(rpc, **fields, page_size=2)
        assert len(parts) > 2 and not whole.next_page_token
        assert joined(parts) == whole
        with fails(Code.INVALID_ARGUMENT, "page_size"):
            rpc(**fields, page_size=-1)


def test_later_pages_stay_with_the_snapshot_of_the_first(weeks):
    query = {"snapshot": weeks.latest, "level": 0}
    whole = weeks.api.GetColumn(**query)
    first = weeks.api.GetColumn(**query, page_size=2)
    weeks.add(group("late", 40))
    weeks.refresh()
    rest = weeks.api.GetColumn(**query, page_token=first.next_page_token)
    assert joined([first, rest]) == whole


def test_lists_that_are_read_side_by_side_keep_their_own_order(weeks):
    api, size = weeks.api, pb.ListClustersRequest.ORDER_SIZE
    queries = [
        (api.ListAuthors, {"parent": weeks.latest}),
        (api.ListAuthors, {"parent": weeks.snapshot(3)}),
        (api.ListClusters, {"parent": weeks.latest, "order": size}),
        (api.ListClusters, {"parent": weeks.latest, "max_size": 12}),
    ]
    for id in list(weeks.selected())[:3]:
        queries.append((api.ListMembers, {"parent": f"{weeks.latest}/clusters/{id}"}))
    found = [[rpc(**fields, page_size=1)] for rpc, fields in queries]
    while any(parts[-1].next_page_token for parts in found):
        for (rpc, fields), parts in zip(queries, found):
            if token := parts[-1].next_page_token:
                parts.append(rpc(**fields, page_size=1, page_token=token))
    assert [joined(parts) for parts in found] == [rpc(**f) for rpc, f in queries]
