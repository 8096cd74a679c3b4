"""The virtual host: pulls, interrupts, tasks and what they block on. Times are worked out by hand."""

import pytest
from exec.host_kit import hosted
from exec.kit import MS, US, edges, ending, error, main, reasons, run, widths

from ledtwin.clients.checks.results import Variation
from ledtwin.clients.hosts.native.program import Program
from ledtwin.protocol import messages as m

pytestmark = pytest.mark.slow

BOOST = {"board": "BD6150MUV", "pins": "PWMPOW=5,PWMDRV=6,FAILFLAG=7"}
LIGHT = """
    struct ledtwin_line *dim = ledtwin_line("6"), *flag = ledtwin_line("7");
    ledtwin_line_pull(flag, LEDTWIN_PULL_UP);
    SET(1); ledtwin_delay(2 * MS);
    dim->latch = 1; ledtwin_line_mode(dim, LEDTWIN_PUSH_PULL);
    static struct ledtwin_irq irq; irq.handler = on_flag; (void)irq;
"""
ON_FLAG = 'volatile int failed; void on_flag(void *unused) { (void)unused; SAY("flag"); failed++; }'
OPENS = [(20 * MS, "fault open LED3")]


@pytest.fixture
def said(capfd):
    def say(body, top="", **options):
        assert run(hosted(body, top), **options).errors == ()
        return capfd.readouterr().out.split()

    return say


def function(name, body):
    return f"void {name}(void *unused) {{ (void)unused; {body} }}\n"


def test_a_pull_acts_while_the_pin_does_not_drive():
    program = hosted("""
        ledtwin_line_pull(en, LEDTWIN_PULL_UP); ledtwin_line_mode(en, LEDTWIN_INPUT);
        ledtwin_line_mode(en, LEDTWIN_OPEN_DRAIN); SET(1); ledtwin_line_pull(en, LEDTWIN_NO_PULL);""")
    assert edges(run(program)) == [60, 80, 100, 120]


@pytest.mark.parametrize(("before", "floats"), [((), True), (("set EN 0",), False)])
def test_pins_start_released_unless_a_line_drives_them(before, floats):
    board = m.NewBoard("bare", (), '[chips.bl]\npart = "BD1754HFN"\n[nets.EN]\npull = "none"\n')
    lines = tuple((line, line) for line in before)
    trial = Program(board, (hosted("SET(1);"),), ("EN=5",), lines).check(Variation())
    assert any("input.floating" in reason for reason in reasons(trial)) == floats


@pytest.mark.parametrize(
    ("wait", "low"),
    [
        ("ledtwin_delay(10 * US);", 13_020),
        ("ledtwin_spin_until(ledtwin_after(10 * US));", 10_020),
        ("ledtwin_mask(1); ledtwin_delay(10 * US);", 10_020),
        ("ledtwin_mask(1); ledtwin_delay(10 * US); ledtwin_mask(0);", 13_020),
        ("ledtwin_critical_begin(); ledtwin_delay(10 * US);", 10_020),
        ("ledtwin_irq_floor(1); ledtwin_delay(10 * US);", 10_020),
    ],
)
def test_a_handler_stretches_the_pulse_that_it_cuts_into(wait, low):
    body = f"alarm_at(0, busy, 0, 5 * US, 0); SET(1); SET(0); {wait} SET(1);"
    assert widths(run(hosted(body, function("busy", "ledtwin_delay(3 * US);"))))[1] == low


def test_only_a_higher_interrupt_cuts_into_a_handler(said):
    top = function("slow", 'ledtwin_delay(1000); SAY("slow");') + function("quick", 'SAY("quick");')
    body = "alarm_at(0, slow, 1, 100, 0); alarm_at(1, quick, 1, 200, 0); alarm_at(2, quick, 2, 300, 0); SLEEP(MS);"
    assert said(body, top) == ["quick@300", "slow@1100", "quick@1100"]


def test_a_masked_alarm_comes_once_and_a_silent_one_on_time(said):
    top = function("tick", 'SAY("tick");') + function("chip", 'SAY("chip");')
    body = """alarms[1].silent = 1; alarm_at(0, tick, 0, 100, 100); alarm_at(1, chip, 0, 150, 0);
              ledtwin_mask(1); ledtwin_delay(330); ledtwin_mask(0); ledtwin_delay(60);"""
    assert said(body, top) == ["chip@150", "tick@350", "tick@400"]


def flag_falls():
    """By the board's own record, in a run where the program only waits."""
    program = hosted(f"{LIGHT} ledtwin_delay(30 * MS);", ON_FLAG)
    trial = run(program, at=OPENS, **BOOST)
    wave = trial.runs[0].waveforms["FAILFLAG"]
    return next(time for time, value in zip(wave.times, wave.values, strict=True) if not value)


@pytest.mark.parametrize(
    ("wait", "flags"),
    [
        ("ledtwin_delay(30 * MS);", ()),
        ("while (ledtwin_clock() < 21 * MS) ledtwin_delay(777);", ()),
        ("ledtwin_await_interrupt(LEDTWIN_FOREVER);", ()),
        ("ledtwin_halt();", ()),
        ("while (!failed) {}", ()),
        ("while (!failed) {}", ("-O2",)),
        ("while (!failed) {}", ("-fno-sanitize-coverage=trace-pc",)),
    ],
)
def test_failflag_interrupts_on_its_nanosecond(capfd, wait, flags):
    falls, allowed = flag_falls(), ["allow led.headroom", "allow host.code_unseen"]
    program = hosted(f"{LIGHT} ledtwin_line_interrupt(flag, LEDTWIN_FALLING, &irq); {wait}", ON_FLAG, flags)
    assert reasons(run(program, at=OPENS, settle=5 * MS, before=allowed, **BOOST)) == []
    assert capfd.readouterr().out == f"flag@{falls} "


def test_an_empty_endless_loop_takes_interrupts_until_for(capfd):
    program = hosted("alarm_at(0, tick, 0, MS, MS); for (;;) {}", function("tick", "SET(!en->latch);"))
    assert edges(run(program, span=3 * MS + 500)) == [n * MS + 20 for n in (1, 2, 3)]


def test_an_interrupt_on_a_level_comes_until_it_is_ended(said):
    top = """struct ledtwin_irq irq; int left = 3;
             void on_high(void *unused) { (void)unused; SAY("high"); ledtwin_delay(100); if (!--left) SET(0); }"""
    body = (
        "irq.handler = on_high; ledtwin_line_interrupt(en, LEDTWIN_HIGH, &irq); SET(1); ledtwin_delay(1000);"
    )
    assert said(body, top) == ["high@40", "high@140", "high@240"]


def test_a_higher_task_stretches_a_pulse_unless_tasks_are_locked():
    top = function("radio", "SLEEP(5 * US); ledtwin_delay(300 * US);")
    body = "start(0, radio, 1); SET(1); %s SET(0); ledtwin_delay(10 * US); SET(1);"
    assert widths(run(hosted(body % "", top)))[1] == 310_020
    assert widths(run(hosted(body % "ledtwin_lock_tasks(1);", top)))[1] == 10_020


def test_equal_tasks_take_turns_at_each_slice(said):
    body = 'ledtwin_platform.time_slice = 1000; start(0, other, 0); ledtwin_delay(1500); SAY("main"); ledtwin_halt();'
    assert said(body, function("other", 'ledtwin_delay(1200); SAY("other");')) == ["main@2520", "other@2720"]


def test_a_mutexs_holder_inherits_the_priority_of_its_waiter(said):
    top = (
        "struct ledtwin_mutex lock;"
        + function("high", 'SLEEP(100); ledtwin_mutex_lock(&lock, LEDTWIN_FOREVER); SAY("high");')
        + function("middle", 'SLEEP(200); ledtwin_delay(5000); SAY("middle");')
    )
    body = """ledtwin_mutex_lock(&lock, LEDTWIN_FOREVER); start(0, high, 2); start(1, middle, 1);
              ledtwin_delay(1000); ledtwin_mutex_unlock(&lock); SAY("main");"""
    assert said(body, top) == ["high@1020", "middle@6020", "main@6020"]


def test_semaphores_and_queues_block_wake_and_time_out(said):
    top = """struct ledtwin_semaphore sign; int room[2]; struct ledtwin_queue queue = {room, sizeof(int), 2, 0, 0};"""
    top += function("give", "ledtwin_semaphore_give(&sign);")
    top += function(
        "fill",
        'for (int i = 1; i < 4; i++) ledtwin_queue_put(&queue, &i, i == 2, LEDTWIN_FOREVER); SAY("full");',
    )
    body = """
        alarm_at(0, give, 0, 500, 0);
        if (!ledtwin_semaphore_take(&sign, 300)) SAY("late");
        if (ledtwin_semaphore_take(&sign, 900)) SAY("given");
        start(0, fill, 1); SLEEP(100);
        for (int item; ledtwin_queue_get(&queue, &item, 0, LEDTWIN_NO_WAIT);) printf("%d ", item);"""
    assert said(body, top) == ["late@300", "given@500", "full@600", "2", "1", "3"]


def test_work_runs_in_its_queues_task_and_outlives_main(said):
    top = "struct ledtwin_work_queue queue; struct ledtwin_work now, later;"
    top += function("first", 'SLEEP(100); SAY("first");') + function("second", 'SAY("second");')
    body = """ledtwin_platform.outlives_main = 1; now.run = first; later.run = second;
              ledtwin_work_schedule(&queue, &later, 5000, 0); ledtwin_work_submit(&queue, &now);
              printf("%d ", ledtwin_work_submit(&queue, &now)); ledtwin_work_flush(&queue, &now); SAY("main");"""
    assert said(body, top) == ["0", "first@120", "main@120", "second@5000"]


def test_a_timer_that_changes_no_pin_does_not_keep_a_finished_program_running():
    trial = run(hosted("SET(1); alarm_at(0, tick, 0, MS, 10 * MS); ledtwin_halt();", function("tick", "")))
    assert reasons(trial) == []
    assert any("changed no pin for 10 s" in note for note in trial.runs[0].notes)


def test_a_log_line_waits_only_for_what_the_fifo_cannot_hold(said):
    body = """struct ledtwin_uart uart = {10000, 4, 0};
              ledtwin_uart_log(&uart, 1, NULL, "%s", "four"); SAY("fits");
              ledtwin_uart_send(&uart, 2); SAY("waits"); ledtwin_uart_flush(&uart); SAY("sent");"""
    assert said(body) == ["fits@20", "waits@2000020", "sent@7000020"]


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("static struct ledtwin_semaphore sign; ledtwin_semaphore_take(&sign, LEDTWIN_FOREVER);", "deadlock"),
        ("start(0, grab, 1); ledtwin_mutex_lock(&lock, LEDTWIN_FOREVER);", "the task main waits for a mutex"),
        ("alarm_at(0, nap, 0, 50, 0); SLEEP(MS);", "handler tried to sleep"),
        ("ledtwin_mask(1); for (;;) {}", "loops for ever with interrupts masked"),
        ("static volatile int never; while (!never) {}", "a loop that nothing will end"),
        ('ledtwin_unmodelled("DMA");', "not modelled: DMA"),
        ("i2c_write();", "not modelled: i2c_write"),
        ('ledtwin_warn("host.nonesuch", "Hm.");', "host.nonesuch"),
    ],
)
def test_what_would_hang_or_is_not_modelled_ends_the_run(body, cause):
    top = "struct ledtwin_mutex lock; void i2c_write(void); LEDTWIN_ABSENT(i2c_write)"
    top += function("grab", "ledtwin_mutex_lock(&lock, 0);") + function("nap", "SLEEP(5);")
    assert cause in error(run(hosted(body, top)))


def test_a_warning_counts_once_and_can_be_allowed():
    program = hosted('SET(1); for (int i = 0; i < 3; i++) ledtwin_warn("host.unmodelled", "No %s.", "DMA");')
    assert reasons(run(program)) == ["doubt host.unmodelled at 40 ns: No DMA."]
    assert reasons(run(program, before=["allow host.unmodelled"])) == []


def test_at_lines_reach_a_program_with_no_hal(capfd):
    body = """ledtwin_write(ledtwin_pin_named("5"), 1); ledtwin_delay(5000000); printf("%g", ledtwin_reading("L2"));"""
    trial = run(main(body), at=[(MS, "expect L2 32mA"), (MS + US, "fault open LED2")])
    assert (capfd.readouterr().out, trial.runs[0].failures, ending(trial).step) == ("0", (), 64)


@pytest.mark.parametrize(("ending", "span"), [("", 0), ("ledtwin_halt();", MS)])
@pytest.mark.parametrize(
    ("then", "warns"), [("", True), ("ledtwin_line_mode(up, LEDTWIN_PUSH_PULL);", False)]
)
def test_a_pin_that_only_its_pull_up_drove_is_a_warning(then, warns, ending, span):
    body = f"""struct ledtwin_line *up = ledtwin_line("6"); up->latch = 1; ledtwin_line_pull(up, LEDTWIN_PULL_UP);
               {then} {ending}"""
    found = reasons(run(hosted(body), "EN=6", span=span))
    assert ["host.pull_only" in reason for reason in found] == [True] * warns
