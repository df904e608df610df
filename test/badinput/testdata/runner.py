"""Runs the Schemathesis command once for each connection to the Unix socket that is its argument.

Starting Schemathesis takes longer than a short run, so it is started once and forked. A connection sends
{"args": [...], "env": {...}} on one line, and gets the output and then "exit status N".
"""

import contextlib
import gc
import importlib
import json
import os
import pkgutil
import socketserver
import sys

import hypothesis.strategies
import schemathesis
import schemathesis.cli


class Run(socketserver.StreamRequestHandler):
    def handle(self):
        job = json.loads(self.rfile.readline())
        os.environ.update(job["env"])
        for stream in (1, 2):
            os.dup2(self.connection.fileno(), stream)
        try:
            schemathesis.cli.schemathesis(job["args"])
        except SystemExit as end:
            print("exit status", end.code or 0, flush=True)


class Server(socketserver.ForkingMixIn, socketserver.UnixStreamServer):
    request_queue_size = 64


for module in pkgutil.walk_packages(schemathesis.__path__, "schemathesis."):
    if not module.name.endswith("__main__") and "graphql" not in module.name and "pytest" not in module.name:
        with contextlib.suppress(ImportError):  # of an optional dependency
            importlib.import_module(module.name)
hypothesis.strategies.characters(codec="utf-8").validate()  # which builds its tables
gc.freeze()
Server(sys.argv[1], Run).serve_forever()
