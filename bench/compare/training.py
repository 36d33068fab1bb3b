"""Trains MiniLM for a few steps with PyTorch, and saves two steps in a row in the containers that people use."""

import io
import random
import tarfile
from pathlib import Path
from typing import Any

import numpy as np
import torch
import torch.distributed.checkpoint as distributed
from safetensors.torch import save_file
from transformers import AutoModel

MODEL = "sentence-transformers/all-MiniLM-L6-v2"
# AdamW's averages change less from step to step as they settle.
STEPS = 20
EMBEDDING = "embeddings.word_embeddings.weight"


def add_to_tar(tar: tarfile.TarFile, name: str, data: bytes) -> None:
    entry = tarfile.TarInfo(name)
    entry.size = len(data)
    tar.addfile(entry, io.BytesIO(data))


def save(folder: Path, model: Any, optimizer: Any, losses: list[float], added_rows: int) -> None:
    weights = {name: tensor.contiguous() for name, tensor in model.state_dict().items()}
    state = optimizer.state_dict()
    averages = {f"adam.{number}.{key}": value for number, kept in state["state"].items() for key, value in kept.items()}
    log = "".join(f"step {step}: loss {loss}\n" * 30 for step, loss in enumerate(losses))

    torch.save({"losses": losses, "log": log, "model": weights, "optimizer": state}, folder / "state.pt")
    save_file(weights | averages, folder / "state.safetensors")
    distributed.save({"log": log, "model": weights, "optimizer": state}, checkpoint_id=folder / "distributed")
    (folder / "distributed/__0_0.distcp").rename(folder / "state.distcp")

    save_file(weights, folder / "weights.safetensors")
    arrays: dict[str, Any] = {name: tensor.numpy() for name, tensor in weights.items()}
    np.savez(folder / "weights.npz", losses=np.array(losses), **arrays)
    with tarfile.open(folder / "weights.tar", "w") as tar:
        add_to_tar(tar, "log", log.encode())
        for name, array in arrays.items():
            add_to_tar(tar, name, array.tobytes())
    rows = torch.randn(added_rows, weights[EMBEDDING].shape[1]) / 50
    save_file(weights | {EMBEDDING: torch.cat([weights[EMBEDDING], rows])}, folder / "grown.safetensors")


def train(old: Path, new: Path) -> None:
    """The task is to give two overlapping runs of tokens the same embedding."""
    torch.manual_seed(0)
    rng = random.Random(0)
    model = AutoModel.from_pretrained(MODEL).train()
    optimizer = torch.optim.AdamW(model.parameters(), lr=2e-5)
    losses: list[float] = []
    for step in range(1, STEPS + 2):
        # Words are drawn by Zipf's law, so most rows of the embedding never get a gradient.
        tokens = torch.tensor([[1000 + int(29000 ** rng.random()) for _ in range(24)] for _ in range(8)])
        first, second = (model(part).last_hidden_state.mean(1) for part in (tokens[:, :16], tokens[:, 8:]))
        loss = torch.nn.functional.cross_entropy(first @ second.T / 20, torch.arange(len(tokens)))
        optimizer.zero_grad()
        loss.backward()
        optimizer.step()
        losses.append(loss.item())
        if step >= STEPS:
            save(old if step == STEPS else new, model, optimizer, losses, 8 * (step - STEPS))
