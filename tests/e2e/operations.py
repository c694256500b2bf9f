"""What the tests of access, limits and operations share."""

import http.client
import json
import re
import subprocess
import time

from harness import TIMEOUT

# Runs a program where there is no network, not even this machine's loopback.
NO_NETWORK = ["unshare", "--map-root-user", "--net"]


def eventually(condition, seconds=60):
    """Waits until `condition()` is true, and returns its value."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)
    return value


def get(server, path, headers=None, tls=None):
    """The status and the body of an HTTP request."""
    address = server.http_address
    if tls:
        connection = http.client.HTTPSConnection(address, timeout=TIMEOUT, context=tls)
    else:
        connection = http.client.HTTPConnection(address, timeout=TIMEOUT)
    try:
        connection.request("GET", path, headers=headers or {})
        response = connection.getresponse()
        return response.status, response.read().decode()
    finally:
        connection.close()


def samples(server, name, **labels):
    """The values of a metric's series that have all of `labels`."""
    lines = re.findall(rf"^{name}({{.*}})? (\S+)$", get(server, "/metrics")[1], re.M)
    wanted = [f'{key}="{value}"' for key, value in labels.items()]
    return [float(value) for has, value in lines if all(w in has for w in wanted)]


def metric(server, name, **labels):
    (value,) = samples(server, name, **labels)
    return value


def events(server, message):
    """The log's entries of one kind. Every line must be JSON."""
    entries = map(json.loads, server.log().split("\n")[:-1])
    return [entry for entry in entries if entry["message"] == message]


def certify(folder, name, issuer=None):
    """Makes a certificate for localhost and himag, or else an authority's.

    Returns its path and its key's, which is what `issuer` is too.
    """
    cert, key = folder / f"{name}.crt", folder / f"{name}.key"
    command = ["openssl", "req", "-x509", "-newkey", "ec", "-noenc", "-days", "2"]
    command += ["-pkeyopt", "ec_paramgen_curve:P-256", "-subj", f"/CN={name}"]
    if issuer:
        command += ["-CA", issuer[0], "-CAkey", issuer[1]]
        command += ["-addext", "basicConstraints=CA:FALSE"]
        command += ["-addext", "subjectAltName=IP:127.0.0.1,DNS:localhost,DNS:himag"]
    command += ["-out", cert, "-keyout", key]
    subprocess.run(command, check=True, capture_output=True)
    return cert, key
