"""A batch's entry as a job: the files that it reads and writes, and how long it may take."""

import hashlib
import os
from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property
from typing import NamedTuple

from pysnopt_cli.formats.smps import files as smps
from pysnopt_cli.jobs.batch.plan import Entry, beside
from pysnopt_cli.jobs.job import Job
from pysnopt_cli.jobs.paths import STARTS, unit_path
from pysnopt_cli.model.complaints import InputError
from pysnopt_cli.model.options import Options

ALWAYS_WRITTEN = {"print_file": ".print", "new_basis_file": ".basis"}
WRITTEN_IF_ASKED = {
    "summary_file": ".summary",
    "solution_file": ".solution",
    "report_file": ".report",
    "backup_basis_file": ".backup",
    "punch_file": ".punch",
    "dump_file": ".dump",
}
SUFFIXES = (".json", *ALWAYS_WRITTEN.values(), *WRITTEN_IF_ASKED.values())
_FUNCTIONS = (".py", ".so", ".f90", ".f", ".c")  # the first that is beside the model
# A job has hung if it outlasts its time limits by this much. Reading and writing are not in them.
_GRACE_SECONDS = 3.0
_GRACE_SHARE = 0.1
_GRACE_PER_BYTE = 5e-6  # even of a compressed file


class Report(NamedTuple):
    """How a job ended. One that is not `finished` runs again under --resume."""

    inform: int
    message: str
    objective: float | None = None
    iterations: int | None = None
    seconds: float | None = None
    finished: bool = True


class Task:
    def __init__(
        self, entry: Entry, blocks: Sequence[Options], option_lines: Sequence[str], strict: bool
    ) -> None:
        """`blocks` are the options as SPECS gives them: none if it cannot be read."""
        self.entry = entry
        self._blocks = blocks
        self._option_lines = tuple(option_lines)
        self._strict = strict
        nonlinear = any(options.declares_nonlinear for options in blocks)
        found = (beside(entry.model, suffix) for suffix in _FUNCTIONS if nonlinear)
        self.functions = next(filter(None, found), None)

    @property
    def can_continue(self) -> bool:
        """With several blocks, a saved basis does not tell which of them it is from."""
        return len(self._blocks) == 1

    @cached_property
    def size(self) -> int:
        return os.path.getsize(self.entry.model) if os.path.isfile(self.entry.model) else 0

    @property
    def deadline(self) -> float | None:
        """The seconds after which the job is killed, if every block has a time limit."""
        limits = [options.time_limit for options in self._blocks]
        if not all(limits):
            return None
        grace = _GRACE_SECONDS + _GRACE_PER_BYTE * self.size * len(limits)
        return (1 + _GRACE_SHARE) * sum(limits) + grace if limits else None

    @cached_property
    def bases(self) -> dict[int | str, str]:
        """The starting bases that SPECS names and that exist, by its unit or name for them."""
        named = {getattr(options, name) for options in self._blocks for name in STARTS} - {0}
        paths = {unit: unit_path(unit, {}) for unit in named}
        return {unit: paths[unit] for unit in sorted(paths, key=str) if os.path.isfile(paths[unit])}

    @cached_property
    def companions(self) -> list[str]:
        """The other parts of an SMPS or .nl model."""
        model = self.entry.model
        if smps.is_core(model):
            with suppress(InputError):  # the job will say which is missing
                return list(smps.companions(model))
        is_nl = ".nl" in os.path.basename(model).lower()
        return [path for suffix in (".row", ".col") if is_nl and (path := beside(model, suffix))]

    @property
    def inputs(self) -> list[str]:
        _, model, specs = self.entry
        paths = model, specs, self.functions, *self.companions, *self.bases.values()
        return [path for path in paths if path]

    @cached_property
    def fingerprint(self) -> str:
        """Changes with anything that the job reads."""
        digest = hashlib.sha256(repr((self._option_lines, self._strict)).encode(errors="replace"))
        for path in self.inputs:
            digest.update(b"\0")
            if os.path.isfile(path):
                with suppress(OSError), open(path, "rb") as file:
                    digest.update(hashlib.file_digest(file, "sha256").digest())
        return digest.hexdigest()

    def job(self, folder: str, continues: bool) -> Job:
        """Whatever files SPECS names, the job writes only its own, in the folder."""
        stem = os.path.join(folder, self.entry.name)
        files = {name: stem + suffix for name, suffix in ALWAYS_WRITTEN.items()}
        if continues:
            files["old_basis_file"] = files["new_basis_file"]
        return Job(
            self.entry.model,
            self.entry.specs,
            self._option_lines,
            files=files,
            diverted={name: stem + suffix for name, suffix in WRITTEN_IF_ASKED.items()},
            functions=self.functions,
            json=stem + ".json",
            strict=self._strict,
            quiet=True,
        )
