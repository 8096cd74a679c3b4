"""What each chip does, statement by statement. A case breaks no rule that it does not claim or allow."""

import re

import pytest
from chips.kit import ALL, BOOSTS, BURST, COUNTING, DOWN, EXTERNAL, INTERNAL, PUMPS, UP, run

WOKEN = "set EN 1; wait 1ms; "
DARK = "expect LED1 0A; expect LED2 0A; expect LED3 0A"
BROWN_OUT = (
    "allow supply.range; allow supply.order; allow input.above_supply; allow input.level; allow abs_max; "
)
HOT = "allow power.dissipation; "
POWERED = "set RSTB 1; set PWMPOW 1; "
FAILSEL = "set FAILSEL 1; light; "
LATCHED = f"expect state latched; expect event latched count 1; {DARK}"

# name: (boards, lines)
CASES = {
    # Time and pins
    "a board starts settled, off and low": (ALL, f"expect time 0ns; expect state off; {DARK}; expect TJ 25C ±0.1C"),
    "the level a pin has is no edge": ([UP], "set EN 1; set EN 1; set EN 3V; wait 1us; expect step 1; expect EN.rises 1"),
    "two changes in a nanosecond are a pulse": ([UP], "set EN 1; set EN 0; expect violation t_hi.min at 0ns; expect EN.rises 1"),
    "the timer goes before the edge": ([UP], "pulse EN 9; pulse EN 1 low=512us; expect step 1; expect event off at 530us; allow t_lo.max"),
    "a nanosecond sooner the rise counts": ([UP], "pulse EN 9; pulse EN 1 low=511999ns; expect step 10; expect event off count 0; allow t_lo.max"),
    "between the thresholds a level is kept": (COUNTING, "allow input.level; set EN 1.39V; expect EN 0; set EN 1.4V; expect EN 1; wait 1us; set EN 0.41V; expect EN 1; set EN 0.4V; expect EN 0"),
    "a ramp crosses at its threshold": (COUNTING, "ramp EN 2V over 2ms; wait 1399999ns; expect EN 0; wait 1ns; expect EN 1; expect event on at 1400us; wait 600us; ramp EN 0V over 2ms; wait 1599999ns; expect EN 1; wait 1ns; expect EN 0"),
    "a released pin follows the board's pull-down": (COUNTING, "light; set EN z; expect EN 0; wait 1ms; expect state off"),
    "a lasting condition is reported once, when it begins": (COUNTING, "set TA 90C; wait 1ms; set TA 95C; wait 1ms; expect violation temperature.range at 0ns count 1; set TA 25C; set TA 90C; expect violation temperature.range at 2ms count 1"),
    "a long PWM is reported once for each run": (COUNTING, WOKEN + "allow t_hi.max; pulse EN 500; wait 1ms; pulse EN 500; expect violation en.pwm count 2"),
    "a guaranteed off leaves one possible step": (COUNTING, WOKEN + "allow t_hi.max; allow t_lo.min; pulse EN 9 low=10ns; set EN 0; wait 1ms; expect possible_steps 0; expect step 0; expect state off"),
    # Sinks and the die
    "an LED has a slope": ([DOWN], "light; expect LED1.voltage 0.28V; pulse EN 1 low=1ms; pulse EN 24; expect LED1 20mA; expect LED1.voltage 0.4V"),
    "a string has its own drop and length": ([f"{DOWN} vled=5V LED2.vf=2V LED2.series=2 led_slope=0"], "light; expect L1.voltage 1.8V; expect L2.voltage 1V"),
    "a starved sink delivers in proportion": ([f"{DOWN} vf=3.5V led_slope=0"], "set EN 1; expect L1 16mA; expect L1.voltage 0.1V"),
    "an unlit pin sits at the anode less the drop at no current": ([DOWN], "expect L1 0A; expect L1.voltage 0.6V; set VIN 2.8V; expect L1.voltage 0V"),
    "the die follows its dissipation through a lag": ([DOWN], "set EN 1; wait 500ms; expect TJ 30.037C ±0.01C; wait 20s; expect TJ 32.968C ±0.01C"),
    "the die follows the ambient": (ALL, "set TA 75C; wait 20s; expect TJ 75C ±0.01C"),
    "a forced die lets go": ([DOWN], "set TJ 125C; wait 1s; expect TJ 125C; set TJ z; wait 500ms; expect TJ 61.79C ±0.01C"),
    "a pump adds its own loss to the die": ([UP], "light; wait 20s; expect TJ 71.607C ±0.01C"),  # (2.1 V × 120 mA + 3.6 V × 2.5 mA) / 5.6 mW/°C
    "the die passes its limit by itself": ([f"{DOWN} supply=5.5V vf=2V riset=60k led_slope=0"], "set EN 1; wait 600ms; expect violation power.dissipation count 1"),
    "thermal shutdown trips at 175 and clears at 150": ([*PUMPS, *BOOSTS], HOT + f"light; set TJ 174.9C; expect state on; set TJ 175C; expect state thermal; expect event thermal count 1; {DARK}; set TJ 150.1C; wait 1ms; expect state thermal; set TJ 150C; wait 1ms; expect state on; expect LED1 > 15.9mA"),
    # BD1601MUV
    "it counts up and wraps": ([UP], "pulse EN 1; expect step 1; expect event on at 1us; pulse EN 63; expect step 64; expect event wrap count 0; pulse EN 1; expect step 1; expect event wrap at 129us"),
    "a held step counts on": ([UP], "pulse EN 5; wait 3600s; expect step 5; pulse EN 2; expect step 7; expect possible_steps 7"),
    "the LEDs stay lit until the off time": ([UP, DOWN, BURST], "light; set EN 0; wait 511999ns; expect LED1 > 19mA; wait 1ns; expect LED1 0A; expect event off count 1"),
    "the off time at the min corner": ([f"{part} corner=min" for part in COUNTING], "light; set EN 0; wait 383999ns; expect state on; wait 1ns; expect state off"),
    "its off time at the max corner": ([f"{UP} corner=max"], "light; set EN 0; wait 639999ns; expect state on; wait 1ns; expect state off"),
    "their off time at the max corner": ([f"{DOWN} corner=max", f"{BURST} corner=max"], "light; set EN 0; wait 999999ns; expect state on; wait 1ns; expect state off"),
    "a doubtful low makes dark possible": ([UP], "pulse EN 9; set EN 0; wait 100us; expect possible_steps 9; wait 1ns; expect possible_steps 0,9; wait 539998ns; expect possible_steps 0,9; wait 1ns; expect possible_steps 0"),
    "an uncounted edge restarts the off timer": ([UP], "pulse EN 9; set EN 0; wait 500us; pulse EN 1 low=0ns high=10ns; set EN 0; wait 511999ns; expect step 9; wait 1ns; expect step 0; allow t_lo.max; allow t_hi.min"),
    "a short first high is taken back": ([UP, DOWN], "set EN 1; wait 49ns; set EN 0; expect step 0; expect state off; expect violation t_hi.min"),
    # The pump
    "VOUT is 0 V while off": (PUMPS, "expect VOUT 0V; expect IBAT 0.1uA; light; set EN 0; wait 1ms; expect VOUT 0V; expect IBAT 0.1uA"),
    "it starts at x1, less the drop": ([f"{UP} supply=4.2V"], "light; expect mode 1; expect VOUT 4.08V; expect IBAT 121mA; expect event mode count 0"),
    "three sinks at x1": ([BURST], "light; expect mode 1; expect VOUT 3.54V; expect IBAT 61mA"),
    "three sinks at x1.5": ([f"{BURST} supply=3V"], "light; expect mode 1.5; expect IBAT 92mA; expect event mode count 1"),
    "it moves one stage each 100 us": ([f"{UP} supply=4.2V"], "light; set VBAT 2.7V; wait 99999ns; expect mode 1; wait 1ns; expect mode 1.5; wait 99999ns; expect mode 1.5; wait 1ns; expect mode 2; expect LED1 30mA; set VBAT 4.2V; wait 100us; expect mode 1.5; wait 100us; expect mode 1; expect event mode count 4"),
    "it steps up at need, and down with 0.1 V to spare": ([f"{UP} supply=4.2V"], "light; set VBAT 3.621V; wait 1ms; expect mode 1; set VBAT 3.619V; wait 1ms; expect mode 1.5; set VBAT 3.719V; wait 1ms; expect mode 1.5; set VBAT 3.721V; wait 1ms; expect mode 1"),
    "the highest LED decides": ([f"{BURST} LED3.vf=3.8V"], "light; expect mode 1.5; expect LED3 20mA; expect LED3.voltage >= 0.1499V"),
    "an unused sink takes no part": ([f"{BURST} lines=2"], "light; expect mode 1; expect lines 1,2; expect LED3 0A; expect IBAT 41mA"),
    "an open LED drives the pump to its clamp": (PUMPS, "light; fault open LED2; wait 1ms; expect mode 2; expect VOUT 5.5V; expect LED2 0A; expect LED1 > 19.9mA; expect event over_voltage count 1; repair LED2; wait 1ms; expect mode < 2; expect LED2 > 19.9mA"),
    "with VLED the pump stays at x1": ([f"{part} vled=5V supply=2.7V" for part in PUMPS], "light; wait 1ms; expect mode 1; expect LED1 > 19.9mA; expect IBAT 1mA"),
    "soft start is a linear ramp": ([UP], "set EN 1; expect event soft_start at 0ns; wait 50us; expect LED1 0.1171875mA; expect soft_start 1; wait 149999ns; expect soft_start 1; wait 1ns; expect soft_start 0"),
    "lock-out forgets the step": ([UP], BROWN_OUT + "pulse EN 9; set VBAT 2.2V; expect state on; set VBAT 2.199V; expect state lockout; expect event lockout count 1; expect step 0; set VBAT 2.299V; expect state lockout; set VBAT 2.301V; expect state off; set VBAT 3.6V; wait 1ms; expect state off; pulse EN 1; expect step 1"),
    "lock-out forgets the latched step": ([BURST], BROWN_OUT + f"light; set VBAT 2.199V; expect state lockout; expect event lockout count 1; set VBAT 3.6V; wait 2ms; expect step 0; {DARK}"),
    "a short on VOUT resets after soft start": ([UP], "fault short VOUT; set EN 1; wait 199999ns; expect state on; wait 1ns; expect state off; expect event output_short at 200us; repair VOUT; wait 1ms; expect state off; pulse EN 1; expect step 1"),
    "a short on VOUT resets at once when running": (PUMPS, f"light; fault short VOUT; expect state off; expect step 0; expect event output_short count 1; {DARK}"),
    "over-current resets": ([f"{UP} full_scale=75mA supply=2.9V vf=3.8V led_slope=0 r_pump_2=0"], "pulse EN 63; wait 1ms; expect mode 2; expect IBAT 593.125mA; pulse EN 1; expect state off; expect event over_current count 1"),
    "there is no over-current reset": ([f"{BURST} full_scale=150mA supply=2.9V vf=4.5V led_slope=0 r_pump_2=0"], "light; expect IBAT > 600mA; expect state on"),
    "heat keeps the step": ([UP], HOT + "pulse EN 9; wait 1ms; set TJ 180C; wait 1ms; set TJ 25C; wait 1ms; expect step 9; expect LED1 4.21875mA"),
    # BD1754HFN
    "it counts down and wraps": ([DOWN], "pulse EN 1; expect step 64; expect soft_start 0; expect L1 32mA; pulse EN 63; expect step 1; expect event wrap count 0; pulse EN 1; expect step 64; expect event wrap at 129us"),
    "VBAT and LED1 are aliases": ([DOWN], "set VBAT 4V; expect VIN 4V; set EN 1; expect LED4 32mA; expect IBAT 129.2mA"),
    "stepping on from a held level counts": ([DOWN], "light; pulse EN 1; expect step 63; expect possible_steps 63; expect violation t_hi.max count 1"),
    "a sink above its range keeps its current": ([f"{DOWN} vled=6V"], "light; expect L1 32mA; expect violation led.pin_range"),
    "it loses its state below 2 V": ([DOWN], BROWN_OUT + "allow t_vinon; allow t_vinoff; pulse EN 9; set VIN 2V; set VIN 3.6V; expect step 56; set VIN 1.999V; expect step 0; set VIN 3.6V; expect step 64; expect L1 32mA"),
    "it has no thermal shutdown": ([DOWN], HOT + "light; set TJ 250C; wait 1ms; expect state on; expect L1 32mA"),
    "the set resistor switches with a PWM": ([f"{DOWN} riset_low=1.12M"], "set EN 1; expect L1 3.43mA ±0.005mA; pwm ISET_PWM freq=1kHz duty=50%; mark; wait 10ms; expect L1.mean 17.72mA ±0.006mA; set ISET_PWM 1; expect L1 32mA"),
    # BD82103GWL
    "the waking rise is not counted": ([BURST], f"set EN 1; expect event on at 0ns; wait 5ms; expect state on; expect step 0; expect possible_steps 0; expect event latch count 0; {DARK}"),
    "a board may choose the waking step": ([f"{BURST} wake_step=5"], WOKEN + "expect step 5; expect possible_steps 5; expect LED1 10mA"),
    "the current changes at the latch": ([BURST], "light; pulse EN 5 high=1us; wait 510999ns; expect LED1 20mA; wait 1ns; expect LED1 10mA; expect soft_start 0; expect event latch count 2"),
    "soft start runs from the first latch": ([BURST], WOKEN + "pulse EN 1; wait 511us; expect event soft_start at 1513us; expect LED1 0A; wait 100us; expect LED1 10mA"),
    "more than 16 pulses give step 16": ([BURST], WOKEN + "pulse EN 100; wait 1ms; expect step 16; expect possible_steps 16; expect event wrap count 0"),
    "off forgets an unfinished burst": ([BURST], "light; pulse EN 5; set EN 0; wait 1ms; " + WOKEN + "expect step 0; pulse EN 2; wait 1ms; expect step 2; expect possible_steps 2"),
    "the latch window holds the old step and the new": ([BURST], "light; pulse EN 5 high=1us; wait 99us; expect possible_steps 1; wait 1ns; expect possible_steps 1,5; wait 899998ns; expect possible_steps 1,5; wait 1ns; expect possible_steps 5"),
    "pulses before its own access time are missed": ([BURST], "set EN 1; wait 509999ns; pulse EN 5; wait 1ms; expect step 3; expect possible_steps 0,1,2,3,4,5; expect violation t_acc count 1"),
    "a pulse at its own access time is counted": ([BURST], "set EN 1; wait 510us; pulse EN 5; wait 1ms; expect step 4; expect violation t_acc count 1"),
    "the latch time at the corners": ([f"{BURST} corner=min"], WOKEN + "pulse EN 1; wait 1ms; expect event latch at 1385us"),
    # Both boost chips
    "before the first start VOUT is the supply less the diode": (BOOSTS, "expect VOUT 11.6V; set VBAT 15V; wait 1ms; expect VOUT 14.6V"),
    "the coil may have its own supply": ([f"{part} vcoil=20V supply=5V" for part in BOOSTS], "expect VOUT 19.6V; light; expect LED1 > 15.9mA; expect IBAT < 4mA"),
    "the coil's supply may come last": ([f"{part} vcoil=0V" for part in BOOSTS], "set VCOIL 12V; light; expect LED1 > 15.9mA"),
    "the highest string sets VOUT": ([f"{EXTERNAL} LED4.vf=3.4V"], "light; expect VOUT 34.5V; expect LED4.voltage 0.5V; expect LED1.voltage 2.5V"),
    "VOUT is held while PWMDRV is low": ([INTERNAL], "light; set PWMDRV 0; wait 50ms; expect VOUT 32.3V; expect state on; expect LED1 0A; set PWMDRV 1; expect LED1 16mA"),
    "charging cout is no over-current": (BOOSTS, "light; set PWMPOW 0; wait 90ms; expect VOUT < 32V; set PWMPOW 1; wait 1ms; expect LED1 > 15.9mA; expect event over_current count 0"),
    "the divider drains cout": ([EXTERNAL], "light; set PWMPOW 0; wait 1s; expect VOUT 20.63V ±1%; wait 20s; expect VOUT 11.6V"),
    "the board's divider drains cout": ([INTERNAL], "light; set PWMPOW 0; wait 1s; expect VOUT 20.75V ±1%"),
    "dimming on PWMDRV gives duty times current": ([f"{EXTERNAL} riseth=30k", INTERNAL], "light; pwm PWMDRV freq=2kHz duty=10%; wait 10ms; mark; wait 100ms; expect LED1.mean 1.6mA"),
    "dimming on PWMPOW gives duty times current": ([f"{EXTERNAL} riseth=30k", INTERNAL], "light; pwm PWMPOW freq=200Hz duty=10%; wait 10ms; mark; wait 100ms; expect LED1.mean 1.6mA ±1%"),
    "steady levels break no rule": (BOOSTS, "light; wait 10s; set PWMDRV 0; wait 10s"),
    "the current limit lowers VOUT and dims": ([f"{EXTERNAL} rsense=110m", f"{INTERNAL} rocp=28k"], "light; wait 3ms; expect LED1 < 15.8mA; expect LED1 > 5mA; expect VOUT < 32.2V; expect event over_current count 1; expect state on; expect violation led.headroom"),
    "the peak sits at the limit": ([f"{EXTERNAL} rsense=100m", f"{INTERNAL} rocp=34k riset=20k"], "allow over_current; light; expect coil_peak 1A; allow led.headroom"),
    "the duty limit lowers VOUT": ([f"{part} duty_max=61.5%" for part in BOOSTS], "light; expect VOUT 31.169V; allow led.headroom"),
    "VREG never exceeds VBAT": (BOOSTS, "light; expect VREG 5V; set VBAT 4.5V; expect VREG 4.5V"),
    "a missing diode stops the boost": (BOOSTS, f"light; fault open diode; expect VOUT 0V; wait 2ms; {DARK}; expect event diode_open count 1; allow led.headroom; repair diode; wait 5ms; expect LED1 > 15.9mA"),
    "a shorted output stops the boost": (BOOSTS, f"light; fault short VOUT; expect VOUT 0V; wait 2ms; {DARK}; expect event output_short count 1; allow led.headroom"),
    "a few shorted LEDs leave all lit": ([*BOOSTS], "light; fault short LED3 3; wait 2ms; expect state on; expect LED3 > 15.9mA; expect LED1 > 15.9mA; expect LED3.voltage > 10V; expect event sink_over_voltage count 0"),
    # BD6583MUV-A
    "the truth table": ([EXTERNAL], f"set PWMPOW 1; set PWMDRV 1; wait 5ms; expect state off; {DARK}; set PWMPOW 0; set PWMDRV 0; set RSTB 1; wait 5ms; expect state off; {DARK}; set PWMPOW 1; wait 5ms; expect state on; expect LED1 60uA; set PWMDRV 1; wait 1ms; expect LED1 20mA; expect event on count 1; set RSTB 0; expect event off count 1"),
    "it regulates on the starting current": ([EXTERNAL], POWERED + "wait 5ms; expect VOUT 30.506V"),
    "the starting current ends at the second rise": ([EXTERNAL], POWERED + "wait 5ms; pulse PWMDRV 1 high=1ms; set PWMDRV 0; wait 1ms; expect LED1 60uA; pulse PWMDRV 1 high=1ms; set PWMDRV 0; expect LED1 0A; pulse PWMPOW 1 low=1ms high=5ms; expect LED1 0A; pulse RSTB 1 low=20ms high=5ms; expect LED1 60uA"),
    "there is no starting current without its resistor": ([f"{EXTERNAL} risetl=open", f"{EXTERNAL} risetl=VREG"], POWERED + "wait 5ms; expect LED1 0A"),
    "soft start lasts 1 ms from PWMPOW": ([EXTERNAL], "set RSTB 1; set PWMDRV 1; wait 1ms; set PWMPOW 1; expect event soft_start at 1ms; wait 450us; expect VOUT 28.15V; wait 549999ns; expect soft_start 1; wait 1ns; expect soft_start 0; pulse PWMPOW 1 low=1ms; expect soft_start 0"),
    "soft start runs from RSTB if PWMPOW was first": ([EXTERNAL], "set PWMPOW 1; wait 5ms; set RSTB 1; wait 999999ns; expect soft_start 1; wait 1ns; expect soft_start 0"),
    "three short highs are soft, until RSTB arms it again": ([EXTERNAL], "set RSTB 1; pulse PWMPOW 3 low=1ms high=900us; expect soft_start 1; set PWMPOW 0; expect soft_start 0; pulse PWMPOW 1 low=1ms; expect soft_start 0; expect event soft_start count 3; wait 1ms; pulse RSTB 1 low=20ms; expect soft_start 1"),
    "strings stay dark until the ceiling reaches their drop": ([EXTERNAL], "set PWMDRV 1; " + POWERED + "wait 500us; expect LED1 0A; wait 70us; expect LED1 20mA"),
    "a used sink stays used when grounded": ([EXTERNAL], "set RSTB 1; wait 1ms; fault ground LED6; set PWMPOW 1; wait 1ms; expect lines 1,2,3,4,5,6; pulse RSTB 1 low=20ms high=5ms; expect lines 1,2,3,4,5"),
    "an open string raises VOUT to a lit sink's limit": ([EXTERNAL], "light; fault open LED3; wait 2ms; expect VOUT 43.5V; expect LED1.voltage 11.5V; expect LED1 20mA; expect LED3 0A; expect event sink_over_voltage count 1; wait 10ms; expect event sink_over_voltage count 0; expect event over_voltage count 0"),
    "an open string raises VOUT to over-voltage": ([f"{EXTERNAL} series=12"], "light; fault open LED3; wait 2ms; expect VOUT 44.7V; expect LED1 20mA; expect event over_voltage count 1"),
    "an open string raises VOUT to the current limit": ([f"{EXTERNAL} rsense=86m"], "light; expect event over_current count 0; fault open LED3; wait 2ms; expect VOUT > 33V; expect VOUT < 43V; expect LED1 20mA; expect coil_peak 1.1628A; expect event over_current count 1"),
    "many shorted LEDs dim the others": ([EXTERNAL], "light; fault short LED3 5; wait 2ms; expect LED3 20mA; expect LED3.voltage 11.5V; expect LED1 0A; expect state on; allow led.headroom"),
    "a missing sense resistor is over-current": ([EXTERNAL], f"light; fault open rsense; expect event over_current at 5ms; wait 2ms; {DARK}; expect state on; allow led.headroom"),
    "FAILSEL latches on an open string": ([EXTERNAL, f"{EXTERNAL} series=12"], FAILSEL + "fault open LED3; wait 2ms; " + LATCHED),
    "FAILSEL lets a few shorted LEDs be": ([EXTERNAL], FAILSEL + "fault short LED3 3; wait 2ms; expect state on; expect LED1 20mA; expect LED3 20mA"),
    "FAILSEL latches on many shorted LEDs": ([EXTERNAL], FAILSEL + "fault short LED3 4; wait 2ms; " + LATCHED),
    "FAILSEL latches on a missing diode": ([EXTERNAL], FAILSEL + "fault open diode; wait 2ms; " + LATCHED),
    "FAILSEL latches on a missing sense resistor": ([EXTERNAL], FAILSEL + "fault open rsense; wait 2ms; " + LATCHED),
    "FAILSEL latches on heat": ([EXTERNAL], HOT + FAILSEL + "set TJ 175C; set TJ 25C; wait 1ms; " + LATCHED),
    "a cause that is gone within 1 ms does not latch": ([EXTERNAL], FAILSEL + "pulse PWMPOW 1 low=1ms; fault open diode; wait 500us; repair diode; wait 5ms; expect state on; expect LED1 20mA"),
    "a cause still there after 1 ms latches then": ([EXTERNAL], "set FAILSEL 1; fault open diode; " + POWERED + "wait 999999ns; expect state on; wait 1ns; expect state latched"),
    "a long off latches the min corner": ([f"{EXTERNAL} corner=min"], FAILSEL + "pulse PWMPOW 1 low=11ms high=3ms; expect violation failsel.long_off; " + LATCHED),
    "a long off leaves the typical chip lit": ([EXTERNAL], FAILSEL + "pulse PWMPOW 1 low=11ms high=3ms; expect violation failsel.long_off; expect LED1 20mA"),
    "heat is no reset": ([EXTERNAL], HOT + "light; pulse PWMDRV 2 low=1ms high=1ms; set PWMDRV 0; fault ground LED6; set TJ 180C; wait 1ms; set TJ 25C; expect soft_start 0; wait 1ms; expect LED1 0A; expect lines 1,2,3,4,5,6"),
    "lock-out clears all but the line choice": ([EXTERNAL], BROWN_OUT + "allow supply.rise; " + FAILSEL + "fault ground LED6; wait 2ms; expect state latched; set VBAT 2.2V; expect state lockout; expect event lockout count 1; set VBAT 12V; expect state on; expect soft_start 1; expect lines 1,2,3,4,5,6"),
    "the limiter caps a shorted set resistor": ([f"{EXTERNAL} lines=1"], "light; fault short riseth; wait 1ms; expect LED1 60mA"),
    "the reset current grows with the supply": ([EXTERNAL], "expect IBAT 0.6uA; set VBAT 22V; expect IBAT 4.6uA"),
    "widths count only while it is enabled": ([EXTERNAL], "allow pwmpow.period_min; allow pwmdrv.period_min; pulse PWMPOW 5; pulse PWMDRV 5; set PWMPOW 0; wait 1ms; set RSTB 1; pulse PWMDRV 5"),
    # BD6150MUV
    "its truth table": ([INTERNAL], f"set PWMDRV 1; wait 5ms; expect state off; {DARK}; expect IBAT 1.6uA; set PWMDRV 0; set PWMPOW 1; wait 5ms; expect state on; {DARK}; expect IBAT 3.2mA ±5%; set PWMDRV 1; wait 5ms; expect LED1 16mA; set PWMPOW 0; {DARK}; expect event on count 1; expect event off count 1"),
    "a warm rise of PWMPOW needs no wait": ([INTERNAL], "light; pulse PWMPOW 1 low=1s high=1ms; expect soft_start 0; expect LED1 16mA"),
    "either pin may fall first": ([INTERNAL], "light; set PWMPOW 0; set PWMDRV 0; wait 20ms; light; set PWMDRV 0; set PWMPOW 0"),
    "its ceiling reaches over-voltage at nine tenths": ([INTERNAL], "set PWMPOW 1; wait 2ms; set PWMDRV 1; expect event soft_start at 2ms; wait 1.8ms; expect VOUT 25.027V"),
    "lows of PWMDRV do not pause soft start": ([INTERNAL], "set PWMPOW 1; wait 2ms; pwm PWMDRV freq=1kHz duty=50%; wait 3999999ns; expect soft_start 1; wait 1ns; expect soft_start 0"),
    "its fourth short high is not soft": ([INTERNAL], "set PWMPOW 1; wait 2ms; set PWMDRV 1; wait 1ms; pulse PWMPOW 2 low=1ms high=3ms; expect soft_start 1; pulse PWMPOW 1 low=1ms high=100us; expect soft_start 0"),
    "both pins low arm soft start": ([INTERNAL], "light; set PWMDRV 0; set PWMPOW 0; wait 20ms; set PWMPOW 1; wait 2ms; set PWMDRV 1; expect soft_start 1"),
    "an early PWMDRV leaves the min corner dark": ([f"{INTERNAL} corner=min"], f"allow pwmpow.period_max; set PWMDRV 1; set PWMPOW 1; wait 20ms; {DARK}; pulse PWMPOW 1 low=1ms high=20ms; {DARK}; expect violation pwmdrv.after_pwmpow count 1; set PWMPOW 0; set PWMDRV 0; wait 1ms; light; expect LED1 15.52mA"),
    "unused lines are dropped, with no flag": ([f"{INTERNAL} lines=4"], "light; expect event line_dropped count 2; expect event over_voltage count 1; expect FAILFLAG 1; expect lines 1,2,3,4; expect LED1 16mA"),
    "too high a level drops fitted strings too": ([f"{INTERNAL} lines=5 LED2.series=8"], "light; expect lines 1,3,4,5; expect LED2 0A; expect event sink_over_voltage count 1; expect FAILFLAG 1; allow line_dropped"),
    "an open string is dropped and flagged": ([INTERNAL], "light; mark; fault open LED2; wait 2ms; expect VOUT.max 38.45V; expect VOUT 32.3V; expect lines 1,3,4,5,6; expect LED1 16mA; expect FAILFLAG 0; repair LED2; set PWMPOW 0; expect FAILFLAG 1; wait 1ms; set PWMPOW 1; wait 2ms; expect FAILFLAG 0; expect LED2 0A"),
    "an open string takes short strings with it": ([f"{INTERNAL} series=8"], f"light; fault open LED2; wait 2ms; {DARK}; expect FAILFLAG 0"),
    "many shorted LEDs switch that string off": ([INTERNAL], "light; set PWMDRV 0; fault short LED3 4; wait 2ms; expect lines 1,2,3,4,5,6; expect FAILFLAG 1; set PWMDRV 1; wait 2ms; expect lines 1,2,4,5,6; expect LED1 16mA; expect FAILFLAG 0"),
    "FAILFLAG waits 1 ms, and follows its cause": ([INTERNAL], "fault open diode; set PWMPOW 1; wait 999999ns; expect FAILFLAG 1; wait 1ns; expect FAILFLAG 0; repair diode; wait 1ms; expect FAILFLAG 1"),
    "FAILFLAG reports a shorted output": ([INTERNAL], "light; fault short VOUT; expect FAILFLAG 0"),
    "FAILFLAG reports over-current": ([f"{INTERNAL} rocp=30k"], "light; expect FAILFLAG 0; allow led.headroom"),
    "FAILFLAG leaves heat out": ([INTERNAL], HOT + "light; set TJ 180C; wait 2ms; expect FAILFLAG 1"),
    "a missing rocp leaves all dark": ([INTERNAL], f"light; fault open rocp; wait 2ms; {DARK}; allow led.headroom"),
    "2 MΩ on OCPSET counts as open": ([f"{INTERNAL} rocp=2M"], f"light; {DARK}; allow led.headroom; allow over_current; allow board.parts"),
    "1 kΩ on ISET counts as shorted": ([f"{INTERNAL} riset=1k"], f"light; {DARK}; allow board.parts"),
    "cocp slows the limit at every rise": ([f"{INTERNAL} cocp=100nF"], "allow led.headroom; allow over_current; light; wait 50ms; expect LED1 16mA; pulse PWMPOW 1 low=1ms high=1ms; expect LED1 < 10mA; wait 30ms; expect LED1 16mA; allow board.parts"),
    "lock-out clears its dropped lines": ([INTERNAL], BROWN_OUT + "allow pwmdrv.after_supply; allow pwmdrv.after_pwmpow; light; fault open LED2; wait 2ms; repair LED2; set VBAT 3.7V; expect state on; set VBAT 3.699V; expect state lockout; expect event lockout count 1; set VBAT 12V; wait 8ms; expect LED2 16mA; expect FAILFLAG 1"),
    "PWMDRV's widths count only with PWMPOW high": ([INTERNAL], "pulse PWMDRV 1 high=1us; set PWMDRV 0"),
}  # fmt: skip

PAIRS = [(name, board) for name, (boards, _) in CASES.items() for board in boards]
COMMON = {"on", "off"}
PUMP = COMMON | {"mode", "soft_start", "lockout", "thermal", "over_voltage", "output_short"}
BOOST = PUMP - {"mode"} | {"sink_over_voltage", "over_current", "diode_open"}
EVENTS = {
    UP: PUMP | {"wrap", "over_current"},
    DOWN: COMMON | {"wrap"},
    BURST: PUMP | {"latch"},
    EXTERNAL: BOOST | {"latched"},
    INTERNAL: BOOST | {"line_dropped"},
}


@pytest.mark.parametrize(("name", "board"), PAIRS)
def test_behaviour(name, board):
    board_run = run(board, CASES[name][1])
    assert board_run.verdict().failing(strict=True) == []
    assert set(board_run.verdict().events) - {"flash", "dropout"} <= EVENTS[board.split()[0]]


@pytest.mark.parametrize("part", ALL)
def test_every_event_of_a_chip_has_a_case(part):
    lines = ";".join(CASES[name][1] for name, board in PAIRS if board.split()[0] == part)
    assert set(re.findall(r"expect event (\w+) (?!count 0)", lines)) == EVENTS[part]


def test_every_event_belongs_to_a_chip():
    assert set().union(*EVENTS.values()) == set(run(UP).describe().events)
