"""MicroPython, BD6150MUV: ramps the duty up, 50 times a second for argv[1] seconds."""

import sys
import time

from machine import PWM, Pin

Pin(2, Pin.OUT).on()
time.sleep_ms(3)
dim = PWM(Pin(3), freq=400)
for turn in range(50 * int(sys.argv[1])):
    dim.duty_u16(4000 + turn % 50 * 1100)
    time.sleep_ms(20)
