"""The shutil archive format "hfbtar", which importing this module registers."""

import contextlib
import os
import shutil
from typing import Any

from .._core import Error, Options
from .._open.opening import open
from .._open.targets import path_output
from .._open.writing import CompressingFile

SUFFIX = ".tar.hfb"


def make_tar(
    base_name: str,
    base_dir: str,
    *,
    root_dir: str = "",
    owner: str | None = None,
    group: str | None = None,
    dry_run: bool = False,
    **_: object,
) -> str:
    import tarfile  # here, because most programs load shutil and few of them make archives

    path = os.fspath(base_name) + SUFFIX
    if not dry_run:
        os.makedirs(os.path.dirname(path) or os.curdir, exist_ok=True)
        ownership = ownership_fields(owner, group)
        output = path_output(path, "w")
        # tarfile leaves out the archive itself, but does not know of the temporary file that will replace it.
        temporary = output.temporary and os.path.basename(output.temporary)

        def adjust(member: tarfile.TarInfo) -> tarfile.TarInfo | None:
            for field, value in ownership.items():
                setattr(member, field, value)
            return None if os.path.basename(member.name) == temporary else member

        with CompressingFile(output, Options()) as file, tarfile.open(path, "w", file) as tar:
            tar.add(os.path.join(root_dir, base_dir), base_dir, filter=adjust)
    return os.path.abspath(path) if root_dir else path


def ownership_fields(owner: str | None, group: str | None) -> dict[str, object]:
    """As in shutil's own formats, a name that the system does not know changes nothing."""
    import grp
    import pwd

    fields: dict[str, object] = {}
    with contextlib.suppress(KeyError):
        fields |= {"uid": pwd.getpwnam(owner).pw_uid, "uname": owner} if owner else {}
    with contextlib.suppress(KeyError):
        fields |= {"gid": grp.getgrnam(group).gr_gid, "gname": group} if group else {}
    return fields


def unpack_tar(path: str, folder: str, **extraction: Any) -> None:
    import tarfile

    try:
        with open(path) as file, tarfile.open(fileobj=file, mode="r:") as tar:
            tar.extractall(folder, **extraction)
            file.read()  # tarfile stops at its own end mark, and would miss damage after that
    except (Error, tarfile.ReadError) as error:
        raise shutil.ReadError(f"cannot unpack {path}: {error}") from error


make_tar.supports_root_dir = True  # type: ignore[attr-defined]
shutil.register_archive_format("hfbtar", make_tar, description="hufblock'ed tar-file")
shutil.register_unpack_format("hfbtar", [SUFFIX], unpack_tar, description="hufblock'ed tar-file")
