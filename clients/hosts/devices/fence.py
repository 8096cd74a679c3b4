"""What the kernel itself holds a program to, and all its children, whatever becomes of the tracer."""

import ctypes
import errno
import os
import struct

from ledtwin.clients.hosts.devices import syscalls

libc = ctypes.CDLL(None, use_errno=True)
libc.syscall.restype = ctypes.c_long

_PRCTL, _SET_SECCOMP, _NO_NEW_PRIVILEGES, _FILTER = 157, 22, 38, 2
_LOAD, _IF_EQUAL, _IF_ABOVE, _RETURN = 0x20, 0x15, 0x25, 0x06
_KILL, _FAIL, _TRACE, _ALLOW = 0x80000000, 0x00050000, 0x7FF00000, 0x7FFF0000
_X86_64 = 0xC000003E

_CREATE_RULESET, _ADD_RULE, _RESTRICT_SELF = 444, 445, 446
_WRITE, _READ, _REMOVE, _MAKE_DEVICES, _MOVE = 1 << 1, 1 << 2, 1 << 5, 1 << 6 | 1 << 11, 1 << 13
_HARMLESS = ("null", "zero", "full", "random", "urandom", "tty", "ptmx", "pts", "shm")


def call(number: int, *arguments: int | bytes) -> int:
    result: int = libc.syscall(number, *[ctypes.c_long(a) if isinstance(a, int) else a for a in arguments])
    if result < 0:
        raise OSError(ctypes.get_errno(), os.strerror(ctypes.get_errno()))
    return result


def _program() -> bytes:
    missing = (_RETURN, 0, 0, _FAIL | errno.ENOSYS)
    steps = [(_LOAD, 0, 0, 4), (_IF_EQUAL, 1, 0, _X86_64), (_RETURN, 0, 0, _KILL), (_LOAD, 0, 0, 0)]
    steps += [(_IF_ABOVE, 0, 1, syscalls.NEWEST), missing]
    for number in syscalls.MISSING.values():
        steps += [(_IF_EQUAL, 0, 1, number), missing]
    for number in syscalls.NAMES:
        steps += [(_IF_EQUAL, 0, 1, number), (_RETURN, 0, 0, _TRACE)]
    return b"".join(struct.pack("HBBI", *step) for step in [*steps, (_RETURN, 0, 0, _ALLOW)])


def filter_calls() -> None:
    """With seccomp. A call that is to stop for a tracer fails if there is none."""
    program = ctypes.create_string_buffer(_program())
    call(_PRCTL, _NO_NEW_PRIVILEGES, 1, 0, 0, 0)
    call(_PRCTL, _SET_SECCOMP, _FILTER, struct.pack("HP", len(program) // 8, ctypes.addressof(program)))


def close_off_hardware(root: str = "/") -> bool:
    """With Landlock, if the kernel has it: no device but the harmless ones opens, and /sys only to be read."""
    try:
        version = call(_CREATE_RULESET, 0, 0, 1)
    except OSError:
        return False
    ordinary = _READ | _WRITE | _REMOVE | (_MOVE if version > 1 else 0)
    rules = call(_CREATE_RULESET, struct.pack("Q", ordinary | _MAKE_DEVICES), 8, 0)
    allowed = dict.fromkeys([*os.listdir(root), *(f"dev/{name}" for name in _HARMLESS)], ordinary)
    for name, access in (allowed | {"dev": 0, "sys": _READ}).items():
        path = os.path.join(root, name)
        if access and os.path.exists(path) and not os.path.islink(path):
            fd = os.open(path, os.O_PATH)
            access &= access if os.path.isdir(path) else _READ | _WRITE
            call(_ADD_RULE, rules, 1, struct.pack("=Qi", access, fd), 0)
            os.close(fd)
    call(_PRCTL, _NO_NEW_PRIVILEGES, 1, 0, 0, 0)
    call(_RESTRICT_SELF, rules, 0)
    os.close(rules)
    return True
