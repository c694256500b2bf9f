"""Presets, as an API user and the command ask for them."""

from harness import pb
from service import Code, fails

DEFAULT = "graphs/g/clusterings/default"


def settings(server, graph="g", clustering="default"):
    """The similarity of a graph, and one of its clusterings without its name."""
    name = f"graphs/{graph}"
    found = server.api.GetClustering(name=f"{name}/clusterings/{clustering}")
    found.ClearField("name")
    return server.api.GetGraph(name=name).similarity, found


def test_a_new_graph_has_the_settings_that_are_listed(server):
    presets = {preset.name: preset for preset in server.api.ListMethods().presets}
    assert set(presets) == {"default", "precise", "marketing"}
    precise = presets["precise"]
    server.api.CreateGraph(graph_id="g", preset="precise")
    server.restart()
    similarity, clustering = settings(server)
    assert similarity.threshold == precise.graph.similarity.threshold == 0.125
    assert similarity.tag_weights.source == pb.TagWeights.SOURCE_SPECIFICITY
    assert clustering.parameters["min_flow"] == 0.05
    assert precise.clustering.parameters["min_flow"] == 0.05
    assert clustering.selection.rule == precise.clustering.selection.rule


def test_the_command_and_the_api_agree(server, remote):
    server.api.CreateGraph(graph_id="g", preset="precise")
    remote("create", "other", "--preset", "precise")
    assert settings(server) == settings(server, "other")


def test_default_puts_back_what_precise_has_set(server):
    server.api.CreateGraph(graph_id="g")
    before = settings(server)
    graph = pb.Graph(name="graphs/g")
    server.api.UpdateGraph(graph=graph, preset="precise", validate_only=True)
    assert settings(server) == before
    server.api.UpdateGraph(graph=graph, preset="precise")
    similarity, clustering = settings(server)
    assert (similarity.regularizer, clustering.parameters["min_size"]) == (6, 3)
    server.api.UpdateGraph(graph=graph, preset="default")
    assert settings(server) == before


def test_explicit_settings_win(server):
    graph = pb.Graph(similarity={"threshold": 0.3})
    created = server.api.CreateGraph(graph_id="g", graph=graph, preset="precise")
    assert (created.similarity.threshold, created.similarity.regularizer) == (0.3, 6)

    # A setting that the mask lists, and that is unset, returns to its default.
    updated = server.api.UpdateClustering(
        clustering=pb.Clustering(name=DEFAULT, parameters={"min_size": 4}),
        update_mask={"paths": ["parameters.min_size", "selection.min_cohesion"]},
        preset="precise",
    )
    assert (updated.parameters["min_size"], updated.parameters["min_flow"]) == (4, 0.05)
    assert updated.selection.min_cohesion == 0


def test_the_preset_of_a_clustering_changes_nothing_else(server):
    server.api.CreateGraph(graph_id="g")
    before = settings(server)
    added = server.api.CreateClustering(
        parent="graphs/g",
        clustering_id="fine",
        clustering=pb.Clustering(parameters={"min_size": 4}),
        preset="precise",
    )
    assert (added.parameters["min_size"], added.parameters["min_flow"]) == (4, 0.05)
    assert settings(server) == before


def test_an_unknown_preset_is_refused(server):
    with fails(Code.INVALID_ARGUMENT, "preset"):
        server.api.CreateGraph(graph_id="g", preset="exact")
    assert not server.api.ListGraphs().graphs
    server.api.CreateGraph(graph_id="g")
    with fails(Code.INVALID_ARGUMENT, "preset"):
        server.api.UpdateClustering(clustering={"name": DEFAULT}, preset="exact")
