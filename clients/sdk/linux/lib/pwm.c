/* PWM channels. */
#include "private.h"

void pwm_put(struct pwm_device *pwm) {
    if (pwm && ledtwin_desc_of(pwm->line)->pwm == pwm) ledtwin_desc_of(pwm->line)->pwm = NULL;
}

static void put_action(void *pwm) { pwm_put((struct pwm_device *)pwm); }

struct pwm_device *devm_of_pwm_get(struct device *device, const void *node, const char *function) {
    struct pwm_device *pwm = (struct pwm_device *)devm_kzalloc(device, sizeof *pwm, GFP_KERNEL);
    u32 period = 0;
    if (!pwm) return (struct pwm_device *)ERR_PTR(-ENOMEM);
    pwm->line = ledtwin_line_of(node, function, "pwm", 0, false);
    if (ledtwin_desc_of(pwm->line)->pwm) return (struct pwm_device *)ERR_PTR(-EBUSY);
    ledtwin_desc_of(pwm->line)->pwm = pwm;
    if (device) devm_add_action(device, put_action, pwm);
    of_property_read_u32(node ? node : &ledtwin_root, "pwm-period", &period);
    pwm->is_atomic = of_property_read_bool(&ledtwin_root, "pwm-atomic");
    pwm->args.period = period;
    pwm->args.polarity = pwm->line->active_low ? PWM_POLARITY_INVERSED : PWM_POLARITY_NORMAL;
    return pwm;
}

static bool is_same(const struct pwm_state *a, const struct pwm_state *b) {
    return a->period == b->period && a->duty_cycle == b->duty_cycle && a->polarity == b->polarity && a->enabled == b->enabled;
}

/* Linux does not promise a level for a PWM that is disabled. An inverted one stays high on some controllers only. */
static void stop(struct pwm_device *pwm, bool inverted) {
    if (inverted && ledtwin_is_mapped(pwm->line->name))
        inverted = !ledtwin_either("host.controller", "The inverted PWM %s was taken to stay high when it is disabled, "
                                   "but many controllers go low. Keep it enabled, with a duty of 0.", pwm->line->name);
    ledtwin_line_pwm(pwm->line, 1, 0, inverted); /* the period ends first; the next may begin at any time */
}

/* With no state it only checks the pointer. */
static int apply(struct pwm_device *pwm, const struct pwm_state *state) {
    if (IS_ERR(pwm)) ledtwin_fail("a PWM call was given an error pointer");
    if (!pwm || !state) return -EINVAL;
    bool inverted = state->polarity == PWM_POLARITY_INVERSED;
    /* A made-up period would decide the verdict, so there is no default. */
    if (state->enabled && !state->period && !pwm->args.period)
        ledtwin_fail("the PWM has no period; give its device tree's in ns, as in pwm-period=5000000");
    if (state->enabled && (!state->period || state->duty_cycle > state->period)) return -EINVAL;
    if (pwm->was_applied && is_same(state, &pwm->state)) return 0;
    if (state->enabled)
        ledtwin_line_pwm(pwm->line, state->period, state->duty_cycle, inverted);
    else if (pwm->state.enabled || !pwm->was_applied) /* the boot loader may have left it running */
        stop(pwm, inverted);
    pwm->state = *state;
    pwm->was_applied = true;
    return 0;
}

int pwm_apply_atomic(struct pwm_device *pwm, const struct pwm_state *state) {
    if (!IS_ERR_OR_NULL(pwm) && !pwm->is_atomic)
        ledtwin_warn("host.controller", "pwm_apply_atomic is a bug unless the PWM's controller never sleeps. If it does "
                     "not, give the property pwm-atomic.");
    return apply(pwm, state);
}

int pwm_apply_might_sleep(struct pwm_device *pwm, const struct pwm_state *state) {
    might_sleep();
    return apply(pwm, state);
}

int pwm_config(struct pwm_device *pwm, int duty_ns, int period_ns) {
    if (IS_ERR_OR_NULL(pwm) || duty_ns < 0 || period_ns < 0) return apply(pwm, NULL);
    struct pwm_state state = pwm->state;
    state.duty_cycle = (u64)duty_ns;
    state.period = (u64)period_ns;
    return pwm_apply_might_sleep(pwm, &state);
}

static int turn(struct pwm_device *pwm, bool on) {
    if (IS_ERR_OR_NULL(pwm)) return apply(pwm, NULL);
    struct pwm_state state = pwm->state;
    state.enabled = on;
    return pwm_apply_might_sleep(pwm, &state);
}

int pwm_enable(struct pwm_device *pwm) { return turn(pwm, true); }

void pwm_disable(struct pwm_device *pwm) { turn(pwm, false); }

void pwm_apply_args(struct pwm_device *pwm) {
    struct pwm_state state;
    pwm_init_state(pwm, &state);
    state.enabled = false;
    pwm_apply_might_sleep(pwm, &state);
}

/* To the device tree's period and polarity, with the same light. */
int pwm_adjust_config(struct pwm_device *pwm) {
    struct pwm_state state;
    pwm_init_state(pwm, &state);
    if (pwm->state.period) state.duty_cycle = pwm->state.duty_cycle * state.period / pwm->state.period;
    if (pwm->state.period && pwm->state.polarity != state.polarity) state.duty_cycle = state.period - state.duty_cycle;
    return pwm_apply_might_sleep(pwm, &state);
}

void pwm_init_state(const struct pwm_device *pwm, struct pwm_state *state) {
    struct pwm_state fresh = {pwm->args.period, 0, pwm->args.polarity, pwm->state.enabled, false};
    *state = fresh;
}

int pwm_set_relative_duty_cycle(struct pwm_state *state, unsigned duty, unsigned scale) {
    if (!scale || duty > scale) return -EINVAL;
    state->duty_cycle = DIV_ROUND_CLOSEST_ULL(state->period * duty, scale);
    return 0;
}

unsigned pwm_get_relative_duty_cycle(const struct pwm_state *state, unsigned scale) {
    return state->period ? (unsigned)DIV_ROUND_CLOSEST_ULL(state->duty_cycle * scale, state->period) : 0;
}
