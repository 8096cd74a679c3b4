/* The timers' registers, as settings of the virtual host's counters. */
#include <stdio.h>
#include <string.h>

#include "clocks.h"
#include "interrupts.h"
#include "routes.h"
#include "timers.h"

TIM_TypeDef ledtwin_timers[LEDTWIN_TIMERS];
TIM_TypeDef ledtwin_timers_seen[LEDTWIN_TIMERS];
static struct timer {
    struct ledtwin_timer counter;
    int in_use;
} timers[LEDTWIN_TIMERS + 1];

struct ledtwin_timer *ledtwin_counter_of(int number) { return &timers[number].counter; }

int ledtwin_timer_is_in_use(int number) { return timers[number].in_use; }

static int is_among(int number, uint32_t set) { return set >> number & 1; }

int ledtwin_has_main_output(int number) { return is_among(number, 1 << 1 | 1 << 8 | 7 << 15); }

static int can_count_down(int number) { return is_among(number, 0x1F << 1 | 1 << 8 | 3 << 21); }

int ledtwin_channels_of(int number) {
    if (is_among(number, 3 << 6)) return 0;
    if (is_among(number, 0x1F << 1 | 1 << 8)) return 4;
    return is_among(number, 1 << 9 | 1 << 12 | 1 << 15 | 3 << 21) ? 2 : 1;
}

static unsigned bits_of(int number) {
    if (ledtwin_stm32_is("F1 L0") || (number == 2 && ledtwin_stm32_is("L1"))) return 16;
    return number == 2 || number == 5 || (is_among(number, 3 << 3) && ledtwin_stm32_is("U5")) ? 32 : 16;
}

static uint32_t widest(int number) { return bits_of(number) == 32 ? 0xFFFFFFFF : 0xFFFF; }

static void timer_store(word_t word, uint32_t value) {
    *word = value;
    ((word_t)ledtwin_timers_seen)[word - (word_t)ledtwin_timers] = value;
}

int ledtwin_timer_number(const TIM_TypeDef *words) {
    ledtwin_access();
    if (words < ledtwin_timers || words >= ledtwin_timers + LEDTWIN_TIMERS)
        ledtwin_fail("a timer's handle has no Instance; set it, and call HAL_TIM_Base_Init or HAL_TIM_PWM_Init");
    return (int)(words - ledtwin_timers) + 1;
}

void ledtwin_sample_timer(int number) {
    struct ledtwin_timer *counter = &timers[number].counter;
    TIM_TypeDef *words = &ledtwin_timers[number - 1];
    uint32_t control = words->cr1[0] & ~(uint32_t)TIM_CR1_CEN;
    timer_store(words->cnt, (uint32_t)ledtwin_timer_count(counter));
    timer_store(words->sr, counter->flags & 0x1F);
    if (control & TIM_CR1_CMS) control = with_field(control, 4, 1, (uint32_t)counter->falling);
    timer_store(words->cr1, control | (counter->set.running ? TIM_CR1_CEN : 0));
}

unsigned ledtwin_timer_requests(int number) {
    if (!timers[number].in_use) return 0;
    ledtwin_timer_count(&timers[number].counter);
    return timers[number].counter.flags & timers[number].counter.listen;
}

unsigned ledtwin_timer_may_request(int number) {
    const struct ledtwin_timer *counter = &timers[number].counter;
    return counter->set.running ? counter->listen : 0;
}

static void on_timer_event(struct ledtwin_timer *counter, unsigned events) {
    ledtwin_raise_for_timer((int)((struct timer *)counter - timers), events & counter->listen);
}

static void refuse_unmodelled(int number) {
    const TIM_TypeDef *words = &ledtwin_timers[number - 1];
    uint32_t gate = ledtwin_has_main_output(number) ? words->bdtr[0] : 0, enables = words->ccer[0];
    if (words->smcr[0] & 0x14007) ledtwin_unmodelled("TIM%d's slave mode or external clock", number);
    if (words->dier[0] & 0x7F00) ledtwin_unmodelled("TIM%d's DMA requests", number);
    if ((words->ccmr[0] | words->ccmr[1]) & 0x1018383)
        ledtwin_unmodelled("TIM%d's input capture, or an extended mode", number);
    if ((words->cr1[0] & TIM_CR1_CMS) && (words->cr1[0] & TIM_CR1_CMS) != TIM_CR1_CMS && words->dier[0] & 0x1E)
        ledtwin_unmodelled("TIM%d's compare interrupts in centre-aligned mode 1 or 2", number);
    if (!ledtwin_timer_is_mapped(number)) return;
    if (gate & TIM_BDTR_DTG && enables & enables >> 2 & 0x111) ledtwin_unmodelled("TIM%d's dead time", number);
    if (gate & TIM_BDTR_AOE && !(gate & TIM_BDTR_MOE) && enables & 0x1555 && words->cr1[0] & TIM_CR1_CEN)
        ledtwin_unmodelled("TIM%d's automatic output enable", number);
    if (gate & TIM_BDTR_BKE)
        ledtwin_warn("host.unmodelled", "TIM%d's break input is enabled. On the board it can switch the outputs off.", number);
}

static void describe_timer(int number) {
    const TIM_TypeDef *words = &ledtwin_timers[number - 1];
    struct ledtwin_timer *counter = &timers[number].counter;
    struct ledtwin_timer_settings *set = &counter->set;
    uint32_t control = words->cr1[0];
    set->hertz = ledtwin_unit_is_stopped(LEDTWIN_TIMER_UNIT(number)) ? 0 : ledtwin_stm32_options.timer_hz;
    set->bits = bits_of(number);
    set->prescaler = words->psc[0] + UINT64_C(1);
    set->top = words->arr[0];
    set->repeats = ledtwin_has_main_output(number) ? words->rcr[0] : 0;
    set->direction = control & TIM_CR1_CMS ? LEDTWIN_CENTRED : control & TIM_CR1_DIR ? LEDTWIN_DOWN : LEDTWIN_UP;
    set->preload_prescaler = set->match_at_overflow = 1;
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

void ledtwin_timer_clock_changed(int number) {
    if (!timers[number].in_use) return;
    ledtwin_sample_timer(number);
    describe_timer(number);
    ledtwin_timer_apply(&timers[number].counter);
}

void ledtwin_reset_timer(int number) {
    TIM_TypeDef *words = &ledtwin_timers[number - 1];
    memset((void *)words, 0, sizeof *words);
    words->arr[0] = widest(number);
    memcpy((void *)&ledtwin_timers_seen[number - 1], (void *)words, sizeof *words);
    if (!timers[number].in_use) return;
    ledtwin_route_timer(number);
    describe_timer(number);
    ledtwin_timer_restart(&timers[number].counter, 1);
    timers[number].counter.flags = 0;
}

void ledtwin_forget_timers(void) {
    memset(timers, 0, sizeof timers);
    for (int number = 1; number <= LEDTWIN_TIMERS; number++) ledtwin_reset_timer(number);
}

/* It is a point to stall at if it may change a mapped pin. */
void ledtwin_pay_for_timer(int number) {
    char name[16];
    if (ledtwin_timer_is_mapped(number))
        ledtwin_begin_write();
    else
        ledtwin_charge();
    if (!ledtwin_unit_works(LEDTWIN_TIMER_UNIT(number))) {
        snprintf(name, sizeof name, "TIM%d", number);
        ledtwin_report_clock(LEDTWIN_TIMER_UNIT(number), name);
    }
    if (!timers[number].in_use) {
        timers[number].in_use = 1;
        describe_timer(number);
        ledtwin_timer_restart(&timers[number].counter, 1);
    }
    ledtwin_sample_timer(number);
}

/* The bits that a register has. */
static uint32_t bits_in(int number, word_t word) {
    const TIM_TypeDef *words = &ledtwin_timers[number - 1];
    if (word == words->psc) return 0xFFFF;
    if (word == words->rcr) return ledtwin_stm32_is("F0 F1 F2 F4") || number > 8 ? 0xFF : 0xFFFF;
    if (word == words->cr1 && !can_count_down(number)) return ~(uint32_t)(TIM_CR1_DIR | TIM_CR1_CMS);
    if (word == words->ccer)
        return ((1U << 4 * ledtwin_channels_of(number)) - 1) & (ledtwin_has_main_output(number) ? ~0U : ~0x4444U);
    return word == words->arr || (word >= words->ccr && word < words->ccr + 4) ? widest(number) : ~0U;
}

void ledtwin_write_timer_register(int number, word_t word, uint32_t value) {
    struct ledtwin_timer *counter = &timers[number].counter;
    TIM_TypeDef *words = &ledtwin_timers[number - 1];
    unsigned requested = counter->flags & counter->listen;
    if (word == words->sr) {
        if (counter->flags & ~value & 0x1F) ledtwin_count_cleared_flag();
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
        if (word == words->arr && value > 0xFFFF && !ledtwin_family_is_known())
            ledtwin_warn("host.which_family", "TIM%d was taken to have 32 bits, as on an F4. On an F1 it has 16.", number);
        timer_store(word, value & bits_in(number, word));
        describe_timer(number);
        ledtwin_timer_apply(counter);
        if (word == words->ccer || word == words->bdtr) ledtwin_route_timer(number);
        ledtwin_check_for_pins(number);
        refuse_unmodelled(number);
    }
    ledtwin_sample_timer(number);
    if (word == words->dier) ledtwin_raise_for_timer(number, counter->flags & counter->listen & ~requested);
}
