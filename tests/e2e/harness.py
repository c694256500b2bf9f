"""Runs the real programs for the end-to-end tests.

Importing this module generates Python code from the proto files. `pb` then holds
every message and enum of the API, as in `pb.Post(id="a")`.
"""

import atexit
import importlib
import json
import os
import re
import select
import shutil
import signal
import subprocess
import sys
import tempfile
from pathlib import Path
from types import SimpleNamespace

import grpc

ROOT = Path(__file__).resolve().parents[2]
BIN_DIR = Path(os.environ.get("HIMAG_BIN_DIR", ROOT / "build/bin")).resolve()
TIMEOUT = 120  # Seconds after which anything counts as hung.
SANITIZED = "HIMAG_SANITIZED" in os.environ  # scripts/sanitize sets it.


def _generate():
    """Returns the folder of generated code, and the module of each proto file."""
    out = tempfile.mkdtemp(prefix="himag-stubs-")
    atexit.register(shutil.rmtree, out, ignore_errors=True)
    protos = sorted((ROOT / "proto/himag/v1").glob("*.proto"))
    plugin = f"--plugin=protoc-gen-grpc_python={shutil.which('grpc_python_plugin')}"
    outputs = [f"--python_out={out}", f"--grpc_python_out={out}"]
    subprocess.run(["protoc", f"-I{ROOT}/proto", plugin, *outputs, *protos], check=True)
    sys.path.insert(0, out)
    return Path(out), [
        importlib.import_module(f"himag.v1.{p.stem}_pb2") for p in protos
    ]


STUB_DIR, _MODULES = _generate()

pb = SimpleNamespace(
    **{
        name: getattr(module, name)
        for module in _MODULES
        for name in (
            *module.DESCRIPTOR.message_types_by_name,
            *module.DESCRIPTOR.enum_types_by_name,
        )
    }
)

# The descriptor of every RPC, by its name.
METHODS = {
    method.name: method
    for module in _MODULES
    for service in module.DESCRIPTOR.services_by_name.values()
    for method in service.methods
}


def environment(extra=None):
    """The environment for a program, without the caller's own HIMAG settings."""
    kept = {k: v for k, v in os.environ.items() if not k.startswith("HIMAG")}
    return kept | {name: str(value) for name, value in (extra or {}).items()}


class Api:
    """Every RPC of every service on one channel, under its own name.

    A call takes a request, an iterator of them, or the request's fields:
        api.GetGraph(name="graphs/g")
        api.UploadPosts(iter([pb.UploadPostsRequest(...)]))
    `timeout` and `metadata` are passed to gRPC. `api.stub(name)` is the plain stub.
    """

    def __init__(self, channel):
        self.channel = channel

    def stub(self, service):
        """The generated stub of a service such as "GraphService"."""
        for module in _MODULES:
            if service in module.DESCRIPTOR.services_by_name:
                stubs = importlib.import_module(f"{module.__name__}_grpc")
                return getattr(stubs, f"{service}Stub")(self.channel)
        raise KeyError(service)

    def __getattr__(self, name):
        if name not in METHODS:
            raise AttributeError(name)
        method = METHODS[name]
        rpc = getattr(self.stub(method.containing_service.name), name)

        def call(request=None, *, timeout=TIMEOUT, metadata=None, **fields):
            if request is None:
                request = getattr(pb, method.input_type.name)(**fields)
            return rpc(request, timeout=timeout, metadata=metadata)

        return call


class Server:
    """A himagd process on loopback. Its standard error is kept in `log_path`.

    While it runs, `address` and `http_address` are its HOST:PORT, and `api` is an
    Api on a plaintext channel. `graphs`, `clusterings` and `snapshots` are the
    generated stubs on that channel.
    """

    def __init__(self, data_dir, *flags, env=None, wrapper=()):
        self.data_dir = Path(data_dir)
        self.log_path = Path(f"{data_dir}.log")
        self.flags = list(flags)
        self.env = env
        self.wrapper = wrapper  # A command that becomes himagd, such as prlimit.
        self.process = None
        self.address = self.http_address = "127.0.0.1:0"

    def start(self):
        """Returns once the server is ready. A later start keeps the ports."""
        assert self.process is None, "the server is running"
        command = [*self.wrapper, BIN_DIR / "himagd", "--data-dir", self.data_dir]
        command += ["--listen", self.address, "--http-listen", self.http_address]
        with self.log_path.open("ab") as log:
            self.process = subprocess.Popen(
                [str(word) for word in command + self.flags],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=log,
                env=environment(self.env),
                text=True,
            )
        readable, _, _ = select.select([self.process.stdout], [], [], TIMEOUT)
        line = self.process.stdout.readline() if readable else ""
        ready = re.match(r"listening grpc=(\S+) http=(\S+)", line)
        if not ready:
            self.kill()
            raise RuntimeError(f"himagd did not start: {line}{self.log()}")
        self.address, self.http_address = ready.groups()
        # A pool of its own, or the channel would inherit its predecessor's backoff.
        options = [("grpc.use_local_subchannel_pool", 1), ("grpc.enable_http_proxy", 0)]
        self.api = Api(grpc.insecure_channel(self.address, options))
        self.graphs = self.api.stub("GraphService")
        self.clusterings = self.api.stub("ClusteringService")
        self.snapshots = self.api.stub("SnapshotService")
        return self

    def stop(self):
        """Sends SIGTERM, and checks that the server ends cleanly."""
        code = self._end(signal.SIGTERM)
        assert code == 0, f"himagd ended with {code}: {self.log()}"

    def kill(self):
        """Sends SIGKILL."""
        self._end(signal.SIGKILL)

    def restart(self):
        self.stop()
        return self.start()

    def log(self):
        return self.log_path.read_text(errors="replace")

    def _end(self, signal_number):
        process, self.process = self.process, None
        if hasattr(self, "api"):
            self.api.channel.close()
        process.send_signal(signal_number)
        try:
            return process.wait(TIMEOUT)
        finally:
            process.kill()
            process.stdout.close()


class Command:
    """The himag command, with flags that come before every subcommand."""

    def __init__(self, *flags):
        self.flags = flags

    def words(self, *args):
        """The whole command line, for a test that starts the process itself."""
        return [str(word) for word in (BIN_DIR / "himag", *self.flags, *args)]

    def __call__(self, *args, stdin="", check=True, env=None):
        """Runs it, and returns the CompletedProcess with its output as text."""
        run = subprocess.run(
            self.words(*args),
            input=stdin.encode() if isinstance(stdin, str) else stdin,
            capture_output=True,
            env=environment(env),
            timeout=TIMEOUT,
        )
        run.stdout, run.stderr = run.stdout.decode(), run.stderr.decode()
        assert run.returncode >= 0, f"ended by signal {-run.returncode}: {run.stderr}"
        assert run.returncode == 0 or not check, run.stderr
        return run

    def rows(self, *args, **options):
        """Runs it with `--format jsonl`, and returns a dict for each line."""
        output = self(*args, "--format", "jsonl", **options).stdout
        return [json.loads(line) for line in output.split("\n") if line]

    def error(self, *args, **options):
        """Checks that it fails, and returns its standard error."""
        run = self(*args, check=False, **options)
        assert run.returncode != 0, f"succeeded with: {run.stdout}"
        return run.stderr
