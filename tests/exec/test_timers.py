"""The virtual host's counting timer, held to a model that goes count by count."""

import random

import pytest
from exec.host_kit import hosted
from exec.kit import MS, US, edges, reasons, run, widths

pytestmark = pytest.mark.slow

PWM = {"board": "BD6150MUV", "pins": "PWMDRV=5"}
UP, DOWN, CENTRED = range(3)
TOGGLE, HIGH_FIRST, LOW_FIRST = 3, 6, 7
# A count takes 100 ns. Each line of the script is a time, a letter for a setting, and its value.
SCRIPTED = r"""
    char line[64], what;
    unsigned long long time, value;
    FILE *script = fopen(getenv("SCRIPT"), "r");
    timer.set.hertz = 10000000, timer.set.bits = 6;
    ledtwin_line_route(en, &timer, 0, 0);
    while (fgets(line, sizeof line, script) && sscanf(line, "%llu %c %llu", &time, &what, &value) == 3) {
        struct ledtwin_channel *channel = timer.set.channels;
        ledtwin_spin_until(time);
        if (what == '?') printf("%d ", (int)ledtwin_timer_count(&timer));
        if (what == 't') timer.set.top = value;
        if (what == 'c') channel->compare = value;
        if (what == 'p') timer.set.preload_top = channel->preload = (int)value;
        if (what == 'd') timer.set.direction = (enum ledtwin_direction)value;
        if (what == 'o') channel->output = (enum ledtwin_output)value;
        if (what == 'r') timer.set.running = (int)value;
        ledtwin_timer_apply(&timer);
    }"""


class Model:
    """Six bits, after the reference manual's words for an STM32's general-purpose timer."""

    def __init__(self):
        self.set = dict.fromkeys("tcpdor", 0)
        self.top = self.compare = self.count = self.level = 0
        self.falling = False

    def change(self, what, value):
        self.set[what] = value
        if not self.set["p"]:
            self.load()
        self.compare_now(False)

    def load(self):
        self.top, self.compare = self.set["t"], self.set["c"]

    def compare_now(self, counted):
        down = self.set["d"] == DOWN or self.falling
        active = self.count <= self.compare if down else self.count < self.compare
        if self.set["o"] == TOGGLE:
            self.level ^= counted and self.count == self.compare
        elif self.set["o"]:
            self.level = active != (self.set["o"] == LOW_FIRST)

    def tick(self):
        if self.set["d"] == CENTRED:
            self.count = (self.count + (-1 if self.falling else 1)) % 64
            if self.count == (0 if self.falling else self.top):
                self.falling = not self.falling
                self.load()
        elif self.count == (0 if self.set["d"] == DOWN else self.top):
            self.load()
            self.count = self.top if self.set["d"] == DOWN else 0
        else:
            self.count = (self.count + (-1 if self.set["d"] == DOWN else 1)) % 64
        self.compare_now(True)


def modelled(script, end):
    """The counter starts at 100 ns, and counts every 100 ns. On one nanosecond, it goes before a change."""
    model, times, counts, level, todo = Model(), [], [], 0, list(script)
    for time in range(50, end, 50):
        if time > 100 and time % 100 == 0:
            model.tick()
        while todo and todo[0][0] == time:
            _, what, value = todo.pop(0)
            counts += [model.count] if what == "?" else []
            if what != "?":
                model.change(what, value)
        if model.level != level:
            times.append(time)
            level = model.level
    return times, counts


@pytest.mark.parametrize("seed", range(20))
def test_the_timer_does_what_a_counter_does(seed, tmp_path, monkeypatch, capfd):
    draw = random.Random(seed)
    setup = {"d": seed % 3, "t": draw.randint(2, 20), "c": draw.randint(0, 12), "p": draw.randint(0, 1)}
    script = [(50, what, value) for what, value in setup.items()]
    script += [(50, "o", draw.choice([TOGGLE, HIGH_FIRST, LOW_FIRST])), (100, "r", 1)]
    time = 100
    for _ in range(12):
        time += 50 * draw.choice([draw.randint(1, 30), draw.randint(1, 3000)])
        what = draw.choice("tcc?")
        script.append((time, what, draw.randint(what == "t", 22)))
    script.append((time + 50, "?", 0))
    (tmp_path / "script").write_text("".join(f"{t} {what} {value}\n" for t, what, value in script))
    monkeypatch.setenv("SCRIPT", str(tmp_path / "script"))
    end = time + (0 if (seed % 3, script[4][2]) == (CENTRED, TOGGLE) else 100 * US)
    trial = run(hosted(SCRIPTED + "ledtwin_halt();"), span=time + 100, after=["wait 100us"], **PWM)
    times, counts = modelled(script, max(end, time + 100))
    assert [t for t in edges(trial, "PWMDRV") if t < end] == [t for t in times if t < end]
    assert capfd.readouterr().out.split() == list(map(str, counts))


START = """
    timer.set.hertz = 72000000, timer.set.prescaler = 72, timer.set.top = 999, timer.set.bits = 16;
    timer.set.channels[0].output = LEDTWIN_PWM, timer.set.channels[0].compare = 250;
    %s timer.set.running = 1; ledtwin_timer_apply(&timer); ledtwin_line_route(en, &timer, 0, 0);"""


def test_a_top_put_below_the_count_is_missed():
    body = START % "" + "ledtwin_delay(600 * US); timer.set.top = 499; ledtwin_timer_apply(&timer);"
    assert widths(run(hosted(body), settle=MS, **PWM), "PWMDRV")[:4] == [
        n * US for n in (250, 65536 - 250, 250, 250)
    ]


def test_a_prescaler_waits_for_the_update_event():
    body = (
        START % ""
        + "timer.set.preload_prescaler = 1; timer.set.prescaler = 144; ledtwin_timer_apply(&timer);"
    )
    assert widths(run(hosted(body), settle=2 * MS, **PWM), "PWMDRV")[:4] == [
        n * US for n in (250, 750, 500, 1500)
    ]


def test_one_pulse_mode_makes_one_more_than_its_repeats():
    settings = (
        "timer.set.one_pulse = 1; timer.set.repeats = 2; timer.set.channels[0].output = LEDTWIN_PWM_INVERSE;"
    )
    body = START % f"{settings} ledtwin_timer_restart(&timer, 1);"
    assert widths(run(hosted(body), settle=9 * MS, **PWM), "PWMDRV") == [
        n * US for n in (750, 250, 750, 250, 750)
    ]


def test_a_period_of_no_whole_nanoseconds_does_not_drift():
    body = START % "timer.set.prescaler = 1;" + "ledtwin_delay(10 * MS);"
    assert edges(run(hosted(body), **PWM), "PWMDRV")[2 * 720] == 20 + 10 * MS  # 720 periods of 1000 cycles


def test_a_steady_pwm_costs_nothing_however_long_it_runs():
    body = START % "" + "SLEEP(3600 * LEDTWIN_S); ledtwin_mark(); SLEEP(100 * MS);"
    trial = run(hosted(body), after=["expect PWMDRV.duty 25%", "allow pin.idle"], trace=False, **PWM)
    assert reasons(trial) == []
