"""MicroPython's `machine`. Where its ports differ, this follows rp2."""

import operator

from ledtwin.clients.hosts.python import micro_pwm, sleeps, start
from ledtwin.clients.hosts.python.absent import absent
from ledtwin.clients.hosts.python.line import doubt_pwms
from ledtwin.clients.hosts.python.micro_pin import Pin, Port, Signal
from ledtwin.clients.hosts.python.micro_pwm import HERTZ, PWM
from ledtwin.clients.hosts.python.micro_timer import Timer

start.use(start.MICROPYTHON)
__all__ = ["PWM", "Pin", "Signal", "Timer", "disable_irq", "enable_irq", "freq", "idle", "lightsleep"]
__getattr__ = absent(
    "machine",
    "ADC ADCBlock CAN DAC I2C I2CTarget I2S RTC SDCard SPI SoftI2C SoftSPI TouchPad UART USBDevice WDT bitstream "
    "bootloader deepsleep mem8 mem16 mem32 reset reset_cause soft_reset time_pulse_us unique_id",
)


def disable_irq() -> int:
    return int(start.host().mask(True))


def enable_irq(state: int) -> None:
    start.host().mask(bool(state))


def freq(hertz: int | None = None) -> int | None:
    """Setting it changes nothing: --gpio-cost is the host's speed."""
    if hertz not in (None, HERTZ) and not Port.is_esp32:
        doubt_pwms("machine.freq() changes the frequency of")
    return HERTZ if hertz is None else None


def idle() -> None:
    """Until an interrupt, or the next millisecond's tick."""
    host = start.host()
    host.await_interrupt(sleeps.MS - (host.now - host.origin) % sleeps.MS)


def lightsleep(ms: int | None = None) -> None:
    """An interrupt ends it."""
    if ms is not None and operator.index(ms) <= 1:
        sleeps.micropython_ms(start.host(), ms)
        return
    doubt_pwms("machine.lightsleep() stops", spared=micro_pwm.awake)
    start.host().await_interrupt(None if ms is None else ms * sleeps.MS)
