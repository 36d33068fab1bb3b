"""hufblock.transformers beside transformers' own loading of the plain folder."""

import gc
import importlib
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

import hufblock

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def torch():
    return importlib.import_module("torch")


@pytest.fixture(scope="module")
def hf():
    return importlib.import_module("transformers")


def from_pretrained(*arguments, **keywords):
    return hufblock.transformers.from_pretrained(*arguments, **keywords)


def tiny(hf, kind):
    """GPT-2 ties weights, T5 keeps some in float32, and Mixtral's are rearranged in loading."""
    sizes = {"vocab_size": 20_000, "hidden_size": 32, "num_hidden_layers": 2, "num_attention_heads": 2}
    if kind == "t5":
        return hf.AutoModelForSeq2SeqLM, hf.T5Config(d_ff=64, num_decoder_layers=2, decoder_start_token_id=0, **sizes)
    if kind == "mixtral":
        return hf.AutoModelForCausalLM, hf.MixtralConfig(intermediate_size=16, num_key_value_heads=2, **sizes)
    return hf.AutoModelForCausalLM, hf.GPT2Config(bos_token_id=0, eos_token_id=0, **sizes)


@pytest.fixture
def plain(tmp_path):
    return tmp_path / "plain"


@pytest.fixture
def save(hf, plain):
    def run(kind="gpt2", **keywords):
        auto, config = tiny(hf, kind)
        model = auto.from_config(config)
        model.generation_config.update(max_new_tokens=3, repetition_penalty=1.5)
        model.save_pretrained(plain, **keywords)
        return auto, model

    return run


@pytest.fixture
def pack(plain, command):
    def run(*options, only="**/*"):
        packed = shutil.copytree(plain, plain.with_name("packed"))
        command("--rm", *options, *(path for path in packed.glob(only) if path.is_file()))
        return packed

    return run


def facts(model):
    state = model.state_dict()
    first_names = {tensor.data_ptr(): name for name, tensor in reversed(state.items())}
    return {
        "class": type(model).__name__,
        "tensors": {name: (t.dtype, t.shape, t.float().numpy().tobytes()) for name, t in state.items()},
        "ties": [first_names[tensor.data_ptr()] for tensor in state.values()],
        "config": model.config.to_dict() | {"_name_or_path": None},
        "attention": model.config._attn_implementation,
        "generation": model.can_generate() and model.generation_config.to_dict(),
        "training": model.training,
    }


@pytest.mark.parametrize("dtype", [None, "float16"])
@pytest.mark.parametrize("shard", ["1GB", "20KB"])
@pytest.mark.parametrize("kind", ["gpt2", "t5", "mixtral"])
def test_the_model_is_the_one_that_transformers_loads(torch, hf, save, pack, plain, kind, shard, dtype):
    auto, saved = save(kind, max_shard_size=shard)
    packed = pack()
    before = sorted(os.listdir(packed))
    assert all(name.endswith(".hfb") for name in before) and (len(before) > 3) == (shard == "20KB")
    for cls in (hf.AutoModel, auto, type(saved)):
        ours, theirs = from_pretrained(cls, packed, dtype=dtype), cls.from_pretrained(plain, dtype=dtype)
        assert facts(ours) == facts(theirs)
    words = torch.tensor([[5, 6, 7]])
    assert ours.generate(words).tolist() == theirs.generate(words).tolist()
    assert (ours.generation_config.max_new_tokens, ours.name_or_path) == (3, str(packed))
    assert sorted(os.listdir(packed)) == before


@pytest.mark.parametrize("only", ["*.safetensors", "*.json", "model-00001*"])
def test_any_of_the_files_may_be_plain(save, pack, plain, only):
    auto, _ = save(max_shard_size="20KB")
    assert facts(from_pretrained(auto, pack(only=only))) == facts(auto.from_pretrained(plain))


def test_keywords_mean_what_they_do_in_transformers(torch, hf, save, pack, plain):
    auto, saved = save()
    packed = pack()
    for keywords in (
        {"dtype": "auto", "local_files_only": True, "use_safetensors": True, "trust_remote_code": False},
        {"dtype": torch.bfloat16, "device_map": "cpu", "attn_implementation": "eager"},
        {"use_cache": False, "n_layer": 1},
        {"config": hf.AutoConfig.from_pretrained(plain, n_layer=1)},
        {"generation_config": hf.GenerationConfig(max_new_tokens=9)},
    ):
        for cls in (auto, type(saved)):
            assert facts(from_pretrained(cls, packed, **keywords)) == facts(cls.from_pretrained(plain, **keywords))
    model, report = from_pretrained(
        hf.AutoModelForSequenceClassification, packed, num_labels=5, output_loading_info=True
    )
    assert (model.score.out_features, set(report["missing_keys"])) == (5, {"score.weight"})


@pytest.mark.parametrize("shard", ["1GB", "20KB"])
def test_a_variant_in_a_subfolder(save, pack, plain, shard):
    auto, _ = save(variant="small", max_shard_size=shard)
    ours = from_pretrained(auto, pack().parent, subfolder="packed", variant="small")
    assert facts(ours) == facts(auto.from_pretrained(plain, variant="small"))


def test_an_older_folder_with_a_pickle_and_one_configuration(torch, save, pack, plain):
    auto, model = save()
    torch.save(model.state_dict(), plain / "pytorch_model.bin", _use_new_zipfile_serialization=False)
    config = json.loads((plain / "config.json").read_text()) | {"max_length": 7, "dtype": None}
    (plain / "config.json").write_text(json.dumps(config))
    for name in ("model.safetensors", "generation_config.json"):
        (plain / name).unlink()
    ours = from_pretrained(auto, pack())
    assert facts(ours) == facts(auto.from_pretrained(plain)) and ours.generation_config.max_length == 7


def test_the_type_comes_from_the_weights_if_the_configuration_has_none(torch, save, pack, plain):
    auto, model = save()
    model.to(torch.bfloat16).save_pretrained(plain)
    (plain / "config.json").write_text(json.dumps(json.loads((plain / "config.json").read_text()) | {"dtype": None}))
    assert from_pretrained(auto, pack()).dtype == torch.bfloat16


def test_a_model_with_code_of_its_own(hf, save, pack, plain, script):
    save()
    (plain / "own.py").write_text("from transformers import GPT2Model\n\nclass Own(GPT2Model):\n    pass\n")
    config = json.loads((plain / "config.json").read_text()) | {"auto_map": {"AutoModel": "own.Own"}}
    (plain / "config.json").write_text(json.dumps(config))
    pack()
    names = script("""
        import os
        os.environ |= {"HF_MODULES_CACHE": "modules", "HF_HUB_DISABLE_PROGRESS_BARS": "1"}
        import hufblock, transformers
        for trust in (False, True):
            model = hufblock.transformers.from_pretrained(transformers.AutoModel, "packed", trust_remote_code=trust)
            print(type(model).__name__)
    """)
    assert names.split() == ["GPT2Model", "Own"]


def test_a_folder_that_needs_a_base(torch, save, pack, plain):
    auto, model = save(max_shard_size="20KB")
    base = shutil.copytree(plain, plain.with_name("base"))
    with torch.no_grad():
        model.lm_head.weight[::100] += 1
    model.save_pretrained(plain, max_shard_size="20KB")
    packed = pack("--base", base)
    assert facts(from_pretrained(auto, packed, base)) == facts(auto.from_pretrained(plain))
    with pytest.raises(hufblock.BaseError):
        from_pretrained(auto, packed)


def test_what_is_missing_or_damaged_is_named(save, pack):
    auto, _ = save()
    packed = pack()
    weights = packed / "model.safetensors.hfb"
    data = bytearray(weights.read_bytes())
    data[-1000] ^= 1
    weights.write_bytes(data)
    with pytest.raises(hufblock.Error, match=r"model\.safetensors\.hfb: .*corrupt"):
        from_pretrained(auto, packed)
    for name in ("model.safetensors", "config.json"):
        (packed / f"{name}.hfb").unlink()
        with pytest.raises(FileNotFoundError, match=name):
            from_pretrained(auto, packed)
    with pytest.raises(FileNotFoundError, match="elsewhere"):
        from_pretrained(auto, packed / "elsewhere")


def test_a_tokenizer_loads_and_nothing_is_left_behind(hf, save, pack, plain, tmp_path, monkeypatch):
    auto, _ = save()
    hf.BertTokenizer(
        vocab={word: number for number, word in enumerate(["[UNK]", "[CLS]", "[SEP]", "no", "loss"])}
    ).save_pretrained(plain)
    packed = pack()
    (scratch := tmp_path / "scratch").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))
    gc.collect()
    descriptors = len(os.listdir("/proc/self/fd"))

    model, tokenizer = from_pretrained(auto, packed), from_pretrained(hf.AutoTokenizer, packed)
    assert tokenizer("no loss")["input_ids"] == [1, 3, 4, 2]
    assert all(path.is_symlink() or path.is_dir() for path in scratch.rglob("*"))
    assert from_pretrained(hf.AutoConfig, packed).n_layer == model.config.n_layer
    del tokenizer
    gc.collect()
    assert (os.listdir(scratch), len(os.listdir("/proc/self/fd"))) == ([], descriptors)


@pytest.mark.parametrize(("dtype", "with_base"), [("float32", False), ("bfloat16", False), ("float32", True)])
def test_the_peak_is_little_more_than_the_model(hf, pack, plain, script, dtype, with_base):
    """Nearly half of the model is one tensor, which is the hard case for a change of type."""
    hf.GPT2LMHeadModel(hf.GPT2Config(n_layer=6)).save_pretrained(plain, max_shard_size="200MB")
    pack(*["--base", plain] * with_base)
    ratio = script(f"""
        import os, re
        os.environ["HF_HUB_DISABLE_PROGRESS_BARS"] = "1"
        from transformers import AutoModelForCausalLM, GPT2LMHeadModel
        from hufblock.transformers import from_pretrained
        memory = lambda name: int(re.search(name + r":\\s*(\\d+)", open("/proc/self/status").read())[1]) << 10
        before = memory("VmRSS")
        model = from_pretrained(AutoModelForCausalLM, "packed", {"plain" if with_base else None!r}, dtype={dtype!r})
        print((memory("VmHWM") - before) / sum(tensor.nbytes for tensor in model.parameters()))
    """)
    print(ratio)
    assert 1 <= float(ratio) <= 1.3


def test_the_model_in_the_manual_gives_the_output_of_the_original(tmp_path):
    page = (Path(__file__).parents[3] / "docs/python.md").read_text()
    examples = [code for code in re.findall(r"^```python\n(.*?)^```$", page, re.M | re.S) if "import torch" in code]
    assert examples
    for code in examples:
        subprocess.run([sys.executable, "-c", code], cwd=tmp_path, check=True)
