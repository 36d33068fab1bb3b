"""PyTorch's own files, and hufblock.safetensors.torch beside safetensors.torch."""

import importlib
import inspect

import pytest

import hufblock
import hufblock.safetensors.torch as ours

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def torch():
    return importlib.import_module("torch")


@pytest.fixture(scope="module")
def theirs():
    return importlib.import_module("safetensors.torch")


@pytest.fixture
def path(tmp_path):
    return tmp_path / "model.safetensors"


@pytest.fixture
def make_model(torch):
    def make(tied=True):
        model = torch.nn.ModuleDict({"words": torch.nn.Embedding(50, 8), "head": torch.nn.Linear(8, 50)})
        if tied:
            model["head"].weight = model["words"].weight
        return model

    return make


def lists(tensors):
    return {name: (tensor.dtype, tensor.tolist()) for name, tensor in tensors.items()}


@pytest.mark.parametrize("zipped", [True, False])
def test_torch_saves_and_loads_both_of_its_formats(torch, path, zipped):
    given = {"a": torch.arange(100_000.0), "b": torch.ones(3, dtype=torch.bfloat16)}
    with hufblock.open(path, "wb") as file:
        torch.save(given, file, _use_new_zipfile_serialization=zipped)
    with hufblock.open(path) as file:
        assert lists(torch.load(file)) == lists(given)


@pytest.mark.parametrize("name", ["save", "load", "save_file", "load_file", "save_model", "load_model"])
def test_the_arguments_are_those_of_the_package(theirs, name):
    mine, other = (inspect.signature(getattr(module, name)).parameters.values() for module in (ours, theirs))
    assert [(p.name, p.kind, p.default) for p in mine][:-1] == [(p.name, p.kind, p.default) for p in other]


def test_bytes_and_files_of_either_are_read(torch, theirs, path, command):
    given = {"a": torch.arange(1000.0).reshape(10, 100), "b": torch.ones(3, dtype=torch.bfloat16)}
    assert hufblock.decompress(ours.save(given, {"k": "v"})) == theirs.save(given, {"k": "v"})
    assert lists(ours.load(ours.save(given))) == lists(ours.load(theirs.save(given))) == lists(given)
    theirs.save_file(given, path)
    assert lists(ours.load_file(path)) == lists(given)
    command("--rm", path)
    for load_file in (ours.load_file, hufblock.safetensors.load_file):
        for device in ("cpu", torch.device("cpu")):
            assert lists(load_file(path, device)) == lists(given)
        assert load_file(path, "meta")["a"].is_meta


def test_tied_weights_are_stored_once_and_come_back_tied(theirs, path, make_model):
    model, loaded, metadata = make_model(), make_model(), {"step": "1"}
    theirs.save_model(model, path)
    plain = path.read_bytes()
    ours.save_model(model, path)
    assert hufblock.decompress(path.read_bytes()) == plain

    ours.save_model(model, path, metadata)
    assert ours.safe_open(path, "pt").metadata() == {"step": "1", "words.weight": "head.weight"} != metadata
    assert ours.load_model(loaded, path) == (set(), [])
    assert lists(loaded.state_dict()) == lists(model.state_dict())
    assert loaded["head"].weight is loaded["words"].weight


@pytest.mark.parametrize("tied", [True, False])
@pytest.mark.parametrize("names", [["words.weight", "head.bias"], ["words.weight", "head.weight"], ["extra"]], ids=str)
def test_load_model_reports_what_the_package_does(torch, theirs, path, make_model, tied, names):
    state = make_model(tied=False).state_dict() | {"extra": torch.ones(1)}
    theirs.save_file({name: state[name] for name in names}, path)

    def outcome(module, strict):
        try:
            return module.load_model(make_model(tied), path, strict)
        except RuntimeError as error:
            return str(error)

    for strict in (True, False):
        assert outcome(ours, strict) == outcome(theirs, strict)


def test_views_that_no_tensor_covers_are_all_kept(torch, path):
    def make(memory):
        model = torch.nn.Module()
        for name, view in {"left": memory[:6], "right": memory[4:], "repeated": memory[:1].expand(10)}.items():
            model.register_buffer(name, view)
        return model

    model = make(torch.arange(10.0))
    ours.save_model(model, path)
    assert lists(ours.load_file(path)) == lists(model.state_dict())
