/* The clocks of the ports and timers, by HAL macro, LL call or register. */
#define LEDTWIN_EACH_PORT(X) \
    X(A, 0) X(B, 1) X(C, 2) X(D, 3) X(E, 4) X(F, 5) X(G, 6) X(H, 7) X(I, 8) X(J, 9) X(K, 10)
#define LEDTWIN_EACH_TIMER(X) \
    X(1) X(2) X(3) X(4) X(5) X(6) X(7) X(8) X(9) X(10) X(11) X(12) X(13) X(14) X(15) X(16) X(17) X(21) X(22)
#define LEDTWIN_EACH_OTHER(X) \
    X(SYSCFG) X(AFIO) X(PWR) X(CRC) X(DMA1) X(DMA2) X(DMA2D) X(DMAMUX1) X(SPI1) X(SPI2) X(SPI3) X(SPI4) X(SPI5) \
    X(I2C1) X(I2C2) X(I2C3) X(USART1) X(USART2) X(USART3) X(USART6) X(ADC) X(ADC1) X(LTDC) X(FMC) X(FSMC) \
    X(SPI6) X(I2C4) X(UART4) X(UART5) X(LPUART1) X(DAC)

/* A set of units has a bit for each port, then one for each timer, and last one for everything else. */
#define LEDTWIN_PORT_UNIT(port) (1 << (port))
#define LEDTWIN_TIMER_UNIT(number) (1 << (LEDTWIN_PORTS + ((number) > 17 ? (number) - 4 : (number) - 1)))
#define LEDTWIN_OTHER_UNIT (1 << 30)

void ledtwin_rcc_clock(uint32_t units, int on);
void ledtwin_rcc_reset(uint32_t units, int held);
int ledtwin_rcc_is_on(uint32_t units);

#define LEDTWIN_UNIT_CALLS(enable, disable, force, release, is_enabled, is_disabled, legacy, unit) \
    static inline void enable(void) { ledtwin_rcc_clock(unit, 1); } \
    static inline void legacy(void) { ledtwin_rcc_clock(unit, 1); } \
    static inline void disable(void) { ledtwin_rcc_clock(unit, 0); } \
    static inline void force(void) { ledtwin_rcc_reset(unit, 1); } \
    static inline void release(void) { ledtwin_rcc_reset(unit, 0); } \
    static inline int is_enabled(void) { return ledtwin_rcc_is_on(unit); } \
    static inline int is_disabled(void) { return !ledtwin_rcc_is_on(unit); }
/* `name` has an underscore in front, so that it is no macro. */
#define LEDTWIN_UNIT(name, unit) \
    LEDTWIN_UNIT_CALLS(__HAL_RCC##name##_CLK_ENABLE, __HAL_RCC##name##_CLK_DISABLE, __HAL_RCC##name##_FORCE_RESET, \
                       __HAL_RCC##name##_RELEASE_RESET, __HAL_RCC##name##_IS_CLK_ENABLED, \
                       __HAL_RCC##name##_IS_CLK_DISABLED, _##name##_CLK_ENABLE, unit)

#define LEDTWIN_PORT_CLOCK(letter, n) \
    LEDTWIN_UNIT(_GPIO##letter, LEDTWIN_PORT_UNIT(n)) \
    enum { \
        LL_AHB1_GRP1_PERIPH_GPIO##letter = LEDTWIN_PORT_UNIT(n), LL_AHB2_GRP1_PERIPH_GPIO##letter = LEDTWIN_PORT_UNIT(n), \
        LL_AHB4_GRP1_PERIPH_GPIO##letter = LEDTWIN_PORT_UNIT(n), LL_APB2_GRP1_PERIPH_GPIO##letter = LEDTWIN_PORT_UNIT(n), \
        LL_IOP_GRP1_PERIPH_GPIO##letter = LEDTWIN_PORT_UNIT(n), RCC_AHB1ENR_GPIO##letter##EN = 1 << n, \
        RCC_AHB2ENR_GPIO##letter##EN = 1 << n, RCC_AHB4ENR_GPIO##letter##EN = 1 << n, \
        RCC_IOPENR_GPIO##letter##EN = 1 << n, RCC_AHBENR_GPIO##letter##EN = 1 << (17 + n), \
        RCC_APB2ENR_IOP##letter##EN = 4 << n \
    };
#define LEDTWIN_TIMER_CLOCK(n) \
    LEDTWIN_UNIT(_TIM##n, LEDTWIN_TIMER_UNIT(n)) \
    enum { \
        LL_APB1_GRP1_PERIPH_TIM##n = LEDTWIN_TIMER_UNIT(n), LL_APB1_GRP2_PERIPH_TIM##n = LEDTWIN_TIMER_UNIT(n), \
        LL_APB2_GRP1_PERIPH_TIM##n = LEDTWIN_TIMER_UNIT(n) \
    };
#define LEDTWIN_OTHER_CLOCK(name) \
    LEDTWIN_UNIT(_##name, LEDTWIN_OTHER_UNIT) \
    enum { \
        LL_AHB1_GRP1_PERIPH_##name = LEDTWIN_OTHER_UNIT, LL_APB1_GRP1_PERIPH_##name = LEDTWIN_OTHER_UNIT, \
        LL_APB1_GRP2_PERIPH_##name = LEDTWIN_OTHER_UNIT, LL_APB2_GRP1_PERIPH_##name = LEDTWIN_OTHER_UNIT \
    };
LEDTWIN_EACH_PORT(LEDTWIN_PORT_CLOCK)
LEDTWIN_EACH_TIMER(LEDTWIN_TIMER_CLOCK)
LEDTWIN_EACH_OTHER(LEDTWIN_OTHER_CLOCK)

#define LEDTWIN_LL_BUS(bus) \
    static inline void LL_##bus##_EnableClock(uint32_t units) { ledtwin_rcc_clock(units, 1); } \
    static inline void LL_##bus##_DisableClock(uint32_t units) { ledtwin_rcc_clock(units, 0); } \
    static inline void LL_##bus##_ForceReset(uint32_t units) { ledtwin_rcc_reset(units, 1); } \
    static inline void LL_##bus##_ReleaseReset(uint32_t units) { ledtwin_rcc_reset(units, 0); } \
    static inline uint32_t LL_##bus##_IsEnabledClock(uint32_t units) { return (uint32_t)ledtwin_rcc_is_on(units); }
LEDTWIN_LL_BUS(AHB1_GRP1) LEDTWIN_LL_BUS(AHB2_GRP1) LEDTWIN_LL_BUS(AHB4_GRP1) LEDTWIN_LL_BUS(IOP_GRP1)
LEDTWIN_LL_BUS(APB1_GRP1) LEDTWIN_LL_BUS(APB1_GRP2) LEDTWIN_LL_BUS(APB2_GRP1)

enum {
    RCC_APB1ENR_TIM2EN = 0x1, RCC_APB1ENR_TIM3EN = 0x2, RCC_APB1ENR_TIM4EN = 0x4, RCC_APB1ENR_TIM5EN = 0x8,
    RCC_APB1ENR_TIM6EN = 0x10, RCC_APB1ENR_TIM7EN = 0x20, RCC_APB1ENR_TIM12EN = 0x40, RCC_APB1ENR_TIM13EN = 0x80,
    RCC_APB1ENR_TIM14EN = 0x100, RCC_APB1ENR1_TIM2EN = 0x1, RCC_APB1ENR1_TIM3EN = 0x2, RCC_APB1ENR1_TIM4EN = 0x4,
    RCC_APB1ENR1_TIM5EN = 0x8, RCC_APB1ENR1_TIM6EN = 0x10, RCC_APB1ENR1_TIM7EN = 0x20, RCC_APB2ENR_TIM9EN = 1 << 16,
    RCC_APB2ENR_TIM10EN = 1 << 17, RCC_APB2ENR_TIM11EN = 1 << 18, RCC_APB2ENR_TIM15EN = 1 << 16,
    RCC_APB2ENR_TIM16EN = 1 << 17, RCC_APB2ENR_TIM17EN = 1 << 18, RCC_APB2ENR_AFIOEN = 1,
    RCC_APB2ENR_TIM21EN = 0x4, RCC_APB2ENR_TIM22EN = 0x20, RCC_APB1LENR_TIM2EN = 0x1, RCC_APB1LENR_TIM3EN = 0x2,
    RCC_APB1LENR_TIM4EN = 0x4, RCC_APB1LENR_TIM5EN = 0x8, RCC_APBENR1_TIM2EN = 0x1, RCC_APBENR1_TIM3EN = 0x2,
    RCC_APBENR1_TIM4EN = 0x4, RCC_APBENR1_TIM6EN = 0x10, RCC_APBENR1_TIM7EN = 0x20, RCC_APBENR2_TIM1EN = 1 << 11,
    RCC_APBENR2_TIM14EN = 1 << 15, RCC_APBENR2_TIM15EN = 1 << 16, RCC_APBENR2_TIM16EN = 1 << 17,
    RCC_APBENR2_TIM17EN = 1 << 18
};
#define RCC_APB2ENR_TIM1EN (ledtwin_stm32_is("F2 F4 F7 H7") ? 1U : 1U << 11)
#define RCC_APB2ENR_TIM8EN (ledtwin_stm32_is("F2 F4 F7 H7") ? 2U : 1U << 13)

static inline uint32_t HAL_RCC_GetHCLKFreq(void) { return SystemCoreClock; }
static inline uint32_t HAL_RCC_GetSysClockFreq(void) { return SystemCoreClock; }
static inline void SystemCoreClockUpdate(void) {}
uint32_t HAL_RCC_GetPCLK1Freq(void);
uint32_t HAL_RCC_GetPCLK2Freq(void);
