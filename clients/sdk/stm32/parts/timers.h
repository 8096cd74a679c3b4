/* The timers' registers, as settings of the virtual host's counters. A timer goes by its number, from 1. */

enum { OUTPUTS = 7 }; /* four channels, and the complements of the first three */

TIM_TypeDef ledtwin_timers[LEDTWIN_TIMERS];
static TIM_TypeDef timers_seen[LEDTWIN_TIMERS];
/* Where an output goes: to the line of its own name, and to the pin that has chosen it. */
struct outlet {
    struct ledtwin_line *line;
    int has_pin, port, pin;
};
static struct timer {
    struct ledtwin_timer counter;
    int in_use, is_mapped;
    struct outlet outputs[OUTPUTS];
} timers[LEDTWIN_TIMERS + 1];

static int is_among(int number, uint32_t set) { return set >> number & 1; }

static int has_main_output(int number) { return is_among(number, 1 << 1 | 1 << 8 | 7 << 15); }

static int can_count_down(int number) { return is_among(number, 0x1F << 1 | 1 << 8 | 3 << 21); }

static int channels_of(int number) {
    if (is_among(number, 3 << 6)) return 0;
    if (is_among(number, 0x1F << 1 | 1 << 8)) return 4;
    return is_among(number, 1 << 9 | 1 << 12 | 1 << 15 | 3 << 21) ? 2 : 1;
}

static unsigned bits_of(int number) {
    if (ledtwin_stm32_is("F1 L0") || (number == 2 && ledtwin_stm32_is("L1"))) return 16;
    return number == 2 || number == 5 || (is_among(number, 3 << 3) && ledtwin_stm32_is("U5")) ? 32 : 16;
}

static uint32_t widest(int number) { return bits_of(number) == 32 ? 0xFFFFFFFF : 0xFFFF; }

/* Its place in CCER. The bit above is its polarity. */
static int enable_bit(int output) { return output % 4 * 4 + (output >= 4 ? 2 : 0); }

static void timer_store(word_t word, uint32_t value) {
    *word = value;
    ((word_t)timers_seen)[word - (word_t)ledtwin_timers] = value;
}

static int timer_number(const TIM_TypeDef *words) {
    ledtwin_access();
    if (words < ledtwin_timers || words >= ledtwin_timers + LEDTWIN_TIMERS)
        ledtwin_fail("a timer's handle has no Instance; set it, and call HAL_TIM_Base_Init or HAL_TIM_PWM_Init");
    return (int)(words - ledtwin_timers) + 1;
}

#include "routes.h"

/* Bring the registers that change by themselves up to now. */
static void sample_timer(int number) {
    struct ledtwin_timer *counter = &timers[number].counter;
    TIM_TypeDef *words = &ledtwin_timers[number - 1];
    uint32_t control = words->cr1[0] & ~(uint32_t)TIM_CR1_CEN;
    timer_store(words->cnt, (uint32_t)ledtwin_timer_count(counter));
    timer_store(words->sr, counter->flags & 0x1F);
    if (control & TIM_CR1_CMS) control = with_field(control, 4, 1, (uint32_t)counter->falling);
    timer_store(words->cr1, control | (counter->set.running ? TIM_CR1_CEN : 0));
}

static unsigned timer_requests(int number) {
    if (!timers[number].in_use) return 0;
    ledtwin_timer_count(&timers[number].counter);
    return timers[number].counter.flags & timers[number].counter.listen;
}

static void on_timer_event(struct ledtwin_timer *counter, unsigned events) {
    raise_for_timer((int)((struct timer *)counter - timers), events & counter->listen);
}

static void refuse_unmodelled(int number) {
    const TIM_TypeDef *words = &ledtwin_timers[number - 1];
    uint32_t gate = has_main_output(number) ? words->bdtr[0] : 0, enables = words->ccer[0];
    if (words->smcr[0] & 0x14007) ledtwin_unmodelled("TIM%d's slave mode or external clock", number);
    if (words->dier[0] & 0x7F00) ledtwin_unmodelled("TIM%d's DMA requests", number);
    if ((words->ccmr[0] | words->ccmr[1]) & 0x1018383) ledtwin_unmodelled("TIM%d's input capture, or an extended mode", number);
    if ((words->cr1[0] & TIM_CR1_CMS) && (words->cr1[0] & TIM_CR1_CMS) != TIM_CR1_CMS && words->dier[0] & 0x1E)
        ledtwin_unmodelled("TIM%d's compare interrupts in centre-aligned mode 1 or 2", number);
    if (!timers[number].is_mapped) return;
    if (gate & TIM_BDTR_DTG && enables & enables >> 2 & 0x111) ledtwin_unmodelled("TIM%d's dead time", number);
    if (gate & TIM_BDTR_AOE && !(gate & TIM_BDTR_MOE) && enables & 0x1555 && words->cr1[0] & TIM_CR1_CEN)
        ledtwin_unmodelled("TIM%d's automatic output enable", number);
    if (gate & (TIM_BDTR_BKE | TIM_BDTR_OSSI | TIM_BDTR_OSSR))
        ledtwin_warn("host.unmodelled", "TIM%d's break input and off states are not modelled: an output that is off "
                     "drove nothing here.", number);
}

static void describe_timer(int number) {
    const TIM_TypeDef *words = &ledtwin_timers[number - 1];
    struct ledtwin_timer *counter = &timers[number].counter;
    struct ledtwin_timer_settings *set = &counter->set;
    uint32_t control = words->cr1[0];
    set->hertz = units.stopped & LEDTWIN_TIMER_UNIT(number) ? 0 : LEDTWIN_TIMER_HZ;
    set->bits = bits_of(number);
    set->prescaler = words->psc[0] + UINT64_C(1);
    set->top = words->arr[0];
    set->repeats = has_main_output(number) ? words->rcr[0] : 0;
    set->direction = control & TIM_CR1_CMS ? LEDTWIN_CENTRED : control & TIM_CR1_DIR ? LEDTWIN_DOWN : LEDTWIN_UP;
    set->preload_prescaler = 1;
    set->preload_top = (control & TIM_CR1_ARPE) != 0;
    set->running = (control & TIM_CR1_CEN) != 0;
    set->one_pulse = (control & TIM_CR1_OPM) != 0;
    set->no_update = (control & TIM_CR1_UDIS) != 0;
    for (int channel = 0; channel < 4; channel++) {
        uint32_t mode = field(words->ccmr[channel / 2], channel % 2, 8);
        set->channels[channel].output = (enum ledtwin_output)(mode >> 4 & 7);
        set->channels[channel].compare = words->ccr[channel];
        set->channels[channel].preload = (mode & TIM_CCMR1_OC1PE) != 0;
    }
    counter->listen = words->dier[0] & 0x1F;
    counter->on_event = on_timer_event;
}

static void apply_timer(int number) {
    if (!timers[number].in_use) return;
    sample_timer(number);
    describe_timer(number);
    ledtwin_timer_apply(&timers[number].counter);
}

static void reset_timer(int number) {
    TIM_TypeDef *words = &ledtwin_timers[number - 1];
    memset((void *)words, 0, sizeof *words);
    words->arr[0] = widest(number);
    memcpy((void *)&timers_seen[number - 1], (void *)words, sizeof *words);
    if (!timers[number].in_use) return;
    for (int output = 0; output < OUTPUTS; output++) show_output(number, output);
    describe_timer(number);
    ledtwin_timer_restart(&timers[number].counter, 1);
    timers[number].counter.flags = 0;
}

/* The time of a write or of a HAL call, and a point to stall at if it may change a mapped pin. */
static void pay_for_timer(int number) {
    char name[16];
    if (timers[number].is_mapped)
        ledtwin_begin_write();
    else
        ledtwin_charge();
    if (!is_working(LEDTWIN_TIMER_UNIT(number))) {
        snprintf(name, sizeof name, "TIM%d", number);
        warn_of_clock(LEDTWIN_TIMER_UNIT(number), name);
    }
    if (!timers[number].in_use) {
        timers[number].in_use = 1;
        describe_timer(number);
        ledtwin_timer_restart(&timers[number].counter, 1);
    }
    sample_timer(number);
}

/* The bits that a register has. */
static uint32_t bits_in(int number, word_t word) {
    const TIM_TypeDef *words = &ledtwin_timers[number - 1];
    if (word == words->psc) return 0xFFFF;
    if (word == words->rcr) return ledtwin_stm32_is("F0 F1 F2 F4") || number > 8 ? 0xFF : 0xFFFF;
    if (word == words->cr1 && !can_count_down(number)) return ~(uint32_t)(TIM_CR1_DIR | TIM_CR1_CMS);
    if (word == words->ccer) return ((1U << 4 * channels_of(number)) - 1) & (has_main_output(number) ? ~0U : ~0x4444U);
    return word == words->arr || (word >= words->ccr && word < words->ccr + 4) ? widest(number) : ~0U;
}

/* It takes no time: pay_for_timer comes first. */
static void timer_write(int number, word_t word, uint32_t value) {
    struct ledtwin_timer *counter = &timers[number].counter;
    TIM_TypeDef *words = &ledtwin_timers[number - 1];
    unsigned requested = counter->flags & counter->listen;
    if (word == words->sr) {
        if (counter->flags & ~value & 0x1F) nvic.flags_cleared++;
        counter->flags &= value;
    } else if (word == words->cnt) {
        ledtwin_timer_set_count(counter, value);
    } else if (word == words->egr) {
        if (value & ~UINT32_C(1)) ledtwin_unmodelled("TIM%d's software events other than the update", number);
        if (value) ledtwin_timer_restart(counter, (words->cr1[0] & TIM_CR1_URS) != 0);
    } else {
        /* All ones stand for the widest period. Anything else that is cut short is a mistake. */
        if (word == words->arr && value > widest(number) && value != 0xFFFFFFFF)
            ledtwin_fail("TIM%d has 16 bits, so it cannot count to %lu", number, (unsigned long)value);
        if (word == words->arr && value > 0xFFFF && !family_is_known())
            ledtwin_note("TIM%d was taken to have 32 bits, as on an F4. Include the family's own header.", number);
        timer_store(word, value & bits_in(number, word));
        describe_timer(number);
        ledtwin_timer_apply(counter);
        for (int output = 0; (word == words->ccer || word == words->bdtr) && output < OUTPUTS; output++)
            show_output(number, output);
        refuse_unmodelled(number);
    }
    sample_timer(number);
    if (word == words->dier) raise_for_timer(number, counter->flags & counter->listen & ~requested);
}
