/* HAL_GPIO, with its EXTI calls. */
#define GPIO_PIN_0 ((uint16_t)0x0001)
#define GPIO_PIN_1 ((uint16_t)0x0002)
#define GPIO_PIN_2 ((uint16_t)0x0004)
#define GPIO_PIN_3 ((uint16_t)0x0008)
#define GPIO_PIN_4 ((uint16_t)0x0010)
#define GPIO_PIN_5 ((uint16_t)0x0020)
#define GPIO_PIN_6 ((uint16_t)0x0040)
#define GPIO_PIN_7 ((uint16_t)0x0080)
#define GPIO_PIN_8 ((uint16_t)0x0100)
#define GPIO_PIN_9 ((uint16_t)0x0200)
#define GPIO_PIN_10 ((uint16_t)0x0400)
#define GPIO_PIN_11 ((uint16_t)0x0800)
#define GPIO_PIN_12 ((uint16_t)0x1000)
#define GPIO_PIN_13 ((uint16_t)0x2000)
#define GPIO_PIN_14 ((uint16_t)0x4000)
#define GPIO_PIN_15 ((uint16_t)0x8000)
#define GPIO_PIN_All ((uint16_t)0xFFFF)
#define GPIO_PIN_ALL GPIO_PIN_All

typedef enum { GPIO_PIN_RESET, GPIO_PIN_SET } GPIO_PinState;
typedef struct {
    uint32_t Pin, Mode, Pull, Speed, Alternate;
} GPIO_InitTypeDef;
enum {
    GPIO_MODE_INPUT, GPIO_MODE_OUTPUT_PP, GPIO_MODE_AF_PP, GPIO_MODE_ANALOG, GPIO_MODE_OUTPUT_OD = 0x11,
    GPIO_MODE_AF_OD, GPIO_MODE_AF_INPUT = GPIO_MODE_INPUT, GPIO_MODE_IT_RISING = 0x110000,
    GPIO_MODE_IT_FALLING = 0x210000, GPIO_MODE_IT_RISING_FALLING = 0x310000, GPIO_MODE_EVT_RISING = 0x120000,
    GPIO_MODE_EVT_FALLING = 0x220000, GPIO_MODE_EVT_RISING_FALLING = 0x320000
};
enum { GPIO_NOPULL, GPIO_PULLUP, GPIO_PULLDOWN };
enum { GPIO_SPEED_FREQ_LOW, GPIO_SPEED_FREQ_MEDIUM, GPIO_SPEED_FREQ_HIGH, GPIO_SPEED_FREQ_VERY_HIGH };
enum { GPIO_SPEED_LOW, GPIO_SPEED_MEDIUM, GPIO_SPEED_FAST, GPIO_SPEED_HIGH };
/* Which numbers a peripheral has depends on the family, so each has all sixteen. */
#define LEDTWIN_FUNCTIONS(name) \
    enum { \
        GPIO_AF0##name, GPIO_AF1##name, GPIO_AF2##name, GPIO_AF3##name, GPIO_AF4##name, GPIO_AF5##name, \
        GPIO_AF6##name, GPIO_AF7##name, GPIO_AF8##name, GPIO_AF9##name, GPIO_AF10##name, GPIO_AF11##name, \
        GPIO_AF12##name, GPIO_AF13##name, GPIO_AF14##name, GPIO_AF15##name \
    };
#define LEDTWIN_TIMER_FUNCTIONS(n) LEDTWIN_FUNCTIONS(_TIM##n)
#define LEDTWIN_OTHER_FUNCTIONS(name) LEDTWIN_FUNCTIONS(_##name)
LEDTWIN_EACH_TIMER(LEDTWIN_TIMER_FUNCTIONS)
LEDTWIN_EACH_OTHER(LEDTWIN_OTHER_FUNCTIONS)
#define LEDTWIN_EACH_OTHER_FUNCTION(X) \
    X(MCO) X(SWJ) X(TRACE) X(EVENTOUT) X(ETH) X(OTG_FS) X(OTG_HS) X(USB) X(SDIO) X(SDMMC1) X(QUADSPI) X(DCMI) X(CAN1) \
    X(FDCAN1) X(SAI1) X(SAI2) X(LPTIM1)
LEDTWIN_EACH_OTHER_FUNCTION(LEDTWIN_OTHER_FUNCTIONS)

void HAL_GPIO_Init(GPIO_TypeDef *port, const GPIO_InitTypeDef *settings);
void HAL_GPIO_DeInit(GPIO_TypeDef *port, uint32_t pins);
void HAL_GPIO_WritePin(GPIO_TypeDef *port, uint16_t pins, GPIO_PinState level);
void HAL_GPIO_TogglePin(GPIO_TypeDef *port, uint16_t pins);
GPIO_PinState HAL_GPIO_ReadPin(const GPIO_TypeDef *port, uint16_t pins);
HAL_StatusTypeDef HAL_GPIO_LockPin(GPIO_TypeDef *port, uint16_t pins);

void HAL_GPIO_EXTI_IRQHandler(uint16_t pins);
void HAL_GPIO_EXTI_Callback(uint16_t pins);
void HAL_GPIO_EXTI_Rising_Callback(uint16_t pins);
void HAL_GPIO_EXTI_Falling_Callback(uint16_t pins);

enum ledtwin_exti_setting { LEDTWIN_EXTI_UNMASKED, LEDTWIN_EXTI_RISING, LEDTWIN_EXTI_FALLING };
void ledtwin_exti_set(enum ledtwin_exti_setting setting, uint32_t lines, int on);
void ledtwin_exti_choose(int port, uint32_t lines);
uint32_t ledtwin_exti_pending(uint32_t lines);
void ledtwin_exti_clear(uint32_t lines);
#define __HAL_GPIO_EXTI_GET_IT ledtwin_exti_pending
#define __HAL_GPIO_EXTI_GET_FLAG ledtwin_exti_pending
#define __HAL_GPIO_EXTI_CLEAR_IT ledtwin_exti_clear
#define __HAL_GPIO_EXTI_CLEAR_FLAG ledtwin_exti_clear

/* An H7's switches join a pin to its analog twin, which is no pin that can be mapped. */
enum {
    SYSCFG_SWITCH_PA0, SYSCFG_SWITCH_PA1, SYSCFG_SWITCH_PC2, SYSCFG_SWITCH_PC3, SYSCFG_SWITCH_PA0_OPEN,
    SYSCFG_SWITCH_PA1_OPEN, SYSCFG_SWITCH_PC2_OPEN, SYSCFG_SWITCH_PC3_OPEN, SYSCFG_SWITCH_PA0_CLOSE,
    SYSCFG_SWITCH_PA1_CLOSE, SYSCFG_SWITCH_PC2_CLOSE, SYSCFG_SWITCH_PC3_CLOSE
};
#define HAL_SYSCFG_AnalogSwitchConfig(which, state) ((void)(which), (void)(state), ledtwin_charge())

/* An F1's remapping moves a timer's channels from pin to pin. */
#define LEDTWIN_REMAP(field, setting) MODIFY_REG(AFIO->MAPR, AFIO_MAPR_##field, setting)
#define __HAL_AFIO_REMAP_TIM1_ENABLE() LEDTWIN_REMAP(TIM1_REMAP, AFIO_MAPR_TIM1_REMAP)
#define __HAL_AFIO_REMAP_TIM1_PARTIAL() LEDTWIN_REMAP(TIM1_REMAP, AFIO_MAPR_TIM1_REMAP_PARTIALREMAP)
#define __HAL_AFIO_REMAP_TIM2_ENABLE() LEDTWIN_REMAP(TIM2_REMAP, AFIO_MAPR_TIM2_REMAP)
#define __HAL_AFIO_REMAP_TIM2_PARTIAL_1() LEDTWIN_REMAP(TIM2_REMAP, AFIO_MAPR_TIM2_REMAP_PARTIALREMAP1)
#define __HAL_AFIO_REMAP_TIM2_PARTIAL_2() LEDTWIN_REMAP(TIM2_REMAP, AFIO_MAPR_TIM2_REMAP_PARTIALREMAP2)
#define __HAL_AFIO_REMAP_TIM3_ENABLE() LEDTWIN_REMAP(TIM3_REMAP, AFIO_MAPR_TIM3_REMAP)
#define __HAL_AFIO_REMAP_TIM3_PARTIAL() LEDTWIN_REMAP(TIM3_REMAP, AFIO_MAPR_TIM3_REMAP_PARTIALREMAP)
#define __HAL_AFIO_REMAP_TIM4_ENABLE() LEDTWIN_REMAP(TIM4_REMAP, AFIO_MAPR_TIM4_REMAP)
#define __HAL_AFIO_REMAP_PD01_ENABLE() LEDTWIN_REMAP(PD01_REMAP, AFIO_MAPR_PD01_REMAP)
#define __HAL_AFIO_REMAP_TIM1_DISABLE() LEDTWIN_REMAP(TIM1_REMAP, 0)
#define __HAL_AFIO_REMAP_TIM2_DISABLE() LEDTWIN_REMAP(TIM2_REMAP, 0)
#define __HAL_AFIO_REMAP_TIM3_DISABLE() LEDTWIN_REMAP(TIM3_REMAP, 0)
#define __HAL_AFIO_REMAP_TIM4_DISABLE() LEDTWIN_REMAP(TIM4_REMAP, 0)

/* These choose which of an F1's pins its debug port holds. */
#define LEDTWIN_DEBUG_PORT(setting) LEDTWIN_REMAP(SWJ_CFG, AFIO_MAPR_SWJ_CFG_##setting)
#define __HAL_AFIO_REMAP_SWJ_ENABLE() LEDTWIN_DEBUG_PORT(RESET)
#define __HAL_AFIO_REMAP_SWJ_NONJTRST() LEDTWIN_DEBUG_PORT(NOJNTRST)
#define __HAL_AFIO_REMAP_SWJ_NOJTAG() LEDTWIN_DEBUG_PORT(JTAGDISABLE)
#define __HAL_AFIO_REMAP_SWJ_DISABLE() LEDTWIN_DEBUG_PORT(DISABLE)
#define LL_GPIO_AF_EnableRemap_SWJ __HAL_AFIO_REMAP_SWJ_ENABLE
#define LL_GPIO_AF_Remap_SWJ_NONJTRST __HAL_AFIO_REMAP_SWJ_NONJTRST
#define LL_GPIO_AF_Remap_SWJ_NOJTAG __HAL_AFIO_REMAP_SWJ_NOJTAG
#define LL_GPIO_AF_DisableRemap_SWJ __HAL_AFIO_REMAP_SWJ_DISABLE
