"""RPi.GPIO: sets a BD1754HFN to step 60. Linux can hold it up anywhere, so it times each pulse."""

import time

from RPi import GPIO

EN = 17


def count_down(pulses):
    """Returns whether every high and low was surely short enough."""
    began = time.monotonic_ns()
    GPIO.output(EN, GPIO.HIGH)
    for _ in range(pulses):
        GPIO.output(EN, GPIO.LOW)
        fell = time.monotonic_ns()
        while time.monotonic_ns() - fell < 300:
            pass
        rising = time.monotonic_ns()
        GPIO.output(EN, GPIO.HIGH)
        if time.monotonic_ns() - began > 60_000:  # since before the last rise
            return False
        began = rising
    return True


def set_step(step):
    while True:
        GPIO.output(EN, GPIO.LOW)
        time.sleep(0.002)  # over 1 ms low: the chip is off, and will start from 64
        if count_down(64 - step):
            return


GPIO.setmode(GPIO.BCM)
GPIO.setup(EN, GPIO.OUT, initial=GPIO.LOW)
set_step(60)
