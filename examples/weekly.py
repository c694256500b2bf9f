#!/usr/bin/python3
"""The weekly job in Python: upload a week of posts, refresh, and print the news.

Usage: examples/weekly.py HOST:PORT GRAPH FILE.csv

The file has the columns id, posted_at, author, url and caption, as `himag sample`
writes them. docs/api.md says how to generate the modules of himag.v1.
"""

import csv
import hashlib
import itertools
import sys
from collections.abc import Iterator
from pathlib import Path

import grpc
from himag.v1 import (
    clusterings_pb2,
    clusterings_pb2_grpc,
    graphs_pb2,
    graphs_pb2_grpc,
    snapshots_pb2,
    snapshots_pb2_grpc,
)

POSTS_PER_MESSAGE = 200  # Keeps a message well under 4 MiB.


def read_posts(path: Path) -> list[graphs_pb2.Post]:
    """The server takes the tags from the captions."""
    posts = []
    with path.open(newline="", encoding="utf-8") as file:
        for row in csv.DictReader(file):
            fields = {name: row[name] for name in ("id", "author", "url", "caption")}
            posts.append(graphs_pb2.Post(**fields))
            posts[-1].post_time.FromJsonString(row["posted_at"])
    return posts


def upload(channel: grpc.Channel, graph_id: str, path: Path) -> graphs_pb2.Batch:
    """Stores a file as one batch. Uploading the same file again does nothing."""
    posts = iter(read_posts(path))
    graphs = graphs_pb2_grpc.GraphServiceStub(channel)
    try:
        graphs.CreateGraph(graphs_pb2.CreateGraphRequest(graph_id=graph_id))
    except grpc.RpcError as error:
        if error.code() != grpc.StatusCode.ALREADY_EXISTS:
            raise

    def messages() -> Iterator[graphs_pb2.UploadPostsRequest]:
        yield graphs_pb2.UploadPostsRequest(
            graph=f"graphs/{graph_id}",
            request_id=hashlib.sha256(path.read_bytes()).hexdigest(),
        )
        while some := list(itertools.islice(posts, POSTS_PER_MESSAGE)):
            yield graphs_pb2.UploadPostsRequest(posts=some)
        yield graphs_pb2.UploadPostsRequest(commit=True)

    return graphs.UploadPosts(messages())


def refresh(channel: grpc.Channel, graph_id: str) -> str:
    """Waits for a refresh, and returns the name of its snapshot."""
    clusterings = clusterings_pb2_grpc.ClusteringServiceStub(channel)
    name = f"graphs/{graph_id}/clusterings/default"
    job = clusterings.StartJob(clusterings_pb2.StartJobRequest(clustering=name))
    *_, job = clusterings.WatchJob(clusterings_pb2.WatchJobRequest(name=job.name))
    if job.state != clusterings_pb2.Job.STATE_SUCCEEDED:
        sys.exit(f"{job.name} did not succeed: {job.error.message}")
    return str(job.snapshot)


def clusters(channel: grpc.Channel, snapshot: str) -> Iterator[snapshots_pb2.Cluster]:
    """Pages through the selected clusters, fastest growing first."""
    snapshots = snapshots_pb2_grpc.SnapshotServiceStub(channel)
    request = snapshots_pb2.ListClustersRequest(
        parent=snapshot, selected_only=True, order="ORDER_GROWTH"
    )
    while True:
        page = snapshots.ListClusters(request)
        yield from page.clusters
        if not page.next_page_token:
            return
        request.page_token = page.next_page_token


def main(address: str, graph_id: str, path: str) -> None:
    with grpc.insecure_channel(address) as channel:
        batch = upload(channel, graph_id, Path(path))
        print("Seen before" if batch.replayed else f"Added {batch.added_count} posts")
        for cluster in clusters(channel, refresh(channel, graph_id)):
            tags = " ".join(f"#{tag.tag}" for tag in cluster.description.tags[:4])
            print(f"{cluster.id:6} {cluster.size:6} {cluster.growth:+6}  {tags}")


if __name__ == "__main__":
    if len(sys.argv) != 4:
        sys.exit(__doc__)
    try:
        main(*sys.argv[1:])
    except grpc.RpcError as failure:
        sys.exit(f"{failure.code().name}: {failure.details()}")
