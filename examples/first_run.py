"""Start the daemon, and drive a BD1754HFN through its serial port as a firmware would."""

import subprocess
import sys
import tempfile
from pathlib import Path

import serial


def say(port: serial.Serial, line: str) -> list[str]:
    """Send one line, show what comes back, and return the reply's values."""
    print(f"> {line}")
    port.write(f"{line}\n".encode())
    while (reply := port.readline().decode().strip()).startswith("!"):
        print(f"  {reply}")
    if not reply.startswith("ok"):
        sys.exit(reply or "the daemon did not answer")
    print(f"  {reply}")
    return reply.split()[1:]


def drive(port: serial.Serial) -> None:
    print("\n33 legal pulses count down from step 64 to step 32:")
    say(port, "pulse EN 33 low=1us high=1us")
    step, *currents = say(port, "read step LED1 LED2 LED3 LED4")
    print(f"Step {step}: the four LEDs carry {', '.join(f'{float(amps) * 1e3:g} mA' for amps in currents)}.")

    print("\nOne more pulse, a nanosecond too short:")
    say(port, "pulse EN 1 low=299ns")
    (possible,) = say(port, "read possible_steps")
    print(f"A real chip could now be on step {possible.replace(',', ' or ')}.")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        link = str(Path(folder, "backlight.tty"))
        command = [sys.executable, "-m", "ledtwin", "serve", "BD1754HFN", "--link", link]
        with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True) as daemon:
            try:
                print(daemon.stdout.readline(), end="")
                with serial.Serial(link, timeout=10) as port:
                    drive(port)
            finally:
                daemon.terminate()
            *_, verdict = daemon.stdout
            print(f"\nThe daemon ends with its verdict, and exits with {daemon.wait()}:\n{verdict}", end="")


if __name__ == "__main__":
    main()
