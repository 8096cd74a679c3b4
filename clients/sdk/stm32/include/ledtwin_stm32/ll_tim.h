/* LL_TIM, which is the registers by other names. A channel is its enable bit in CCER. */
typedef struct {
    uint16_t Prescaler;
    uint32_t CounterMode, Autoreload, ClockDivision, RepetitionCounter;
} LL_TIM_InitTypeDef;
typedef struct {
    uint32_t OCMode, OCState, OCNState, CompareValue, OCPolarity, OCNPolarity, OCIdleState, OCNIdleState;
} LL_TIM_OC_InitTypeDef;
typedef struct {
    uint32_t OSSRState, OSSIState, LockLevel, DeadTime, BreakState, BreakPolarity, BreakFilter, BreakAFMode;
    uint32_t Break2State, Break2Polarity, Break2Filter, Break2AFMode, AutomaticOutput;
} LL_TIM_BDTR_InitTypeDef;

enum {
    LL_TIM_CHANNEL_CH1 = 0x1, LL_TIM_CHANNEL_CH1N = 0x4, LL_TIM_CHANNEL_CH2 = 0x10, LL_TIM_CHANNEL_CH2N = 0x40,
    LL_TIM_CHANNEL_CH3 = 0x100, LL_TIM_CHANNEL_CH3N = 0x400, LL_TIM_CHANNEL_CH4 = 0x1000,
    LL_TIM_COUNTERMODE_UP = 0, LL_TIM_COUNTERMODE_DOWN = 0x10, LL_TIM_COUNTERMODE_CENTER_DOWN = 0x20,
    LL_TIM_COUNTERMODE_CENTER_UP = 0x40, LL_TIM_COUNTERMODE_CENTER_UP_DOWN = 0x60, LL_TIM_CLOCKDIVISION_DIV1 = 0,
    LL_TIM_CLOCKDIVISION_DIV2 = 0x100, LL_TIM_CLOCKDIVISION_DIV4 = 0x200, LL_TIM_ONEPULSEMODE_REPETITIVE = 0,
    LL_TIM_ONEPULSEMODE_SINGLE = 8, LL_TIM_UPDATESOURCE_REGULAR = 0, LL_TIM_UPDATESOURCE_COUNTER = 4,
    LL_TIM_OCMODE_FROZEN = 0, LL_TIM_OCMODE_ACTIVE = 0x10, LL_TIM_OCMODE_INACTIVE = 0x20, LL_TIM_OCMODE_TOGGLE = 0x30,
    LL_TIM_OCMODE_FORCED_INACTIVE = 0x40, LL_TIM_OCMODE_FORCED_ACTIVE = 0x50, LL_TIM_OCMODE_PWM1 = 0x60,
    LL_TIM_OCMODE_PWM2 = 0x70, LL_TIM_OCSTATE_DISABLE = 0, LL_TIM_OCSTATE_ENABLE = 1, LL_TIM_OCPOLARITY_HIGH = 0,
    LL_TIM_OCPOLARITY_LOW = 2, LL_TIM_OCIDLESTATE_LOW = 0, LL_TIM_OCIDLESTATE_HIGH = 0x100,
    LL_TIM_CLOCKSOURCE_INTERNAL = 0, LL_TIM_SLAVEMODE_DISABLED = 0, LL_TIM_TRGO_RESET = 0, LL_TIM_TRGO_ENABLE = 0x10,
    LL_TIM_TRGO_UPDATE = 0x20, LL_TIM_TRGO2_RESET = 0, LL_TIM_OSSR_DISABLE = 0, LL_TIM_OSSR_ENABLE = 0x800,
    LL_TIM_OSSI_DISABLE = 0, LL_TIM_OSSI_ENABLE = 0x400, LL_TIM_LOCKLEVEL_OFF = 0, LL_TIM_BREAK_DISABLE = 0,
    LL_TIM_BREAK_ENABLE = 0x1000, LL_TIM_BREAK_POLARITY_LOW = 0, LL_TIM_BREAK_POLARITY_HIGH = 0x2000,
    LL_TIM_BREAK_FILTER_FDIV1 = 0, LL_TIM_BREAK_AFMODE_INPUT = 0, LL_TIM_BREAK2_DISABLE = 0,
    LL_TIM_BREAK2_POLARITY_HIGH = 0x2000000, LL_TIM_BREAK2_FILTER_FDIV1 = 0, LL_TIM_AUTOMATICOUTPUT_DISABLE = 0,
    LL_TIM_AUTOMATICOUTPUT_ENABLE = 0x4000
};

#define __LL_TIM_CALC_PSC(clock, counts) ((clock) >= (counts) ? (uint32_t)(((clock) + (counts) / 2U) / (counts) - 1U) : 0U)
#define __LL_TIM_CALC_ARR(clock, prescaler, hertz) \
    ((clock) / ((prescaler) + 1U) >= (hertz) ? (clock) / ((hertz) * ((prescaler) + 1U)) - 1U : 0U)
#define LL_TIM_ReadReg(timer, name) ((timer)->name)
#define LL_TIM_WriteReg(timer, name, value) ((timer)->name = (value))

int LL_TIM_Init(TIM_TypeDef *timer, const LL_TIM_InitTypeDef *settings);
int LL_TIM_OC_Init(TIM_TypeDef *timer, uint32_t channel, const LL_TIM_OC_InitTypeDef *settings);
int LL_TIM_BDTR_Init(TIM_TypeDef *timer, const LL_TIM_BDTR_InitTypeDef *settings);
void LL_TIM_StructInit(LL_TIM_InitTypeDef *settings);
void LL_TIM_OC_StructInit(LL_TIM_OC_InitTypeDef *settings);

#define LEDTWIN_LL_BIT(on, off, is_on, word, bit) \
    static inline void LL_TIM_##on(TIM_TypeDef *timer) { SET_BIT(timer->word, bit); } \
    static inline void LL_TIM_##off(TIM_TypeDef *timer) { CLEAR_BIT(timer->word, (uint32_t)bit); } \
    static inline uint32_t LL_TIM_##is_on(const TIM_TypeDef *timer) { return (timer->word & bit) != 0; }
#define LEDTWIN_LL_SWITCH(name, word, bit) LEDTWIN_LL_BIT(Enable##name, Disable##name, IsEnabled##name, word, bit)
#define LEDTWIN_LL_FIELD(set, get, word, mask) \
    static inline void LL_TIM_##set(TIM_TypeDef *timer, uint32_t value) { MODIFY_REG(timer->word, mask, value); } \
    static inline uint32_t LL_TIM_##get(const TIM_TypeDef *timer) { return timer->word & (mask); }
#define LEDTWIN_LL_VALUE(name, word, mask) LEDTWIN_LL_FIELD(Set##name, Get##name, word, mask)
#define LEDTWIN_LL_EVENT(name, bit) \
    LEDTWIN_LL_SWITCH(IT_##name, DIER, bit) \
    static inline void LL_TIM_ClearFlag_##name(TIM_TypeDef *timer) { timer->SR = ~(uint32_t)bit; } \
    static inline uint32_t LL_TIM_IsActiveFlag_##name(const TIM_TypeDef *timer) { return (timer->SR & bit) != 0; }
#define LEDTWIN_LL_CHANNEL(n) \
    LEDTWIN_LL_EVENT(CC##n, 1U << n) LEDTWIN_LL_FIELD(OC_SetCompareCH##n, OC_GetCompareCH##n, CCR##n, ~0U)

LEDTWIN_LL_SWITCH(Counter, CR1, TIM_CR1_CEN)
LEDTWIN_LL_SWITCH(ARRPreload, CR1, TIM_CR1_ARPE)
LEDTWIN_LL_SWITCH(AllOutputs, BDTR, TIM_BDTR_MOE)
LEDTWIN_LL_SWITCH(AutomaticOutput, BDTR, TIM_BDTR_AOE)
LEDTWIN_LL_SWITCH(MasterSlaveMode, SMCR, 0x80U)
LEDTWIN_LL_VALUE(Counter, CNT, ~0U)
LEDTWIN_LL_VALUE(Prescaler, PSC, ~0U)
LEDTWIN_LL_VALUE(AutoReload, ARR, ~0U)
LEDTWIN_LL_VALUE(RepetitionCounter, RCR, ~0U)
LEDTWIN_LL_VALUE(CounterMode, CR1, 0x70U)
LEDTWIN_LL_VALUE(ClockDivision, CR1, TIM_CR1_CKD)
LEDTWIN_LL_VALUE(OnePulseMode, CR1, TIM_CR1_OPM)
LEDTWIN_LL_VALUE(UpdateSource, CR1, TIM_CR1_URS)
LEDTWIN_LL_VALUE(ClockSource, SMCR, 0x4007U)
LEDTWIN_LL_VALUE(SlaveMode, SMCR, TIM_SMCR_SMS)
LEDTWIN_LL_VALUE(TriggerOutput, CR2, 0x70U)
LEDTWIN_LL_VALUE(TriggerOutput2, CR2, 0xF00000U)
LEDTWIN_LL_EVENT(UPDATE, 1U)
LEDTWIN_LL_CHANNEL(1) LEDTWIN_LL_CHANNEL(2) LEDTWIN_LL_CHANNEL(3) LEDTWIN_LL_CHANNEL(4)

#define LL_TIM_EnableUpdateEvent(timer) ((void)CLEAR_BIT((timer)->CR1, (uint32_t)TIM_CR1_UDIS))
#define LL_TIM_DisableUpdateEvent(timer) ((void)SET_BIT((timer)->CR1, TIM_CR1_UDIS))
#define LL_TIM_GenerateEvent_UPDATE(timer) ((void)((timer)->EGR = TIM_EGR_UG))
#define LL_TIM_CC_EnableChannel(timer, channels) ((void)SET_BIT((timer)->CCER, channels))
#define LL_TIM_CC_DisableChannel(timer, channels) ((void)CLEAR_BIT((timer)->CCER, (uint32_t)(channels)))
#define LL_TIM_CC_IsEnabledChannel(timer, channels) (((timer)->CCER & (channels)) == (channels))

/* Change the channel's byte of CCMR1 or CCMR2. */
void ledtwin_ll_mode(TIM_TypeDef *timer, uint32_t channel, uint32_t clear, uint32_t set);
#define LL_TIM_OC_SetMode(timer, channel, mode) ledtwin_ll_mode(timer, channel, 0x73, mode)
#define LL_TIM_OC_EnablePreload(timer, channel) ledtwin_ll_mode(timer, channel, 0, 8)
#define LL_TIM_OC_DisablePreload(timer, channel) ledtwin_ll_mode(timer, channel, 8, 0)
#define LL_TIM_OC_EnableFast(timer, channel) ledtwin_ll_mode(timer, channel, 0, 4)
#define LL_TIM_OC_DisableFast(timer, channel) ledtwin_ll_mode(timer, channel, 4, 0)
static inline void LL_TIM_OC_SetPolarity(TIM_TypeDef *timer, uint32_t channel, uint32_t polarity) {
    MODIFY_REG(timer->CCER, channel * LL_TIM_OCPOLARITY_LOW, channel * polarity);
}
static inline void LL_TIM_OC_ConfigOutput(TIM_TypeDef *timer, uint32_t channel, uint32_t settings) {
    LL_TIM_OC_SetPolarity(timer, channel, settings & LL_TIM_OCPOLARITY_LOW);
}
