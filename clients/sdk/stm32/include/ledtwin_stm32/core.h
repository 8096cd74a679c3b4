/* CMSIS and the HAL's core: the tick, the interrupt masks and the NVIC. */
#define __IO volatile
#define __I volatile const
#define __STATIC_INLINE static inline
#define __STATIC_FORCEINLINE static inline
#ifndef __weak
#define __weak __attribute__((weak))
#endif
#define __WEAK __weak
#define UNUSED(name) ((void)(name))
#define assert_param(condition) ((void)0)
#define SET_BIT(word, bits) ((word) |= (bits))
#define CLEAR_BIT(word, bits) ((word) &= ~(bits))
#define READ_BIT(word, bits) ((word) & (bits))
#define WRITE_REG(word, value) ((word) = (value))
#define READ_REG(word) (word)
#define MODIFY_REG(word, clear, set) ledtwin_modify(&(word), clear, set)
#define HAL_MAX_DELAY 0xFFFFFFFFU
#define __NVIC_PRIO_BITS 4

static inline void ledtwin_modify(__IO uint32_t *word, uint32_t clear, uint32_t set) { *word = (*word & ~clear) | set; }

typedef enum { HAL_OK, HAL_ERROR, HAL_BUSY, HAL_TIMEOUT } HAL_StatusTypeDef;
typedef enum { HAL_UNLOCKED, HAL_LOCKED } HAL_LockTypeDef;
typedef enum { RESET, SET } FlagStatus, ITStatus;
typedef enum { DISABLE, ENABLE } FunctionalState;
#if !defined(SUCCESS) && !defined(ERROR)
typedef enum { SUCCESS, ERROR } ErrorStatus;
#endif

/* Every family's vectors for EXTI and the timers: the name, its EXTI lines, the timers whose update events it
 * has, and those whose compare events it has. A timer is the bit of its number. */
#define LEDTWIN_STM32_VECTORS(X) \
    X(EXTI0, 0x1, 0, 0) X(EXTI1, 0x2, 0, 0) X(EXTI2, 0x4, 0, 0) X(EXTI3, 0x8, 0, 0) X(EXTI4, 0x10, 0, 0) \
    X(EXTI5, 0x20, 0, 0) X(EXTI6, 0x40, 0, 0) X(EXTI7, 0x80, 0, 0) X(EXTI8, 0x100, 0, 0) X(EXTI9, 0x200, 0, 0) \
    X(EXTI10, 0x400, 0, 0) X(EXTI11, 0x800, 0, 0) X(EXTI12, 0x1000, 0, 0) X(EXTI13, 0x2000, 0, 0) \
    X(EXTI14, 0x4000, 0, 0) X(EXTI15, 0x8000, 0, 0) X(EXTI2_TSC, 0x4, 0, 0) X(EXTI9_5, 0x3E0, 0, 0) \
    X(EXTI15_10, 0xFC00, 0, 0) X(EXTI0_1, 0x3, 0, 0) X(EXTI2_3, 0xC, 0, 0) X(EXTI4_15, 0xFFF0, 0, 0) \
    X(TIM1_UP, 0, 1 << 1, 0) X(TIM1_CC, 0, 0, 1 << 1) X(TIM1_BRK_UP_TRG_COM, 0, 1 << 1, 0) \
    X(TIM8_UP, 0, 1 << 8, 0) X(TIM8_CC, 0, 0, 1 << 8) X(TIM8_UP_TIM13, 0, 1 << 8 | 1 << 13, 1 << 13) \
    X(TIM1_UP_TIM10, 0, 1 << 1 | 1 << 10, 1 << 10) X(TIM1_UP_TIM16, 0, 1 << 1 | 1 << 16, 1 << 16) \
    X(TIM1_BRK_TIM9, 0, 1 << 9, 1 << 9) X(TIM1_BRK_TIM15, 0, 1 << 15, 1 << 15) \
    X(TIM1_TRG_COM_TIM11, 0, 1 << 11, 1 << 11) X(TIM1_TRG_COM_TIM17, 0, 1 << 17, 1 << 17) \
    X(TIM8_BRK_TIM12, 0, 1 << 12, 1 << 12) X(TIM8_TRG_COM_TIM14, 0, 1 << 14, 1 << 14) \
    X(TIM2, 0, 1 << 2, 1 << 2) X(TIM3, 0, 1 << 3, 1 << 3) X(TIM4, 0, 1 << 4, 1 << 4) X(TIM5, 0, 1 << 5, 1 << 5) \
    X(TIM3_TIM4, 0, 3 << 3, 3 << 3) X(TIM6, 0, 1 << 6, 0) X(TIM6_DAC, 0, 1 << 6, 0) X(TIM6_DAC_LPTIM1, 0, 1 << 6, 0) \
    X(TIM7, 0, 1 << 7, 0) X(TIM7_DAC, 0, 1 << 7, 0) X(TIM7_LPTIM2, 0, 1 << 7, 0) X(TIM9, 0, 1 << 9, 1 << 9) \
    X(TIM10, 0, 1 << 10, 1 << 10) X(TIM11, 0, 1 << 11, 1 << 11) X(TIM12, 0, 1 << 12, 1 << 12) \
    X(TIM13, 0, 1 << 13, 1 << 13) X(TIM14, 0, 1 << 14, 1 << 14) X(TIM15, 0, 1 << 15, 1 << 15) \
    X(TIM16, 0, 1 << 16, 1 << 16) X(TIM17, 0, 1 << 17, 1 << 17) X(TIM21, 0, 1 << 21, 1 << 21) \
    X(TIM22, 0, 1 << 22, 1 << 22)

#define LEDTWIN_IRQ_NUMBER(name, lines, updates, compares) name##_IRQn,
typedef enum {
    PendSV_IRQn = -2, SysTick_IRQn,
    LEDTWIN_STM32_VECTORS(LEDTWIN_IRQ_NUMBER)
    /* Nothing raises these. */
    LEDTWIN_OTHER_IRQn, USART1_IRQn, USART2_IRQn, USART3_IRQn, USART6_IRQn, SPI1_IRQn, SPI2_IRQn, SPI3_IRQn,
    I2C1_EV_IRQn, I2C1_ER_IRQn, ADC_IRQn, LTDC_IRQn, DMA2D_IRQn, RTC_IRQn, TIM1_BRK_IRQn, TIM1_TRG_COM_IRQn,
    TIM8_BRK_IRQn, TIM8_TRG_COM_IRQn, UART4_IRQn, UART5_IRQn, LPUART1_IRQn, I2C1_IRQn, I2C2_EV_IRQn, I2C2_ER_IRQn,
    ADC1_2_IRQn, RTC_WKUP_IRQn, RTC_Alarm_IRQn, DMA1_Channel2_3_IRQn, DMA1_Channel4_5_6_7_IRQn,
#define LEDTWIN_DMA_IRQS(n) DMA1_Stream##n##_IRQn, DMA2_Stream##n##_IRQn, DMA1_Channel##n##_IRQn, DMA2_Channel##n##_IRQn
    LEDTWIN_DMA_IRQS(0), LEDTWIN_DMA_IRQS(1), LEDTWIN_DMA_IRQS(2), LEDTWIN_DMA_IRQS(3),
    LEDTWIN_DMA_IRQS(4), LEDTWIN_DMA_IRQS(5), LEDTWIN_DMA_IRQS(6), LEDTWIN_DMA_IRQS(7)
} IRQn_Type;
enum { NVIC_PRIORITYGROUP_4 = 3, NVIC_PRIORITYGROUP_3, NVIC_PRIORITYGROUP_2, NVIC_PRIORITYGROUP_1, NVIC_PRIORITYGROUP_0 };

#define __disable_irq() ((void)ledtwin_mask(1))
#define __enable_irq() ((void)ledtwin_mask(0))
#define __get_PRIMASK() ((uint32_t)ledtwin_is_masked())
#define __set_PRIMASK(mask) ((void)ledtwin_mask((mask) & 1))
#define LL_SetSystemCoreClock(hertz) ((void)(SystemCoreClock = (hertz)))
#define __ASM __asm__
#define __DSB __NOP
#define __ISB __NOP
#define __DMB __NOP
#define HAL_NVIC_SetPriorityGrouping NVIC_SetPriorityGrouping
#define HAL_NVIC_EnableIRQ NVIC_EnableIRQ
#define HAL_NVIC_DisableIRQ NVIC_DisableIRQ
#define HAL_NVIC_SetPendingIRQ NVIC_SetPendingIRQ
#define HAL_NVIC_ClearPendingIRQ NVIC_ClearPendingIRQ
#define HAL_SYSTICK_Config SysTick_Config

HAL_StatusTypeDef HAL_Init(void);
void HAL_MspInit(void);
uint32_t HAL_GetTick(void);
void HAL_IncTick(void);
void HAL_Delay(uint32_t ms);
void LL_Init1msTick(uint32_t hertz);
void LL_mDelay(uint32_t ms);
void HAL_SuspendTick(void);
void HAL_ResumeTick(void);
uint32_t SysTick_Config(uint32_t cycles);
void HAL_SYSTICK_IRQHandler(void);
void HAL_SYSTICK_Callback(void);
void __NOP(void);
void __WFI(void);
void Error_Handler(void);

void NVIC_SetPriorityGrouping(uint32_t grouping);
uint32_t NVIC_GetPriorityGrouping(void);
uint32_t NVIC_EncodePriority(uint32_t grouping, uint32_t preempt, uint32_t sub);
void NVIC_SetPriority(IRQn_Type number, uint32_t priority);
void HAL_NVIC_SetPriority(IRQn_Type number, uint32_t preempt, uint32_t sub);
void NVIC_EnableIRQ(IRQn_Type number);
void NVIC_DisableIRQ(IRQn_Type number);
void NVIC_SetPendingIRQ(IRQn_Type number);
void NVIC_ClearPendingIRQ(IRQn_Type number);
