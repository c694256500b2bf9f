"""The Debian package, and the client as other projects link it."""

import os
import re
import shutil
import subprocess
from pathlib import Path

import harness
import pytest
from harness import ROOT, Command, Server

BUILD = harness.BIN_DIR.parent


def run(*command, **options):
    return subprocess.check_output([str(w) for w in command], text=True, **options)


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    """Where the package is unpacked. test_image.py installs it with apt."""
    folder = tmp_path_factory.mktemp("package")
    run("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", folder, cwd=folder)
    (package,) = folder.glob("himag_*.deb")
    assert "librocksdb" in run("dpkg-deb", "--field", package, "Depends")
    run("dpkg", "--extract", package, folder / "root")
    return folder / "root/usr"


@pytest.fixture
def installed(prefix, tmp_path, monkeypatch):
    """A server from the package. Command is the package's too."""
    monkeypatch.setattr(harness, "BIN_DIR", prefix / "bin")
    monkeypatch.chdir(tmp_path)
    server = Server(tmp_path / "store").start()
    yield server
    server.stop()


def test_the_main_job(installed):
    himag = Command("--server", installed.address)
    for week in (1, 2):
        himag("add", "market", "-", stdin=Command()("sample", "--week", week).stdout)
        himag("refresh", "market")
    assert himag.rows("clusters", "market") and himag.rows("changes", "market")


def test_cmake_install_gives_the_same_files(prefix, tmp_path):
    def names(root):
        return {path.name for path in root.rglob("*") if path.is_file()}

    run("cmake", "--install", BUILD, "--prefix", tmp_path)
    assert names(tmp_path) == names(prefix)
    protos = sorted((tmp_path / "include/himag/v1").glob("*.proto"))
    assert len(protos) == len(list((ROOT / "proto/himag/v1").iterdir()))
    run("protoc", f"-I{tmp_path}/include", f"--python_out={tmp_path}", *protos)


def test_it_has_the_notices_of_all_that_is_built_in(prefix):
    ninja = ["ninja", "-C", BUILD, "-t"]
    commands = run(*ninja, "commands", "himag", "himagd")
    objects = re.findall(r" -o (\S+\.o) ", commands)
    headers = re.findall(r"/usr/include/\S+", run(*ninja, "deps", *objects))
    archives = re.findall(r"/usr/lib/\S+\.a\b", commands)
    files = {os.path.realpath(path) for path in {*headers, *archives}}
    packages = set(re.findall(r"^[^:]+", run("dpkg", "--search", *files), re.M))
    packages -= {"libc6-dev", "libstdc++-12-dev", "linux-libc-dev"}  # The system's.
    assert {"coinor-libclp-dev", "libeigen3-dev", "liblapack-dev"} <= packages

    notices = (prefix / "share/doc/himag/copyright").read_bytes()
    assert (ROOT / "LICENSE").read_bytes() in notices
    for package in packages:
        assert f"= {package}, from the source ".encode() in notices, package
        assert Path(f"/usr/share/doc/{package}/copyright").read_bytes() in notices


@pytest.mark.parametrize("source", ["package", "git"])
def test_a_project_links_the_client(installed, prefix, tmp_path, source):
    shutil.copy(ROOT / "tests/release/consumer.cmake", "CMakeLists.txt")
    shutil.copy(ROOT / "examples/friends.cc", ".")
    if source == "package":
        flags = [f"-DCMAKE_PREFIX_PATH={prefix}"]
    else:
        commit = run("git", "-C", ROOT, "rev-parse", "HEAD").strip()
        flags = [f"-DHIMAG_GIT_URL=file://{ROOT}", f"-DHIMAG_GIT_TAG={commit}"]
    run("cmake", "-B", "out", "-G", "Ninja", "-DCMAKE_BUILD_TYPE=None", *flags)
    run("cmake", "--build", "out", "--parallel", 2)
    built = {path.name for path in tmp_path.glob("out/**/*.a")}
    assert built <= {"libhimag_client.a", "libhimag_proto.a"}

    run("out/friends", installed.address, "friends", 3)
    rows = Command("--server", installed.address).rows("clusters", "friends")
    assert [row["size"] for row in rows] == [5, 5, 5]
