/* HAL_TIM: time bases, PWM, output compare and one-pulse mode. */
typedef struct {
    uint32_t Prescaler, CounterMode, Period, ClockDivision, RepetitionCounter, AutoReloadPreload;
} TIM_Base_InitTypeDef;
typedef enum { HAL_TIM_STATE_RESET, HAL_TIM_STATE_READY, HAL_TIM_STATE_BUSY } HAL_TIM_StateTypeDef;
typedef enum {
    HAL_TIM_CHANNEL_STATE_RESET, HAL_TIM_CHANNEL_STATE_READY, HAL_TIM_CHANNEL_STATE_BUSY
} HAL_TIM_ChannelStateTypeDef;
typedef enum {
    HAL_TIM_ACTIVE_CHANNEL_CLEARED, HAL_TIM_ACTIVE_CHANNEL_1, HAL_TIM_ACTIVE_CHANNEL_2, HAL_TIM_ACTIVE_CHANNEL_3 = 4,
    HAL_TIM_ACTIVE_CHANNEL_4 = 8
} HAL_TIM_ActiveChannel;
typedef struct {
    TIM_TypeDef *Instance;
    TIM_Base_InitTypeDef Init;
    HAL_TIM_ActiveChannel Channel;
    struct __DMA_HandleTypeDef *hdma[7];
    HAL_LockTypeDef Lock;
    HAL_TIM_StateTypeDef State;
    HAL_TIM_ChannelStateTypeDef ChannelState[4], ChannelNState[4];
} TIM_HandleTypeDef;
typedef struct {
    uint32_t OCMode, Pulse, OCPolarity, OCNPolarity, OCFastMode, OCIdleState, OCNIdleState;
} TIM_OC_InitTypeDef;
typedef struct {
    uint32_t ClockSource, ClockPolarity, ClockPrescaler, ClockFilter;
} TIM_ClockConfigTypeDef;
typedef struct {
    uint32_t MasterOutputTrigger, MasterSlaveMode, MasterOutputTrigger2;
} TIM_MasterConfigTypeDef;
typedef struct {
    uint32_t SlaveMode, InputTrigger, TriggerPolarity, TriggerPrescaler, TriggerFilter;
} TIM_SlaveConfigTypeDef;
typedef struct {
    uint32_t OffStateRunMode, OffStateIDLEMode, LockLevel, DeadTime, BreakState, BreakPolarity, BreakFilter, BreakAFMode;
    uint32_t Break2State, Break2Polarity, Break2Filter, Break2AFMode, AutomaticOutput;
} TIM_BreakDeadTimeConfigTypeDef;
typedef struct {
    uint32_t Source, Enable, Polarity;
} TIMEx_BreakInputConfigTypeDef;

/* A setting is the bits that it puts into its register. */
enum { TIM_CHANNEL_1 = 0, TIM_CHANNEL_2 = 4, TIM_CHANNEL_3 = 8, TIM_CHANNEL_4 = 12, TIM_CHANNEL_ALL = 0x3C };
enum {
    TIM_COUNTERMODE_UP = 0, TIM_COUNTERMODE_DOWN = 0x10, TIM_COUNTERMODE_CENTERALIGNED1 = 0x20,
    TIM_COUNTERMODE_CENTERALIGNED2 = 0x40, TIM_COUNTERMODE_CENTERALIGNED3 = 0x60, TIM_CLOCKDIVISION_DIV1 = 0,
    TIM_CLOCKDIVISION_DIV2 = 0x100, TIM_CLOCKDIVISION_DIV4 = 0x200, TIM_AUTORELOAD_PRELOAD_DISABLE = 0,
    TIM_AUTORELOAD_PRELOAD_ENABLE = 0x80, TIM_OPMODE_REPETITIVE = 0, TIM_OPMODE_SINGLE = 8
};
enum {
    TIM_OCMODE_TIMING = 0, TIM_OCMODE_ACTIVE = 0x10, TIM_OCMODE_INACTIVE = 0x20, TIM_OCMODE_TOGGLE = 0x30,
    TIM_OCMODE_FORCED_INACTIVE = 0x40, TIM_OCMODE_FORCED_ACTIVE = 0x50, TIM_OCMODE_PWM1 = 0x60, TIM_OCMODE_PWM2 = 0x70,
    TIM_OCPOLARITY_HIGH = 0, TIM_OCPOLARITY_LOW = 2, TIM_OCNPOLARITY_HIGH = 0, TIM_OCNPOLARITY_LOW = 8,
    TIM_OCFAST_DISABLE = 0, TIM_OCFAST_ENABLE = 4, TIM_OCIDLESTATE_RESET = 0, TIM_OCIDLESTATE_SET = 0x100,
    TIM_OCNIDLESTATE_RESET = 0, TIM_OCNIDLESTATE_SET = 0x200, TIM_CCx_DISABLE = 0, TIM_CCx_ENABLE = 1
};
enum {
    TIM_CLOCKSOURCE_INTERNAL = 0x1000, TIM_CLOCKSOURCE_ETRMODE2 = 0x2000, TIM_CLOCKPOLARITY_NONINVERTED = 0,
    TIM_CLOCKPRESCALER_DIV1 = 0, TIM_TRGO_RESET = 0, TIM_TRGO_ENABLE = 0x10, TIM_TRGO_UPDATE = 0x20, TIM_TRGO_OC1 = 0x30,
    TIM_TRGO_OC1REF = 0x40, TIM_TRGO_OC2REF = 0x50, TIM_TRGO_OC3REF = 0x60, TIM_TRGO_OC4REF = 0x70, TIM_TRGO2_RESET = 0,
    TIM_TRGO2_UPDATE = 0x200000, TIM_MASTERSLAVEMODE_DISABLE = 0, TIM_MASTERSLAVEMODE_ENABLE = 0x80,
    TIM_SLAVEMODE_DISABLE = 0, TIM_SLAVEMODE_RESET = 4, TIM_SLAVEMODE_GATED, TIM_SLAVEMODE_TRIGGER,
    TIM_SLAVEMODE_EXTERNAL1, TIM_TS_ITR0 = 0, TIM_TS_ITR1 = 0x10, TIM_TS_ITR2 = 0x20, TIM_TS_ITR3 = 0x30,
    TIM_TS_TI1FP1 = 0x50, TIM_TS_TI2FP2 = 0x60, TIM_TS_ETRF = 0x70, TIM_TRIGGERPOLARITY_RISING = 0,
    TIM_TRIGGERPOLARITY_FALLING = 2
};
enum {
    TIM_OSSR_DISABLE = 0, TIM_OSSR_ENABLE = 0x800, TIM_OSSI_DISABLE = 0, TIM_OSSI_ENABLE = 0x400, TIM_LOCKLEVEL_OFF = 0,
    TIM_BREAK_DISABLE = 0, TIM_BREAK_ENABLE = 0x1000, TIM_BREAKPOLARITY_LOW = 0, TIM_BREAKPOLARITY_HIGH = 0x2000,
    TIM_BREAK2_DISABLE = 0, TIM_BREAK2POLARITY_LOW = 0, TIM_BREAK2POLARITY_HIGH = 0x2000000, TIM_BREAK_AFMODE_INPUT = 0,
    TIM_AUTOMATICOUTPUT_DISABLE = 0, TIM_AUTOMATICOUTPUT_ENABLE = 0x4000, TIM_BREAKINPUT_BRK = 1,
    TIM_BREAKINPUT_BRK2 = 2, TIM_BREAKINPUTSOURCE_BKIN = 1, TIM_BREAKINPUTSOURCE_DISABLE = 0,
    TIM_BREAKINPUTSOURCE_ENABLE = 1, TIM_BREAKINPUTSOURCE_POLARITY_HIGH = 0, TIM_BREAKINPUTSOURCE_POLARITY_LOW = 1
};
enum {
    TIM_IT_UPDATE = 1, TIM_IT_CC1 = 2, TIM_IT_CC2 = 4, TIM_IT_CC3 = 8, TIM_IT_CC4 = 16, TIM_FLAG_UPDATE = 1,
    TIM_FLAG_CC1 = 2, TIM_FLAG_CC2 = 4, TIM_FLAG_CC3 = 8, TIM_FLAG_CC4 = 16, TIM_EVENTSOURCE_UPDATE = 1
};

#define __HAL_TIM_GET_COMPARE(handle, channel) ((handle)->Instance->ccr[ledtwin_access() + ledtwin_channel(channel)])
#define __HAL_TIM_SET_COMPARE(handle, channel, value) (__HAL_TIM_GET_COMPARE(handle, channel) = (value))
#define __HAL_TIM_GET_AUTORELOAD(handle) ((handle)->Instance->ARR)
#define __HAL_TIM_SET_AUTORELOAD(handle, value) ((handle)->Instance->ARR = (handle)->Init.Period = (value))
#define __HAL_TIM_SET_PRESCALER(handle, value) ((handle)->Instance->PSC = (value))
#define __HAL_TIM_GET_COUNTER(handle) ((handle)->Instance->CNT)
#define __HAL_TIM_SET_COUNTER(handle, value) ((handle)->Instance->CNT = (value))
#define __HAL_TIM_ENABLE(handle) ((void)SET_BIT((handle)->Instance->CR1, TIM_CR1_CEN))
#define __HAL_TIM_DISABLE(handle) ledtwin_tim_close((handle)->Instance, &(handle)->Instance->CR1, TIM_CR1_CEN)
#define __HAL_TIM_MOE_ENABLE(handle) ((void)SET_BIT((handle)->Instance->BDTR, TIM_BDTR_MOE))
#define __HAL_TIM_MOE_DISABLE(handle) ledtwin_tim_close((handle)->Instance, &(handle)->Instance->BDTR, TIM_BDTR_MOE)
#define __HAL_TIM_URS_ENABLE(handle) ((void)SET_BIT((handle)->Instance->CR1, TIM_CR1_URS))
#define __HAL_TIM_URS_DISABLE(handle) ((void)CLEAR_BIT((handle)->Instance->CR1, TIM_CR1_URS))
#define __HAL_TIM_ENABLE_IT(handle, events) ((void)SET_BIT((handle)->Instance->DIER, events))
#define __HAL_TIM_DISABLE_IT(handle, events) ((void)CLEAR_BIT((handle)->Instance->DIER, events))
#define __HAL_TIM_GET_IT_SOURCE(handle, events) (((handle)->Instance->DIER & (events)) == (events) ? SET : RESET)
#define __HAL_TIM_GET_FLAG(handle, events) (((handle)->Instance->SR & (events)) == (events))
#define __HAL_TIM_CLEAR_FLAG(handle, events) ((void)((handle)->Instance->SR = ~(uint32_t)(events)))
#define __HAL_TIM_CLEAR_IT __HAL_TIM_CLEAR_FLAG
#define __HAL_TIM_ENABLE_OCxPRELOAD(handle, channel) LL_TIM_OC_EnablePreload((handle)->Instance, 1U << (channel))
#define __HAL_TIM_DISABLE_OCxPRELOAD(handle, channel) LL_TIM_OC_DisablePreload((handle)->Instance, 1U << (channel))
#define __HAL_TIM_RESET_HANDLE_STATE(handle) ((void)((handle)->State = HAL_TIM_STATE_RESET))
#define __HAL_TIM_SetCompare __HAL_TIM_SET_COMPARE
#define __HAL_TIM_GetCompare __HAL_TIM_GET_COMPARE
#define __HAL_TIM_SetCounter __HAL_TIM_SET_COUNTER
#define __HAL_TIM_GetCounter __HAL_TIM_GET_COUNTER
#define __HAL_TIM_SetAutoreload __HAL_TIM_SET_AUTORELOAD
#define __HAL_TIM_GetAutoreload __HAL_TIM_GET_AUTORELOAD
#define __HAL_TIM_PRESCALER __HAL_TIM_SET_PRESCALER
#define TIM_CHANNEL_STATE_GET(handle, channel) ((handle)->ChannelState[ledtwin_channel(channel)])
#define HAL_TIM_GetChannelState TIM_CHANNEL_STATE_GET
#define HAL_TIM_Base_GetState(handle) ((handle)->State)
#define HAL_TIM_PWM_GetState HAL_TIM_Base_GetState
#define IS_TIM_ADVANCED_INSTANCE(timer) ((timer) == TIM1 || (timer) == TIM8)
#define IS_TIM_BREAK_INSTANCE(timer) (IS_TIM_ADVANCED_INSTANCE(timer) || ((timer) >= TIM15 && (timer) <= TIM17))
#define IS_TIM_CCXN_INSTANCE(timer, channel) \
    (IS_TIM_ADVANCED_INSTANCE(timer) ? (channel) != TIM_CHANNEL_4 : IS_TIM_BREAK_INSTANCE(timer) && (channel) == TIM_CHANNEL_1)

/* As in ST's macros, whatever is not one of the first three is the fourth: so is a plain 1 or 2. */
static inline int ledtwin_channel(uint32_t channel) { return channel % 4 || channel > 12 ? 3 : (int)channel / 4; }
/* Clear these bits, unless a channel is still on. */
void ledtwin_tim_close(TIM_TypeDef *timer, __IO uint32_t *word, uint32_t bits);

#define LEDTWIN_TIM_KINDS(X) X(Base) X(PWM) X(OC) X(OnePulse)
#define LEDTWIN_TIM_KIND(kind) \
    HAL_StatusTypeDef HAL_TIM_##kind##_DeInit(TIM_HandleTypeDef *handle); \
    void HAL_TIM_##kind##_MspInit(TIM_HandleTypeDef *handle); \
    void HAL_TIM_##kind##_MspDeInit(TIM_HandleTypeDef *handle);
LEDTWIN_TIM_KINDS(LEDTWIN_TIM_KIND)
#define LEDTWIN_TIM_SWITCHES(kind) \
    HAL_StatusTypeDef HAL_##kind##_Start(TIM_HandleTypeDef *handle, uint32_t channel); \
    HAL_StatusTypeDef HAL_##kind##_Stop(TIM_HandleTypeDef *handle, uint32_t channel); \
    HAL_StatusTypeDef HAL_##kind##_Start_IT(TIM_HandleTypeDef *handle, uint32_t channel); \
    HAL_StatusTypeDef HAL_##kind##_Stop_IT(TIM_HandleTypeDef *handle, uint32_t channel);
LEDTWIN_TIM_SWITCHES(TIM_PWM) LEDTWIN_TIM_SWITCHES(TIM_OC) LEDTWIN_TIM_SWITCHES(TIM_OnePulse)
LEDTWIN_TIM_SWITCHES(TIMEx_PWMN) LEDTWIN_TIM_SWITCHES(TIMEx_OCN)

HAL_StatusTypeDef HAL_TIM_Base_Init(TIM_HandleTypeDef *handle);
HAL_StatusTypeDef HAL_TIM_PWM_Init(TIM_HandleTypeDef *handle);
HAL_StatusTypeDef HAL_TIM_OC_Init(TIM_HandleTypeDef *handle);
HAL_StatusTypeDef HAL_TIM_OnePulse_Init(TIM_HandleTypeDef *handle, uint32_t mode);
HAL_StatusTypeDef HAL_TIM_Base_Start(TIM_HandleTypeDef *handle);
HAL_StatusTypeDef HAL_TIM_Base_Stop(TIM_HandleTypeDef *handle);
HAL_StatusTypeDef HAL_TIM_Base_Start_IT(TIM_HandleTypeDef *handle);
HAL_StatusTypeDef HAL_TIM_Base_Stop_IT(TIM_HandleTypeDef *handle);
HAL_StatusTypeDef HAL_TIM_GenerateEvent(TIM_HandleTypeDef *handle, uint32_t events);
HAL_StatusTypeDef HAL_TIM_PWM_ConfigChannel(TIM_HandleTypeDef *handle, const TIM_OC_InitTypeDef *settings,
                                            uint32_t channel);
HAL_StatusTypeDef HAL_TIM_OC_ConfigChannel(TIM_HandleTypeDef *handle, const TIM_OC_InitTypeDef *settings,
                                           uint32_t channel);
HAL_StatusTypeDef HAL_TIM_ConfigClockSource(TIM_HandleTypeDef *handle, const TIM_ClockConfigTypeDef *settings);
HAL_StatusTypeDef HAL_TIM_SlaveConfigSynchro(TIM_HandleTypeDef *handle, const TIM_SlaveConfigTypeDef *settings);
#define HAL_TIM_SlaveConfigSynchronization HAL_TIM_SlaveConfigSynchro
HAL_StatusTypeDef HAL_TIMEx_MasterConfigSynchronization(TIM_HandleTypeDef *handle,
                                                        const TIM_MasterConfigTypeDef *settings);
HAL_StatusTypeDef HAL_TIMEx_ConfigBreakDeadTime(TIM_HandleTypeDef *handle,
                                                const TIM_BreakDeadTimeConfigTypeDef *settings);
HAL_StatusTypeDef HAL_TIMEx_ConfigBreakInput(TIM_HandleTypeDef *handle, uint32_t input,
                                             const TIMEx_BreakInputConfigTypeDef *settings);
void TIM_CCxChannelCmd(TIM_TypeDef *timer, uint32_t channel, uint32_t on);

void HAL_TIM_IRQHandler(TIM_HandleTypeDef *handle);
void HAL_TIM_PeriodElapsedCallback(TIM_HandleTypeDef *handle);
void HAL_TIM_OC_DelayElapsedCallback(TIM_HandleTypeDef *handle);
void HAL_TIM_PWM_PulseFinishedCallback(TIM_HandleTypeDef *handle);
