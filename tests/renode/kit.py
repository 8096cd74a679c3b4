import contextlib
import time
from pathlib import Path

from exec import kit

PWM = {"board": "BD6150MUV", "pins": "PWMPOW={EN},PWMDRV={PWM}"}
FLAG = {"board": "BD6150MUV", "pins": "PWMPOW={EN},PWMDRV={PWM},FAILFLAG={FLAG}", "span": "9ms"}
FAULT = {"at": [("7ms", "fault open LED1")], **FLAG}
ON = "en_output(); SET = EN_SET; wait_us(1500);"
UP = "en_output(); wait_us(1100); SET = EN_SET; wait_us(5);"
PULSES = "for (int i = 0; i < 4; i++) { CLEAR = EN_CLEAR; wait_us(5); SET = EN_SET; wait_us(5); }"


def processes(session):
    """The folders in /proc of a session's living processes."""
    found = []
    for folder in Path("/proc").glob("[0-9]*"):
        with contextlib.suppress(OSError):
            state, _, _, its_session, *_ = (folder / "stat").read_text().rpartition(")")[2].split()
            found += [folder] if int(its_session) == session and state != "Z" else []
    return found


def survivors(session):
    """Those that outlive its end. A process that is not our child may still be seen just after its SIGKILL."""
    deadline = time.monotonic() + 10
    while (found := processes(session)) and time.monotonic() < deadline:
        time.sleep(0.01)
    return found


def on_slow_cpu(trial):
    return trial._replace(runs=trial.runs[1:])


def reasons(trial):
    return "\n".join(kit.reasons(trial))


def warnings(trial):
    return "\n".join(f"{each.rule}: {each.message}" for each in trial.runs[0].violations)


def notes(trial):
    return "\n".join(trial.runs[0].notes)
