"""The vector and the matrix that the driver needs, from the normal forms of one-variable reductions."""

from collections.abc import Sequence
from typing import Any

from ..reductions.arithmetic import Arithmetic
from ..reductions.normal_form import Remainder
from .blocks import Block


class _BlockForms:
    """The normal forms for one block. The basis grows as the outer generator reaches it."""

    def __init__(self, arithmetic: Arithmetic, block: Block) -> None:
        self.reducer = block.reducer(arithmetic)
        self.vector = self.reducer.reduce(block.start)[0]
        self.rows: dict[Any, Remainder] = {}
        self.frontier = list(self.vector)

    def expand(self) -> None:
        self.rows |= {key: self.reducer.basis_image(key) for key in self.frontier}
        reached = dict.fromkeys(key for known in self.frontier for key in self.rows[known])
        self.frontier = [key for key in reached if key not in self.rows]


class Action:
    """
    The direct sum of the blocks.

    Its basis need not stop growing, although the span of the vector does. After ``depth`` steps the
    matrix is right as far as that many images of the vector need it.
    """

    def __init__(self, arithmetic: Arithmetic, blocks: Sequence[Block]) -> None:
        self.zero = arithmetic.zero[0]
        self.blocks = [_BlockForms(arithmetic, block) for block in blocks]
        self.depth = 0

    @property
    def is_closed(self) -> bool:
        return not any(block.frontier for block in self.blocks)

    @property
    def dimension(self) -> int:
        return sum(len(block.rows) + len(block.frontier) for block in self.blocks)

    def expand(self) -> None:
        self.depth += 1
        for block in self.blocks:
            block.expand()

    def entries(self) -> list[Any]:
        """The vector, and then the matrix row by row."""
        basis = [(block, key) for block in self.blocks for key in (*block.rows, *block.frontier)]
        entries = [block.vector.get(key, self.zero) for block, key in basis]
        for source, origin in basis:
            row = source.rows.get(origin, {})
            entries += [row.get(key, self.zero) if b is source else self.zero for b, key in basis]
        return entries
