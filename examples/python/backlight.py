"""MicroPython: a BD6150MUV's backlight, for `ledtwin test`."""

import time

from machine import PWM, Pin


class Backlight:
    def __init__(self, power_pin, dim_pin):
        self._dim = PWM(Pin(dim_pin), freq=200, duty_u16=0)
        self._power = Pin(power_pin, Pin.OUT, value=1)
        time.sleep_ms(3)  # PWMDRV must wait 1.5 ms after a cold start

    def set(self, percent):
        self._dim.duty_u16(percent * 65535 // 100)
