"""Drivers that are built with their target's compiler, and make their calls on an emulator."""

import json

import pytest
from support import cli, need

from ledtwin import InputError
from ledtwin.clients.checks.explore.calls import INIT, SET, Call
from ledtwin.clients.checks.results import Keep, Policy, Variation
from ledtwin.clients.hosts import sources
from ledtwin.clients.hosts.mcu import pool
from ledtwin.clients.hosts.mcu.renode import description
from ledtwin.clients.project import reading
from ledtwin.clients.project.targets import renode, rp2040, uno

pytestmark = pytest.mark.slow
MS = 1_000_000
PINS = {"uno": "D5", "rp2040": "GP5", "renode": "gpioPortA.5"}
# An SDK of two files, whose wait needs an interrupt. Nothing lists the second.
SDK = {
    "sdk/include/sdk.h": """#define AT(address) (*(volatile unsigned *)(address))
typedef enum { TIM3_IRQn = 29 } IRQn_Type;
void sdk_start(void);
extern volatile int sdk_ticks;
#if PICO
static inline void sdk_write(int level) { AT(level ? 0xd0000014 : 0xd0000018) = 1 << 5; }
#else
static inline void sdk_write(int level) { AT(0x40020018) = 1 << (level ? 5 : 21); }
#endif
""",
    "sdk/sdk.c": """#include <sdk.h>
volatile int sdk_ticks;
#if PICO
void isr_systick(void) { sdk_ticks++; }
void sdk_start(void) { AT(0xd0000024) = 1 << 5; AT(0x4001402c) = 5; AT(0xe000e014) = 124999; AT(0xe000e010) = 7; }
#else
void OTG_FS_IRQHandler(void) { usb_stack.interrupt(); } /* it neither builds nor is needed */
void TIM3_IRQHandler(void) { AT(0x40000410) = 0; sdk_ticks++; }
void sdk_start(void) {
    AT(0x40023830) = 1; AT(0x40023840) = 2; AT(0x40020000) |= 1 << 10;
    AT(0x40000428) = 83; AT(0x4000042c) = 999; AT(0x40000414) = AT(0x4000040c) = AT(0x40000400) = 1;
    AT(0xe000e100) = 1 << TIM3_IRQn;
}
#endif
""",
    "light.c": """#include <sdk.h>
static int lit_at = 1 << 30;
static void light_set(int level) {
    if (level == 3) __builtin_trap();
    lit_at = sdk_ticks + level;
}
static void light_poll(void) {
    if (sdk_ticks >= lit_at)
        sdk_write(1);
}
""",
}
ENTRIES = {"init": "sdk_start()", "set": "light_set(level)", "poll": "light_poll()", "poll_every": "100us"}


@pytest.fixture
def build(tmp_path):
    def make(module, files, **keys):
        need("avr-gcc" if module is uno else "arm-none-eabi-gcc")
        need("renode" if module is renode else "node")
        for name, text in files.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(text)
        platform = module.__name__.rpartition(".")[2]
        driver = {"platform": platform, "sources": list(files)[-1:], "levels": "0..64"} | keys
        head = f'format = 1\nboard = "BD1601MUV"\npins = {{ EN = "{PINS[platform]}" }}\n[driver]\n'
        path = tmp_path / "ledtwin.toml"
        path.write_text(head + "".join(f"{key} = {json.dumps(value)}\n" for key, value in driver.items()))
        (tmp_path / "build").mkdir(exist_ok=True)
        return module.build(reading.read(path), tmp_path / "build")

    yield make
    pool.close()


@pytest.mark.parametrize(
    ("module", "keys"),
    [(rp2040, {"defines": ["PICO"]}), (renode, {"renode": "stm32f4", "cpu_clock": "168MHz"})],
    ids=["rp2040", "renode"],
)
def test_calls_gaps_polls_handlers_and_crashes_on_the_users_sdk(build, module, keys):
    built = build(module, SDK, include=["sdk/include"], **ENTRIES, **keys)
    assert "sdk.c" in "".join(built.notes)
    calls = (Call(INIT, gap_ns=MS // 2), Call(SET, 5, 20 * MS))
    run = built.host.check(Variation(calls=calls), Keep(writes=True)).runs[0]
    assert run.reasons(Policy()) == []
    init, asked = run.call_times
    assert asked.began_ns - init.ended_ns == pytest.approx(MS / 2, abs=2000)
    assert run.verdict.time_ns - asked.ended_ns == pytest.approx(20 * MS, abs=2000)
    # Five ticks of 1 ms, which on the STM32 come from a bus at a quarter of the core's clock, and then a poll.
    rise = run.writes[-1]
    assert 5 * MS <= rise.time_ns - init.began_ns < 5.2 * MS
    assert str(sources.locate(rise.origin)) == "light.c:9"
    crashed = built.host.check(Variation(calls=(Call(INIT), Call(SET, 3))))
    assert crashed.errors == ()
    assert (crashed.runs[0].failures[0].place, crashed.runs[0].call_times[-1].ended_ns) == ("light.c:4", None)


def test_a_sketch_has_the_unos_int_and_loses_what_no_call_reaches(build, tmp_path):
    sketch = """#include <Display.h>
void setup() { pinMode(5, OUTPUT); }
void draw() { Display.show(); }
void light(int level) {
  digitalWrite(5, LOW); delay(2); noInterrupts();
  for (int left = steps(level); left > 0; left--) { digitalWrite(5, LOW); digitalWrite(5, HIGH); }
  interrupts();
}
int steps(int level) { volatile int scaled = level * 1000; return scaled / 1000; }
"""
    host = build(uno, {"lamp.ino": sketch}, init="setup()", set="light(level)").host
    for level, step in ((32, 32), (33, 0)):  # 33,000 is negative in 16 bits
        [run] = host.check(Variation(calls=(Call(INIT), Call(SET, level, 5 * MS)))).runs
        assert (run.verdict.endings[0].step or 0) == step
    done = cli("test", tmp_path / "ledtwin.toml", "--calls", "set 32")
    assert done.returncode == 0, done.stdout


def test_an_absent_header_is_a_doubt_in_each_tab_of_a_sketch(build):
    tabs = {
        "lamp/lamp.ino": '#include "config.h"\nvoid setup() {}\n#ifndef PIN\n#define PIN 5\n#endif\n',
        "lamp/light.ino": "void light(int level) {\n#if INVERTED\nlevel = !level;\n#endif\ndigitalWrite(PIN, level); }",
    }
    [(rule, message)] = build(uno, tabs, sources=list(tabs), set="light(level)").doubts
    assert rule == "host.missing_header" and "lamp.ino:3 and light.ino:2" in message


def test_a_handlers_dimming_may_be_held_up_as_the_run_ends(build, tmp_path):
    """A period is 20 ticks of 200 µs, so the stalls of the last periods outlast the run."""
    code = """#include <avr/interrupt.h>
static volatile char wanted, tick;
ISR(TIMER2_COMPA_vect) { tick = (tick + 1) % 20; if (tick < wanted) PORTD |= 32; else PORTD &= ~32; }
void start(void) { DDRD = 32; TCCR2A = 2; OCR2A = 49; TCCR2B = 4; TIMSK2 = 2; }
"""
    build(uno, {"light.c": code}, levels="0..20", init="start()", set="wanted = level")
    path = tmp_path / "ledtwin.toml"
    path.write_text(path.read_text().replace("BD1601MUV", "generic-pwm"))
    done = cli("test", path)
    assert done.returncode == 0, done.stdout


def test_a_call_that_never_returns_is_the_drivers_failure(build):
    code = "#include <avr/sleep.h>\nvoid light(int level) { sleep_enable(); sleep_cpu(); }\n"
    host = build(uno, {"light.c": code}, set="light(level)").host
    trial = host.check(Variation(calls=(Call(INIT), Call(SET))))
    # With the core's timer running, its interrupt would have ended the sleep.
    assert (trial.errors, "had not returned after 10 s" in trial.runs[0].failures[0].message) == ((), True)


def test_a_name_that_no_file_defines_is_not_made_up(build):
    with pytest.raises(InputError, match=r"does not link:(?s:.*)sdk_start"):
        build(
            rp2040,
            {name: SDK[name] for name in SDK if name != "sdk/sdk.c"},
            include=["sdk/include"],
            **ENTRIES,
        )


def test_a_function_may_be_undeclared_as_in_the_users_build_unless_a_header_is_absent(build):
    code = "void light(int level) { later(level); }\nint later(int level) { return level; }\n"
    build(rp2040, {"light.c": code}, set="light(level)")
    with pytest.raises(InputError, match=r"implicit declaration of function 'later'(?s:.*)board\.h"):
        build(rp2040, {"light.c": f'#include "board.h"\n{code}'}, set="light(level)")


def test_a_named_interrupts_handler_is_found_in_a_file_that_nothing_else_needs(build):
    files = {
        "Inc/board.h": "enum { TIM3_IRQn = 29, USART1_IRQn = 37 };",
        "Src/it.c": "void TIM3_IRQHandler(void) {}",
        "Src/uart.c": "void USART1_IRQHandler(void) {}",
        "light.c": "#include <board.h>\nint light(int level) { return TIM3_IRQn; }",
    }
    built = build(renode, files, include=["Inc"], set="light(level)", renode="stm32f4", cpu_clock="16MHz")
    assert built.notes == ("Built too, for what the driver calls: it.c.",)


def test_an_object_can_be_made_and_deleted_with_no_library_of_cpp(build):
    code = """struct Lamp { virtual ~Lamp() {} int level = 7; };
        void light(int) { Lamp *volatile lamp = new Lamp; if (lamp->level != 7) __builtin_trap(); delete lamp; }"""
    trial = build(rp2040, {"light.cpp": code}, set="light(level)").host.check(
        Variation(calls=(Call(INIT), Call(SET)))
    )
    assert (trial.errors, trial.runs[0].failures) == ((), ())


def test_a_build_for_another_clock_than_the_unos_is_refused(build):
    with pytest.raises(InputError, match="16 MHz, but this build has -DF_CPU=8000000L"):
        build(uno, {"light.c": ""}, set="light(level)", defines=["F_CPU=8000000L"])


def test_a_missing_compiler_gives_the_command_that_installs_it(build, tmp_path, monkeypatch):
    build(rp2040, SDK, include=["sdk/include"], **ENTRIES)
    (tmp_path / "node").symlink_to(need("node"))
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(InputError, match="apt install gcc-arm-none-eabi"):
        rp2040.build(reading.read(tmp_path / "ledtwin.toml"), tmp_path / "build")


@pytest.mark.parametrize(
    ("name", "cpu", "flash", "timer"),
    [
        ("stm32f103", "cortex-m3", 0x08000000, 29),
        ("stm32f072", "cortex-m0", 0x08000000, 16),
        ("nrf52840", "cortex-m4", 0, 26),
    ],
)
def test_a_platforms_files_tell_its_cpu_its_flash_and_its_interrupts(name, cpu, flash, timer):
    need("renode")
    found = description.read(name)
    assert (found.cpu, found.flash, found.interrupts["timer3"]) == (cpu, flash, timer)
