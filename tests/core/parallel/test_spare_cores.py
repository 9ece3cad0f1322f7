import threading
from functools import partial

import pytest

from polewright.parallel.spare_cores import SpareCores
from polewright.parallel.workers import Threads, local_workers, on_one_core


@pytest.fixture
def two_cores():
    limit = local_workers.set(2)
    yield
    local_workers.reset(limit)


def test_a_job_starts_before_it_is_needed_and_those_behind_it_are_taken_back(two_cores):
    begun, released, done_by = threading.Event(), threading.Event(), []

    def slow():
        begun.set()
        assert released.wait(30)
        done_by.append(threading.current_thread())

    def quick():
        done_by.append(threading.current_thread())
        released.set()

    with SpareCores() as cores:
        finish = cores.start([slow, quick])
        assert begun.wait(30)
        finish()
    assert [thread is threading.current_thread() for thread in done_by] == [True, False]


def test_a_jobs_error_reaches_the_caller(two_cores):
    with SpareCores() as cores, pytest.raises(ZeroDivisionError):
        cores.start([lambda: 1 / 0])()


def test_with_no_core_to_spare_each_job_runs_once_when_it_is_needed():
    def task():
        done = []
        with SpareCores() as cores:
            finish = cores.start([partial(done.append, number) for number in range(3)])
            before = list(done)
            finish()
        return before, sorted(done)

    assert on_one_core(task) == ([], [0, 1, 2])


@pytest.mark.parametrize(("cores", "tasks", "each"), [(2, 5, 1), (8, 2, 4), (7, 3, 2)])
def test_tasks_share_out_the_cores(cores, tasks, each):
    assert list(Threads(cores).results([local_workers.get] * tasks)) == [each] * tasks
