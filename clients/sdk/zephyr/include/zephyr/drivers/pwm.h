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
    {LEDTWIN_CONTROLLER(DT_PWMS_CTLR_BY_IDX(node, index)), DT_PWMS_CHANNEL_BY_IDX(node, index), \
     DT_PWMS_PERIOD_BY_IDX(node, index), DT_PWMS_FLAGS_BY_IDX(node, index)}
#define PWM_DT_SPEC_GET_BY_IDX_OR(node, index, ...) \
    COND_CODE_1(DT_PROP_HAS_IDX(node, pwms, index), (PWM_DT_SPEC_GET_BY_IDX(node, index)), (__VA_ARGS__))
#define PWM_DT_SPEC_GET(node) PWM_DT_SPEC_GET_BY_IDX(node, 0)
#define PWM_DT_SPEC_GET_OR(node, ...) PWM_DT_SPEC_GET_BY_IDX_OR(node, 0, __VA_ARGS__)
#define LEDTWIN_APPLY(macro, ...) macro(__VA_ARGS__)
#define PWM_DT_SPEC_GET_BY_NAME(node, name) LEDTWIN_APPLY(PWM_DT_SPEC_GET_BY_IDX, LEDTWIN_PWM_NAMED(node, name))
#define PWM_DT_SPEC_GET_BY_NAME_OR(node, name, ...) \
    LEDTWIN_APPLY(PWM_DT_SPEC_GET_BY_IDX_OR, LEDTWIN_PWM_NAMED(node, name), __VA_ARGS__)
#define PWM_DT_SPEC_INST_GET(instance) PWM_DT_SPEC_GET(DT_DRV_INST(instance))
#define PWM_DT_SPEC_INST_GET_OR(instance, ...) PWM_DT_SPEC_GET_OR(DT_DRV_INST(instance), __VA_ARGS__)
#define PWM_DT_SPEC_INST_GET_BY_IDX(instance, index) PWM_DT_SPEC_GET_BY_IDX(DT_DRV_INST(instance), index)
#define PWM_DT_SPEC_INST_GET_BY_IDX_OR(instance, ...) PWM_DT_SPEC_GET_BY_IDX_OR(DT_DRV_INST(instance), __VA_ARGS__)
#define PWM_DT_SPEC_INST_GET_BY_NAME(instance, name) PWM_DT_SPEC_GET_BY_NAME(DT_DRV_INST(instance), name)
#define PWM_DT_SPEC_INST_GET_BY_NAME_OR(instance, ...) PWM_DT_SPEC_GET_BY_NAME_OR(DT_DRV_INST(instance), __VA_ARGS__)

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
