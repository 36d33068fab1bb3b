"""The functions of the safetensors package, on compressed files such as model.safetensors.hfb, and on plain ones.

The modules `torch` and `numpy` in this one have them with the very arguments of that package's modules.
"""

import io
from collections.abc import Mapping
from typing import Any, Self, Unpack

from .._open.opening import File, file_options, path_or_file
from .._open.targets import file_output, whole_output
from .._open.writing import CompressingFile
from .._tensors.checkpoint import Checkpoint, TensorSlice
from .._tensors.frameworks import Framework, bytes_of, describe, is_device
from .._tensors.header import write_header
from .._tensors.sharing import duplicates_in
from .._types import Data, FileOptions

__all__ = ["load", "load_file", "load_model", "safe_open", "save", "save_file", "save_model"]


def load_file(
    filename: File, framework: Any = "np", device: Any = "cpu", *, backend: str = "mmap", **options: Unpack[FileOptions]
) -> dict[str, Any]:
    """Decode every tensor, on all cores, straight into its own memory. The arguments are those of `safe_open`.

    A device in the place of `framework` means PyTorch, as in `safetensors.torch.load_file(filename, "cpu")`.
    """
    if is_device(framework):
        framework, device = "pt", framework
    with safe_open(filename, framework, device, backend=backend, **options) as file:
        return file.get_tensors()


def save_file(
    tensors: Mapping[str, Any],
    filename: File,
    metadata: Mapping[str, str] | None = None,
    **options: Unpack[FileOptions],
) -> None:
    """Write NumPy's or PyTorch's tensors as a compressed safetensors file, which appears whole or not at all.

    `options` are those of `hufblock.open`.
    """
    header, order = write_header([describe(name, tensor) for name, tensor in tensors.items()], metadata)
    target = path_or_file(filename, "write")
    settings = file_options(options, target)
    output = whole_output(target) if isinstance(target, str) else file_output(target, "w", settings)
    with CompressingFile(output, settings) as file:
        file.write(header)
        for name in order:
            file.write(bytes_of(tensors[name]))


def load(data: Data, framework: str = "np", **options: Unpack[FileOptions]) -> dict[str, Any]:
    """`load_file` for the bytes of a file."""
    return load_file(io.BytesIO(data), framework, **options)  # type: ignore[arg-type]


def save(
    tensors: Mapping[str, Any], metadata: Mapping[str, str] | None = None, **options: Unpack[FileOptions]
) -> bytes:
    """The bytes that `save_file` would write."""
    file = io.BytesIO()
    save_file(tensors, file, metadata, **options)
    return file.getvalue()


def save_model(
    model: Any,
    filename: File,
    metadata: Mapping[str, str] | None = None,
    force_contiguous: bool = True,
    **options: Unpack[FileOptions],
) -> None:
    """Write the state of a PyTorch module. Tied weights are stored once, and the metadata gives their other names.

    `force_contiguous` is accepted for the safetensors package's sake: tensors of any layout are written.
    """
    state = model.state_dict()
    duplicates = duplicates_in(state)
    kept = {name: tensor for name, tensor in state.items() if name not in duplicates}
    save_file(kept, filename, {**duplicates, **(metadata or {})} if duplicates else metadata, **options)


def load_model(
    model: Any,
    filename: File,
    strict: bool = True,
    device: Any = "cpu",
    *,
    backend: str = "mmap",
    **options: Unpack[FileOptions],
) -> tuple[set[str], list[str]]:
    """Load a file into a PyTorch module, whose tied weights it need hold only once.

    Returns the names that the file lacks, and those that the module has no use for. If `strict`, any is a RuntimeError.
    """
    state = load_file(filename, "pt", device, backend=backend, **options)
    duplicates = duplicates_in(model.state_dict(), preferred=state)
    lacking, unexpected = model.load_state_dict(state, strict=False)
    missing = set(lacking) - duplicates.keys()
    unexpected += [name for name in duplicates if name in state]  # the module can hold only one of the two
    if strict and (missing or unexpected):
        message = f"Error(s) in loading state_dict for {type(model).__name__}:"
        for kind, names in (("Missing", missing), ("Unexpected", unexpected)):
            if names:
                message += f"\n    {kind} key(s) in state_dict: " + ", ".join(f'"{name}"' for name in sorted(names))
        raise RuntimeError(message)
    return missing, unexpected


class safe_open:
    """Opens a safetensors file, compressed or plain, by path or as a seekable file object.

    Where there is no such path, it is tried with ".hfb". Several threads may read at once.
    `framework` is "np" or "pt", and `device` is PyTorch's. `backend` is accepted for the safetensors package's sake,
    and changes nothing. `options` are those of `hufblock.open`.
    """

    def __init__(
        self,
        filename: File,
        framework: str,
        device: Any = "cpu",
        *,
        backend: str = "mmap",
        **options: Unpack[FileOptions],
    ) -> None:
        if backend not in ("mmap", "pread"):
            raise ValueError(f"backend must be 'mmap' or 'pread', not {backend!r}")
        self._checkpoint: Checkpoint | None = Checkpoint(filename, Framework(framework, device), file_options(options))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._checkpoint = None

    def keys(self) -> list[str]:
        """The names of the tensors, sorted."""
        return sorted(self._opened().entries)

    def offset_keys(self) -> list[str]:
        """The names in the order of the data, which is the quickest to read them in."""
        return list(self._opened().entries)

    def metadata(self) -> dict[str, str] | None:
        metadata = self._opened().metadata
        return None if metadata is None else dict(metadata)

    def get_tensor(self, name: str) -> Any:
        return self.get_slice(name)[...]

    def get_slice(self, name: str) -> TensorSlice:
        return TensorSlice(self._opened(), name)

    def get_tensors(self) -> dict[str, Any]:
        return self._opened().read_all()

    def _opened(self) -> Checkpoint:
        if (checkpoint := self._checkpoint) is None:
            raise ValueError("I/O operation on closed file")
        return checkpoint
