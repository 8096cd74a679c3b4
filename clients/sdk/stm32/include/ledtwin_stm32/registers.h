/* The registers that drivers touch by hand.
 *
 * A register is an array of one, so that its name can be a macro that calls the HAL on each access. The HAL then
 * finds what the access before it wrote, however the driver came by the pointer. A register that is not modelled is
 * not here, so a program that uses it does not build. */
typedef struct {
    __IO uint32_t moder[1], otyper[1], ospeedr[1], pupdr[1], idr[1], odr[1], bsrr[1], brr[1], afr[1][2], crl[1], crh[1];
} GPIO_TypeDef;
typedef struct {
    __IO uint32_t cr1[1], cr2[1], smcr[1], dier[1], sr[1], ccmr[2], ccer[1], cnt[1], psc[1], arr[1], rcr[1], ccr[4];
    __IO uint32_t bdtr[1], egr[1];
} TIM_TypeDef;
typedef struct {
    __IO uint32_t ahbenr[1], ahb1enr[1], ahb2enr[1], ahb4enr[1], iopenr[1], apb1enr[1], apb2enr[1];
} RCC_TypeDef;
typedef struct {
    __IO uint32_t mapr[1];
} AFIO_TypeDef;
typedef struct {
    __IO uint32_t CTRL, LAR, cnt[1];
} DWT_Type;
typedef struct {
    __IO uint32_t DEMCR;
} CoreDebug_Type;
typedef struct {
    uint32_t LOAD, VAL;
} SysTick_Type;

enum { LEDTWIN_PORTS = 11, LEDTWIN_TIMERS = 22 };
extern GPIO_TypeDef ledtwin_ports[LEDTWIN_PORTS];
extern TIM_TypeDef ledtwin_timers[LEDTWIN_TIMERS];
extern RCC_TypeDef ledtwin_rcc;
extern AFIO_TypeDef ledtwin_afio;
extern DWT_Type ledtwin_dwt;
extern CoreDebug_Type ledtwin_core_debug;
const SysTick_Type *ledtwin_systick(void);
/* These return 0. The last three take the time of a call, and bring the registers that change by themselves up to date. */
int ledtwin_access(void);
int ledtwin_sample_ports(void);
int ledtwin_sample_counters(void);
int ledtwin_sample_cycles(void);

#define MODER moder[ledtwin_access()]
#define OTYPER otyper[ledtwin_access()]
#define OSPEEDR ospeedr[ledtwin_access()]
#define PUPDR pupdr[ledtwin_access()]
#define ODR odr[ledtwin_access()]
#define BSRR bsrr[ledtwin_access()]
#define BRR brr[ledtwin_access()]
#define CRL crl[ledtwin_access()]
#define CRH crh[ledtwin_access()]
#define AFR afr[ledtwin_access()]
#define MAPR mapr[ledtwin_access()]
#define CR2 cr2[ledtwin_access()]
#define SMCR smcr[ledtwin_access()]
#define DIER dier[ledtwin_access()]
#define EGR egr[ledtwin_access()]
#define CCER ccer[ledtwin_access()]
#define PSC psc[ledtwin_access()]
#define ARR arr[ledtwin_access()]
#define RCR rcr[ledtwin_access()]
#define BDTR bdtr[ledtwin_access()]
#define AHBENR ahbenr[ledtwin_access()]
#define AHB1ENR ahb1enr[ledtwin_access()]
#define AHB2ENR ahb2enr[ledtwin_access()]
#define AHB4ENR ahb4enr[ledtwin_access()]
#define IOPENR iopenr[ledtwin_access()]
#define APB1ENR apb1enr[ledtwin_access()]
#define APB2ENR apb2enr[ledtwin_access()]
#define APB1ENR1 APB1ENR
#define APB1LENR APB1ENR
#define APBENR1 APB1ENR
#define APBENR2 APB2ENR
#define CCMR1 ccmr[ledtwin_access() + 0]
#define CCMR2 ccmr[ledtwin_access() + 1]
#define CCR1 ccr[ledtwin_access() + 0]
#define CCR2 ccr[ledtwin_access() + 1]
#define CCR3 ccr[ledtwin_access() + 2]
#define CCR4 ccr[ledtwin_access() + 3]
#define IDR idr[ledtwin_sample_ports()]
#define CR1 cr1[ledtwin_sample_counters()]
#define SR sr[ledtwin_sample_counters()]
#define CNT cnt[ledtwin_sample_counters()]
#define CYCCNT cnt[ledtwin_sample_cycles()]

#define GPIOA (&ledtwin_ports[0])
#define GPIOB (&ledtwin_ports[1])
#define GPIOC (&ledtwin_ports[2])
#define GPIOD (&ledtwin_ports[3])
#define GPIOE (&ledtwin_ports[4])
#define GPIOF (&ledtwin_ports[5])
#define GPIOG (&ledtwin_ports[6])
#define GPIOH (&ledtwin_ports[7])
#define GPIOI (&ledtwin_ports[8])
#define GPIOJ (&ledtwin_ports[9])
#define GPIOK (&ledtwin_ports[10])
#define TIM1 (&ledtwin_timers[0])
#define TIM2 (&ledtwin_timers[1])
#define TIM3 (&ledtwin_timers[2])
#define TIM4 (&ledtwin_timers[3])
#define TIM5 (&ledtwin_timers[4])
#define TIM6 (&ledtwin_timers[5])
#define TIM7 (&ledtwin_timers[6])
#define TIM8 (&ledtwin_timers[7])
#define TIM9 (&ledtwin_timers[8])
#define TIM10 (&ledtwin_timers[9])
#define TIM11 (&ledtwin_timers[10])
#define TIM12 (&ledtwin_timers[11])
#define TIM13 (&ledtwin_timers[12])
#define TIM14 (&ledtwin_timers[13])
#define TIM15 (&ledtwin_timers[14])
#define TIM16 (&ledtwin_timers[15])
#define TIM17 (&ledtwin_timers[16])
#define TIM21 (&ledtwin_timers[20])
#define TIM22 (&ledtwin_timers[21])
#define RCC (&ledtwin_rcc)
#define AFIO (&ledtwin_afio)
#define DWT (&ledtwin_dwt)
#define CoreDebug (&ledtwin_core_debug)
#define SysTick (ledtwin_systick())
#define DWT_CTRL_CYCCNTENA_Msk 1U
#define CoreDebug_DEMCR_TRCENA_Msk (1U << 24)
enum {
    AFIO_MAPR_SWJ_CFG_RESET = 0, AFIO_MAPR_SWJ_CFG_NOJNTRST = 1 << 24, AFIO_MAPR_SWJ_CFG_JTAGDISABLE = 2 << 24,
    AFIO_MAPR_SWJ_CFG_DISABLE = 4 << 24, AFIO_MAPR_SWJ_CFG = 7 << 24, AFIO_MAPR_SWJ_CFG_Msk = 7 << 24,
    AFIO_MAPR_SWJ_CFG_0 = 1 << 24, AFIO_MAPR_SWJ_CFG_1 = 2 << 24, AFIO_MAPR_SWJ_CFG_2 = 4 << 24,
    AFIO_MAPR_TIM1_REMAP = 3 << 6, AFIO_MAPR_TIM1_REMAP_PARTIALREMAP = 1 << 6, AFIO_MAPR_TIM1_REMAP_FULLREMAP = 3 << 6,
    AFIO_MAPR_TIM2_REMAP = 3 << 8, AFIO_MAPR_TIM2_REMAP_PARTIALREMAP1 = 1 << 8,
    AFIO_MAPR_TIM2_REMAP_PARTIALREMAP2 = 2 << 8, AFIO_MAPR_TIM2_REMAP_FULLREMAP = 3 << 8,
    AFIO_MAPR_TIM3_REMAP = 3 << 10, AFIO_MAPR_TIM3_REMAP_PARTIALREMAP = 2 << 10, AFIO_MAPR_TIM3_REMAP_FULLREMAP = 3 << 10,
    AFIO_MAPR_TIM4_REMAP = 1 << 12, AFIO_MAPR_PD01_REMAP = 1 << 15
};

/* The bits of each pin, under the names of all families. */
#define LEDTWIN_EACH_PIN(X) X(0) X(1) X(2) X(3) X(4) X(5) X(6) X(7) X(8) X(9) X(10) X(11) X(12) X(13) X(14) X(15)
#define LEDTWIN_TWO_BITS(name, at) \
    static const uint32_t name = 3U << (at), name##_Msk = 3U << (at), name##_0 = 1U << (at), name##_1 = 2U << (at), \
                          name##_Pos = at;
#define LEDTWIN_PIN_BITS(n) \
    LEDTWIN_TWO_BITS(GPIO_MODER_MODER##n, 2 * n) LEDTWIN_TWO_BITS(GPIO_MODER_MODE##n, 2 * n) \
    LEDTWIN_TWO_BITS(GPIO_PUPDR_PUPDR##n, 2 * n) LEDTWIN_TWO_BITS(GPIO_PUPDR_PUPD##n, 2 * n) \
    LEDTWIN_TWO_BITS(GPIO_OSPEEDER_OSPEEDR##n, 2 * n) LEDTWIN_TWO_BITS(GPIO_OSPEEDR_OSPEED##n, 2 * n) \
    static const uint32_t GPIO_BSRR_BS##n = 1U << n, GPIO_BSRR_BS_##n = 1U << n, GPIO_BSRR_BR##n = 0x10000U << n, \
                          GPIO_BSRR_BR_##n = 0x10000U << n, GPIO_BRR_BR##n = 1U << n, GPIO_BRR_BR_##n = 1U << n, \
                          GPIO_ODR_OD##n = 1U << n, GPIO_ODR_ODR##n = 1U << n, GPIO_ODR_ODR_##n = 1U << n, \
                          GPIO_IDR_ID##n = 1U << n, GPIO_IDR_IDR##n = 1U << n, GPIO_IDR_IDR_##n = 1U << n, \
                          GPIO_OTYPER_OT##n = 1U << n, GPIO_OTYPER_OT_##n = 1U << n;
LEDTWIN_EACH_PIN(LEDTWIN_PIN_BITS)
#define LEDTWIN_F1_BITS(word, n) \
    LEDTWIN_TWO_BITS(GPIO_CR##word##_MODE##n, n % 8 * 4) LEDTWIN_TWO_BITS(GPIO_CR##word##_CNF##n, n % 8 * 4 + 2)
#define LEDTWIN_FOUR_BITS(name, at) \
    static const uint32_t name = 15U << (at), name##_Msk = 15U << (at), name##_0 = 1U << (at), name##_1 = 2U << (at), \
                          name##_2 = 4U << (at), name##_3 = 8U << (at), name##_Pos = at;
/* The registers that have one word for pins 0 to 7, and another for 8 to 15. */
#define LEDTWIN_HALVES(low, high) \
    LEDTWIN_F1_BITS(L, low) LEDTWIN_FOUR_BITS(GPIO_AFRL_AFSEL##low, 4 * low) LEDTWIN_FOUR_BITS(GPIO_AFRL_AFRL##low, 4 * low) \
    LEDTWIN_F1_BITS(H, high) LEDTWIN_FOUR_BITS(GPIO_AFRH_AFSEL##high, 4 * low) LEDTWIN_FOUR_BITS(GPIO_AFRH_AFRH##low, 4 * low)
LEDTWIN_HALVES(0, 8) LEDTWIN_HALVES(1, 9) LEDTWIN_HALVES(2, 10) LEDTWIN_HALVES(3, 11)
LEDTWIN_HALVES(4, 12) LEDTWIN_HALVES(5, 13) LEDTWIN_HALVES(6, 14) LEDTWIN_HALVES(7, 15)

enum {
    TIM_CR1_CEN = 1, TIM_CR1_UDIS = 2, TIM_CR1_URS = 4, TIM_CR1_OPM = 8, TIM_CR1_DIR = 0x10, TIM_CR1_CMS = 0x60,
    TIM_CR1_CMS_0 = 0x20, TIM_CR1_CMS_1 = 0x40, TIM_CR1_ARPE = 0x80, TIM_CR1_CKD = 0x300, TIM_DIER_UIE = 1,
    TIM_SR_UIF = 1, TIM_EGR_UG = 1, TIM_SMCR_SMS = 7, TIM_BDTR_DTG = 0xFF, TIM_BDTR_OSSI = 0x400,
    TIM_BDTR_OSSR = 0x800, TIM_BDTR_BKE = 0x1000, TIM_BDTR_AOE = 0x4000, TIM_BDTR_MOE = 0x8000
};
#define LEDTWIN_CHANNEL_BITS(n, word, at) \
    enum { \
        TIM_DIER_CC##n##IE = 1 << n, TIM_SR_CC##n##IF = 1 << n, TIM_CCER_CC##n##E = 1 << 4 * (n - 1), \
        TIM_CCER_CC##n##P = 2 << 4 * (n - 1), TIM_CCER_CC##n##NE = 4 << 4 * (n - 1), \
        TIM_CCER_CC##n##NP = 8 << 4 * (n - 1), TIM_CCMR##word##_CC##n##S = 3 << at, \
        TIM_CCMR##word##_OC##n##FE = 4 << at, TIM_CCMR##word##_OC##n##PE = 8 << at, \
        TIM_CCMR##word##_OC##n##M = 0x70 << at, TIM_CCMR##word##_OC##n##M_0 = 0x10 << at, \
        TIM_CCMR##word##_OC##n##M_1 = 0x20 << at, TIM_CCMR##word##_OC##n##M_2 = 0x40 << at, \
        TIM_CCMR##word##_OC##n##M_Pos = 4 + at, TIM_CR2_OIS##n = 0x100 << 2 * (n - 1), \
        TIM_CR2_OIS##n##N = 0x200 << 2 * (n - 1) \
    };
LEDTWIN_CHANNEL_BITS(1, 1, 0) LEDTWIN_CHANNEL_BITS(2, 1, 8) LEDTWIN_CHANNEL_BITS(3, 2, 0) LEDTWIN_CHANNEL_BITS(4, 2, 8)
