"""An id names one group for life, whichever clusters are selected."""

from harness import pb
from service import Graph, group, post
from test_methods import clustered, members_by_id, planted

COMMON = "drink warm cup morning"


def drinks(server):
    """Tea and coffee, within a cluster of both."""
    graph = Graph(server)
    graph.add([post(f"tea{i}", f"{COMMON} tea leaf") for i in range(5)])
    graph.add([post(f"coffee{i}", f"{COMMON} bean roast") for i in range(5)])
    graph.add([post("cocoa", f"{COMMON} cocoa milk")])
    return graph


def test_ids_stay_when_unrelated_posts_move_the_selection(server):
    graph = drinks(server)
    graph.refresh()
    first = members_by_id(graph)
    selections = [set(graph.selected())]
    for tags, count in [("dog", 8), ("ski snow lift", 10)]:
        graph.add([post(f"{tags}{i}", tags) for i in range(count)])
        graph.refresh()
        assert first.items() < members_by_id(graph).items()
        selections.append(graph.selected().keys() & first.keys())
    assert {len(ids) for ids in selections} == {1, 2}


def test_the_selection_moves_between_growing_clusters_and_their_parent(server):
    graph = drinks(server)
    graph.add([post(f"dog{i}", "dog") for i in range(40)])
    graph.tune(selection={"rule": pb.Selection.RULE_LEAVES})
    graph.refresh()
    tea, coffee = graph.id_of("tea0"), graph.id_of("coffee0")
    (both,) = members_by_id(graph).keys() - {tea, coffee, graph.id_of("dog0")}

    def current_id(id):
        query = {"clustering": graph.clustering, "cluster_id": id}
        return server.api.GetClusterHistory(**query).current_id

    for week in range(2):
        graph.add([post(f"more tea{week}", f"{COMMON} tea leaf")])
        graph.tune(selection={"rule": pb.Selection.RULE_STABILITY})
        graph.refresh()
        ((kind, heir, *parts),) = graph.changes()
        assert (kind, heir, set(parts)) == ("merged", both, {tea, coffee})
        assert f"more tea{week}" in members_by_id(graph)[tea]
        assert [current_id(id) for id in (tea, coffee)] == [tea, coffee]

        graph.add([post(f"more coffee{week}", f"{COMMON} bean roast")])
        graph.tune(selection={"rule": pb.Selection.RULE_LEAVES})
        graph.refresh()
        splits = {("split", tea, both), ("split", coffee, both)}
        assert graph.changes() == splits | {("ended", both)}
        assert (graph.id_of("tea0"), graph.id_of("coffee0")) == (tea, coffee)

    graph.remove(*members_by_id(graph)[coffee])
    graph.refresh()
    assert current_id(coffee) == 0


def test_a_group_keeps_its_id_when_the_rest_of_its_parent_goes(server):
    graph = drinks(server)
    graph.add(group("other", 30))
    graph.refresh()
    (tea,) = (
        id
        for id, members in members_by_id(graph).items()
        if members == {f"tea{i}" for i in range(5)}
    )
    graph.remove("cocoa", *(f"coffee{i}" for i in range(5)))
    graph.add([post("more tea", f"{COMMON} tea leaf")])
    graph.refresh()
    assert graph.id_of("more tea") == tea


def test_overlapping_clusters_with_the_same_members_keep_their_ids(server):
    edges = planted(120, 6, 0.2, 0.03)
    graph = clustered(server, "aqcm", edges[:-12])
    for edge in edges[-12:]:
        before = {frozenset(m): id for id, m in members_by_id(graph).items()}
        graph.add_edges([edge])
        graph.refresh()
        after = {frozenset(m): id for id, m in members_by_id(graph).items()}
        unchanged = before.keys() & after.keys()
        assert unchanged and all(before[m] == after[m] for m in unchanged)
