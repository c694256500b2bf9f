"""Short ways to drive one graph through the RPCs."""

import contextlib
import csv
import random
from datetime import datetime

import grpc
import pytest
from harness import pb

Code = grpc.StatusCode
DAY = 24 * 60 * 60


@contextlib.contextmanager
def fails(code, *words):
    """Expects an RPC to end with `code`, and a message with each of `words`."""
    with pytest.raises(grpc.RpcError) as caught:
        yield
    assert caught.value.code() == code, caught.value.details()
    for word in words:
        assert word in caught.value.details()


def post(id, tags="", day=None, **fields):
    if day is not None:
        fields["post_time"] = {"seconds": day * DAY}
    return pb.Post(id=id, tags=tags.split(), **fields)


def group(name, count, first=0, tags=None, **fields):
    """Posts that are all alike, but not twins."""
    tags = tags or " ".join(f"{name}{letter}" for letter in "abcde")
    ids = (f"{name}-{i}" for i in range(first, first + count))
    return [post(id, f"{tags} own{id.replace('-', '_')}", **fields) for id in ids]


def cloud(axis, count, first=0, dimension=8, **fields):
    """Posts whose vectors lie around an axis. Each depends only on its id."""
    posts = []
    for i in range(first, first + count):
        dice = random.Random(f"{axis}-{i}")
        vector = [dice.gauss(k == axis, 0.1) for k in range(dimension)]
        posts.append(post(f"{axis}-{i}", vector=vector, **fields))
    return posts


def block(edges):
    """An EdgeBlock of (source, target) or (source, target, weight)."""
    nodes = {}
    for edge in edges:
        for node in edge[:2]:
            nodes.setdefault(node, len(nodes))
    return pb.EdgeBlock(
        nodes=list(nodes),
        sources=[nodes[edge[0]] for edge in edges],
        targets=[nodes[edge[1]] for edge in edges],
        weights=[edge[2] for edge in edges if len(edge) > 2],
    )


def read_posts(path):
    """The posts of a public data set."""
    with path.open(encoding="utf-8") as file:
        return [
            pb.Post(
                id=row["id"],
                caption=row["hashtags"],
                post_time={"seconds": seconds(row["posted_at"])},
            )
            for row in csv.DictReader(file)
        ]


def seconds(text):
    return int(datetime.fromisoformat(text).timestamp())


class Graph:
    """Creates a graph. It goes on working when its server has restarted."""

    def __init__(self, server, id="g", **settings):
        self.server = server
        self.name = f"graphs/{id}"
        self.clustering = self.clustering_name("default")
        self.latest = self.snapshot("latest")
        self.api.CreateGraph(graph_id=id, graph=pb.Graph(**settings))

    @property
    def api(self):
        return self.server.api

    def clustering_name(self, id):
        return f"{self.name}/clusterings/{id}"

    def snapshot(self, number, clustering="default"):
        return f"{self.clustering_name(clustering)}/snapshots/{number}"

    def get(self):
        return self.api.GetGraph(name=self.name)

    def update(self, **settings):
        return self.api.UpdateGraph(graph=pb.Graph(name=self.name, **settings))

    def tune(self, id="default", **settings):
        clustering = pb.Clustering(name=self.clustering_name(id), **settings)
        return self.api.UpdateClustering(clustering=clustering)

    def add(self, posts, request_id="", per_message=5000, **fields):
        starts = range(0, len(posts), per_message)
        first = pb.UploadPostsRequest(graph=self.name, request_id=request_id, **fields)
        messages = [first]
        for start in starts:
            chunk = posts[start : start + per_message]
            messages.append(pb.UploadPostsRequest(posts=chunk))
        messages[-1].commit = True
        return self.api.UploadPosts(iter(messages))

    def add_edges(self, edges, request_id="", **fields):
        fields |= {"request_id": request_id, "edges": block(edges), "commit": True}
        message = pb.UploadEdgesRequest(graph=self.name, **fields)
        return self.api.UploadEdges(iter([message]))

    def remove(self, *ids, **fields):
        return self.api.RemoveNodes(graph=self.name, ids=ids, **fields)

    def rollback(self, **fields):
        return self.api.RollbackGraph(graph=self.name, **fields)

    def start(self, clustering="default", **fields):
        return self.api.StartJob(clustering=self.clustering_name(clustering), **fields)

    def wait(self, job):
        return list(self.api.WatchJob(name=job.name))[-1]

    def refresh(self, clustering="default", **fields):
        job = self.wait(self.start(clustering, **fields))
        assert job.state == pb.Job.STATE_SUCCEEDED, job
        return job

    def posts(self, *ids):
        stream = self.api.ReadPosts(graph=self.name, ids=ids, include_vectors=True)
        return [post for message in stream for post in message.posts]

    def edges(self, clustering=""):
        """The weight, or None, of each pair of ids."""
        pairs = {}
        for message in self.api.ReadEdges(graph=self.name, clustering=clustering):
            part = message.edges
            weights = part.weights or [None] * len(part.sources)
            for a, b, weight in zip(part.sources, part.targets, weights):
                pair = tuple(sorted((part.nodes[a], part.nodes[b])))
                assert pair not in pairs
                pairs[pair] = weight
        return pairs

    def tree(self, snapshot=None):
        """The rows' node ids, and the clusters."""
        messages = list(self.api.ReadTree(snapshot=snapshot or self.latest))
        rows = [id for message in messages for id in message.row_ids]
        return rows, [e.cluster for message in messages for e in message.entries]

    def result(self, clustering="default"):
        """All of the newest snapshot that may not depend on its history."""
        name = self.snapshot("latest", clustering)
        rows, clusters = self.tree(name)
        index = {0: None} | {cluster.id: i for i, cluster in enumerate(clusters)}
        shapes = [
            (index[c.parent_id], c.begin_row, c.end_row, c.first_level, c.last_level)
            + (c.stability, c.cohesion, c.selected)
            for c in clusters
        ]
        levels = self.api.ListLevels(parent=name, page_size=10000).levels
        summary = self.api.GetSnapshot(name=name)
        assigned = [(a.id, index[a.cluster_id], a.score) for a in self.assigned(name)]
        counts = summary.node_count, summary.edge_count
        return rows, shapes, list(levels), assigned, *counts

    def assigned(self, snapshot=None):
        stream = self.api.ReadAssignments(snapshot=snapshot or self.latest)
        return [one for message in stream for one in message.assignments]

    def selected(self, snapshot=None):
        """The members of each selected cluster, by its id."""
        rows, clusters = self.tree(snapshot)
        return {
            c.id: set(rows[c.begin_row : c.end_row]) for c in clusters if c.selected
        }

    def id_of(self, node):
        """The id of the selected cluster that holds `node`, or 0."""
        found = self.api.LookupNodes(snapshot=self.latest, ids=[node])
        return found.nodes[0].selected_cluster_id

    def changes(self):
        listed = self.api.ListChanges(parent=self.latest).changes
        kind = pb.Change.Kind.Name
        return {
            (kind(c.kind)[5:].lower(), c.cluster_id, *c.related_ids) for c in listed
        }
