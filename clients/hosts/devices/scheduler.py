"""Starts the program, and gives its threads their turns.

One runs at a time, so every run is the same. Time passes in a call that takes some, or when all are blocked.
"""

import contextlib
import ctypes
import os
import signal
from collections import deque
from collections.abc import Callable, Mapping
from types import GeneratorType
from typing import Any

from ledtwin.clients.hosts.devices import fence, stepping, syscalls
from ledtwin.clients.hosts.devices.task import (
    AGAIN,
    ALL_THREADS,
    INTERRUPTED,
    LATE,
    PTRACE,
    READY,
    Errno,
    KernelCall,
    Steps,
    Task,
    Wait,
)
from ledtwin.clients.hosts.python import ranges
from ledtwin.clients.hosts.python.host import LAST, TIMER, VirtualHost
from ledtwin.clients.hosts.python.spread import STRANDS

_TRACE_ME, _SET_OPTIONS, _EVENT_MESSAGE = 0, 0x4200, 0x4201
_FORK, _VFORK, _CLONE, _EXEC, _SECCOMP = 1, 2, 3, 4, 7
_KILL_WITH_TRACER = 1 << 20
_OPTIONS = 1 | sum(1 << event for event in (_FORK, _VFORK, _CLONE, _EXEC, _SECCOMP)) | _KILL_WITH_TRACER
_CALLS_END = signal.SIGTRAP | 0x80
_GLANCE = 0.0002  # seconds between looks at a thread that may block in the kernel
_PATIENCE = 0.1  # seconds without a call, after which a thread may be spinning
_TKILL, _PERSONALITY, _FIXED_ADDRESSES = 200, 135, 0x40000
_STARTING = (300_000, 10**6, 20 * 10**6)  # ns, assumed: the least, usual and most for a program to start


class Scheduler:
    """`stirs` counts the times that the program's own code has run.

    `tidy` is called whenever all threads are still.
    """

    def __init__(self, host: VirtualHost) -> None:
        self.host, self._spread = host, host.link.spread
        host.stalls.site = lambda: self._site
        self._site: object = None
        self.answers: dict[str, Callable[..., Any]] = {}
        self.tidy: Callable[[], object] = bool
        self.stirs = 0
        self.tasks: dict[int, Task] = {}
        self._follower = stepping.Follower(host)
        self._stirs_at_tick = -1
        self._stopped: deque[tuple[Task, int]] = deque()
        self._unannounced: dict[int, int] = {}  # new threads that stopped before their parents did
        self._first = 0
        self._loaded = self._is_settling = False
        self._status: int | None = None

    def start(self, argv: list[str], environment: Mapping[str, str]) -> None:
        if not (pid := os.fork()):
            try:
                fence.call(PTRACE, _TRACE_ME, 0, 0, 0)
                os.kill(os.getpid(), signal.SIGSTOP)
                for number in (signal.SIGPIPE, signal.SIGXFSZ):  # which Python ignores
                    signal.signal(number, signal.SIG_DFL)
                with contextlib.suppress(OSError):  # addresses decide some instructions, as in a hash table
                    fence.call(_PERSONALITY, _FIXED_ADDRESSES)
                fence.close_off_hardware()
                fence.filter_calls()
            except OSError as error:
                self.host.link.fail(
                    f"--devices needs ptrace and seccomp, which are refused here: {error.strerror}"
                )
            try:
                os.execvpe(argv[0], argv, environment)
            except OSError as error:
                self.host.link.fail(f"cannot run {argv[0]}: {error.strerror}")
        signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGCHLD])
        if not os.WIFSTOPPED(os.waitpid(pid, 0)[1]):
            self.host.link.fail("the program could not be traced")
        fence.call(PTRACE, _SET_OPTIONS, pid, 0, _OPTIONS)
        task = self.tasks[pid] = Task(pid, self._spread.present)
        self._first, task.owes_stop = pid, False
        signal.signal(signal.SIGALRM, self._on_tick)
        signal.setitimer(signal.ITIMER_REAL, _PATIENCE, _PATIENCE)
        task.resume()

    def _on_tick(self, *_: object) -> None:
        is_stuck, self._stirs_at_tick = self._stirs_at_tick == self.stirs, self.stirs
        for task in self.tasks.values() if is_stuck and self._is_settling else ():
            if not (task.owes_stop or task.steps) and task.is_busy():
                task.owes_stop = task.is_probed = True
                with contextlib.suppress(OSError):
                    fence.call(_TKILL, task.pid, signal.SIGSTOP)

    def _spinning(self, task: Task) -> Steps:
        """`while (!flag);` is a wait, for a signal or another thread."""
        while stepping.only_waits(task):
            stirs = self.stirs
            if (yield Wait(ready=lambda stirs=stirs: self.stirs != stirs)) == INTERRUPTED:  # type: ignore[misc]
                break
        return None

    def _collect(self, flags: int = os.WNOHANG) -> bool:
        """Take one report of a stop or an end from the kernel, if there is one."""
        pid, status = os.waitpid(-1, ALL_THREADS | flags)
        if pid:
            self._note(pid, status)
        return bool(pid)

    def _note(self, pid: int, status: int) -> None:
        if not os.WIFSTOPPED(status):
            self.stirs += 1
            if task := self.tasks.pop(pid, None):
                task.forget_memory()
                if (
                    parent := task.parent
                ) and not parent.blocked:  # it is waiting for this one, in the kernel
                    parent.strand = self._spread.fork(parent.strand.number, task.strand)
            if pid == self._first:
                self._status = os.waitstatus_to_exitcode(status)
        elif task := self.tasks.get(pid):
            self._stopped.append((task, status))
        else:
            self._unannounced[pid] = status

    def _settle(self) -> None:
        """Wait until no thread runs."""
        if self._status is not None:
            return
        if len(self.tasks) == 1 and not self._unannounced:
            (task,) = self.tasks.values()
            if not (task.blocked or self._stopped):
                self._collect(0)
            return
        calm = 0
        while calm < 2 and self._status is None:  # one may have woken another between two looks
            if self._collect():
                calm = 0
            elif any(task.is_busy() for task in self.tasks.values()):
                calm = 0
                signal.sigtimedwait([signal.SIGCHLD], _GLANCE)
            else:
                calm += 1
        while self._status is None and self._collect():
            pass

    def _go_on(self, task: Task, news: object = None) -> None:
        """Take the next step of the answer that is under way."""
        assert task.steps
        task.blocked, self._spread.present = None, task.strand
        try:
            step = task.steps.send(news)
        except StopIteration as end:
            self._answer(task, end.value)
        except Errno as error:
            self._answer(task, -error.args[0])
        except stepping.Stopped as stop:
            task.steps = None
            self._note(task.pid, stop.args[0])
        else:
            if isinstance(step, KernelCall):
                task.run(step)
            else:
                task.blocked = step

    def _answer(self, task: Task, result: int | None) -> None:
        task.steps = None
        if result != AGAIN:
            self.stirs += 1
            task.retry = None
        task.answer(result)
        self._resume(task, may_block=result is None)

    def _resume(self, task: Task, may_block: bool = False) -> None:
        try:
            self._follower.resume(task, len(self.tasks) == 1, may_block)
        except stepping.Stopped as stop:
            self._note(task.pid, stop.args[0])

    def _on_call(self, task: Task) -> None:
        task.load()
        self._spread.present, self._site = task.strand, task.site()
        name = syscalls.NAMES.get(task.number, str(task.number))
        if name not in syscalls.ANSWERED:
            self.host.link.fail(f"not modelled: the system call {name}")
        try:
            answer = self.answers[name](task, *task.arguments)
        except Errno as error:
            answer = -error.args[0]
        if isinstance(answer, GeneratorType):
            task.steps = answer
            self._go_on(task)
        else:
            self._answer(task, answer)

    def _starting(self) -> Steps:
        deadline = self.host.now + ranges.span(self.host, "the start of a program", *_STARTING)
        yield Wait(deadline, mask=-1)
        return None

    def _on_exec(self, task: Task) -> None:
        for pid in [pid for pid in self.tasks if not os.path.exists(f"/proc/{pid}")]:
            self.tasks.pop(pid).forget_memory()  # the thread that called it has become the first
        task.forget_memory()
        task.load()
        task.hide_vdso()
        if self._loaded:
            task.steps = self._starting()
            self._go_on(task)
        else:
            self._loaded = True
            self._follower.introduce(task)
            task.resume()

    def _on_birth(self, parent: Task, event: int) -> None:
        message = ctypes.c_long()
        fence.call(PTRACE, _EVENT_MESSAGE, parent.pid, 0, ctypes.addressof(message))
        pid = message.value
        in_use = [task.strand.number for task in self.tasks.values()]
        strand = self._spread.fork(min(range(1, STRANDS - 1), key=in_use.count), parent.strand)
        child = self.tasks[pid] = Task(pid, strand, parent)
        parent.lends_memory = event == _VFORK
        if pid in self._unannounced:
            self._stopped.append((child, self._unannounced.pop(pid)))
        parent.resume()

    def _on_stop(self, task: Task, status: int) -> None:
        event, number = status >> 16, os.WSTOPSIG(status)
        was_stepping, task.is_stepping, task.lends_memory = task.is_stepping, False, False
        if len(self.tasks) > 1:
            self.host.notice_time()
        if event == _SECCOMP:
            self._on_call(task)
        elif was_stepping and status >> 8 == signal.SIGTRAP:
            self._resume(task)
        elif number == _CALLS_END:
            self._go_on(task, task.result())
        elif event == _EXEC:
            self._on_exec(task)
        elif event:
            self._on_birth(task, event)
        elif number != signal.SIGSTOP or not task.owes_stop:
            self.stirs += 1
            task.resume(number)
        elif task.is_probed:
            task.owes_stop, task.steps = False, self._spinning(task)
            self._go_on(task)
        else:
            task.owes_stop = False
            task.resume()

    def _may_have_signal(self, task: Task) -> bool:
        """To ask is slow, and only the program's code or a timer's alarm can have sent one since the last time."""
        asked_at, task.asked_at = task.asked_at, (self.stirs, self.host.next_alarm(TIMER), task.blocked)
        return asked_at != task.asked_at

    def _wake_one(self) -> bool:
        for task in self.tasks.values():
            if not (wait := task.blocked):
                continue
            if wait.ready():
                task.strand.shorter = task.strand.longer = 0  # its time is now that of what woke it
                if self._spread.present is not task.strand:
                    task.strand = self._spread.fork(task.strand.number)
                self._go_on(task, READY)
            elif wait.deadline is not None and self.host.now >= wait.deadline:
                self._go_on(task, LATE)
            elif self._may_have_signal(task) and task.is_interrupted(wait.mask):
                self._go_on(task, INTERRUPTED)
            else:
                continue
            return True
        return False

    def _pass_time(self) -> bool:
        """All threads are blocked. Returns False if they always will be."""
        host, waits = self.host, [task.blocked for task in self.tasks.values() if task.blocked]
        deadline = min((wait.deadline for wait in waits if wait.deadline is not None), default=LAST)
        if not waits:
            self._collect(0)  # they wait for the outside world
        elif deadline < LAST or host.until or host.has_alarm(TIMER):
            host.idle(min(deadline, LAST))
        elif host.watchers and host.now < host.last_news():
            host.idle(host.last_news())
        else:
            return False
        host.link.unplaced.clear()  # a PWM's, which no call made
        return True

    def run(self) -> int | None:
        """Returns the first program's exit status, or None if it is left waiting for ever."""
        is_wakers_turn = True
        while True:
            self._is_settling = True
            self._settle()
            self._is_settling = False
            if self._status is not None:
                return self._status
            self.tidy()
            with contextlib.suppress(ProcessLookupError, FileNotFoundError):  # a thread has been killed
                # Neither those that wake nor those that have stopped may starve the others.
                is_wakers_turn = not (is_wakers_turn and self._stopped)
                if is_wakers_turn and self._wake_one():
                    continue
                if self._stopped:
                    task, status = self._stopped.popleft()
                    if task.pid in self.tasks:
                        self._on_stop(task, status)
                elif not self._pass_time():
                    return None
