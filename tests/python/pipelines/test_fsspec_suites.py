"""fsspec's own suites, on each store that can be written to."""

import pytest
from fsspec.tests import abstract


class Suites(
    abstract.AbstractFixtures,
    abstract.AbstractCopyTests,
    abstract.AbstractGetTests,
    abstract.AbstractOpenTests,
    abstract.AbstractPipeTests,
    abstract.AbstractPutTests,
):
    @pytest.fixture
    def fs(self, place):
        return place.fs

    @pytest.fixture
    def fs_path(self, place):
        return place.root


class TestOnFile(Suites):
    @pytest.fixture
    def place(self, on_file):
        return on_file


class TestOnMemory(Suites):
    @pytest.fixture
    def place(self, on_memory):
        return on_memory


@pytest.mark.slow
class TestOnS3(Suites):
    @pytest.fixture
    def place(self, on_s3):
        return on_s3

    @pytest.fixture
    def supports_empty_directories(self):
        return False
