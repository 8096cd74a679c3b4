/* The rest of the HAL, so that a file which also talks to a display or a bus compiles. A call that is reached ends the
 * run with its name, unless the program defines it. Only a UART's blocking transmit is modelled, for its time. */
typedef struct ledtwin_peripheral SPI_TypeDef, I2C_TypeDef, USART_TypeDef, ADC_TypeDef, RTC_TypeDef, DMA_Stream_TypeDef,
    DMA_Channel_TypeDef, LTDC_TypeDef, DAC_TypeDef;
#define LEDTWIN_PERIPHERAL(number) ((struct ledtwin_peripheral *)(number))
#define SPI1 LEDTWIN_PERIPHERAL(1)
#define SPI2 LEDTWIN_PERIPHERAL(2)
#define SPI3 LEDTWIN_PERIPHERAL(3)
#define SPI4 LEDTWIN_PERIPHERAL(4)
#define SPI5 LEDTWIN_PERIPHERAL(5)
#define I2C1 LEDTWIN_PERIPHERAL(6)
#define I2C2 LEDTWIN_PERIPHERAL(7)
#define I2C3 LEDTWIN_PERIPHERAL(8)
#define USART1 LEDTWIN_PERIPHERAL(9)
#define USART2 LEDTWIN_PERIPHERAL(10)
#define USART3 LEDTWIN_PERIPHERAL(11)
#define USART6 LEDTWIN_PERIPHERAL(12)
#define ADC1 LEDTWIN_PERIPHERAL(13)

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
LEDTWIN_HANDLE(SPI, Mode, Direction, DataSize, CLKPolarity, CLKPhase, NSS, BaudRatePrescaler, FirstBit, TIMode,
               CRCCalculation, CRCPolynomial, CRCLength, NSSPMode)
LEDTWIN_HANDLE(I2C, ClockSpeed, Timing, DutyCycle, OwnAddress1, AddressingMode, DualAddressMode, OwnAddress2,
               GeneralCallMode, NoStretchMode)
LEDTWIN_HANDLE(UART, BaudRate, WordLength, StopBits, Parity, Mode, HwFlowCtl, OverSampling)
LEDTWIN_HANDLE(ADC, ClockPrescaler, Resolution, DataAlign, ScanConvMode, ContinuousConvMode, NbrOfConversion)
LEDTWIN_HANDLE(RTC, HourFormat, AsynchPrediv, SynchPrediv, OutPut)
LEDTWIN_HANDLE(LTDC, HSPolarity, VSPolarity, DEPolarity, PCPolarity)
LEDTWIN_HANDLE(DMA2D, Mode, ColorMode, OutputOffset)
LEDTWIN_HANDLE(SRAM, NSBank)
LEDTWIN_HANDLE(DAC, Trigger)
LEDTWIN_HANDLE(IWDG, Prescaler, Reload, Window)
LEDTWIN_HANDLE(CRC, GeneratingPolynomial)
/* A project's main.h often declares these, and no more. */
LEDTWIN_HANDLE(CAN, Mode) LEDTWIN_HANDLE(FDCAN, Mode) LEDTWIN_HANDLE(I2S, Mode) LEDTWIN_HANDLE(SAI, AudioMode)
LEDTWIN_HANDLE(USART, Mode) LEDTWIN_HANDLE(SD, ClockDiv) LEDTWIN_HANDLE(QSPI, ClockPrescaler) LEDTWIN_HANDLE(PCD, speed)
LEDTWIN_HANDLE(OSPI, ClockPrescaler) LEDTWIN_HANDLE(SDRAM, SDBank) LEDTWIN_HANDLE(DSI, NumberOfLanes)
LEDTWIN_HANDLE(LPTIM, CounterSource) LEDTWIN_HANDLE(RNG, ClockErrorDetection) LEDTWIN_HANDLE(WWDG, Prescaler)
typedef struct {
    uint8_t Hours, Minutes, Seconds, TimeFormat;
    uint32_t SubSeconds, SecondFraction, DayLightSaving, StoreOperation;
} RTC_TimeTypeDef;
typedef struct {
    uint8_t WeekDay, Month, Date, Year;
} RTC_DateTypeDef;
typedef struct {
    RTC_TimeTypeDef AlarmTime;
    uint32_t Alarm;
} RTC_AlarmTypeDef;

#define __HAL_LINKDMA(handle, field, dma) ((void)((handle)->field = &(dma), (dma).Parent = (handle)))
enum {
    SPI_MODE_MASTER = 0x104, SPI_DIRECTION_2LINES = 0, SPI_DIRECTION_1LINE = 0x8000, SPI_DATASIZE_8BIT = 0,
    SPI_DATASIZE_16BIT = 0x800, SPI_POLARITY_LOW = 0, SPI_POLARITY_HIGH = 2, SPI_PHASE_1EDGE = 0, SPI_PHASE_2EDGE = 1,
    SPI_NSS_SOFT = 0x200, SPI_BAUDRATEPRESCALER_2 = 0, SPI_BAUDRATEPRESCALER_4 = 8, SPI_BAUDRATEPRESCALER_8 = 0x10,
    SPI_BAUDRATEPRESCALER_16 = 0x18, SPI_BAUDRATEPRESCALER_32 = 0x20, SPI_BAUDRATEPRESCALER_64 = 0x28,
    SPI_BAUDRATEPRESCALER_128 = 0x30, SPI_BAUDRATEPRESCALER_256 = 0x38, SPI_FIRSTBIT_MSB = 0, SPI_TIMODE_DISABLE = 0,
    SPI_CRCCALCULATION_DISABLE = 0, HAL_SPI_STATE_RESET = 0, HAL_SPI_STATE_READY = 1, HAL_SPI_STATE_BUSY = 2,
    HAL_SPI_STATE_BUSY_TX = 3, HAL_I2C_STATE_READY = 0x20, I2C_MEMADD_SIZE_8BIT = 1, I2C_MEMADD_SIZE_16BIT = 0x10,
    UART_WORDLENGTH_8B = 0, UART_STOPBITS_1 = 0, UART_PARITY_NONE = 0, UART_MODE_TX = 8, UART_MODE_TX_RX = 0xC,
    UART_HWCONTROL_NONE = 0, UART_OVERSAMPLING_16 = 0, PWR_MAINREGULATOR_ON = 0, PWR_LOWPOWERREGULATOR_ON = 1,
    PWR_SLEEPENTRY_WFI = 1, PWR_STOPENTRY_WFI = 1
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

/* What it writes in main.c's SystemClock_Config. */
typedef struct {
    uint32_t OscillatorType, HSEState, HSEPredivValue, HSIState, HSICalibrationValue, LSEState, LSIState;
    struct {
        uint32_t PLLState, PLLSource, PLLMUL, PLLM, PLLN, PLLP, PLLQ, PLLR;
    } PLL;
} RCC_OscInitTypeDef;
typedef struct {
    uint32_t ClockType, SYSCLKSource, AHBCLKDivider, APB1CLKDivider, APB2CLKDivider;
} RCC_ClkInitTypeDef;
enum {
    RCC_OSCILLATORTYPE_HSE = 1, RCC_OSCILLATORTYPE_HSI = 2, RCC_OSCILLATORTYPE_LSE = 4, RCC_OSCILLATORTYPE_LSI = 8,
    RCC_CLOCKTYPE_SYSCLK = 1, RCC_CLOCKTYPE_HCLK = 2, RCC_CLOCKTYPE_PCLK1 = 4, RCC_CLOCKTYPE_PCLK2 = 8,
    RCC_HSE_ON, RCC_HSE_BYPASS, RCC_HSE_PREDIV_DIV1, RCC_HSI_ON, RCC_HSICALIBRATION_DEFAULT, RCC_LSE_ON, RCC_LSI_ON,
    RCC_PLL_NONE, RCC_PLL_ON, RCC_PLLSOURCE_HSI, RCC_PLLSOURCE_HSE, RCC_PLL_MUL9, RCC_PLLP_DIV2, RCC_PLLP_DIV4,
    RCC_SYSCLKSOURCE_HSI, RCC_SYSCLKSOURCE_HSE, RCC_SYSCLKSOURCE_PLLCLK, RCC_SYSCLK_DIV1, RCC_HCLK_DIV1, RCC_HCLK_DIV2,
    RCC_HCLK_DIV4, FLASH_LATENCY_0 = 0, FLASH_LATENCY_1, FLASH_LATENCY_2, FLASH_LATENCY_3, FLASH_LATENCY_4,
    FLASH_LATENCY_5, PWR_REGULATOR_VOLTAGE_SCALE1, PWR_REGULATOR_VOLTAGE_SCALE2, PWR_REGULATOR_VOLTAGE_SCALE3
};
#define __HAL_PWR_VOLTAGESCALING_CONFIG(scale) ((void)(scale))

typedef uint32_t HAL_SPI_StateTypeDef, HAL_I2C_StateTypeDef;
HAL_StatusTypeDef HAL_SPI_Init(SPI_HandleTypeDef *);
HAL_StatusTypeDef HAL_SPI_DeInit(SPI_HandleTypeDef *);
HAL_SPI_StateTypeDef HAL_SPI_GetState(const SPI_HandleTypeDef *);
HAL_StatusTypeDef HAL_SPI_Transmit(SPI_HandleTypeDef *, const uint8_t *, uint16_t, uint32_t);
HAL_StatusTypeDef HAL_SPI_Receive(SPI_HandleTypeDef *, uint8_t *, uint16_t, uint32_t);
HAL_StatusTypeDef HAL_SPI_TransmitReceive(SPI_HandleTypeDef *, const uint8_t *, uint8_t *, uint16_t, uint32_t);
HAL_StatusTypeDef HAL_SPI_Transmit_DMA(SPI_HandleTypeDef *, const uint8_t *, uint16_t);
HAL_StatusTypeDef HAL_SPI_Transmit_IT(SPI_HandleTypeDef *, const uint8_t *, uint16_t);
HAL_StatusTypeDef HAL_I2C_Init(I2C_HandleTypeDef *);
HAL_I2C_StateTypeDef HAL_I2C_GetState(const I2C_HandleTypeDef *);
HAL_StatusTypeDef HAL_I2C_IsDeviceReady(I2C_HandleTypeDef *, uint16_t, uint32_t, uint32_t);
HAL_StatusTypeDef HAL_I2C_Master_Transmit(I2C_HandleTypeDef *, uint16_t, uint8_t *, uint16_t, uint32_t);
HAL_StatusTypeDef HAL_I2C_Master_Receive(I2C_HandleTypeDef *, uint16_t, uint8_t *, uint16_t, uint32_t);
HAL_StatusTypeDef HAL_I2C_Mem_Write(I2C_HandleTypeDef *, uint16_t, uint16_t, uint16_t, uint8_t *, uint16_t, uint32_t);
HAL_StatusTypeDef HAL_I2C_Mem_Read(I2C_HandleTypeDef *, uint16_t, uint16_t, uint16_t, uint8_t *, uint16_t, uint32_t);
HAL_StatusTypeDef HAL_UART_Receive(UART_HandleTypeDef *, uint8_t *, uint16_t, uint32_t);
HAL_StatusTypeDef HAL_UART_Receive_IT(UART_HandleTypeDef *, uint8_t *, uint16_t);
HAL_StatusTypeDef HAL_UART_Transmit_IT(UART_HandleTypeDef *, const uint8_t *, uint16_t);
HAL_StatusTypeDef HAL_UART_Transmit_DMA(UART_HandleTypeDef *, const uint8_t *, uint16_t);
HAL_StatusTypeDef HAL_ADC_Init(ADC_HandleTypeDef *);
HAL_StatusTypeDef HAL_ADC_Start(ADC_HandleTypeDef *);
HAL_StatusTypeDef HAL_ADC_Stop(ADC_HandleTypeDef *);
HAL_StatusTypeDef HAL_ADC_PollForConversion(ADC_HandleTypeDef *, uint32_t);
HAL_StatusTypeDef HAL_ADC_Start_DMA(ADC_HandleTypeDef *, uint32_t *, uint32_t);
HAL_StatusTypeDef HAL_DMA_Init(DMA_HandleTypeDef *);
HAL_StatusTypeDef HAL_DMA_DeInit(DMA_HandleTypeDef *);
void HAL_DMA_IRQHandler(DMA_HandleTypeDef *);
HAL_StatusTypeDef HAL_DAC_Start(DAC_HandleTypeDef *, uint32_t);
HAL_StatusTypeDef HAL_DAC_SetValue(DAC_HandleTypeDef *, uint32_t, uint32_t, uint32_t);
HAL_StatusTypeDef HAL_IWDG_Refresh(IWDG_HandleTypeDef *);
HAL_StatusTypeDef HAL_FLASH_Unlock(void);
HAL_StatusTypeDef HAL_FLASH_Lock(void);
HAL_StatusTypeDef HAL_FLASH_Program(uint32_t, uint32_t, uint64_t);
void HAL_PWR_EnterSTOPMode(uint32_t, uint8_t);
void HAL_PWR_EnterSTANDBYMode(void);
void NVIC_SystemReset(void);
void HAL_NVIC_SystemReset(void);
HAL_StatusTypeDef HAL_DeInit(void);
HAL_StatusTypeDef HAL_TIM_PWM_Start_DMA(TIM_HandleTypeDef *, uint32_t, const uint32_t *, uint16_t);
HAL_StatusTypeDef HAL_TIM_PWM_Stop_DMA(TIM_HandleTypeDef *, uint32_t);
HAL_StatusTypeDef HAL_TIM_IC_Init(TIM_HandleTypeDef *);
HAL_StatusTypeDef HAL_TIM_IC_ConfigChannel(TIM_HandleTypeDef *, const TIM_IC_InitTypeDef *, uint32_t);
HAL_StatusTypeDef HAL_TIM_IC_Start(TIM_HandleTypeDef *, uint32_t);
HAL_StatusTypeDef HAL_TIM_IC_Start_IT(TIM_HandleTypeDef *, uint32_t);
HAL_StatusTypeDef HAL_TIM_Encoder_Init(TIM_HandleTypeDef *, const TIM_Encoder_InitTypeDef *);
HAL_StatusTypeDef HAL_TIM_Encoder_Start(TIM_HandleTypeDef *, uint32_t);
HAL_StatusTypeDef HAL_RCC_OscConfig(const RCC_OscInitTypeDef *);
HAL_StatusTypeDef HAL_RCC_ClockConfig(const RCC_ClkInitTypeDef *, uint32_t);
uint32_t HAL_ADC_GetValue(const ADC_HandleTypeDef *);
uint32_t HAL_TIM_ReadCapturedValue(const TIM_HandleTypeDef *, uint32_t);

HAL_StatusTypeDef HAL_UART_Init(UART_HandleTypeDef *handle);
HAL_StatusTypeDef HAL_UART_Transmit(UART_HandleTypeDef *handle, const uint8_t *bytes, uint16_t size, uint32_t timeout);
#define HAL_PWR_EnterSLEEPMode(regulator, entry) ((void)(regulator), (void)(entry), __WFI())
