/* LL_GPIO and LL_EXTI. */
#define LEDTWIN_LL_PIN(n) \
    LL_GPIO_PIN_##n = 1 << n, LL_EXTI_LINE_##n = 1 << n, LL_SYSCFG_EXTI_LINE##n = 1 << n, \
    LL_GPIO_AF_EXTI_LINE##n = 1 << n, LL_EXTI_CONFIG_LINE##n = 1 << n, LL_GPIO_AF_##n = n,
enum { LEDTWIN_EACH_PIN(LEDTWIN_LL_PIN) LL_GPIO_PIN_ALL = 0xFFFF };
#define LEDTWIN_LL_PORT(letter, number) \
    enum { LL_SYSCFG_EXTI_PORT##letter = number, LL_GPIO_AF_EXTI_PORT##letter = number, LL_EXTI_CONFIG_PORT##letter = number };
LEDTWIN_EACH_PORT(LEDTWIN_LL_PORT)

typedef struct {
    uint32_t Pin, Mode, Speed, OutputType, Pull, Alternate;
} LL_GPIO_InitTypeDef;
enum { LL_GPIO_MODE_INPUT, LL_GPIO_MODE_OUTPUT, LL_GPIO_MODE_ALTERNATE, LL_GPIO_MODE_ANALOG, LL_GPIO_MODE_FLOATING };
enum { LL_GPIO_OUTPUT_PUSHPULL, LL_GPIO_OUTPUT_OPENDRAIN };
enum { LL_GPIO_PULL_NO, LL_GPIO_PULL_UP, LL_GPIO_PULL_DOWN };
enum { LL_GPIO_SPEED_FREQ_LOW, LL_GPIO_SPEED_FREQ_MEDIUM, LL_GPIO_SPEED_FREQ_HIGH, LL_GPIO_SPEED_FREQ_VERY_HIGH };

int LL_GPIO_Init(GPIO_TypeDef *port, const LL_GPIO_InitTypeDef *settings);
void LL_GPIO_StructInit(LL_GPIO_InitTypeDef *settings);
void LL_GPIO_SetPinMode(GPIO_TypeDef *port, uint32_t pins, uint32_t mode);
void LL_GPIO_SetPinOutputType(GPIO_TypeDef *port, uint32_t pins, uint32_t type);
void LL_GPIO_SetPinPull(GPIO_TypeDef *port, uint32_t pins, uint32_t pull);
void LL_GPIO_SetAFPin_0_7(GPIO_TypeDef *port, uint32_t pins, uint32_t function);
#define LL_GPIO_SetAFPin_8_15 LL_GPIO_SetAFPin_0_7
#define LL_GPIO_SetPinSpeed(port, pins, speed) ((void)(port), (void)(pins), (void)(speed), ledtwin_charge())
#define LL_GPIO_SetOutputPin(port, pins) HAL_GPIO_WritePin(port, pins, GPIO_PIN_SET)
#define LL_GPIO_ResetOutputPin(port, pins) HAL_GPIO_WritePin(port, pins, GPIO_PIN_RESET)
#define LL_GPIO_TogglePin HAL_GPIO_TogglePin
#define LL_GPIO_LockPin HAL_GPIO_LockPin
#define LL_GPIO_WriteOutputPort(port, levels) ((void)((port)->ODR = (levels)))
#define LL_GPIO_ReadOutputPort(port) ((port)->ODR)
#define LL_GPIO_ReadInputPort(port) ((port)->IDR)
uint32_t LL_GPIO_IsInputPinSet(const GPIO_TypeDef *port, uint32_t pins);
static inline uint32_t LL_GPIO_IsOutputPinSet(const GPIO_TypeDef *port, uint32_t pins) { return (port->ODR & pins) == pins; }

typedef struct {
    uint32_t Line_0_31, Line_32_63;
    FunctionalState LineCommand;
    uint8_t Mode, Trigger;
} LL_EXTI_InitTypeDef;
enum { LL_EXTI_MODE_IT, LL_EXTI_MODE_EVENT, LL_EXTI_MODE_IT_EVENT, LL_EXTI_LINE_NONE = 0 };
enum { LL_EXTI_TRIGGER_NONE, LL_EXTI_TRIGGER_RISING, LL_EXTI_TRIGGER_FALLING, LL_EXTI_TRIGGER_RISING_FALLING };

uint32_t LL_EXTI_Init(const LL_EXTI_InitTypeDef *settings);
#define LL_SYSCFG_SetEXTISource ledtwin_exti_choose
#define LL_GPIO_AF_SetEXTISource ledtwin_exti_choose
#define LL_EXTI_SetEXTISource ledtwin_exti_choose
#define LL_EXTI_EnableIT_0_31(lines) ledtwin_exti_set(LEDTWIN_EXTI_UNMASKED, lines, 1)
#define LL_EXTI_DisableIT_0_31(lines) ledtwin_exti_set(LEDTWIN_EXTI_UNMASKED, lines, 0)
#define LL_EXTI_EnableRisingTrig_0_31(lines) ledtwin_exti_set(LEDTWIN_EXTI_RISING, lines, 1)
#define LL_EXTI_DisableRisingTrig_0_31(lines) ledtwin_exti_set(LEDTWIN_EXTI_RISING, lines, 0)
#define LL_EXTI_EnableFallingTrig_0_31(lines) ledtwin_exti_set(LEDTWIN_EXTI_FALLING, lines, 1)
#define LL_EXTI_DisableFallingTrig_0_31(lines) ledtwin_exti_set(LEDTWIN_EXTI_FALLING, lines, 0)
#define LL_EXTI_ClearFlag_0_31 ledtwin_exti_clear
static inline uint32_t LL_EXTI_IsActiveFlag_0_31(uint32_t lines) { return ledtwin_exti_pending(lines) == lines; }
