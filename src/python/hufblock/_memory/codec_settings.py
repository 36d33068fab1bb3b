"""The settings that the Zarr codec and the numcodecs one share."""

import dataclasses
import operator
from typing import Any

from .. import _core
from .._types import Effort, Filter
from .oneshot import width_hint


@dataclasses.dataclass(frozen=True, kw_only=True)
class Settings:
    block_size: int = 0
    effort: Effort = "default"
    filter: Filter = "auto"
    width: int = 0
    level: int = 0
    compat: int = 0
    threads: int = dataclasses.field(default=0, compare=False)

    def __post_init__(self) -> None:
        _core.Options(**vars(self))  # refuses bad ones now, rather than at the first chunk
        for name, value in vars(self).items():
            # JSON takes neither NumPy's integers nor its strings.
            object.__setattr__(self, name, str(value) if isinstance(value, str) else int(operator.index(value)))

    def _configuration(self) -> dict[str, Any]:
        """What an array stores. Release 1.0 refuses keys other than these four, so `compat` must add none.

        `threads` belongs to the machine, not to the array.
        """
        stored = {"block_size": self.block_size, "effort": self.effort, "filter": self.filter, "width": self.width}
        return stored | {"level": self.level} if self.level and self.compat != 1 else stored

    def _options(self, element_size: int = 0) -> _core.Options:
        width = self.width or width_hint(element_size, self.filter, self.compat)
        keywords: dict[str, Any] = {**vars(self), "width": width}
        return _core.Options(**keywords)
