"""A C driver's edges a second over the pty: in batches, and with a round trip for each."""

import os
import subprocess
import sys
import tempfile

from harness import Row, medians

# It times itself, from after the greeting until the board has had the last edge, and checks the step.
SOURCE = r"""
#include <ledtwin.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

static double seconds(void) {
    struct timespec now;
    timespec_get(&now, TIME_UTC); /* the other clocks are virtual */
    return now.tv_sec + now.tv_nsec / 1e9;
}

int main(int count, char **words) {
    long edges = atol(words[1]);
    ledtwin_pin *enable = ledtwin_pin_named("EN");
    ledtwin_allow("en.pwm");
    ledtwin_delay(1000); /* the last run may have ended on a rise */
    ledtwin_write(enable, 0);
    ledtwin_delay(1000000);
    ledtwin_write(enable, 1);
    ledtwin_flush();
    double began = seconds();
    for (long edge = 0; edge < edges; edge++) {
        ledtwin_delay(300 + edge % 1000);
        ledtwin_write(enable, edge & 1);
        if (count > 2) ledtwin_flush();
    }
    if (ledtwin_reading("step") != 64 - edges / 2 % 64) ledtwin_fail("the board is on the wrong step");
    printf("%f\n", edges / (seconds() - began));
    return 0;
}
"""


def measure(quick: bool) -> list[Row]:
    edges, trips, rounds = (200_010, 1010, 3) if quick else (4_000_010, 10_010, 7)
    with tempfile.TemporaryDirectory() as folder:
        driver = os.path.join(folder, "driver")
        with open(f"{driver}.c", "w") as file:
            file.write(SOURCE)
        flags = subprocess.check_output([sys.executable, "-m", "ledtwin", "cflags"], text=True).split()
        subprocess.run(["cc", "-O2", f"{driver}.c", *flags, "-o", driver], check=True)
        serve = [sys.executable, "-m", "ledtwin", "serve", "BD1754HFN"]
        with subprocess.Popen(serve, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as daemon:
            try:
                assert daemon.stdout
                env = os.environ | {"LEDTWIN_PORT": daemon.stdout.readline().split()[-1]}

                def rate(*words: object) -> float:
                    return float(subprocess.check_output([driver, *map(str, words)], env=env))

                rates = medians(
                    {"batched": lambda: rate(edges), "trips": lambda: rate(trips, "each")}, rounds
                )
            finally:
                daemon.terminate()
    detail = (
        f"{rates['batched']:,.0f} edges a second, against {rates['trips']:,.0f} with a round trip for each"
    )
    name = "a C driver's edges a second over the pty, against round trips"
    return [Row(name, rates["batched"] / rates["trips"], "×", 20, True, detail)]
