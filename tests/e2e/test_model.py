"""Random histories, each refresh of which must equal a fresh run on a model."""

import random

import pytest
from harness import pb
from service import Graph, block, post

CLUSTERINGS = ("default", "lagging")
KEEP_EDGES = (pb.Graph.KEEP_EDGES_ALL, pb.Graph.KEEP_EDGES_ESSENTIAL)


class Posts:
    def __init__(self, dice):
        self.dice = dice
        self.posts = {}

    def make(self, id):
        dice = self.dice
        topic = dice.randrange(4)
        tags = {f"t{3 * topic + dice.randrange(5)}" for _ in range(dice.randrange(6))}
        if dice.random() < 0.2:  # A star: leaves that are only like the hub.
            tags = dice.choice([{"h1", "h2", "h3"}, {f"h{dice.randint(1, 3)}"}])
        return post(id, " ".join(tags), author=f"a{dice.randrange(25)}")

    def put(self, graph, posts):
        graph.add(posts)
        self.posts |= {post.id: post for post in posts}

    def add(self, graph):
        ids = {f"p{self.dice.randrange(400)}" for _ in range(self.dice.randrange(25))}
        self.put(graph, [self.make(id) for id in sorted(ids - self.posts.keys())])

    def some(self):
        return self.dice.sample(sorted(self.posts), min(len(self.posts), 3))

    def edit(self, graph):
        edited = [self.make(id) for id in self.some()]
        if self.dice.random() < 0.5:  # Another crawl of the same posts.
            for new in edited:
                new.tags[:] = self.posts[new.id].tags
        self.put(graph, edited)

    def remove(self, graph):
        ids, author = self.some(), f"a{self.dice.randrange(25)}"
        if self.dice.random() < 0.15:
            ids = sorted(self.posts)[3:]
        graph.remove(*ids, authors=[author])
        kept = (p for p in self.posts.values() if p.author != author)
        self.posts = {post.id: post for post in kept if post.id not in ids}

    def load(self, graph):
        graph.add(self.dice.sample(list(self.posts.values()), len(self.posts)))


class Edges:
    def __init__(self, dice):
        self.dice = dice
        self.weights = dice.choice([None] + 3 * [(0.25, 0.5, 1), range(1, 1000)])
        self.edges = {}

    def put(self, graph, pairs):
        for pair in pairs:
            weight = self.weights and self.dice.choice(self.weights) / max(self.weights)
            self.edges[pair] = (*pair, weight) if weight else pair
        graph.add_edges([self.edges[pair] for pair in pairs])

    def add(self, graph):
        dice, pairs = self.dice, set()
        for _ in range(dice.choice([2, 10, 80])):
            a = dice.randrange(60)
            b = dice.choice([a // 10 * 10 + dice.randrange(10)] * 4 + [0, a // 2])
            if a != b:
                pairs.add(tuple(sorted((f"n{a}", f"n{b}"))))
        self.put(graph, sorted(pairs - self.edges.keys()))

    def some(self):
        return self.dice.sample(sorted(self.edges), min(len(self.edges), 3))

    def edit(self, graph):
        self.put(graph, self.some())

    def remove(self, graph):
        pairs, node = self.some(), f"n{self.dice.randrange(60)}"
        graph.api.RemoveEdges(graph=graph.name, edges=block(pairs))
        graph.remove(node)
        for pair in list(self.edges):
            if pair in pairs or node in pair:
                del self.edges[pair]

    def load(self, graph):
        graph.add_edges(self.dice.sample(list(self.edges.values()), len(self.edges)))


def change_settings(graph, dice):
    if dice.random() < 0.2:
        graph.update(keep_edges=dice.choice(KEEP_EDGES))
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


def compare_with_fresh_run(graph, model, clustering):
    job = graph.refresh(clustering)
    fresh = Graph(graph.server, "fresh", similarity=graph.get().similarity)
    settings = graph.api.GetClustering(name=graph.clustering_name(clustering))
    fresh.tune(parameters=settings.parameters)
    model.load(fresh)
    fresh.refresh()
    # A node can outlast its edges, and the model has only edges.
    *got, _, edge_count = graph.result(clustering)
    *expected, _, expected_count = fresh.result()
    assert (got, edge_count) == (expected, expected_count)
    assert graph.edges() == fresh.edges()
    graph.api.DeleteGraph(name=fresh.name)
    return job.work.incremental and job.work.touched_edge_count > 0


@pytest.mark.parametrize("kind, seeds", [(Posts, range(8)), (Edges, range(6))])
def test_every_refresh_equals_a_fresh_run(server, kind, seeds):
    incremental = 0
    for seed in seeds:
        print("seed", seed)
        dice = random.Random(seed)
        model = kind(dice)
        graph = Graph(server, f"g{seed}", keep_edges=KEEP_EDGES[seed % 2])
        server.api.CreateClustering(
            parent=graph.name,
            clustering_id="lagging",
            clustering=pb.Clustering(snapshot_limit=1),
        )
        graph.tune(snapshot_limit=2)
        actions = {
            lambda: model.add(graph): 14,
            lambda: model.edit(graph): 2,
            lambda: model.remove(graph): 2,
            lambda: change_settings(graph, dice): 2,
            lambda: server.api.PurgeGraph(name=graph.name): 2,
            server.restart: 1,
        }
        for _ in range(25):
            for action in dice.choices(list(actions), list(actions.values()), k=2):
                action()
            clustering = dice.choices(CLUSTERINGS, [3, 1])[0]
            incremental += compare_with_fresh_run(graph, model, clustering)
    assert incremental > 3 * len(seeds)
