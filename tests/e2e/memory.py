"""What the tests of memory share: limits on a server, its size, and large input."""

import contextlib
import re
from pathlib import Path

import grpc
from harness import Api, pb

MIB = 1 << 20


def data_limit(size):
    """A wrapper for Server, under which allocations beyond `size` fail."""
    return ["prlimit", f"--data={size}"]


def group_limit(folder, size):
    """A wrapper that shows the server a control group with `size` bytes.

    The group is plain files in a mount namespace, so nothing enforces the limit.
    """
    folder.mkdir()
    (folder / "memory.max").write_text(f"{size}\n")
    (folder / "groups").write_text("0::/\n")
    script = (
        'mount -t tmpfs tmpfs /sys && mkdir /sys/fs && ln -s "$0" /sys/fs/cgroup'
        ' && mount --bind "$0/groups" /proc/$$/cgroup && exec "$@"'
    )
    return ["unshare", "--map-root-user", "--mount", "sh", "-c", script, folder]


def size_of(server, field="VmRSS"):
    """In bytes. VmHWM is the most that has ever been resident."""
    status = Path(f"/proc/{server.process.pid}/status").read_text()
    return int(re.search(rf"{field}:\s*(\d+) kB", status)[1]) << 10


@contextlib.contextmanager
def slow_reader(server):
    """An Api whose streams get little more than the caller has read."""
    options = [
        ("grpc.http2.bdp_probe", 0),
        ("grpc.enable_http_proxy", 0),
        ("grpc.use_local_subchannel_pool", 1),
    ]
    with grpc.insecure_channel(server.address, options) as channel:
        yield Api(channel)


def cliques(name, count, size, padding=0, **fields):
    """`count` posts, each linked to the others of its run of `size` and no more."""
    text = "x" * padding
    for i in range(count):
        topic = f"#{name}t{i // size}"
        caption = f"{topic}a {topic}b {topic}c {topic}d #{name}p{i} {text}"
        yield pb.Post(id=f"{name}-{i}", caption=caption, **fields)


def pairs_in(count, size):
    """The edges of cliques(), where `size` divides `count`."""
    return count * (size - 1) // 2
