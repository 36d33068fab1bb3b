"""Builds a transformers model from a folder's configuration and its compressed weights."""

import copy
import os
from typing import Any

import torch
from transformers import AutoConfig, GenerationConfig, PreTrainedConfig, PreTrainedModel

from .. import _core
from .view import View
from .weights import first_names, read_state

# A configuration has attributes of these names too, but as arguments they are meant for the loading.
LOADING_KEYWORDS = ("dtype", "torch_dtype", "quantization_config")


def load_model(cls: Any, name: str, path: str, view: View, options: _core.Options, kwargs: dict[str, Any]) -> Any:
    """transformers takes a folder or a state dict, but not both, so this does what it does with the folder."""
    if os.path.exists(os.path.join(view.path, "adapter_config.json")):
        raise ValueError(f"{name} holds a PEFT adapter: load its base model, and give the adapter to load_adapter()")
    is_auto = not issubclass(cls, PreTrainedModel)
    trust = {"trust_remote_code": kwargs.pop("trust_remote_code", None)}
    loading = {key: kwargs.pop(key) for key in LOADING_KEYWORDS if key in kwargs}
    config, unused = kwargs.pop("config", None), kwargs
    if not isinstance(config, PreTrainedConfig):
        if config is None and not os.path.exists(os.path.join(view.path, "config.json")):
            raise FileNotFoundError(f"{path} has no config.json, plain or compressed")
        config, unused = (AutoConfig if is_auto else cls.config_class).from_pretrained(
            config or view.path, return_unused_kwargs=True, **(trust if is_auto else {}), **kwargs
        )
        unused.pop("name_or_path", None)
    overrides = {} if is_auto else {key: value for key, value in kwargs.items() if key not in unused}

    if is_auto:
        cls, config = concrete_class(cls, config, trust)
    names = first_names(unused.pop("variant", None), unused.pop("use_safetensors", None))
    chosen = getattr(config, "transformers_weights", None)
    state = read_state(path, [chosen] if chosen else names, options)
    result = cls.from_pretrained(None, config=config, state_dict=state, **loading, **unused)

    model = result[0] if isinstance(result, tuple) else result
    model.name_or_path = model.config.name_or_path = name
    if model.can_generate() and unused.get("generation_config") is None:
        model.generation_config = generation_settings(view, overrides) or model.generation_config
    return result


def concrete_class(auto: Any, config: Any, trust: dict[str, Any]) -> tuple[Any, Any]:
    """The class that `auto` stands for, and its configuration. Without a folder, only building a model tells that."""
    with torch.device("meta"):
        model = auto.from_config(copy.deepcopy(config), **trust)
    if type(model.config) is not type(config):  # the class is just the text part of a larger model
        whole, config = config, config.get_text_config()
        if getattr(whole, "quantization_config", None) is not None:
            config.quantization_config = whole.quantization_config
    return type(model), config


def generation_settings(view: View, overrides: dict[str, Any]) -> Any:
    if os.path.exists(os.path.join(view.path, "generation_config.json")):
        return GenerationConfig.from_pretrained(view.path, **overrides)
    if os.path.exists(os.path.join(view.path, "config.json")):  # where older models keep them
        return GenerationConfig.from_pretrained(view.path, "config.json", _from_model_config=True, **overrides)
    return None
