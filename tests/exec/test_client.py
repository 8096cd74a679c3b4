"""The C client under `ledtwin exec`. Times are worked out by hand from a GPIO call of 20 ns."""

import pytest
from exec.kit import MS, US, bare, edges, ending, error, main, reasons, run, widths

pytestmark = pytest.mark.slow

BOOST = {"board": "BD6150MUV", "pins": "PWMDRV=5"}


@pytest.mark.parametrize("language", ["c", "c++"])
def test_a_call_takes_its_cost_and_acts_at_its_end(language):
    program = bare(
        "ledtwin_write(en, 1); ledtwin_delay(980); ledtwin_write(en, 0); ledtwin_write(en, 7);", language
    )
    assert edges(run(program)) == [20, 1020, 1040]
    assert edges(run(program, gpio_ns=300)) == [300, 1580, 1880]


def test_edges_keep_their_times_across_batches():
    # These widths give every byte value to the frames, those that are stuffed included.
    program = bare("for (int i = 0; i < 20001; i++) { ledtwin_write(en, ~i & 1); ledtwin_delay(300 + i); }")
    trial = run(program)
    assert widths(trial) == [320 + i for i in range(20000)]
    assert ending(trial).step == 64 - 10000 % 64


def test_the_clock_starts_with_the_program_and_a_busy_wait_ends(capfd):
    program = bare("""
        printf("%d", (int)ledtwin_clock());
        while (ledtwin_clock() < 1000) {}
        ledtwin_write(en, 1);""")
    assert edges(run(program, before=["wait 5ms"])) == [5 * MS + 1020]
    assert capfd.readouterr().out == "20"


def test_a_delay_longer_than_an_edge_word_holds():
    assert edges(run(bare("ledtwin_delay((uint64_t)1 << 58); ledtwin_write(en, 1);"))) == [2**58 + 20]


def test_readings_and_bench_commands(capfd):
    program = bare(r"""
        char text[32];
        ledtwin_write(en, 1); ledtwin_delay(1000);
        ledtwin_write(en, 0); ledtwin_delay(200000); ledtwin_write(en, 1); ledtwin_delay(1000);
        printf("%g %g ", ledtwin_reading("step"), ledtwin_reading("LED1"));
        printf("%s ", ledtwin_reading_text("possible_steps", text, sizeof text));
        printf("%s ", ledtwin_reading_text("state", text, sizeof text));
        printf("%s ", ledtwin_reading_text("time", text, sizeof text));
        ledtwin_fault("open", "LED2", 0);
        printf("%s ", ledtwin_reading_text("LED2", text, sizeof text));
        ledtwin_repair("LED2");
        ledtwin_set("VIN", 4.0);
        ledtwin_mark();
        ledtwin_delay(1000);
        printf("%g %g", ledtwin_reading("LED2.min"), ledtwin_reading("VIN"));""")
    assert run(program).errors == ()
    assert capfd.readouterr().out == "63 0.0315 63,64 on 202060 0 0.0315 4"


@pytest.mark.parametrize(
    ("value", "holds"),
    [
        ("32mA", True),
        ("31mA", False),
        ("31mA +- 5%", True),
        ("31mA ±0.5mA", False),
        ("> 31mA", True),
        ("<=31mA", False),
    ],
)
def test_an_expectation_in_the_program_decides_the_run(value, holds):
    trial = run(bare(f'ledtwin_write(en, 1); ledtwin_expect("LED1", "{value}"); ledtwin_expect_clean();'))
    assert trial.errors == ()
    assert [reason.startswith("expected LED1") for reason in reasons(trial)] == [True] * (not holds)


def test_one_pin_drives_two_nets_and_release_lets_the_pull_act(capfd):
    program = bare("""ledtwin_write(en, 1); printf("%d", ledtwin_read(en));
                      ledtwin_release(en); printf("%d", ledtwin_read(en));""")
    trial = run(program, "PWMPOW=5,FSEL=5", "BD6150MUV")
    assert edges(trial, "PWMPOW") == edges(trial, "FSEL") == [20, 60]
    assert capfd.readouterr().out == "10"


def test_the_program_sees_failflag_fall_when_a_string_opens(capfd):
    program = bare("""
        ledtwin_pin *flag = ledtwin_pin_named("7");
        ledtwin_write(en, 1); ledtwin_delay(2000000);
        ledtwin_write(ledtwin_pin_named("6"), 1); ledtwin_delay(10000000);
        printf("%d", ledtwin_read(flag));
        ledtwin_fault("open", "LED3", 0); ledtwin_delay(3000000);
        printf("%d", ledtwin_read(flag));""")
    assert run(program, "FAILFLAG=7,PWMPOW=5,PWMDRV=6", "BD6150MUV").errors == ()
    assert capfd.readouterr().out == "10"


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ("ledtwin_pwm(en, 2000, 500)", [0, 250, 1000, 1250, 2000, 2500, 4000, 4500]),
        ("ledtwin_pwm(en, 1000, 0)", [0, 250, 1000, 1250]),
        ("ledtwin_pwm(en, 1000, 1000)", [0, 250, 1000, 1250, 2000]),
        (
            "ledtwin_pwm(en, 1000, 0); ledtwin_pwm(en, 2000, 100)",
            [0, 250, 1000, 1250, 2000, 2100, 4000, 4100],
        ),
        ("ledtwin_pwm_inverted(en, 2000, 500)", [0, 250, 1000, 1250, 2500, 4000, 4500]),
        ("ledtwin_pwm(en, 2000, 500); ledtwin_write(en, 0)", [0, 250, 1000, 1140]),
    ],
)
def test_a_pwm_changes_at_the_end_of_its_period_even_after_the_exit(change, expected):
    trial = run(bare(f"ledtwin_pwm(en, 1000, 250); ledtwin_delay(1100); {change};"), settle=4 * US, **BOOST)
    assert [time - 20 for time in edges(trial, "PWMDRV") if time < 5000] == expected


def test_an_inverted_pwm_keeps_its_falls_on_the_period():
    program = bare("""ledtwin_pwm_inverted(en, 1000, 250); ledtwin_delay(1100);
                      ledtwin_pwm_inverted(en, 1000, 999); ledtwin_delay(1000);
                      ledtwin_pwm_inverted(en, 1000, 0); ledtwin_delay(3000);""")
    assert [time - 20 for time in edges(run(program, **BOOST), "PWMDRV")] == [250, 1000, 1250, 2000, 2999]


def test_for_stops_an_endless_program_on_the_nanosecond():
    program = bare(
        "for (;;) { ledtwin_write(en, 1); ledtwin_delay(480); ledtwin_write(en, 0); ledtwin_delay(480); }"
    )
    trial = run(program, span=2100, before=["wait 1ms"], settle=MS)
    assert [time - MS for time in edges(trial)] == [20, 520, 1020, 1520, 2020]
    assert trial.runs[0].verdict.time_ns == MS + 2100


def test_a_destructor_counts_after_an_exit_but_not_after_for():
    top = 'struct Light { ~Light() { ledtwin_write(ledtwin_pin_named("5"), 0); } } light;'
    program = bare("ledtwin_write(en, 1); ledtwin_delay(1000);", "c++", top)
    assert edges(run(program)) == [20, 1040]
    assert edges(run(program, span=500)) == [20]


def test_for_does_not_hide_an_exit_status():
    program = bare("ledtwin_pwm(en, 100000, 50000); ledtwin_pwm(en, 100000, 20000); exit(3);")
    assert "exited with status 3" in error(run(program, span=US, **BOOST))


def test_programs_in_a_row_share_one_clock():
    program = bare("ledtwin_write(en, 0); ledtwin_delay(960); ledtwin_write(en, 1);")
    trial = run("sh", words=["-c", f"{program} && {program}"])
    assert (edges(trial), trial.stall_points) == ([1000, 1020, 2000], 4)


THREAD = "#include <pthread.h>\nstatic void *work(void *pin) { ledtwin_write((ledtwin_pin *)pin, 0); return NULL; }"
FORK = "#include <sys/wait.h>\n#include <unistd.h>"


@pytest.mark.parametrize(
    ("top", "body", "cause"),
    [
        ("", "ledtwin_pwm(en, 10, 11);", "a pulse of 11 ns in a period of 10 ns"),
        ("", "ledtwin_pwm(en, 0, 0);", "a period of 0 ns"),
        ("", "ledtwin_delay((uint64_t)-5);", "past its limit"),
        ("", "ledtwin_critical_end();", "had not begun"),
        ("", 'ledtwin_reading("LED9");', "LED9"),
        ("", 'ledtwin_reading("state");', "state is no number"),
        ("", 'char text[2]; ledtwin_reading_text("state", text, 2);', "needs room for 3 bytes"),
        ("", 'ledtwin_expect("step", "lots");', "lots"),
        ("", "ledtwin_write(NULL, 1);", "a pin is NULL"),
        ("", 'ledtwin_pin_named("");', "1 to 63 bytes"),
        (
            "",
            'char name[9]; for (int i = 0; i < 600; i++) sprintf(name, "p%d", i), ledtwin_pin_named(name);',
            "512 pins",
        ),
        ("", "ledtwin_connect(NULL, NULL);", "comes once"),
        (
            THREAD,
            "pthread_t t; pthread_create(&t, NULL, work, en); pthread_join(t, NULL);",
            "a second thread",
        ),
        (FORK, "if (!fork()) { ledtwin_write(en, 1); _exit(0); } wait(NULL);", "a forked process"),
    ],
)
def test_misuse_ends_the_run_with_its_cause(top, body, cause):
    trial = run(bare(f"ledtwin_write(en, 1); {body}", top=top))
    assert cause in error(trial)
    assert ending(trial).step == 64


def test_a_forked_child_that_leaves_the_board_alone_is_harmless():
    program = bare("ledtwin_write(en, 1); if (!fork()) exit(0); wait(NULL); ledtwin_write(en, 0);", top=FORK)
    assert edges(run(program)) == [20, 40]


def test_driving_a_chips_output_is_refused():
    trial = run(main('ledtwin_write(ledtwin_pin_named("7"), 1);'), "FAILFLAG=7", "BD6150MUV")
    assert "two drivers on one net: pin 7 drives FAILFLAG" in error(trial)


def test_two_programs_at_once_are_refused():
    program = bare(f'ledtwin_write(en, 1); if (system("{bare("")}")) exit(1);')
    assert "opened the board twice at once" in error(run(program))


def test_a_drivers_own_send_and_sleep_do_not_clash_with_the_client():
    top = "void send(int level) { digitalWrite(5, level); }\nvoid sleep(void) { delay(1); }"
    program = main("pinMode(5, OUTPUT); sleep(); send(HIGH);", "arduino", top=top)
    assert edges(run(program)) == [MS + 6 * US]
