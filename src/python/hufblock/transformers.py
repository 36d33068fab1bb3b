"""Hugging Face's transformers, on a folder whose files are compressed."""

import contextlib
import os
import weakref
from typing import Any

from transformers import PreTrainedModel

from ._models.loading import load_model
from ._models.view import View
from ._open.opening import file_options
from ._types import Base

__all__ = ["from_pretrained"]

# A model's folder may hold its weights in several formats, and an optimiser's state. No tokenizer needs those.
_WEIGHTS = (".safetensors", ".bin", ".pt", ".pth", ".ckpt", ".h5", ".msgpack", ".onnx", ".onnx_data", ".ot", ".gguf")

# These tell how to reach the Hub, which is never asked.
_HUB_KEYWORDS = ("cache_dir", "force_download", "local_files_only", "proxies", "revision", "token")


def from_pretrained(cls: Any, folder: str | os.PathLike[str], base: Base | None = None, **kwargs: Any) -> Any:
    """`cls.from_pretrained(folder, **kwargs)`, for a local folder in which any file may be compressed.

    `cls` is an Auto class or a concrete one: a model, or else a tokenizer, a processor or a configuration.
    `base` is the one that the files were compressed against. No plain copy is written.
    """
    options = file_options({"base": base})
    path = os.path.abspath(os.path.join(folder, kwargs.pop("subfolder", "")))
    for name in _HUB_KEYWORDS:
        kwargs.pop(name, None)
    if issubclass(cls, PreTrainedModel) or hasattr(cls, "from_config"):
        with contextlib.closing(View(path, options, lambda name: name.endswith(("config.json", ".py")))) as view:
            return load_model(cls, os.fspath(folder), path, view, options, kwargs)

    with contextlib.ExitStack() as stack:
        view = stack.enter_context(contextlib.closing(View(path, options, lambda name: not name.endswith(_WEIGHTS))))
        result = cls.from_pretrained(view.path, **kwargs)
        loaded = result[0] if isinstance(result, tuple) else result
        if hasattr(loaded, "name_or_path"):
            loaded.name_or_path = os.fspath(folder)
        weakref.finalize(loaded, stack.pop_all().close)  # some tokenizers go back to their files to save themselves
        return result
