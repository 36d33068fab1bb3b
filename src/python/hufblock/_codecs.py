"""The settings that the Zarr codec and the numcodecs one share."""

import dataclasses
import operator
from typing import Any

from . import _core
from ._types import Effort, Filter

# The library takes any width up to this, but with compat or a named filter only those of plain numbers.
MAX_WIDTH = 256
NUMBER_WIDTHS = (2, 4, 8)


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
        return stored | {"level": self.level} if self.level and not self.compat else stored

    def _options(self, element_size: int = 0) -> _core.Options:
        """The size of the array's elements stands in for `width`. Single bytes may be anything, so they say nothing."""
        any_width = self.filter == "auto" and not self.compat
        usable = 1 < element_size <= MAX_WIDTH if any_width else element_size in NUMBER_WIDTHS
        keywords: dict[str, Any] = {**vars(self), "width": self.width or (element_size if usable else 0)}
        return _core.Options(**keywords)
