"""CircuitPython: fades a BD6150MUV up to a half, and stays there while FAILFLAG is high."""

import time

import board
import digitalio
import pwmio

flag = digitalio.DigitalInOut(board.D2)
flag.switch_to_input(digitalio.Pull.UP)
dim = pwmio.PWMOut(board.D9, frequency=1000)
power = digitalio.DigitalInOut(board.D7)
power.switch_to_output(False)
time.sleep(0.002)  # in case the light was left on
power.value = True
time.sleep(0.002)  # PWMDRV must wait 1.5 ms after a cold start

for tenths in range(1, 6):
    dim.duty_cycle = 65535 * tenths // 10
    time.sleep(0.01)

while flag.value:
    time.sleep(0.001)
power.value = False
print("fault: backlight off")
