"""Random histories, each refresh of which must equal a fresh run on a model."""

import collections
import copy
import os
import random
import time

import pytest
from harness import pb
from service import DAY, Graph, block, post

CLUSTERINGS = ("default", "lagging")
KEEP_EDGES = (pb.Graph.KEEP_EDGES_ALL, pb.Graph.KEEP_EDGES_ESSENTIAL)
FUTURE = int(time.time()) // DAY + 1000  # A day.
MAX_EDGES = 250  # For the runs with a limit: some of their graphs exceed it.


class Model:
    """What a graph should hold. A record is a post or an edge, and is never changed:
    a new value is a new object, so that identity tells what a purge has erased."""

    kind = pb.Graph.KIND_UNSPECIFIED
    metric = pb.Graph.METRIC_UNSPECIFIED
    method = "himag"

    def __init__(self, dice):
        self.dice = dice
        self.nodes = {}  # By id: a post, or else a list of just the id.
        self.edges = {}  # By pair: a list of the ends, and of any weight.
        self.retention = 0  # In days.
        self.versions = {}  # By version: its nodes, edges and retention.
        self.purged = []

    def remember(self, graph):
        got = graph.get()
        assert got.node_count == len(self.nodes)
        assert got.retention.seconds == self.retention * DAY
        self.versions[got.version] = dict(self.nodes), dict(self.edges), self.retention

    def drop(self, ids):
        self.nodes = {id: node for id, node in self.nodes.items() if id not in ids}
        self.edges = {p: e for p, e in self.edges.items() if not set(p) & set(ids)}

    def some(self, records):
        return self.dice.sample(sorted(records), min(len(records), 3))

    def purge(self, graph):
        graph.api.PurgeGraph(name=graph.name)
        present = {
            id(record) for record in (*self.nodes.values(), *self.edges.values())
        }
        for nodes, edges, _ in self.versions.values():
            records = (*nodes.values(), *edges.values())
            self.purged += [record for record in records if id(record) not in present]
            # If the id of one of these comes again, it is that of a new node.
            for gone in nodes.keys() - self.nodes.keys():
                del nodes[gone]

    def restored(self, then, now):
        """The records of `then`. One that was purged stays as it is `now`."""
        purged = {id(record) for record in self.purged}
        records = {}
        for key, record in then.items():
            if id(record) not in purged:
                records[key] = now[key] if now.get(key) == record else copy.copy(record)
            elif key in now:
                records[key] = now[key]
        return records

    def roll_back(self, graph):
        snapshots = [
            snapshot
            for clustering in CLUSTERINGS
            for snapshot in graph.api.ListSnapshots(
                parent=graph.clustering_name(clustering)
            ).snapshots
        ]
        oldest = min((snapshot.graph_version for snapshot in snapshots), default=0)
        version = self.dice.choice([v for v in self.versions if v >= oldest])
        graph.rollback(version=version)
        nodes, edges, self.retention = self.versions[version]
        self.nodes = self.restored(nodes, self.nodes)
        edges = self.restored(edges, self.edges)
        self.edges = {p: e for p, e in edges.items() if set(p) <= self.nodes.keys()}

    def load(self, graph):
        posts = [node for node in self.nodes.values() if isinstance(node, pb.Post)]
        if posts:
            graph.add(self.dice.sample(posts, len(posts)))
        if self.edges:
            edges = self.dice.sample(list(self.edges.values()), len(self.edges))
            graph.add_edges(edges)


class Posts(Model):
    today = 0

    def make(self, id):
        dice = self.dice
        topic = dice.randrange(4)
        tags = {f"t{3 * topic + dice.randrange(5)}" for _ in range(dice.randrange(6))}
        if dice.random() < 0.2:  # A star: leaves that are only like the hub.
            tags = dice.choice([{"h1", "h2", "h3"}, {f"h{dice.randint(1, 3)}"}])
        days = [None, FUTURE, self.today - 9, self.today]
        day = dice.choices(days, [2, 1, 2, 20])[0]
        fields = {"author": f"a{dice.randrange(25)}", "caption": dice.choice(["", id])}
        return post(id, " ".join(sorted(tags)), day, **fields)

    def expire(self):
        days = {
            id: node.post_time.seconds // DAY
            for id, node in self.nodes.items()
            if isinstance(node, pb.Post) and node.HasField("post_time")
        }
        past = [day for day in days.values() if day != FUTURE]
        if self.retention and past:
            self.drop({id for id in days if days[id] < max(past) - self.retention})

    def put_posts(self, graph, posts):
        graph.add(posts)
        self.nodes |= {p.id: p for p in posts if self.nodes.get(p.id) != p}
        if posts:
            self.expire()

    def add(self, graph):
        self.today += 1
        ids = {f"p{self.dice.randrange(400)}" for _ in range(self.dice.randrange(25))}
        self.put_posts(graph, [self.make(id) for id in sorted(ids - self.nodes.keys())])

    def edit(self, graph):
        edited = [self.make(id) for id in self.some(self.nodes)]
        if self.dice.random() < 0.5:  # Another crawl of the same posts.
            for new in edited:
                new.tags[:] = self.nodes[new.id].tags
        self.put_posts(graph, edited)

    def remove(self, graph):
        ids, author = self.some(self.nodes), f"a{self.dice.randrange(25)}"
        if self.dice.random() < 0.15:
            ids = sorted(self.nodes)[3:]
        graph.remove(*ids, authors=[author])
        self.drop({*ids, *(id for id, p in self.nodes.items() if p.author == author)})

    def retain(self, graph):
        days = self.dice.choice([0, 4, 8, 12])
        given = pb.Graph(name=graph.name, retention={"seconds": days * DAY})
        graph.api.UpdateGraph(graph=given, update_mask={"paths": ["retention"]})
        if days != self.retention:
            self.retention = days
            self.expire()


class Vectors(Posts):
    """Its default links go back and forth between vectors and tags."""

    def __init__(self, dice):
        super().__init__(dice)
        self.metric = dice.choice([pb.Graph.METRIC_COSINE, pb.Graph.METRIC_EUCLIDEAN])
        self.bare_share = dice.choice([0.55, 0.9])

    def make(self, id):
        made, dice = super().make(id), self.dice
        if dice.random() < self.bare_share:
            made.ClearField("tags")
            made.ClearField("caption")
        if dice.random() < 0.95:
            axis, spread = dice.randrange(4), dice.choice([0] + 9 * [0.2])
            made.vector[:] = [dice.gauss(k == axis, spread) for k in range(5)]
        return made


class TopicsOfVectors(Vectors):
    method = "topics"


class Edges(Model):
    def __init__(self, dice):
        super().__init__(dice)
        self.weights = dice.choice([None] + 3 * [(0.25, 0.5, 1), range(1, 1000)])

    def new_node(self, id):
        return [id]

    def put_edges(self, graph, pairs):
        for pair in pairs:
            weight = self.weights and self.dice.choice(self.weights) / max(self.weights)
            edge = [*pair, weight] if weight else [*pair]
            if self.edges.get(pair) != edge:
                self.edges[pair] = edge
            self.nodes |= {id: self.new_node(id) for id in pair if id not in self.nodes}
        graph.add_edges([self.edges[pair] for pair in pairs])

    def add(self, graph):
        dice, pairs = self.dice, set()
        for _ in range(dice.choice([2, 10, 80])):
            a = dice.randrange(60)
            b = dice.choice([a // 10 * 10 + dice.randrange(10)] * 4 + [0, a // 2])
            if a != b:
                pairs.add(tuple(sorted((f"n{a}", f"n{b}"))))
        self.put_edges(graph, sorted(pairs - self.edges.keys()))

    def edit(self, graph):
        self.put_edges(graph, self.some(self.edges))

    def remove(self, graph):
        pairs, node = self.some(self.edges), f"n{self.dice.randrange(60)}"
        graph.api.RemoveEdges(graph=graph.name, edges=block(pairs))
        self.edges = {p: e for p, e in self.edges.items() if p not in pairs}
        self.remember(graph)
        graph.remove(node)
        self.drop({node})

    def retain(self, graph):
        """Nodes without posts have no times."""


class TaggedEdges(Edges, Posts):
    kind = pb.Graph.KIND_TAGGED_EDGES
    retain = Posts.retain

    def __init__(self, dice):
        super().__init__(dice)
        self.weights = None

    def new_node(self, id):
        return post(id)

    def add(self, graph):
        self.today += 1
        ids = {f"n{self.dice.randrange(60)}" for _ in range(10)}
        self.put_posts(graph, [self.make(id) for id in sorted(ids)])
        self.remember(graph)
        Edges.add(self, graph)


def change_settings(graph, dice):
    if dice.random() < 0.2:
        graph.update(keep_edges=dice.choice(KEEP_EDGES))
    elif dice.random() < 0.3:
        source = dice.choice(["NONE", "GIVEN", "RARITY", "SPECIFICITY"])
        weights = {"source": f"SOURCE_{source}"}
        if source == "GIVEN":
            weights["weights"] = {f"t{i}": dice.choice([0, 0.5, 3]) for i in range(6)}
        graph.update(similarity={"tag_weights": weights})
    elif dice.random() < 0.4:
        similarity = {
            "threshold": dice.choice([0.15, 0.25, 0.3]),
            "regularizer": dice.choice([0, 2]),
            "ignored_tags": [f"t{dice.randrange(20)}"],
        }
        graph.update(similarity=similarity)
    else:
        name, values = dice.choice(
            [
                ("min_flow", [0.3, 1, 4]),
                ("shave_rate", [0.02, 0.2]),
                ("min_size", [2, 4]),
            ]
        )
        graph.tune(dice.choice(CLUSTERINGS), parameters={name: dice.choice(values)})


def similarity_of(graph):
    """With the weights that the graph has computed as given ones."""
    similarity = graph.get().similarity
    weights = similarity.tag_weights
    if weights.source != weights.SOURCE_NONE and not weights.pending:
        weights.source = weights.SOURCE_GIVEN
        weights.weights["unused"] = 1  # A table must not be empty.
        for part in graph.api.ReadTagWeights(graph=graph.name):
            weights.weights.update(zip(part.tags, part.weights))
    return similarity


def compare_with_fresh_run(graph, model, clustering):
    """Returns how the refresh went: "refused", "incremental" or "whole"."""
    if model.method == "topics":  # Only its rebuild is free of its history.
        graph.refresh(clustering)
    job = graph.wait(graph.start(clustering, rebuild=model.method == "topics"))
    now = graph.get()
    fresh = Graph(
        graph.server,
        "fresh",
        kind=model.kind,
        metric=model.metric,
        similarity=similarity_of(graph),
        keep_edges=now.keep_edges,
    )
    settings = graph.api.GetClustering(name=graph.clustering_name(clustering))
    fresh.tune(
        method=model.method,
        parameters=settings.parameters,
        selection=settings.selection,
    )
    model.load(fresh)
    fresh_job = fresh.wait(fresh.start())
    if job.state != pb.Job.STATE_SUCCEEDED:
        # History must not count against a limit.
        assert "--max-edges" in str(job)
        if "--max-edges" not in str(fresh_job):
            # Close to the limit, the order in which edges are reduced decides.
            assert now.keep_edges == pb.Graph.KEEP_EDGES_ESSENTIAL
            assert fresh_job.work.touched_edge_count > 0.9 * MAX_EDGES
        outcome = "refused"
    else:
        incremental = job.work.incremental and job.work.touched_edge_count > 0
        outcome = "incremental" if incremental else "whole"
    if outcome != "refused" and fresh_job.state == pb.Job.STATE_SUCCEEDED:
        # A node can outlast its edges, and only edges are loaded.
        *got, _, edge_count = graph.result(clustering)
        *expected, _, expected_count = fresh.result()
        assert (got, edge_count) == (expected, expected_count)
        assert graph.edges(clustering) == fresh.edges("default")
    elif outcome != "refused":  # Growth may fit where a fresh run does not.
        assert "--max-edges" in str(fresh_job)
    if isinstance(model, Posts):
        assert graph.posts() == [model.nodes[id] for id in sorted(model.nodes)]
    graph.api.DeleteGraph(name=fresh.name)
    return outcome


def play_history(server, kind, seed):
    print("seed", seed)
    dice = random.Random(seed)
    model = kind(dice)
    graph = Graph(server, f"g{seed}", kind=model.kind, keep_edges=KEEP_EDGES[seed % 2])
    graph.update(metric=model.metric)
    server.api.CreateClustering(
        parent=graph.name,
        clustering_id="lagging",
        clustering=pb.Clustering(method=model.method, snapshot_limit=1),
    )
    selection = {"assign_background": seed % 3 > 0}
    graph.tune(method=model.method, snapshot_limit=2, selection=selection)
    actions = {
        model.add: 16,
        model.edit: 2,
        model.remove: 2,
        model.retain: 1,
        model.roll_back: 2,
        model.purge: 2,
        lambda graph: change_settings(graph, dice): 3 * (model.method == "himag"),
        lambda graph: server.restart(): 1,
    }
    for _ in range(25):
        for action in dice.choices(list(actions), list(actions.values()), k=2):
            model.remember(graph)
            action(graph)
        model.remember(graph)
        yield compare_with_fresh_run(graph, model, dice.choices(CLUSTERINGS, [3, 1])[0])


def count_outcomes(server, kind):
    seeds = range(int(os.environ.get("HIMAG_MODEL_SEEDS", 6)))
    return collections.Counter(
        outcome for seed in seeds for outcome in play_history(server, kind, seed)
    )


@pytest.mark.parametrize("kind", [Posts, Edges, TaggedEdges])
def test_every_refresh_equals_a_fresh_run(server, kind):
    outcomes = count_outcomes(server, kind)
    assert outcomes["refused"] == 0
    assert outcomes["incremental"] > 15 or kind is TaggedEdges


@pytest.mark.parametrize("kind", [Vectors, TopicsOfVectors])
def test_batches_of_vectors_give_the_clusters_of_one(server, kind):
    assert count_outcomes(server, kind)["refused"] == 0


def test_a_limit_refuses_only_what_it_would_refuse_afresh(start_server):
    outcomes = count_outcomes(start_server("--max-edges", MAX_EDGES), Posts)
    assert min(outcomes["refused"], outcomes["incremental"], outcomes["whole"]) > 0
