"""Hooks for Schemathesis: they keep generated text from becoming a host, and lead requests to things that exist.

The variable TARGET has a JSON object with:
  url, port  the daemon, and the port of the test's own server
  always     values for members and parameters of these names
  often      the same, for three in four of them
  seeds      requests that make those things, as "METHOD path body"
"""

import json
import os
import re
import zlib

import requests
import schemathesis

TARGET = json.loads(os.environ["TARGET"])
PORT = TARGET["port"]
SERVER = f"127.0.0.1:{PORT}"

# These name servers that are not called by URL, or not by URL alone, so ALLOWED_URLS does not cover them.
HOSTS = {
    "address": "127.0.0.1", "host": "127.0.0.1", "port": PORT, "httpport": PORT, "rmrport": PORT,
    "rmrendpoint": SERVER, "httpendpoint": SERVER, "e2taddress": SERVER, "bootstrapservers": SERVER,
}
URL = re.compile("(url|uri|destination)$")
DESTRUCTIVE = re.compile("force|delete|deregister|configuration")


def plain(name):
    """The daemons read a name in any case, and some with or without underscores."""
    return str(name).casefold().replace("_", "")


ALWAYS = {plain(k): v for k, v in (TARGET["always"] or {}).items()} | HOSTS
OFTEN = {plain(k): v for k, v in (TARGET["often"] or {}).items()}


def steer(name, value, salt):
    if isinstance(value, dict):
        return {k: steer(plain(k), v, salt) for k, v in value.items()}
    if isinstance(value, list):
        return [steer(name, v, salt) for v in value]
    if name in ALWAYS and value not in (None, ""):
        return ALWAYS[name]
    if zlib.crc32(f"{name}{salt}".encode()) % 4 == 0:
        return value
    return f"http://{SERVER}/" if URL.search(name) else OFTEN.get(name, value)


def seed():
    for line in TARGET["seeds"] or []:
        method, path, body = (line.split(" ", 2) + [""])[:3]
        requests.request(method, TARGET["url"] + path, data=body.encode(), headers={"Content-Type": "application/json"}, timeout=30)


@schemathesis.hook
def before_call(ctx, case, kwargs):
    salt = re.sub(" at 0x[0-9a-f]+", "", ascii((case.path_parameters, case.query, case.body)))
    for part in ("path_parameters", "query", "body"):
        if isinstance(getattr(case, part), (dict, list)):
            setattr(case, part, steer("", getattr(case, part), salt))
    if case.method.upper() == "GET" and "timeout" in ALWAYS:  # left out, it is a wait of 10 s
        case.query = {**(case.query or {}), "timeout": ALWAYS["timeout"]}


@schemathesis.hook
def after_call(ctx, case, response):
    with open(os.environ["STATUSES"], "a") as log:
        print(response.status_code, file=log)
    if response.status_code < 300 and case.method.upper() != "GET" and (case.method.upper() == "DELETE" or DESTRUCTIVE.search(case.path)):
        seed()
