"""`--checkpoint`: the one file that a job both goes on from and saves to."""

import os
import zlib
from collections.abc import Sequence

from pysnopt_cli.formats.checkpoint import (
    Saved,
    check_model,
    checkpoint_bytes,
    fingerprint,
    read_checkpoint,
)
from pysnopt_cli.jobs.bases import Start
from pysnopt_cli.jobs.outputs import Outputs
from pysnopt_cli.jobs.settings import Settings
from pysnopt_cli.model.basis import Basis
from pysnopt_cli.model.complaints import InputError
from pysnopt_cli.model.options import LIMITS, TABLE, Options
from pysnopt_cli.model.problem import Problem
from pysnopt_cli.model.snapshot import Memory
from pysnopt_cli.model.version import __version__

_NOT_STEERING = "Files", "Printing", "Accepted without effect"  # topics of the options


class CheckpointFile:
    """With several SPECS blocks, it knows which was running, and the earlier ones are skipped."""

    def __init__(self, path: str, blocks: Sequence[Settings], outputs: Outputs) -> None:
        self.path, self._outputs = path, outputs
        self._saved = read_checkpoint(path) if os.path.exists(path) else None
        self.first_block = self._saved.block if self._saved else 0
        if self.first_block >= len(blocks):
            cause = f"the checkpoint is from block {self.first_block + 1} of another SPECS file"
            raise InputError(path, None, cause)
        self._identity = 0, 0, 0

    def begin(self, problem: Problem, options: Options, block: int) -> Start | None:
        """Where this block starts, if the file has a say in that."""
        problem = problem.in_sense(options.maximize)
        self._identity = model, settings, _ = fingerprint(problem), _checksum(options), block
        saved, self._saved = self._saved, None
        if not saved:
            return None
        check_model(self.path, saved, problem, model)
        lines = ["", f" Checkpoint to be input from file  {self.path}", " Starting from this basis"]
        if saved.memory and saved.settings != settings:
            lines.append(" Only its point is used, since the options or the version have changed")
            return Start(saved.basis, lines)
        return Start(saved.basis, lines, memory=saved.memory)

    def save(self, basis: Basis, memory: Memory) -> bool:
        saved = Saved(*self._identity, basis, memory)
        return self._outputs.save(self.path, checkpoint_bytes(saved))


def _checksum(options: Options) -> int:
    steering = [
        (name, getattr(options, name))
        for name, row in TABLE.items()
        if options.given(name)
        and name not in (*LIMITS, "threads")
        and row.topic not in _NOT_STEERING
    ]
    return zlib.crc32(repr((__version__, steering)).encode(errors="replace"))
