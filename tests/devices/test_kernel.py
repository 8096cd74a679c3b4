"""The virtual devices, against what the kernel's gpiolib-cdev.c, gpiolib-sysfs.c and pwm/core.c do."""

import re

import pytest
from devices.kit import BOOST, compiled, run, shell
from exec.kit import MS, US, edges, ending, error, reasons, widths

pytestmark = pytest.mark.slow
V1 = "({{ struct gpiohandle_request r = {{{}}}; ioctl(chip(), GPIO_GET_LINEHANDLE_IOCTL, &r) ? -1 : r.fd; }})"
V2 = "ioctl(chip(), GPIO_V2_GET_LINE_IOCTL, &(struct gpio_v2_line_request){{{}}})"
GPIO, PWM = '"/sys/class/gpio/', '"/sys/class/pwm/pwmchip0/'
# Each runs after those before it. `en` is an output, and `in` an input.
CALLS = {
    "request(5, OUT, 0)": "EBUSY",
    "request(58, OUT, 0)": "EINVAL",
    "request(9, IN | OUT, 0)": "EINVAL",
    "request(9, OUT | FALLING, 0)": "EINVAL",
    "request(9, IN | GPIO_V2_LINE_FLAG_OPEN_DRAIN, 0)": "EINVAL",
    "request(9, GPIO_V2_LINE_FLAG_BIAS_PULL_UP, 0)": "EINVAL",
    "request(9, IN | GPIO_V2_LINE_FLAG_BIAS_PULL_UP | GPIO_V2_LINE_FLAG_BIAS_DISABLED, 0)": "EINVAL",
    "request(9, IN | GPIO_V2_LINE_FLAG_USED, 0)": "EINVAL",
    V2.format(".num_lines = 0"): "EINVAL",
    V2.format(".num_lines = 65"): "EINVAL",
    V2.format(".num_lines = 1, .padding = {1}"): "EINVAL",
    V2.format(".num_lines = 1, .config.num_attrs = 11"): "EINVAL",
    V2.format(".offsets = {9}, .num_lines = 1, .config.flags = IN | FALLING, .event_buffer_size = 1"): "EINVAL",
    V2.format(".offsets = {9, 9}, .num_lines = 2"): "EBUSY",
    "close(request(9, IN, 0))": "ok",
    "close(dup(en)), request(5, IN, 0)": "EBUSY",
    "set(in, 1)": "EPERM",
    "ioctl(en, GPIO_V2_LINE_SET_VALUES_IOCTL, &(struct gpio_v2_line_values){1, 0})": "EINVAL",
    "ioctl(en, GPIO_V2_LINE_GET_VALUES_IOCTL, &(struct gpio_v2_line_values){0, 2})": "EINVAL",
    "ioctl(en, GPIO_V2_LINE_SET_VALUES_IOCTL, NULL)": "EFAULT",
    "ioctl(en, GPIOHANDLE_SET_LINE_VALUES_IOCTL, room)": "EINVAL",
    "set(chip(), 1)": "EINVAL",
    "set(-1, 1)": "EBADF",
    "set(0, 1)": "ENOTTY",
    "read(in, room, 47)": "EINVAL",
    "fcntl(in, F_SETFL, O_NONBLOCK), read(in, room, 48)": "EAGAIN",
    "write(en, room, 1)": "EBADF",
    V1.format(".lineoffsets = {9}, .lines = 1, .flags = 3"): "EINVAL",
    V1.format(".lineoffsets = {9}, .lines = 1, .flags = 256"): "EINVAL",
    f"ioctl({V1.format('{9}, 1, .lines = 1')}, GPIOHANDLE_SET_LINE_VALUES_IOCTL, room)": "EPERM",
    "ioctl(chip(), GPIO_GET_LINEEVENT_IOCTL, &(struct gpioevent_request){10, 2, 1})": "EINVAL",
    'open("/dev/gpiochip1", O_RDWR)': "ENOENT",
    f'put({GPIO}export", "5")': "EBUSY",
    f'put({GPIO}export", "58")': "EINVAL",
    f'put({GPIO}export", "11 ")': "EINVAL",
    f'open({GPIO}export", O_RDONLY)': "EACCES",
    f'put({GPIO}gpio12/value", "1")': "ENOENT",
    f'put({GPIO}export", "013\\n")': "ok",
    "request(11, IN, 0)": "EBUSY",
    f'put({GPIO}gpio11/value", "1")': "EPERM",
    f'put({GPIO}gpio11/direction", "output")': "EINVAL",
    f'put({GPIO}gpio11/edge", "both"), put({GPIO}gpio11/direction", "out")': "EIO",
    f'put({GPIO}gpio11/other", "1")': "EACCES",
    f'old = open({GPIO}gpio11/value", O_RDONLY), put({GPIO}unexport", "11"), read(old, room, 1)': "ENODEV",
    f'put({GPIO}unexport", "11")': "EINVAL",
    f'put({PWM}export", "4")': "ENODEV",
    f'put({PWM}export", "0"), put({PWM}export", "0")': "EBUSY",
    f'put({PWM}pwm0/enable", "1")': "EINVAL",
    f'put({PWM}pwm0/duty_cycle", "10")': "EINVAL",
    f'put({PWM}pwm0/period", "1e6")': "EINVAL",
    f'put({PWM}pwm0/period", "100"), put({PWM}pwm0/duty_cycle", "100")': "ok",
    f'put({PWM}pwm0/period", "99")': "EINVAL",
    f'put({PWM}pwm0/enable", "2")': "EINVAL",
    f'put({PWM}pwm0/polarity", "inverted")': "EINVAL",
    "nanosleep(&(struct timespec){0, 1000000000}, NULL)": "EINVAL",
}  # fmt: skip


def test_what_the_kernel_refuses_is_refused(capfd):
    body = "char room[64] = {0}; int old, en = request(5, OUT, 1), in = request(6, IN | FALLING, 0);\n"
    body += "".join(f'puts(({call}) < 0 ? strerrorname_np(errno) : "ok");\n' for call in CALLS)
    assert run(compiled(body)).errors == ()
    assert dict(zip(CALLS, capfd.readouterr().out.split(), strict=True)) == CALLS


def test_a_program_that_watches_the_clock_reaches_its_step():
    body = """int en = request(5, OUT, 0);
        for (int i = 0; i < 34; i++) {
            set(en, i % 2);
            for (long long until = now() + 5000; now() < until;) continue;
        }"""
    trial = run(compiled(body), after=["expect step 48"], settle=MS)
    assert (reasons(trial), set(widths(trial))) == ([], {6 * US})


def test_a_long_busy_wait_is_at_most_a_thousandth_late():
    body = "int en = request(5, OUT, 1); for (long long end = now() + 2000000000; now() < end;) continue; set(en, 0);"
    assert 2000 * MS < widths(run(compiled(body), variation={"gpio_ns": 5 * US}))[0] < 2002 * MS + 15 * US


def test_active_low_and_open_drain():
    body = """int en = request(5, OUT | GPIO_V2_LINE_FLAG_ACTIVE_LOW, 0); set(en, 1);
        configure(en, OUT | GPIO_V2_LINE_FLAG_OPEN_DRAIN, 1);
        configure(en, OUT | GPIO_V2_LINE_FLAG_OPEN_DRAIN | GPIO_V2_LINE_FLAG_BIAS_PULL_UP, 1);"""
    assert edges(run(compiled(body))) == [1000, 1500, 2500]


def test_the_lines_of_one_request_are_set_up_in_turn_and_written_together():
    body = """struct gpiohandle_request r = {{6, 5}, GPIOHANDLE_REQUEST_OUTPUT, {1, 1}, "both", 2};
        ioctl(chip(), GPIO_GET_LINEHANDLE_IOCTL, &r);
        ioctl(r.fd, GPIOHANDLE_SET_LINE_VALUES_IOCTL, &(struct gpiohandle_data){0});"""
    trial = run(compiled(body), **BOOST)
    assert (edges(trial, "PWMDRV"), edges(trial, "PWMPOW")) == ([1000, 2000], [1500, 2000])


def test_a_request_that_is_refused_has_driven_its_first_lines():
    body = """struct gpiohandle_request r = {{5, 999}, GPIOHANDLE_REQUEST_OUTPUT, {1, 1}, "both", 2};
        return ioctl(chip(), GPIO_GET_LINEHANDLE_IOCTL, &r) != -1;"""
    assert edges(run(compiled(body), release=True)) == [1000, 1500]


LIGHT = "int power = request(5, OUT, 1); usleep(2000); request(6, OUT, 1);"
LISTEN = "int flag = request(7, IN | FALLING, 0); struct gpio_v2_line_event event;"
SYSFS = f"""put({GPIO}export", "7"); put({GPIO}gpio7/edge", "falling");
    char level; int flag = open({GPIO}gpio7/value", O_RDONLY); read(flag, &level, 1);"""
EPOLL = """int set_ = epoll_create1(0); struct epoll_event got = {%s, {.u64 = 77}};
    epoll_ctl(set_, EPOLL_CTL_ADD, flag, &got); got.data.u64 = 0;
    if (epoll_wait(set_, &got, 1, -1) != 1 || got.data.u64 != 77) return 1;"""
SELECT = "fd_set fds; FD_ZERO(&fds); FD_SET(flag, &fds); if (select(flag + 1, %s, NULL) != 1 || !FD_ISSET(flag, &fds)) return 1;"  # noqa: E501


@pytest.mark.parametrize(
    "wait",
    [
        f"{LISTEN} read(flag, &event, sizeof event); if (event.id != 2 || event.offset != 7) return 1;",
        f"{LISTEN} if (poll(&(struct pollfd){{flag, POLLIN}}, 1, 1000) != 1) return 1;",
        LISTEN + SELECT % "&fds, NULL, NULL",
        LISTEN + EPOLL % "EPOLLIN",
        """struct gpioevent_request r = {7, 0, GPIOEVENT_REQUEST_FALLING_EDGE}; struct gpioevent_data event;
           ioctl(chip(), GPIO_GET_LINEEVENT_IOCTL, &r); read(r.fd, &event, sizeof event);""",
        f"{SYSFS} poll(&(struct pollfd){{flag, POLLPRI}}, 1, -1);",
        SYSFS + SELECT % "NULL, NULL, &fds",
        SYSFS + EPOLL % "EPOLLPRI | EPOLLET",
    ],
    ids="read poll select epoll v1 sysfs-poll sysfs-select sysfs-epoll".split(),  # noqa: SIM905
)
def test_failflag_wakes_a_program_on_its_nanosecond(wait):
    program = compiled(f"{LIGHT} {wait} set(power, 0);")
    trial = run(program, at=[(20 * MS, "fault open LED3")], settle=5 * MS, **BOOST)
    assert reasons(trial) == []
    wave = trial.runs[0].waveforms["FAILFLAG"]
    fell = next(time for time, value in zip(wave.times, wave.values, strict=True) if not value)
    assert edges(trial, "PWMPOW")[1] == fell + 500 > 20 * MS


def test_an_event_has_the_time_of_its_edge_and_waits_out_a_debounce(capfd):
    body = f"""{LIGHT} struct gpio_v2_line_event event;
        struct gpio_v2_line_request r = {{{{7}}, "", {{IN | FALLING, 1}}, 1}};
        r.config.attrs[0] = (struct gpio_v2_line_config_attribute){{{{GPIO_V2_LINE_ATTR_ID_DEBOUNCE, 0, {{3000}}}}, 1}};
        ioctl(chip(), GPIO_V2_GET_LINE_IOCTL, &r); read(r.fd, &event, sizeof event);
        printf("%lld %u", now() - (long long)event.timestamp_ns, event.seqno); set(power, 0);"""
    trial = run(compiled(body), at=[(20 * MS, "fault open LED3")], span=40 * MS, **BOOST)
    wave = trial.runs[0].waveforms["FAILFLAG"]
    fell = next(time for time, value in zip(wave.times, wave.values, strict=True) if not value)
    assert (capfd.readouterr().out, edges(trial, "PWMPOW")[1]) == ("500 1", fell + 4 * MS + 1000)  # one jiffy


def test_a_sysfs_value_is_read_again_only_from_its_start(capfd):
    body = f"""put({GPIO}export", "5"); put({GPIO}gpio5/active_low", "1"); put({GPIO}gpio5/direction", "high");
        char text[9] = {{0}}; int fd = open({GPIO}gpio5/value", O_RDWR);
        int first = read(fd, text, 8), second = read(fd, text + 2, 8);
        write(fd, "1", 1); lseek(fd, 0, SEEK_SET); read(fd, text + 2, 1); printf("%d %d %s", first, second, text);"""
    assert len(edges(run(compiled(body)))) == 2
    assert capfd.readouterr().out == "2 0 0\n1"


def test_a_pwm_from_a_shell():
    script = """cd /sys/class/pwm/pwmchip2; echo 1 >export; cd pwm1
        echo 1000000 >period; echo 250000 >duty_cycle; echo 1 >enable; sleep 0.0015
        echo inversed >polarity; sleep 0.002; echo normal >polarity; echo 0 >enable"""
    trial = shell(
        script, board="BD6583MUV-A", pins="PWMDRV=pwmchip2:pwm1", before=["allow pin.idle"], settle=5 * MS
    )
    # `sleep` takes 1 ms to start, so each change comes a period later than the sleeps alone would have it.
    assert widths(trial, "PWMDRV") == [
        w * US for w in (250, 750, 250, 750, 250, 1000, 750, 250, 750, 250, 750)
    ]


@pytest.mark.parametrize(
    ("wait", "said"),
    [
        ("usleep(40);", "^$"),
        ("usleep(60);", "error t_lo.max.*111 µs"),
        ("prctl(PR_SET_TIMERSLACK, 1000); usleep(60);", "^$"),
        ("sched_setscheduler(0, SCHED_FIFO, &(struct sched_param){1}); usleep(60);", "^$"),
        ("select(0, NULL, NULL, NULL, &(struct timeval){0, 60});", "error t_lo.max"),
        ('usleep(10); puts("low"); fflush(stdout);', "error t_lo.max"),
        ("fsync(1);", "^doubt host.delay_loop"),
        ('system("true");', "error t_lo.max"),
        ("for (volatile int i = 0; i < 100; i++) continue;", "^$"),
        ("for (volatile int i = 0; i < 9000; i++) continue;", "^doubt host.delay_loop"),
        ("for (long long end = now() + 80000; now() < end;) continue;", "^$"),
        (
            "struct timespec t; clock_gettime(1, &t);"
            "for (int i = 0; i < 4; i++) t.tv_nsec += 10000, clock_nanosleep(1, TIMER_ABSTIME, &t, NULL);",
            "^$",
        ),
    ],
)
def test_waits_and_code_are_judged_over_their_ranges(wait, said):
    trial = run(compiled(f"int en = request(5, OUT, 1); set(en, 0); {wait} set(en, 1);"))
    assert re.search(said, " ".join(reasons(trial)))


@pytest.mark.parametrize(
    ("wait", "high"),
    [
        ("int t = timerfd_create(CLOCK_MONOTONIC, 0); uint64_t n;"
         "timerfd_settime(t, 0, &(struct itimerspec){{0, 1000000}, {0, 3000000}}, NULL);"
         "read(t, &n, 8); read(t, &n, 8);", 4 * MS + 1000),
        ("signal(SIGALRM, nothing); alarm(2); pause();", 2000 * MS + 500),
        ("signal(SIGALRM, nothing); ualarm(7000, 0); if (!sleep(9)) return 1;", 7 * MS + 500),
        ("for (time_t t = time(NULL); time(NULL) == t;) sleep(1);", 1000 * MS + 2500),
        ("pthread_t t; pthread_create(&t, NULL, nap, NULL); usleep(2000); pthread_join(t, NULL);", 5 * MS + 1500),
    ],
)  # fmt: skip
def test_timers_signals_and_threads_keep_virtual_time(wait, high):
    top = "void nothing(int unused) {} void *nap(void *unused) { usleep(5000); return NULL; }"
    trial = run(compiled(f"int en = request(5, OUT, 1); {wait} set(en, 0);", top))
    assert widths(trial) == [pytest.approx(high, abs=500 * ("pthread" in wait))]


@pytest.mark.parametrize(
    ("wait", "high"),
    [
        ("signal(SIGALRM, raise_flag); ualarm(7000, 0); while (!flag) continue;", [7 * MS + 500]),
        ("pthread_t t; pthread_create(&t, NULL, later, NULL); while (!flag) continue;", [5 * MS + 1000]),
        ("for (;;) continue;", []),
        ("usleep(5000); for (int i = 0; i < 150000000; i++) continue;", [5 * MS + 1000]),
    ],
)
def test_a_loop_with_no_call_in_it_waits_only_if_it_changes_nothing(wait, high):
    top = """volatile int flag; void raise_flag(int unused) { flag = 1; }
        void *later(void *unused) { usleep(5000); flag = 1; return NULL; }"""
    assert widths(run(compiled(f"int en = request(5, OUT, 1); {wait} set(en, 0);", top), span=9 * MS)) == high


def test_one_threads_sleeps_do_not_lengthen_anothers_pulse():
    top = "void *nap(void *unused) { for (;;) usleep(5); }"
    body = "pthread_t t; pthread_create(&t, NULL, nap, NULL); int en = request(5, OUT, 1);"
    body += "set(en, 0); usleep(40); set(en, 1);"
    assert reasons(run(compiled(body, top), span=100 * US)) == []


def test_a_freed_line_is_a_doubt_whether_it_is_held_or_let_go():
    program = compiled("close(request(5, OUT, 1)); usleep(5000);")
    held, let_go = run(program), run(program, release=True)
    assert ["host.line_freed" in reason for reason in reasons(held) + reasons(let_go)] == [True] * 2
    assert (ending(held).state, ending(let_go).state) == ("on", "off")


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("return 3;", "exited with status 3"),
        ("pthread_mutex_t m = PTHREAD_MUTEX_INITIALIZER; for (;;) pthread_mutex_lock(&m);", "deadlock"),
        ("abort();", "crashed with SIGABRT"),
        (
            "ioctl(chip(), GPIO_V2_GET_LINEINFO_WATCH_IOCTL, &(struct gpio_v2_line_info){0});",
            "not modelled: watch",
        ),
    ],
)
def test_a_program_that_does_not_end_well(body, cause):
    assert cause in error(run(compiled(f"request(5, OUT, 1); {body}")))


def test_for_stops_it_and_a_stall_stretches_a_pulse():
    program = compiled("int en = request(5, OUT, 1); set(en, 0); set(en, 1); for (;;) sleep(1);")
    trial = run(program, span=3 * MS, variation={"stall_ns": 200 * US, "stall_point": 2})
    assert (widths(trial), trial.runs[0].verdict.time_ns) == ([500, 200_500], 3 * MS)


def test_a_violation_names_its_lines():
    body = f"""put({GPIO}export", "5"); put({GPIO}gpio5/direction", "high");
        FILE *value = fopen({GPIO}gpio5/value", "w");
#line 7 "naive.c"
        fputs("0", value); fflush(value);
        usleep(300);
        fputs("1", value); fclose(value);"""
    assert (
        run(compiled(body, flags=("-g",))).runs[0].sources[0][-1]
        == "EN fell at naive.c:7 and rose at naive.c:9."
    )


@pytest.mark.parametrize(("ms", "passes"), [(2, False), (3, True)])
def test_a_clock_that_is_divided_down_has_a_phase(ms, passes):
    """Two of its milliseconds can be just over one, and PWMDRV must wait for 1.5."""
    body = f"""int dim = request(6, OUT, 0); request(5, OUT, 1);
        for (long long began = now() / 1000000; now() / 1000000 - began < {ms};) usleep(20);
        set(dim, 1); pause();"""
    found = reasons(run(compiled(body), pins="PWMPOW=5,PWMDRV=6", board="BD6150MUV", span=10 * MS))
    assert ["after_pwmpow" in each for each in found] == [True] * (not passes)
