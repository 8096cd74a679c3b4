#ifndef LEDTWIN_ZEPHYR_PWM_H
#define LEDTWIN_ZEPHYR_PWM_H

#include <zephyr/kernel.h>

typedef uint16_t pwm_flags_t;
struct pwm_dt_spec {
    const struct device *dev;
    uint32_t channel, period;
    pwm_flags_t flags;
};

#define PWM_DT_SPEC_GET_BY_IDX(node, index) \
    {LEDTWIN_HANDLE(DT_PWMS_CTLR_BY_IDX(node, index)), DT_PWMS_CHANNEL_BY_IDX(node, index), DT_PWMS_PERIOD(node), \
     DT_PWMS_FLAGS(node)}
#define PWM_DT_SPEC_GET_BY_IDX_OR(node, index, ...) \
    COND_CODE_1(UTIL_AND(LEDTWIN_EXISTS(node), LEDTWIN_EXISTS(pwms)), (PWM_DT_SPEC_GET_BY_IDX(node, index)), (__VA_ARGS__))
#define PWM_DT_SPEC_GET(node) PWM_DT_SPEC_GET_BY_IDX(node, 0)
#define PWM_DT_SPEC_GET_OR(node, ...) PWM_DT_SPEC_GET_BY_IDX_OR(node, 0, __VA_ARGS__)
#define PWM_DT_SPEC_GET_BY_NAME(node, name) PWM_DT_SPEC_GET(name)
#define PWM_DT_SPEC_GET_BY_NAME_OR(node, name, ...) PWM_DT_SPEC_GET_OR(name, __VA_ARGS__)
#define PWM_DT_SPEC_INST_GET(instance) PWM_DT_SPEC_GET(DT_DRV_COMPAT)
#define PWM_DT_SPEC_INST_GET_OR(instance, ...) PWM_DT_SPEC_GET_OR(DT_DRV_COMPAT, __VA_ARGS__)
#define PWM_DT_SPEC_INST_GET_BY_IDX(instance, index) PWM_DT_SPEC_GET_BY_IDX(DT_DRV_COMPAT, index)
#define PWM_DT_SPEC_INST_GET_BY_IDX_OR(instance, ...) PWM_DT_SPEC_GET_BY_IDX_OR(DT_DRV_COMPAT, __VA_ARGS__)
#define PWM_DT_SPEC_INST_GET_BY_NAME PWM_DT_SPEC_GET_BY_NAME
#define PWM_DT_SPEC_INST_GET_BY_NAME_OR PWM_DT_SPEC_GET_BY_NAME_OR

LEDTWIN_C_BEGIN

int pwm_set(const struct device *controller, uint32_t channel, uint32_t period, uint32_t pulse, pwm_flags_t flags)
    LEDTWIN_INLINE(pwm_set);
int pwm_set_cycles(const struct device *controller, uint32_t channel, uint32_t period, uint32_t pulse,
                   pwm_flags_t flags) LEDTWIN_INLINE(pwm_set_cycles);
int pwm_get_cycles_per_sec(const struct device *controller, uint32_t channel, uint64_t *cycles)
    LEDTWIN_INLINE(pwm_get_cycles_per_sec);
/* The names before Zephyr 3.1. */
#define pwm_pin_set_nsec pwm_set
#define pwm_pin_set_cycles pwm_set_cycles
#define pwm_pin_set_usec(controller, channel, period, pulse, flags) \
    pwm_set(controller, channel, PWM_USEC(period), PWM_USEC(pulse), flags)
static inline bool pwm_is_ready_dt(const struct pwm_dt_spec *spec) { return device_is_ready(spec->dev); }
static inline int pwm_set_dt(const struct pwm_dt_spec *spec, uint32_t period, uint32_t pulse) {
    return pwm_set(spec->dev, spec->channel, period, pulse, spec->flags);
}
static inline int pwm_set_pulse_dt(const struct pwm_dt_spec *spec, uint32_t pulse) {
    return pwm_set_dt(spec, spec->period, pulse);
}

LEDTWIN_C_END
#endif
