"""The system calls of Linux on x86-64 that a program cannot make unseen. All others go straight to the kernel."""

# Each stops for the tracer's method of that name.
ANSWERED = {
    "read": 0, "write": 1, "open": 2, "stat": 4, "fstat": 5, "lstat": 6, "poll": 7, "lseek": 8, "ioctl": 16,
    "pread64": 17, "pwrite64": 18, "readv": 19, "writev": 20, "access": 21, "select": 23, "sched_yield": 24,
    "pause": 34, "nanosleep": 35, "alarm": 37, "setitimer": 38, "sendfile": 40, "connect": 42, "sendto": 44,
    "sendmsg": 46, "clone": 56, "execve": 59, "getcwd": 79, "chdir": 80, "creat": 85, "readlink": 89, "chmod": 90,
    "chown": 92, "gettimeofday": 96, "rt_sigtimedwait": 128, "rt_sigsuspend": 130, "sched_setscheduler": 144,
    "prctl": 157, "getxattr": 191, "lgetxattr": 192, "time": 201, "futex": 202, "timer_create": 222,
    "clock_gettime": 228, "clock_nanosleep": 230, "epoll_wait": 232, "openat": 257, "fchownat": 260,
    "newfstatat": 262, "readlinkat": 267, "fchmodat": 268, "faccessat": 269, "pselect6": 270, "ppoll": 271,
    "splice": 275, "epoll_pwait": 281, "timerfd_create": 283, "timerfd_settime": 286, "timerfd_gettime": 287,
    "fsync": 74, "fdatasync": 75, "sync": 162,
    "execveat": 322, "statx": 332, "faccessat2": 439, "epoll_pwait2": 441,
}  # fmt: skip
# Each could lead round the tracer, or keeps real time. It ends the run with its name.
FORBIDDEN = {
    "ptrace": 101, "mknod": 133, "pivot_root": 155, "settimeofday": 164, "chroot": 161, "mount": 165, "iopl": 172,
    "ioperm": 173, "init_module": 175, "semtimedop": 220, "clock_settime": 227, "mq_open": 240, "mknodat": 259,
    "unshare": 272, "open_by_handle_at": 304, "sendmmsg": 307, "setns": 308, "process_vm_writev": 311,
    "finit_module": 313, "seccomp": 317, "bpf": 321, "open_tree": 428, "fsopen": 430, "pidfd_getfd": 438,
}  # fmt: skip
# Each fails as on an older kernel, and libraries then use one of the above. So does any that is newer than `NEWEST`.
MISSING = {
    "io_setup": 206, "preadv": 295, "pwritev": 296, "preadv2": 327, "pwritev2": 328, "io_uring_setup": 425,
    "clone3": 435, "openat2": 437, "futex_waitv": 449,
}  # fmt: skip
NEWEST = 450
NAMES = {number: name for name, number in (ANSWERED | FORBIDDEN).items()}
