/* What CubeMX puts beside a light's timer: the handles in main.h, and a timer's inputs and DMA in tim.c. A call that is
 * reached ends the run with its name, unless the program defines it. A UART's blocking transmit takes its time. */
typedef struct ledtwin_peripheral USART_TypeDef, DMA_Stream_TypeDef, DMA_Channel_TypeDef;
#define LEDTWIN_PERIPHERAL(number) ((struct ledtwin_peripheral *)(number))
#define USART1 LEDTWIN_PERIPHERAL(1)
#define USART2 LEDTWIN_PERIPHERAL(2)
#define USART3 LEDTWIN_PERIPHERAL(3)
#define USART6 LEDTWIN_PERIPHERAL(6)

#define LEDTWIN_HANDLE(kind, ...) \
    typedef struct { uint32_t __VA_ARGS__; } kind##_InitTypeDef; \
    typedef struct __##kind##_HandleTypeDef { \
        struct ledtwin_peripheral *Instance; \
        kind##_InitTypeDef Init; \
        struct __DMA_HandleTypeDef *hdmatx, *hdmarx; \
        void *Parent; \
        uint32_t State, ErrorCode; \
    } kind##_HandleTypeDef;
LEDTWIN_HANDLE(DMA, Channel, Request, Direction, PeriphInc, MemInc, PeriphDataAlignment, MemDataAlignment, Mode, Priority,
               FIFOMode)
LEDTWIN_HANDLE(UART, BaudRate, WordLength, StopBits, Parity, Mode, HwFlowCtl, OverSampling)
/* A driver's own struct often has a pointer to one of these. */
LEDTWIN_HANDLE(SPI, Mode) LEDTWIN_HANDLE(I2C, Timing) LEDTWIN_HANDLE(ADC, Resolution) LEDTWIN_HANDLE(RTC, HourFormat)

#define __HAL_LINKDMA(handle, field, dma) ((void)((handle)->field = &(dma), (dma).Parent = (handle)))
enum {
    UART_WORDLENGTH_8B = 0, UART_STOPBITS_1 = 0, UART_PARITY_NONE = 0, UART_MODE_TX = 8, UART_MODE_TX_RX = 0xC,
    UART_HWCONTROL_NONE = 0, UART_OVERSAMPLING_16 = 0, PWR_MAINREGULATOR_ON = 0, PWR_LOWPOWERREGULATOR_ON = 1,
    PWR_SLEEPENTRY_WFI = 1
};

/* What CubeMX writes for a timer's inputs and its DMA. */
typedef struct {
    uint32_t ICPolarity, ICSelection, ICPrescaler, ICFilter;
} TIM_IC_InitTypeDef;
typedef struct {
    uint32_t EncoderMode, IC1Polarity, IC1Selection, IC1Prescaler, IC1Filter, IC2Polarity, IC2Selection, IC2Prescaler;
    uint32_t IC2Filter;
} TIM_Encoder_InitTypeDef;
enum {
    TIM_ICPOLARITY_RISING = 0, TIM_ICPOLARITY_FALLING = 2, TIM_INPUTCHANNELPOLARITY_RISING = 0,
    TIM_INPUTCHANNELPOLARITY_FALLING = 2, TIM_INPUTCHANNELPOLARITY_BOTHEDGE = 10, TIM_ICSELECTION_DIRECTTI = 1,
    TIM_ICSELECTION_INDIRECTTI = 2, TIM_ICPSC_DIV1 = 0, TIM_ENCODERMODE_TI1 = 1, TIM_ENCODERMODE_TI2 = 2,
    TIM_ENCODERMODE_TI12 = 3, TIM_DMA_ID_UPDATE = 0, TIM_DMA_ID_CC1, TIM_DMA_ID_CC2, TIM_DMA_ID_CC3, TIM_DMA_ID_CC4,
    TIM_DMA_ID_COMMUTATION, TIM_DMA_ID_TRIGGER, DMA_PERIPH_TO_MEMORY = 0, DMA_MEMORY_TO_PERIPH = 0x40,
    DMA_PINC_DISABLE = 0, DMA_MINC_ENABLE = 0x400, DMA_PDATAALIGN_BYTE = 0, DMA_PDATAALIGN_HALFWORD = 0x800,
    DMA_PDATAALIGN_WORD = 0x1000, DMA_MDATAALIGN_BYTE = 0, DMA_MDATAALIGN_HALFWORD = 0x2000, DMA_MDATAALIGN_WORD = 0x4000,
    DMA_NORMAL = 0, DMA_CIRCULAR = 0x100, DMA_PRIORITY_LOW = 0, DMA_PRIORITY_MEDIUM = 0x10000,
    DMA_PRIORITY_HIGH = 0x20000, DMA_PRIORITY_VERY_HIGH = 0x30000, DMA_FIFOMODE_DISABLE = 0
};
#define LEDTWIN_DMA_REQUESTS(n) \
    enum { \
        DMA_REQUEST_TIM##n##_UP, DMA_REQUEST_TIM##n##_CH1, DMA_REQUEST_TIM##n##_CH2, DMA_REQUEST_TIM##n##_CH3, \
        DMA_REQUEST_TIM##n##_CH4 \
    };
LEDTWIN_EACH_TIMER(LEDTWIN_DMA_REQUESTS)
#define LEDTWIN_DMA_NAMES(n) \
    static struct ledtwin_peripheral *const DMA1_Stream##n = NULL, *const DMA2_Stream##n = NULL, \
                                     *const DMA1_Channel##n = NULL, *const DMA2_Channel##n = NULL; \
    enum { DMA_CHANNEL_##n = n, DMA_REQUEST_##n = n };
LEDTWIN_DMA_NAMES(0) LEDTWIN_DMA_NAMES(1) LEDTWIN_DMA_NAMES(2) LEDTWIN_DMA_NAMES(3)
LEDTWIN_DMA_NAMES(4) LEDTWIN_DMA_NAMES(5) LEDTWIN_DMA_NAMES(6) LEDTWIN_DMA_NAMES(7)

/* What it writes in HAL_MspInit and MX_GPIO_Init for the MCU's own supplies, which are always good here. */
typedef struct {
    uint32_t PVDLevel, Mode;
} PWR_PVDTypeDef;
enum {
    PWR_PVDLEVEL_0, PWR_PVDLEVEL_1, PWR_PVDLEVEL_2, PWR_PVDLEVEL_3, PWR_PVDLEVEL_4, PWR_PVDLEVEL_5, PWR_PVDLEVEL_6,
    PWR_PVDLEVEL_7, PWR_PVD_MODE_NORMAL = 0, SYSCFG_CFGR1_UCPD1_STROBE = 1 << 9, SYSCFG_CFGR1_UCPD2_STROBE = 1 << 10
};
#define HAL_PWR_ConfigPVD(settings) ((void)(settings), ledtwin_charge())
#define HAL_SYSCFG_StrobeDBattpinsConfig HAL_PWR_ConfigPVD
#define HAL_PWR_EnablePVD ledtwin_charge
#define HAL_PWREx_EnableVddIO2 ledtwin_charge
#define HAL_PWREx_DisableUCPDDeadBattery ledtwin_charge

HAL_StatusTypeDef HAL_DMA_Init(DMA_HandleTypeDef *);
HAL_StatusTypeDef HAL_DMA_DeInit(DMA_HandleTypeDef *);
void HAL_DMA_IRQHandler(DMA_HandleTypeDef *);
void NVIC_SystemReset(void);
void HAL_NVIC_SystemReset(void);
HAL_StatusTypeDef HAL_TIM_PWM_Start_DMA(TIM_HandleTypeDef *, uint32_t, const uint32_t *, uint16_t);
HAL_StatusTypeDef HAL_TIM_PWM_Stop_DMA(TIM_HandleTypeDef *, uint32_t);
HAL_StatusTypeDef HAL_TIM_IC_Init(TIM_HandleTypeDef *);
HAL_StatusTypeDef HAL_TIM_IC_ConfigChannel(TIM_HandleTypeDef *, const TIM_IC_InitTypeDef *, uint32_t);
HAL_StatusTypeDef HAL_TIM_IC_Start(TIM_HandleTypeDef *, uint32_t);
HAL_StatusTypeDef HAL_TIM_IC_Start_IT(TIM_HandleTypeDef *, uint32_t);
HAL_StatusTypeDef HAL_TIM_Encoder_Init(TIM_HandleTypeDef *, const TIM_Encoder_InitTypeDef *);
HAL_StatusTypeDef HAL_TIM_Encoder_Start(TIM_HandleTypeDef *, uint32_t);
uint32_t HAL_TIM_ReadCapturedValue(const TIM_HandleTypeDef *, uint32_t);

HAL_StatusTypeDef HAL_UART_Init(UART_HandleTypeDef *handle);
HAL_StatusTypeDef HAL_UART_Transmit(UART_HandleTypeDef *handle, const uint8_t *bytes, uint16_t size, uint32_t timeout);
#define HAL_PWR_EnterSLEEPMode(regulator, entry) ((void)(regulator), (void)(entry), __WFI())
