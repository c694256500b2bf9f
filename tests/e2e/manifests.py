"""The manifests of deploy/, as kustomize renders them."""

import shutil
import subprocess
import tempfile
from pathlib import Path

import pytest
import yaml
from harness import ROOT
from operations import NO_NETWORK


def render(tls=False):
    """Every object, the job that restores included, by its kind and name."""
    if not shutil.which("kubectl"):
        pytest.skip("needs kubectl 1.27 or later, which Debian 12 does not have")
    with tempfile.TemporaryDirectory() as folder:
        deploy = Path(shutil.copytree(ROOT / "deploy", f"{folder}/deploy"))
        if tls:
            top = deploy / "kustomization.yaml"
            top.write_text(top.read_text().replace("# - tls", "- tls"))
        text = subprocess.check_output([*NO_NETWORK, "kubectl", "kustomize", deploy])
        text += b"---\n" + (deploy / "restore.yaml").read_bytes()
    return {(o["kind"], o["metadata"]["name"]): o for o in yaml.safe_load_all(text)}


def pod_of(workload):
    """The pod template of a StatefulSet, a Job or a CronJob."""
    return workload["spec"].get("jobTemplate", workload)["spec"]["template"]
