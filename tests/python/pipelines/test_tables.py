"""The table in docs/tables.md, row by row, and the URLs that DuckDB and datasets are given."""

import os
import re
from pathlib import Path

import duckdb
import fsspec
import pandas as pd
import polars
import pyarrow.csv
import pytest

import hufblock

MANUAL = Path(__file__).resolve().parents[3] / "docs/tables.md"
ROWS = {
    name: code for name, *code in re.findall(r"^\| (\w+) \| `(.*)` \| `(.*)` \|$", MANUAL.read_text(), re.MULTILINE)
}
COLUMNS = {"id": list(range(3000)), "square": [number * number for number in range(3000)]}
FRAME = pd.DataFrame(COLUMNS)
CSV = FRAME.to_csv(index=False).encode()


@pytest.fixture(autouse=True)
def in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def database():
    with duckdb.connect(config={"autoinstall_known_extensions": False}) as connection:
        yield connection


@pytest.fixture
def datasets(tmp_path_factory, monkeypatch):
    monkeypatch.setenv("HF_UPDATE_DOWNLOAD_COUNTS", "0")  # or each load would be reported to a server
    monkeypatch.setenv("HF_DATASETS_CACHE", str(tmp_path_factory.mktemp("cache")))
    import datasets

    return datasets


def run_row(row, data, columns_of, **modules):
    """Writes twice, since some libraries replace a file in another way than they make one."""
    read, write = ROWS[row]
    names = {"hufblock": hufblock, "data": data, **modules}
    for _ in range(2):
        exec(write, names)
    (written,) = os.listdir()
    content = hufblock.decompress(Path(written).read_bytes())
    assert written == "x.pt.hfb" if row == "PyTorch" else (written, content.replace(b'"', b"")) == ("x.csv.hfb", CSV)
    assert columns_of(eval(read, names)) == COLUMNS


def test_every_row_has_a_test():
    assert list(ROWS) == ["pandas", "polars", "pyarrow", "DuckDB", "datasets", "PyTorch"]


def test_the_row_of_pandas():
    run_row("pandas", FRAME, lambda table: table.to_dict("list"), pandas=pd)


def test_the_row_of_polars():
    run_row("polars", polars.DataFrame(COLUMNS), lambda table: table.to_dict(as_series=False), polars=polars)


def test_the_row_of_pyarrow():
    run_row("pyarrow", pyarrow.table(COLUMNS), lambda table: table.to_pydict(), pyarrow=pyarrow)


def test_the_row_of_duckdb(database):
    exec(re.search(r"DuckDB first needs `(.*?)`", MANUAL.read_text())[1], {"duckdb": database, "fsspec": fsspec})
    run_row("DuckDB", FRAME, lambda table: table.df().to_dict("list"), duckdb=database)


def columns_of_rows(rows):
    return pd.DataFrame(list(rows)).to_dict("list")


@pytest.mark.slow
def test_the_row_of_datasets(datasets):
    run_row("datasets", datasets.Dataset.from_dict(COLUMNS), columns_of_rows, datasets=datasets)


@pytest.mark.slow
def test_the_row_of_pytorch():
    import torch

    data = {name: torch.tensor(values) for name, values in COLUMNS.items()}
    run_row("PyTorch", data, lambda found: {name: tensor.tolist() for name, tensor in found.items()}, torch=torch)


def test_a_url_from_the_filesystem_leads_back_to_the_file(place):
    place.fill({"x.csv.hfb": hufblock.compress(CSV)})
    url = place.fs.unstrip_protocol(place / "x.csv")
    assert url.startswith("hufblock://") and place.fs.unstrip_protocol(url) == url
    assert place.fs.cat_file(url) == fsspec.open(url).open().read() == CSV
    assert pd.read_csv(url).equals(FRAME)


FORMATS = {
    "csv": CSV,
    "json": FRAME.to_json(orient="records", lines=True).encode(),
    "parquet": FRAME.to_parquet(compression=None),
}


@pytest.mark.parametrize("kind", FORMATS)
def test_duckdb_reads_names_and_patterns_in_any_store(place, database, kind):
    packed = hufblock.compress(FORMATS[kind], block_size=4096)
    place.fill({f"a.{kind}.hfb": packed, f"b.{kind}.hfb": packed})
    database.register_filesystem(place.fs)
    for prefix in (f"hufblock://{place.root}", f"hufblock://::{place.url('').rstrip('/')}"):
        for name, copies in [(f"a.{kind}", 1), (f"a.{kind}.hfb", 1), (f"*.{kind}", 2), ("*.hfb", 2)]:
            found = database.sql(f"SELECT sum(square) FROM read_{kind}('{prefix}/{name}')").fetchall()
            assert found == [(copies * sum(COLUMNS["square"]),)]


@pytest.mark.slow
@pytest.mark.parametrize("streaming", [True, False])
@pytest.mark.parametrize("kind", FORMATS)
def test_datasets_reads_names_and_patterns_in_any_store(place, datasets, kind, streaming):
    place.fill({f"a.{kind}.hfb": hufblock.compress(FORMATS[kind])})
    urls = [f"hufblock://::{place.url(f'a.{kind}.hfb')}", f"hufblock://::{place.url(f'*.{kind}')}"]
    urls += [f"hufblock::{place.url(name)}" for name in (f"a.{kind}.hfb", f"*.{kind}")]
    if "file" in place.raw.protocol:
        urls += [f"hufblock://{place / name}" for name in (f"a.{kind}", f"a.{kind}.hfb", f"*.{kind}")]
        decoy = Path(place.root.lstrip("/"), f"a.{kind}.hfb")  # the same path, taken as a relative one
        decoy.parent.mkdir(parents=True)
        decoy.write_bytes(hufblock.compress(b"wrong"))
    for url in urls:
        assert (
            columns_of_rows(datasets.load_dataset(kind, data_files=url, split="train", streaming=streaming)) == COLUMNS
        )


@pytest.mark.slow
def test_datasets_streams_from_a_web_server(web, tmp_path, datasets):
    (tmp_path / "a.csv.hfb").write_bytes(hufblock.compress(CSV))
    for url in (f"hufblock::{web.url}/a.csv.hfb", f"hufblock://::{web.url}/a.csv.hfb"):
        assert columns_of_rows(datasets.load_dataset("csv", data_files=url, split="train", streaming=True)) == COLUMNS


def test_a_relative_url_is_never_taken_for_an_absolute_one(on_file):
    on_file.fill({"x.hfb": hufblock.compress(b"")})
    assert not on_file.fs.exists("hufblock://" + (on_file / "x").lstrip("/"))
