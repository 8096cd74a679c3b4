"""gpiozero: dims a BD6150MUV to a quarter, and switches it off when FAILFLAG falls."""

from signal import pause
from time import sleep

from gpiozero import DigitalInputDevice, DigitalOutputDevice, PWMOutputDevice

dim = PWMOutputDevice(18, frequency=500)
power = DigitalOutputDevice(17)
fault = DigitalInputDevice(27, pull_up=True)
fault.when_activated = power.off

sleep(0.002)  # in case the light was left on
power.on()
sleep(0.002)  # PWMDRV must wait 1.5 ms after a cold start
dim.value = 0.25
pause()
