"""Stores to test on. The servers run in this process and listen on the loopback address only."""

import dataclasses
import functools
import http.server
import logging
import os
import re
import threading
import uuid

import fsspec
import pytest
from moto.server import ThreadedMotoServer

from hufblock.fsspec import HufblockFileSystem


@pytest.fixture(scope="session")
def s3():
    """S3 as moto plays it. Every setting is given, so that botocore looks for none elsewhere."""
    logging.getLogger("werkzeug").setLevel(logging.ERROR)
    with pytest.MonkeyPatch.context() as patch:
        for name in [name for name in os.environ if name.startswith("AWS_")]:
            patch.delenv(name)
        for name, value in {
            "AWS_ACCESS_KEY_ID": "testing",
            "AWS_SECRET_ACCESS_KEY": "testing",
            "AWS_DEFAULT_REGION": "us-east-1",
            "AWS_EC2_METADATA_DISABLED": "true",
            "AWS_CONFIG_FILE": os.devnull,
            "AWS_SHARED_CREDENTIALS_FILE": os.devnull,
            "no_proxy": "127.0.0.1",
        }.items():
            patch.setenv(name, value)
        server = ThreadedMotoServer("127.0.0.1", port=0, verbose=False)
        server.start()
        endpoint = f"http://127.0.0.1:{server.get_host_and_port()[1]}"
        patch.setenv("AWS_ENDPOINT_URL", endpoint)
        patch.setitem(fsspec.config.conf, "s3", {"endpoint_url": endpoint, "key": "testing", "secret": "testing"})
        yield fsspec.filesystem("s3")
        server.stop()


@dataclasses.dataclass
class Place:
    """An empty folder `root` in the store `raw`, and the hufblock filesystem over that store."""

    raw: fsspec.AbstractFileSystem
    root: str

    @functools.cached_property
    def fs(self):
        return HufblockFileSystem(self.raw, skip_instance_cache=True)

    def __truediv__(self, name):
        return f"{self.root}/{name}"

    def url(self, name):
        return self.raw.unstrip_protocol(self / name)

    def fill(self, files):
        for name, data in files.items():
            self.raw.makedirs(self.raw._parent(self / name), exist_ok=True)
            self.raw.pipe_file(self / name, data)

    def files(self):
        """Every stored file's bytes, by its name within the folder."""
        self.raw.invalidate_cache()
        return {name.removeprefix(self / ""): self.raw.cat_file(name) for name in self.raw.find(self.root)}


@pytest.fixture
def on_file(tmp_path):
    (tmp_path / "place").mkdir()
    return Place(fsspec.filesystem("file"), str(tmp_path / "place"))


@pytest.fixture
def on_memory():
    place = Place(fsspec.filesystem("memory"), f"/{uuid.uuid4().hex}")
    place.raw.mkdir(place.root)
    yield place
    if place.raw.exists(place.root):
        place.raw.rm(place.root, recursive=True)


@pytest.fixture
def on_s3(s3):
    place = Place(s3, uuid.uuid4().hex)
    s3.mkdir(place.root)
    return place


@pytest.fixture(params=["file", "memory", "s3"])
def place(request):
    return request.getfixturevalue(f"on_{request.param}")


class Handler(http.server.SimpleHTTPRequestHandler):
    """Python's file server, which notes each request and, unless told not to, honours ranges."""

    def log_request(self, *_):
        self.server.requests.append((self.command, self.path))

    def log_error(self, *_):
        pass

    def do_GET(self):
        wanted = re.fullmatch(r"bytes=(\d+)-(\d+)", self.headers.get("Range", ""))
        path = self.translate_path(self.path)
        if not (wanted and self.server.ranges and os.path.isfile(path)):
            super().do_GET()
            return
        start = int(wanted[1])
        with open(path, "rb") as file:
            data = os.pread(file.fileno(), int(wanted[2]) + 1 - start, start)
        self.send_response(206)
        self.send_header("Content-Range", f"bytes {start}-{start + len(data) - 1}/{os.path.getsize(path)}")
        self.send_header("Content-Length", str(len(data)))
        self.end_headers()
        self.wfile.write(data)


@pytest.fixture
def web(tmp_path):
    """A server of the test's folder, with the attributes `url`, `requests` and `ranges`."""
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), functools.partial(Handler, directory=tmp_path)) as server:
        server.url, server.requests, server.ranges = f"http://127.0.0.1:{server.server_port}", [], True
        thread = threading.Thread(target=server.serve_forever, kwargs={"poll_interval": 0.01})
        thread.start()
        yield server
        server.shutdown()
        thread.join()
