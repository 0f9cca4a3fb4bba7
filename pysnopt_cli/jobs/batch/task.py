"""A batch's entry as a job: the files that it reads and writes, and how long it may take."""

import hashlib
import os
from collections.abc import Collection, Sequence
from contextlib import suppress
from functools import cached_property
from typing import NamedTuple

from pysnopt_cli.formats.smps import files as smps
from pysnopt_cli.jobs.batch.plan import Entry, beside
from pysnopt_cli.jobs.job import Job
from pysnopt_cli.jobs.paths import STARTS, unit_path
from pysnopt_cli.jobs.settings import Settings
from pysnopt_cli.model.complaints import InputError
from pysnopt_cli.model.options import LIMITS


class StateFile(NamedTuple):
    """A file that a job saves now and then, whole, and from which it can go on."""

    suffix: str
    saved_as: str  # the option that names it for writing
    read_as: str  # and for reading


STATE_FILES = (
    StateFile(".basis", "new_basis_file", "old_basis_file"),
    StateFile(".checkpoint", "checkpoint_file", "checkpoint_file"),
)
STATE_SUFFIXES = tuple(file.suffix for file in STATE_FILES)
ALWAYS_WRITTEN = {"print_file": ".print"} | {file.saved_as: file.suffix for file in STATE_FILES}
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
_LEAST_TIME_LIMIT = 1e-3  # 0 would be none


class Task:
    def __init__(
        self, entry: Entry, blocks: Sequence[Settings], option_lines: Sequence[str], strict: bool
    ) -> None:
        """`blocks` are as SPECS and the option lines give them: none if they cannot be read."""
        self.entry = entry
        self._blocks = [block.options for block in blocks]
        # What else SPECS holds: data for the user's routines, and lines that drew a warning.
        self._remarks = [(block.data, [w.text for w in block.warnings]) for block in blocks]
        self._option_lines = (*option_lines, *entry.varied)
        self._strict = strict
        nonlinear = any(options.declares_nonlinear for options in self._blocks)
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
        model, specs = self.entry.model, self.entry.specs
        paths = model, specs, self.functions, *self.companions, *self.bases.values()
        return [path for path in paths if path]

    @cached_property
    def fingerprint(self) -> str:
        """Changes with anything that the job reads."""
        return self._digest((self._option_lines, self._strict), self.inputs)

    @cached_property
    def fingerprint_but_limits(self) -> str:
        """Likewise, but from what SPECS means, and leaving out the limits."""
        blocks = [
            sorted((name, value) for name, value in vars(options).items() if name not in LIMITS)
            for options in self._blocks
        ]
        files = [path for path in self.inputs if path != self.entry.specs]
        return self._digest((blocks, self._remarks, self._strict), files)

    def _digest(self, settings: object, paths: Sequence[str]) -> str:
        digest = hashlib.sha256(repr(settings).encode(errors="replace"))
        for path in paths:
            digest.update(b"\0" + self._contents.get(path, b""))
        return digest.hexdigest()

    @cached_property
    def _contents(self) -> dict[str, bytes]:
        """The digest of each input that can be read."""
        digests = {}
        for path in filter(os.path.isfile, self.inputs):
            with suppress(OSError), open(path, "rb") as file:
                digests[path] = hashlib.file_digest(file, "sha256").digest()
        return digests

    def job(self, folder: str, state: Collection[str], spent: float = 0.0) -> Job:
        """Whatever files SPECS names, the job writes only its own, in the folder.

        It goes on from those whose suffixes are in `state`, with `spent` seconds less to run.
        """
        stem = os.path.join(folder, self.entry.name)
        files = {name: stem + suffix for name, suffix in ALWAYS_WRITTEN.items()}
        files |= {file.read_as: stem + file.suffix for file in STATE_FILES if file.suffix in state}
        lines = self._option_lines
        if spent and (limit := self._blocks[0].time_limit):
            lines += (f"Time limit {max(limit - spent, _LEAST_TIME_LIMIT):.3f}",)
        return Job(
            self.entry.model,
            self.entry.specs,
            lines,
            files=files,
            diverted={name: stem + suffix for name, suffix in WRITTEN_IF_ASKED.items()},
            functions=self.functions,
            json=stem + ".json",
            strict=self._strict,
            quiet=True,
        )
