"""Runs the cases of a batch."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, field
from functools import cached_property, partial
from pathlib import Path
from typing import Any, Literal

from fepost.analysis import assess, prepare
from fepost.batches import listing, stored
from fepost.batches.cluster import Cluster, NoCluster, connected
from fepost.batches.envelope import CaseEnvelope
from fepost.batches.listing import Case, JobLike
from fepost.batches.records import (
    BatchResult,
    CaseResult,
    listed_folders,
    require_writable,
    write_batch,
)
from fepost.interface import Result, as_result
from fepost.job.job import Job, as_job, result_files, with_options
from fepost.job.paths import paths_in
from fepost.output import files
from fepost.output.folder import has_report
from fepost.output.report import write_report
from fepost.output.store import Store
from fepost.progress import Progress, silent
from fepost.result.records import RunData
from fepost.stresses import Cache
from fepost_readers.errors import InputError

CASES_IN_FLIGHT = 8
"""On a cluster. Small cases then keep many workers busy, and memory here stays bounded."""


def batch(
    jobs: JobLike | Iterable[JobLike] | Mapping[Any, JobLike],
    folder: str | os.PathLike[str],
    *,
    cases: str | os.PathLike[str] | None = None,
    criteria: Sequence[str] | str | None = None,
    strict: bool = False,
    scheduler: Any = None,
    report: bool = False,
    force: bool = False,
    lean: bool = False,
    progress: Progress | None = None,
) -> BatchResult:
    """Run many jobs, or one job for each row of the table `cases`, and write them to `folder`.

    A faulty case is recorded, and the others go on. A case whose results are in the folder, from
    the same job, files and version, is not run again unless `force` is set. `scheduler` is the
    address of a Dask scheduler, or a client. `report` also writes each case's report.html.
    `lean` keeps the mesh and the histories once, so that a case opens only within its batch.
    """
    given = listing.collected(jobs)
    if cases is None:
        listed = listing.of_jobs(given)
    elif len(given) == 1 and not isinstance(given, Mapping):
        listed = listing.of_table(as_job(given[0]), Path(cases))
    else:
        raise InputError("a table of cases varies one job", "Give one job, or no table.", cases)

    store = Store(Path(folder))
    run = _Run(Path(folder), listed, report, force, store if lean else None, progress or silent)
    ready: dict[int, Job] = {}
    for number, case in enumerate(listed):
        with run.recording(number):
            ready[number] = with_options(case.job(), criteria, strict)
    inputs = [*paths_in(ready), *([Path(cases)] if cases else [])]
    require_writable(run.folder, inputs)
    # What turns up later may belong to a case that another batch is just writing here.
    shared_before = store.names()
    with nullcontext() if scheduler is None else connected(scheduler) as cluster:
        run.all(ready, cluster)
    run.withdraw_stale(inputs)
    stored.delete_unused(store, shared_before)
    run.progress("Writing the envelope", 0, 0)
    return write_batch(run.folder, [run.done[n] for n in range(len(listed))], run.envelopes, inputs)


@dataclass
class _Run:
    folder: Path
    cases: list[Case]
    report: bool
    force: bool
    store: Store | None
    """Of a lean batch."""
    progress: Progress
    done: dict[int, CaseResult] = field(default_factory=dict)
    envelopes: list[CaseEnvelope] = field(default_factory=list)

    def all(self, jobs: Mapping[int, Job], cluster: Cluster | None) -> None:
        """Model by model, so that each is read once and only one is held."""
        by_model: dict[Path | None, list[int]] = {}
        for number, job in jobs.items():
            by_model.setdefault(next(iter(_result_files(job)), None), []).append(number)
        waiting: deque[tuple[int, Callable[[], RunData]]] = deque()
        for numbers in by_model.values():
            cache = Cache()
            for number in numbers:
                with self.recording(number):
                    if pending := self._start(number, jobs[number], cache, cluster):
                        waiting.append((number, pending))
                while len(waiting) >= (CASES_IN_FLIGHT if cluster else 1):
                    self._finish(*waiting.popleft())
        while waiting:
            self._finish(*waiting.popleft())

    def withdraw_stale(self, inputs: Sequence[Path]) -> None:
        """The folder of a case that ended in an error must not go on to show an earlier pass."""
        for number, case in self.done.items():
            if case.error:
                files.withdraw(self._folder(number), str(case.error), inputs)

    @contextmanager
    def recording(self, number: int) -> Iterator[None]:
        """Bad input ends this case only."""
        try:
            yield
        except NoCluster:
            raise
        except InputError as error:
            failed = error.with_traceback(None)  # whose frames would keep the model in memory
            self.done[number] = CaseResult(self.cases[number].name, "error", error=failed)

    def _start(
        self, number: int, job: Job, cache: Cache, cluster: Cluster | None
    ) -> Callable[[], RunData] | None:
        folder, progress = self._folder(number), partial(self._show, number)
        stored.reclaim(folder, folder in self._earlier_folders)
        if not self.force and (earlier := stored.unchanged(job, folder, cache)):
            progress("Unchanged", 0, 0)
            if stored.is_lean(folder) != bool(self.store):
                self._write(number, earlier, self.report or has_report(folder))
            elif self.report and not has_report(folder):
                self._write(number, earlier, report=True)
            self._keep(number, earlier, "unchanged")
            return None
        files.require_writable(job, folder, self.report)
        prepared = prepare(job, None, cache, progress)
        return (
            cluster.submit(prepared, progress) if cluster else partial(assess, prepared, progress)
        )

    def _finish(self, number: int, pending: Callable[[], RunData]) -> None:
        with self.recording(number):
            result = as_result(pending())
            self._write(number, result, self.report)
            self._keep(number, result, "done")

    def _show(self, number: int, stage: str, done: int, total: int) -> None:
        self.progress(f"Case {number + 1} of {len(self.cases)}: {stage}", done, total)

    def _write(self, number: int, result: Result, report: bool) -> None:
        folder, progress = self._folder(number), partial(self._show, number)
        files.write_folder(result, folder, report, self.store, progress)
        if report:
            write_report(result, folder, progress)

    def _keep(self, number: int, result: Result, state: Literal["done", "unchanged"]) -> None:
        name = self.cases[number].name
        self.done[number] = CaseResult(name, state, self._folder(number), result.summary())
        if mesh := result.mesh:
            if not any(envelope.fits(mesh) for envelope in self.envelopes):
                self.envelopes.append(CaseEnvelope(mesh))
            next(e for e in self.envelopes if e.fits(mesh)).add(number + 1, result)

    @cached_property
    def _earlier_folders(self) -> set[Path]:
        return listed_folders(self.folder)

    def _folder(self, number: int) -> Path:
        return self.folder / "cases" / self.cases[number].folder_name


def _result_files(job: Job) -> list[Path]:
    return [path.resolve() for path in result_files(job)]
