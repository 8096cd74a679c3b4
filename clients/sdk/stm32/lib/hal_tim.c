/* The calls of HAL_TIM and LL_TIM. Each takes the time of one GPIO call, keeps ST's states, and writes ST's registers. */
#include <string.h>

#include "registers.h"
#include "timers.h"

#define DEFAULT_CALLBACK(name) \
    __weak void HAL_TIM_##name(TIM_HandleTypeDef *handle) { UNUSED(handle); }
#define DEFAULT_MSP(kind) DEFAULT_CALLBACK(kind##_MspInit) DEFAULT_CALLBACK(kind##_MspDeInit)
LEDTWIN_TIM_KINDS(DEFAULT_MSP)
DEFAULT_CALLBACK(PeriodElapsedCallback)
DEFAULT_CALLBACK(OC_DelayElapsedCallback)
DEFAULT_CALLBACK(PWM_PulseFinishedCallback)

static TIM_TypeDef *begin_timer_call(TIM_TypeDef *words) {
    ledtwin_pay_for_timer(ledtwin_timer_number(words));
    return words;
}

static void change(TIM_TypeDef *words, word_t word, uint32_t clear, uint32_t set) {
    ledtwin_write_timer_register((int)(words - ledtwin_timers) + 1, word, (*word & ~clear) | set);
}

static void put(TIM_TypeDef *words, word_t word, uint32_t value) { change(words, word, ~0U, value); }

static void close_unless_in_use(TIM_TypeDef *words, word_t word, uint32_t bits) {
    if (!(words->ccer[0] & 0x1555)) change(words, word, bits, 0);
}

void ledtwin_tim_close(TIM_TypeDef *words, word_t word, uint32_t bits) {
    close_unless_in_use(begin_timer_call(words), word, bits);
}

/* ST's would return HAL_ERROR or set nothing up, and the cause would be hard to find. */
static TIM_TypeDef *begin_ready_call(const TIM_HandleTypeDef *handle) {
    int number = ledtwin_timer_number(handle->Instance);
    if (!ledtwin_timer_is_in_use(number))
        ledtwin_fail("TIM%d was used before HAL_TIM_Base_Init or HAL_TIM_PWM_Init", number);
    return begin_timer_call(handle->Instance);
}

static void set_time_base(TIM_TypeDef *words, uint32_t clear, uint32_t control, uint32_t prescaler, uint32_t top,
                          uint32_t repeats) {
    change(words, words->cr1, TIM_CR1_DIR | TIM_CR1_CMS | TIM_CR1_CKD | clear, control);
    put(words, words->arr, top);
    put(words, words->psc, prescaler);
    put(words, words->rcr, repeats);
    put(words, words->egr, TIM_EGR_UG);
}

static void set_states(TIM_HandleTypeDef *handle, int ready) {
    handle->State = ready ? HAL_TIM_STATE_READY : HAL_TIM_STATE_RESET;
    for (int channel = 0; channel < 4; channel++)
        handle->ChannelState[channel] = handle->ChannelNState[channel] =
            ready ? HAL_TIM_CHANNEL_STATE_READY : HAL_TIM_CHANNEL_STATE_RESET;
}

/* Only the first Init of a handle calls its MspInit, which is where CubeMX enables the clock. */
static HAL_StatusTypeDef init_timer(TIM_HandleTypeDef *handle, void (*prepare)(TIM_HandleTypeDef *)) {
    if (!handle) return HAL_ERROR;
    const TIM_Base_InitTypeDef *init = &handle->Init;
    if (handle->State == HAL_TIM_STATE_RESET) prepare(handle);
    TIM_TypeDef *words = begin_timer_call(handle->Instance);
    set_time_base(words, TIM_CR1_ARPE, init->CounterMode | init->ClockDivision | init->AutoReloadPreload,
                  init->Prescaler, init->Period, init->RepetitionCounter);
    put(words, words->sr, ~(uint32_t)TIM_SR_UIF);
    set_states(handle, 1);
    return HAL_OK;
}

HAL_StatusTypeDef HAL_TIM_Base_Init(TIM_HandleTypeDef *handle) { return init_timer(handle, HAL_TIM_Base_MspInit); }

HAL_StatusTypeDef HAL_TIM_PWM_Init(TIM_HandleTypeDef *handle) { return init_timer(handle, HAL_TIM_PWM_MspInit); }

HAL_StatusTypeDef HAL_TIM_OC_Init(TIM_HandleTypeDef *handle) { return init_timer(handle, HAL_TIM_OC_MspInit); }

HAL_StatusTypeDef HAL_TIM_OnePulse_Init(TIM_HandleTypeDef *handle, uint32_t mode) {
    if (init_timer(handle, HAL_TIM_OnePulse_MspInit) != HAL_OK) return HAL_ERROR;
    change(handle->Instance, handle->Instance->cr1, TIM_CR1_OPM, mode);
    return HAL_OK;
}

#define DEINIT(kind) \
    HAL_StatusTypeDef HAL_TIM_##kind##_DeInit(TIM_HandleTypeDef *handle) { \
        __HAL_TIM_DISABLE(handle); \
        HAL_TIM_##kind##_MspDeInit(handle); \
        set_states(handle, 0); \
        return HAL_OK; \
    }
LEDTWIN_TIM_KINDS(DEINIT)

static HAL_StatusTypeDef start_base(TIM_HandleTypeDef *handle, uint32_t interrupts) {
    TIM_TypeDef *words = begin_ready_call(handle);
    if (handle->State != HAL_TIM_STATE_READY) return HAL_ERROR;
    handle->State = HAL_TIM_STATE_BUSY;
    change(words, words->cr1, 0, TIM_CR1_CEN);
    change(words, words->dier, 0, interrupts);
    return HAL_OK;
}

static HAL_StatusTypeDef stop_base(TIM_HandleTypeDef *handle, uint32_t interrupts) {
    TIM_TypeDef *words = begin_timer_call(handle->Instance);
    change(words, words->dier, interrupts, 0);
    close_unless_in_use(words, words->cr1, TIM_CR1_CEN);
    handle->State = HAL_TIM_STATE_READY;
    return HAL_OK;
}

HAL_StatusTypeDef HAL_TIM_Base_Start(TIM_HandleTypeDef *handle) { return start_base(handle, 0); }

HAL_StatusTypeDef HAL_TIM_Base_Start_IT(TIM_HandleTypeDef *handle) { return start_base(handle, TIM_IT_UPDATE); }

HAL_StatusTypeDef HAL_TIM_Base_Stop(TIM_HandleTypeDef *handle) { return stop_base(handle, 0); }

HAL_StatusTypeDef HAL_TIM_Base_Stop_IT(TIM_HandleTypeDef *handle) { return stop_base(handle, TIM_IT_UPDATE); }

HAL_StatusTypeDef HAL_TIM_GenerateEvent(TIM_HandleTypeDef *handle, uint32_t events) {
    put(begin_timer_call(handle->Instance), handle->Instance->egr, events);
    return HAL_OK;
}

/* ---- Channels. `index` is from 0 to 3. ---- */

static void change_mode(TIM_TypeDef *words, int index, uint32_t clear, uint32_t set) {
    change(words, &words->ccmr[index / 2], clear << index % 2 * 8, set << index % 2 * 8);
}

static void check_channel(const TIM_TypeDef *words, int index, int complement) {
    int number = ledtwin_timer_number(words);
    if (index >= ledtwin_channels_of(number) || (complement && (!ledtwin_has_main_output(number) || index == 3)))
        ledtwin_fail("TIM%d has no CH%d%s", number, index + 1, complement ? "N" : "");
}

/* The channel stays on. ST's switches it off meanwhile, for a few cycles. */
static void set_up_channel(TIM_TypeDef *words, int index, uint32_t mode, uint32_t compare, uint32_t clear, uint32_t set) {
    check_channel(words, index, 0);
    put(words, &words->ccr[index], compare);
    change_mode(words, index, 0x73, mode);
    change(words, words->ccer, clear << 4 * index, set << 4 * index);
}

HAL_StatusTypeDef HAL_TIM_OC_ConfigChannel(TIM_HandleTypeDef *handle, const TIM_OC_InitTypeDef *settings,
                                           uint32_t channel) {
    TIM_TypeDef *words = begin_ready_call(handle);
    uint32_t complement = ledtwin_has_main_output(ledtwin_timer_number(words)) ? TIM_CCER_CC1NE | TIM_CCER_CC1NP : 0;
    if (channel % 4 || channel > TIM_CHANNEL_4) return HAL_ERROR;
    set_up_channel(words, (int)channel / 4, settings->OCMode, settings->Pulse, TIM_CCER_CC1P | complement,
                   settings->OCPolarity | (settings->OCNPolarity & complement));
    return HAL_OK;
}

HAL_StatusTypeDef HAL_TIM_PWM_ConfigChannel(TIM_HandleTypeDef *handle, const TIM_OC_InitTypeDef *settings,
                                            uint32_t channel) {
    if (HAL_TIM_OC_ConfigChannel(handle, settings, channel) != HAL_OK) return HAL_ERROR;
    change_mode(handle->Instance, (int)channel / 4, 0, TIM_CCMR1_OC1PE);
    return HAL_OK;
}

enum { PWM_ONLY = 1, COMPLEMENT = 2, WITH_INTERRUPT = 4, LEAVES_COUNTER = 8 };

static HAL_TIM_ChannelStateTypeDef *state_of(TIM_HandleTypeDef *handle, uint32_t channel, int how) {
    return (how & COMPLEMENT ? handle->ChannelNState : handle->ChannelState) + ledtwin_channel(channel);
}

static uint32_t enable_of(uint32_t channel, int how) {
    return (uint32_t)(how & COMPLEMENT ? TIM_CCER_CC1NE : TIM_CCER_CC1E) << (channel & 0x1F);
}

static HAL_StatusTypeDef start_channel(TIM_HandleTypeDef *handle, uint32_t channel, int how) {
    TIM_TypeDef *words = how & LEAVES_COUNTER ? handle->Instance : begin_ready_call(handle);
    int index = ledtwin_channel(channel);
    if (channel % 4 || channel > TIM_CHANNEL_4)
        ledtwin_fail("a timer was started on channel %lu, which is none of TIM_CHANNEL_1 to TIM_CHANNEL_4: 0, 4, 8 and 12",
                     (unsigned long)channel);
    check_channel(words, index, how & COMPLEMENT);
    if (*state_of(handle, channel, how) != HAL_TIM_CHANNEL_STATE_READY) return HAL_ERROR;
    if (how & PWM_ONLY && !field(words->ccmr[index / 2], index % 2, 8))
        ledtwin_fail("TIM%d_CH%d was started before HAL_TIM_PWM_ConfigChannel", ledtwin_timer_number(words), index + 1);
    *state_of(handle, channel, how) = HAL_TIM_CHANNEL_STATE_BUSY;
    change(words, words->bdtr, 0, TIM_BDTR_MOE);
    change(words, words->ccer, 0, enable_of(channel, how));
    if (!(how & LEAVES_COUNTER)) change(words, words->cr1, 0, TIM_CR1_CEN);
    if (how & WITH_INTERRUPT) change(words, words->dier, 0, (uint32_t)TIM_IT_CC1 << index);
    return HAL_OK;
}

static HAL_StatusTypeDef stop_channel(TIM_HandleTypeDef *handle, uint32_t channel, int how) {
    TIM_TypeDef *words = begin_timer_call(handle->Instance);
    if (how & WITH_INTERRUPT) change(words, words->dier, (uint32_t)TIM_IT_CC1 << ledtwin_channel(channel), 0);
    change(words, words->ccer, enable_of(channel, how), 0);
    close_unless_in_use(words, words->bdtr, TIM_BDTR_MOE);
    close_unless_in_use(words, words->cr1, TIM_CR1_CEN);
    *state_of(handle, channel, how) = HAL_TIM_CHANNEL_STATE_READY;
    return HAL_OK;
}

/* ST's switches channels 1 and 2, whichever is named, and leaves the counter to a trigger or to __HAL_TIM_ENABLE. */
static HAL_StatusTypeDef start_one_pulse(TIM_HandleTypeDef *handle, uint32_t channel, int how) {
    int has_second = ledtwin_channels_of(ledtwin_timer_number(begin_ready_call(handle))) > 1;
    UNUSED(channel);
    if (handle->ChannelState[1] != HAL_TIM_CHANNEL_STATE_READY) return HAL_ERROR;
    if (start_channel(handle, TIM_CHANNEL_1, how | LEAVES_COUNTER) != HAL_OK) return HAL_ERROR;
    return has_second ? start_channel(handle, TIM_CHANNEL_2, how | LEAVES_COUNTER) : HAL_OK;
}

static HAL_StatusTypeDef stop_one_pulse(TIM_HandleTypeDef *handle, uint32_t channel, int how) {
    UNUSED(channel);
    stop_channel(handle, TIM_CHANNEL_1, how);
    return stop_channel(handle, TIM_CHANNEL_2, how);
}

#define SWITCH(name, function, how) \
    HAL_StatusTypeDef name(TIM_HandleTypeDef *handle, uint32_t channel) { return function(handle, channel, how); }
#define SWITCHES(kind, what, how) \
    SWITCH(HAL_##kind##_Start, start_##what, how) SWITCH(HAL_##kind##_Start_IT, start_##what, how | WITH_INTERRUPT) \
    SWITCH(HAL_##kind##_Stop, stop_##what, how) SWITCH(HAL_##kind##_Stop_IT, stop_##what, how | WITH_INTERRUPT)
SWITCHES(TIM_PWM, channel, PWM_ONLY)
SWITCHES(TIM_OC, channel, 0)
SWITCHES(TIMEx_PWMN, channel, PWM_ONLY | COMPLEMENT)
SWITCHES(TIMEx_OCN, channel, COMPLEMENT)
SWITCHES(TIM_OnePulse, one_pulse, 0)

void TIM_CCxChannelCmd(TIM_TypeDef *words, uint32_t channel, uint32_t on) {
    change(begin_timer_call(words), words->ccer, enable_of(channel, 0), on << (channel & 0x1F));
}

/* ---- The rest of what CubeMX calls. ---- */

HAL_StatusTypeDef HAL_TIM_ConfigClockSource(TIM_HandleTypeDef *handle, const TIM_ClockConfigTypeDef *settings) {
    int number = ledtwin_timer_number(begin_ready_call(handle));
    if (settings->ClockSource != TIM_CLOCKSOURCE_INTERNAL) ledtwin_unmodelled("TIM%d's external clock", number);
    return HAL_OK;
}

HAL_StatusTypeDef HAL_TIM_SlaveConfigSynchro(TIM_HandleTypeDef *handle, const TIM_SlaveConfigTypeDef *settings) {
    change(begin_ready_call(handle), handle->Instance->smcr, TIM_SMCR_SMS, settings->SlaveMode);
    return HAL_OK;
}

/* No timer can be a slave, so the trigger reaches none. */
HAL_StatusTypeDef HAL_TIMEx_MasterConfigSynchronization(TIM_HandleTypeDef *handle,
                                                        const TIM_MasterConfigTypeDef *settings) {
    change(begin_ready_call(handle), handle->Instance->cr2, 0x70, settings->MasterOutputTrigger);
    return HAL_OK;
}

/* It writes the whole register, and so clears the main output enable. */
HAL_StatusTypeDef HAL_TIMEx_ConfigBreakDeadTime(TIM_HandleTypeDef *handle, const TIM_BreakDeadTimeConfigTypeDef *settings) {
    put(begin_ready_call(handle), handle->Instance->bdtr,
        settings->DeadTime | settings->OffStateRunMode | settings->OffStateIDLEMode | settings->BreakState |
            settings->AutomaticOutput);
    return HAL_OK;
}

/* It only chooses a source. To enable the break itself gives a warning. */
HAL_StatusTypeDef HAL_TIMEx_ConfigBreakInput(TIM_HandleTypeDef *handle, uint32_t input,
                                             const TIMEx_BreakInputConfigTypeDef *settings) {
    UNUSED(input);
    UNUSED(settings);
    begin_ready_call(handle);
    return HAL_OK;
}

void HAL_TIM_IRQHandler(TIM_HandleTypeDef *handle) {
    TIM_TypeDef *words = handle->Instance;
    ledtwin_charge();
    unsigned events = ledtwin_timer_requests(ledtwin_timer_number(words));
    for (int index = 0; index < 4; index++) {
        if (!(events & TIM_IT_CC1 << index)) continue;
        put(words, words->sr, ~((uint32_t)TIM_FLAG_CC1 << index));
        handle->Channel = (HAL_TIM_ActiveChannel)(HAL_TIM_ACTIVE_CHANNEL_1 << index);
        HAL_TIM_OC_DelayElapsedCallback(handle);
        HAL_TIM_PWM_PulseFinishedCallback(handle);
        handle->Channel = HAL_TIM_ACTIVE_CHANNEL_CLEARED;
        ledtwin_commit_writes();
    }
    if (events & TIM_IT_UPDATE) {
        put(words, words->sr, ~(uint32_t)TIM_FLAG_UPDATE);
        HAL_TIM_PeriodElapsedCallback(handle);
    }
}

/* ---- LL. Unlike the HAL's, its Init leaves the update flag set. ---- */

int LL_TIM_Init(TIM_TypeDef *words, const LL_TIM_InitTypeDef *settings) {
    set_time_base(begin_timer_call(words), 0, settings->CounterMode | settings->ClockDivision, settings->Prescaler,
                  settings->Autoreload, settings->RepetitionCounter);
    return SUCCESS;
}

static int ll_index(uint32_t channel) {
    if (!(channel & 0x1555)) ledtwin_fail("an LL_TIM call was given a channel that is none of LL_TIM_CHANNEL_CH1 to CH4");
    return __builtin_ctz(channel) / 4;
}

int LL_TIM_OC_Init(TIM_TypeDef *words, uint32_t channel, const LL_TIM_OC_InitTypeDef *settings) {
    uint32_t bits = settings->OCState | settings->OCPolarity;
    if (ledtwin_has_main_output(ledtwin_timer_number(words))) bits |= (settings->OCNState | settings->OCNPolarity) << 2;
    set_up_channel(begin_timer_call(words), ll_index(channel), settings->OCMode, settings->CompareValue, 0xF, bits);
    return SUCCESS;
}

int LL_TIM_BDTR_Init(TIM_TypeDef *words, const LL_TIM_BDTR_InitTypeDef *settings) {
    put(begin_timer_call(words), words->bdtr,
        settings->DeadTime | settings->OSSRState | settings->OSSIState | settings->BreakState | settings->AutomaticOutput);
    return SUCCESS;
}

void LL_TIM_StructInit(LL_TIM_InitTypeDef *settings) {
    memset(settings, 0, sizeof *settings);
    settings->Autoreload = 0xFFFFFFFF;
}

void LL_TIM_OC_StructInit(LL_TIM_OC_InitTypeDef *settings) { memset(settings, 0, sizeof *settings); }

void ledtwin_ll_mode(TIM_TypeDef *words, uint32_t channel, uint32_t clear, uint32_t set) {
    change_mode(begin_timer_call(words), ll_index(channel), clear, set);
}
