"""The names of the engine's codes."""

RULE_CODES = {
    "t_hi.min": T_HI_MIN, "t_lo.min": T_LO_MIN, "t_lo.max": T_LO_MAX, "t_hi.max": T_HI_MAX,
    "t_acc": T_ACC, "en.pwm": EN_PWM, "t_vinon": T_VINON, "t_vinoff": T_VINOFF,
    "supply.order": SUPPLY_ORDER, "supply.rise": SUPPLY_RISE, "supply.range": SUPPLY_RANGE,
    "led.supply_order": LED_SUPPLY_ORDER, "abs_max": ABS_MAX, "input.level": INPUT_LEVEL,
    "input.floating": INPUT_FLOATING, "input.above_supply": INPUT_ABOVE_SUPPLY, "input.slew": INPUT_SLEW,
    "temperature.range": TEMPERATURE_RANGE, "power.dissipation": POWER_DISSIPATION,
    "led.headroom": LED_HEADROOM, "led.pin_range": LED_PIN_RANGE, "pwmpow.high_min": POW_HIGH_MIN,
    "pwmdrv.high_min": DRV_HIGH_MIN, "pwmpow.low_min": POW_LOW_MIN, "pwmdrv.low_min": DRV_LOW_MIN,
    "pwmpow.period_min": POW_PERIOD_MIN, "pwmdrv.period_min": DRV_PERIOD_MIN,
    "pwmpow.period_max": POW_PERIOD_MAX, "pwmdrv.period_max": DRV_PERIOD_MAX,
    "pwmdrv.after_supply": DRV_AFTER_SUPPLY, "pwmdrv.after_pwmpow": DRV_AFTER_POW, "rstb.pwm": RSTB_PWM,
    "rstb.drop": RSTB_DROP, "failsel.pwmdrv": FAILSEL_PWMDRV, "failsel.long_off": FAILSEL_LONG_OFF,
    "soft_start.skipped": SOFT_START_SKIPPED, "board.parts": BOARD_PARTS,
    "capture.resolution": CAPTURE_RESOLUTION, "clock.realtime": CLOCK_REALTIME, "pin.idle": PIN_IDLE,
    "t_first.min": T_FIRST_MIN, "en.period_min": EN_PERIOD_MIN, "en.period_max": EN_PERIOD_MAX,
    "capture.history": CAPTURE_HISTORY, "capture.ringing": CAPTURE_RINGING, "host.delay_loop": OWN_CODE,
}
EVENT_CODES = {
    "on": EVENT_ON, "off": EVENT_OFF, "wrap": EVENT_WRAP, "latch": EVENT_LATCH, "mode": EVENT_MODE,
    "soft_start": EVENT_SOFT_START, "lockout": EVENT_LOCKOUT, "thermal": EVENT_THERMAL,
    "over_voltage": EVENT_OVER_VOLTAGE, "sink_over_voltage": EVENT_SINK_OVER_VOLTAGE,
    "over_current": EVENT_OVER_CURRENT, "output_short": EVENT_OUTPUT_SHORT,
    "diode_open": EVENT_DIODE_OPEN, "line_dropped": EVENT_LINE_DROPPED, "latched": EVENT_LATCHED,
    "flash": EVENT_FLASH, "dropout": EVENT_DROPOUT,
}
READING_CODES = {
    "time": READ_TIME, "net": READ_NET, "state": READ_STATE, "step": READ_STEP, "possible": READ_POSSIBLE,
    "channel": READ_CHANNEL, "sink_voltage": READ_SINK_VOLTAGE, "vreg": READ_VREG, "die": READ_DIE,
    "coil_peak": READ_COIL_PEAK, "aux_current": READ_AUX_CURRENT, "led_current": READ_LED_CURRENT,
    "mode": READ_MODE, "soft_start": READ_SOFT_START, "lines": READ_LINES, "level": READ_LEVEL,
    "flag": READ_FLAG, "mean": READ_MEAN, "min": READ_MIN, "max": READ_MAX,
    "longest_dark": READ_LONGEST_DARK, "rises": READ_RISES, "duty": READ_DUTY,
    "frequency": READ_FREQUENCY, "light": READ_LIGHT, "light_frequency": READ_LIGHT_FREQUENCY,
    "light_period": READ_LIGHT_PERIOD, "flicker": READ_FLICKER, "flicker_index": READ_FLICKER_INDEX,
}
PLACE_CODES = {
    "enable": ENABLE, "dim": DIM, "reset": RESET, "select": SELECT, "supply": AT_SUPPLY, "aux": AT_AUX,
    "ambient": AT_AMBIENT, "die": AT_DIE, "vout": AT_VOUT, "flag": AT_FLAG, "part": AT_PART,
    "nothing": AT_NOTHING, "sink": AT_SINK,
}
CAUSE_CODES = {
    "": NO_CAUSE, "slow edge": SLOW_EDGE, "output shorted": OUTPUT_SHORTED, "set pin shorted": SET_SHORTED,
    "coil path open": COIL_PATH_OPEN, "fault": FAULT_INJECTED, "waits": RANGE_OF_WAITS,
    "own code": CODE_NOT_COUNTED, "steady": STEADY_PERIOD,
}
CONTROL_CODES = {
    "counter": COUNTER, "burst": BURST, "pwm": PWM, "bd6583": BD6583, "bd6150": BD6150,
}
CONVERTER_CODES = {
    "none": DIRECT, "pump": PUMP, "boost": BOOST, "ideal": IDEAL,
}
STATE_CODES = {
    "off": OFF, "on": ON, "latched": LATCHED, "lockout": LOCKOUT, "thermal": THERMAL,
}
