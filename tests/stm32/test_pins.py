"""Ports, their clocks and EXTI. Expected values are from RM0090, RM0008 and ST's HAL."""

import pytest
from exec.kit import MS, edges, error, reasons, run, widths

pytestmark = pytest.mark.slow

FLAG = {"board": "BD6150MUV", "pins": "PWMPOW=PA5,PWMDRV=PA4,FAILFLAG=PB5", "span": 20 * MS}
FAULT = {"at": ((8 * MS, "fault open LED1"),), **FLAG}
LIGHT = """pin(GPIOA, GPIO_PIN_4 | GPIO_PIN_5, GPIO_MODE_OUTPUT_PP, 0, 0); WRITE(1) US(2000)
           HAL_GPIO_WritePin(GPIOA, GPIO_PIN_4, GPIO_PIN_SET);"""
ARM = "pin(GPIOB, GPIO_PIN_5, GPIO_MODE_IT_FALLING, GPIO_PULLUP, 0);"
ENABLE = "HAL_NVIC_EnableIRQ(EXTI9_5_IRQn);"
HANDLER = "void EXTI9_5_IRQHandler(void) { HAL_GPIO_EXTI_IRQHandler(GPIO_PIN_5); }"
CALLBACK = "void HAL_GPIO_EXTI_Callback(uint16_t pins) { UNUSED(pins); WRITE(0) }"
WAIT = "US(10000)"


@pytest.mark.parametrize(
    ("family", "setup"),
    [
        ("f4", "RCC->AHB1ENR |= 1; GPIOA->MODER |= GPIO_MODER_MODER5_0;"),
        ("l4", "RCC->AHB2ENR |= RCC_AHB2ENR_GPIOAEN; GPIOA->MODER &= ~GPIO_MODER_MODE5_1;"),
        ("f1", "RCC->APB2ENR |= RCC_APB2ENR_IOPAEN; MODIFY_REG(GPIOA->CRL, GPIO_CRL_CNF5, GPIO_CRL_MODE5);"),
        (
            "g0",
            """LL_GPIO_InitTypeDef settings = {.Pin = LL_GPIO_PIN_5, .Mode = LL_GPIO_MODE_OUTPUT};
               LL_IOP_GRP1_EnableClock(LL_IOP_GRP1_PERIPH_GPIOA); LL_GPIO_Init(GPIOA, &settings);""",
        ),
    ],
)
def test_a_pin_is_set_up_by_register_or_by_ll(stm32, family, setup):
    trial = run(
        stm32(setup + "US(2000) LL_GPIO_SetOutputPin(GPIOA, LL_GPIO_PIN_5);", family=family), "EN=PA5"
    )
    assert len(edges(trial)) == 1
    assert reasons(trial) == []


@pytest.mark.parametrize(
    ("family", "body", "count"),
    [
        ("f4", "pin(GPIOA, GPIO_PIN_5, GPIO_MODE_INPUT, GPIO_PULLUP, 0);", 1),
        ("f4", "pin(GPIOA, GPIO_PIN_5, GPIO_MODE_ANALOG, GPIO_PULLUP, 0);", 0),
        ("f4", "pin(GPIOA, GPIO_PIN_5, GPIO_MODE_OUTPUT_OD, GPIO_NOPULL, 0); WRITE(1)", 0),
        ("f4", "pin(GPIOA, GPIO_PIN_5, GPIO_MODE_OUTPUT_OD, GPIO_PULLUP, 0); WRITE(1)", 1),
        ("f1", "pin(GPIOA, GPIO_PIN_5, GPIO_MODE_OUTPUT_OD, GPIO_PULLUP, 0); WRITE(1)", 0),
        ("f1", "pin(GPIOA, GPIO_PIN_5, GPIO_MODE_INPUT, GPIO_PULLUP, 0); WRITE(0)", 2),
        ("l4", "__HAL_RCC_GPIOA_CLK_ENABLE(); GPIOA->MODER |= GPIO_MODER_MODE5_0; WRITE(1)", 0),
        ("f4", "HAL_GPIO_LockPin(GPIOA, GPIO_PIN_5); OUTPUT WRITE(1)", 0),
        ("f4", "OUTPUT WRITE(1) HAL_GPIO_DeInit(GPIOA, GPIO_PIN_5);", 2),
        ("f4", "OUTPUT WRITE(1) __HAL_RCC_GPIOA_FORCE_RESET(); __HAL_RCC_GPIOA_RELEASE_RESET(); OUTPUT", 2),
    ],
)
def test_what_drives_a_pin(stm32, family, body, count):
    assert len(edges(run(stm32(body, family=family), "EN=PA5"))) == count


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ("OUTPUT __HAL_RCC_GPIOA_CLK_DISABLE(); WRITE(1)", "GPIOA was used while its clock was off"),
        ("OUTPUT __HAL_RCC_GPIOA_FORCE_RESET(); WRITE(1)", "GPIOA was used while it was held in reset"),
        ("TIM4->ARR = 5; US(1)", "TIM4 was used while its clock was off"),
        (
            "pin(GPIOA, GPIO_PIN_5, GPIO_MODE_AF_PP, 0, GPIO_AF5_SPI1);",
            "PA5 was given to an alternate function",
        ),
    ],
)
def test_warnings(stm32, body, words):
    assert any(words in each.message for each in run(stm32(body), "EN=PA5").runs[0].violations)


@pytest.mark.parametrize(
    ("family", "setup", "top", "answers"),
    [
        ("f4", ARM + ENABLE, HANDLER + CALLBACK, True),
        ("f4", ARM, HANDLER + CALLBACK, False),
        ("f4", ARM.replace("FALLING", "RISING") + ENABLE, HANDLER + CALLBACK, False),
        ("f4", ARM + ARM.replace("GPIOB", "GPIOC") + ENABLE, HANDLER + CALLBACK, False),
        ("g0", ARM + ENABLE, HANDLER + CALLBACK, False),
        ("g0", ARM + ENABLE, HANDLER + CALLBACK.replace("_Callback", "_Falling_Callback"), True),
        (
            "f4",
            """LL_EXTI_InitTypeDef line = {.Line_0_31 = LL_EXTI_LINE_5, .LineCommand = ENABLE,
                                           .Trigger = LL_EXTI_TRIGGER_FALLING};
               LL_SYSCFG_SetEXTISource(LL_SYSCFG_EXTI_PORTB, LL_SYSCFG_EXTI_LINE5); LL_EXTI_Init(&line);"""
            + ENABLE,
            "void EXTI9_5_IRQHandler(void) { LL_EXTI_ClearFlag_0_31(LL_EXTI_LINE_5); WRITE(0) }",
            True,
        ),
    ],
    ids=["HAL", "no NVIC", "wrong edge", "line taken", "G0's plain callback", "G0", "LL"],
)
def test_exti(stm32, family, setup, top, answers):
    trial = run(stm32(setup + LIGHT + WAIT, top, family), **FAULT)
    assert len(edges(trial, "PWMPOW")) == (2 if answers else 1)


def test_a_flag_whose_interrupt_was_never_enabled_is_unread(stm32):
    assert "FAILFLAG" in " ".join(reasons(run(stm32(ARM + LIGHT + WAIT, HANDLER + CALLBACK), **FAULT)))


def test_an_edge_waits_while_its_interrupt_is_disabled(stm32):
    body = ARM + ENABLE + "HAL_NVIC_DisableIRQ(EXTI9_5_IRQn);" + LIGHT + WAIT + ENABLE
    assert widths(run(stm32(body, HANDLER + CALLBACK), **FAULT), "PWMPOW")[0] > 12 * MS


@pytest.mark.parametrize(
    ("top", "cause"),
    [
        (CALLBACK, "there is no EXTI9_5_IRQHandler"),
        ("void EXTI9_5_IRQHandler(void) { WRITE(0) }", "does not clear its flag"),
        (HANDLER + CALLBACK.replace("WRITE(0)", "HAL_Delay(1);"), "SysTick does not outrank"),
    ],
)
def test_a_handler_that_would_hang_ends_the_run(stm32, top, cause):
    assert cause in error(run(stm32(ARM + ENABLE + LIGHT + WAIT, top), **FAULT))


def test_a_handler_may_delay_if_systick_outranks_it(stm32):
    ranks = "HAL_NVIC_SetPriority(SysTick_IRQn, 0, 0); HAL_NVIC_SetPriority(EXTI9_5_IRQn, 1, 0);"
    top = HANDLER + CALLBACK.replace("WRITE(0)", "HAL_Delay(2); WRITE(0)")
    assert edges(run(stm32(ranks + ARM + ENABLE + LIGHT + WAIT, top), **FAULT), "PWMPOW")[1] > 10 * MS


def host_rules(trial):
    return {each.rule for each in trial.runs[0].violations if each.rule.startswith("host.")}


FREE = "__HAL_RCC_AFIO_CLK_ENABLE(); __HAL_AFIO_REMAP_SWJ_%s();"


@pytest.mark.parametrize(
    ("family", "first", "rules"),
    [
        ("f1", "", {"host.debug_pin"}),
        ("f1", FREE % "NONJTRST", {"host.debug_pin"}),
        ("f1", FREE % "NOJTAG", set()),
        ("f4", "", set()),
    ],
)
def test_an_f1s_debug_port_holds_pb3(stm32, family, first, rules):
    body = "pin(GPIOB, GPIO_PIN_3, GPIO_MODE_OUTPUT_PP, 0, 0); HAL_GPIO_TogglePin(GPIOB, GPIO_PIN_3);"
    trial = run(stm32(first + body, family=family), "EN=PB3")
    assert (host_rules(trial), len(edges(trial))) == (rules, 0 if rules else 1)


@pytest.mark.parametrize(("family", "count"), [("f4", 2), ("g0", 0)])
def test_pb4_is_pulled_up_from_reset_where_there_is_jtag(stm32, family, count):
    program = stm32("pin(GPIOB, GPIO_PIN_4, GPIO_MODE_OUTPUT_PP, 0, 0);", family=family)
    assert len(edges(run(program, "EN=PB4"))) == count


@pytest.mark.parametrize(
    ("write", "races"),
    [
        ("GPIOA->ODR ^= 1;", True),
        ("GPIOA->BSRR = 1;", False),
        ("GPIOB->ODR ^= 1;", False),
        ("__disable_irq(); GPIOA->ODR ^= 1; __enable_irq();", False),
        ("HAL_TIM_Base_Stop_IT(&tim); GPIOA->ODR ^= 1;", False),
    ],
)
def test_a_handler_can_come_within_a_change_of_odr(stm32, write, races):
    """The write is half a period from any interrupt, so the run itself loses no edge."""
    top = "void TIM3_IRQHandler(void) { TIM3->SR = 0; HAL_GPIO_TogglePin(GPIOA, GPIO_PIN_5); }"
    start = "OUTPUT TIMER(3, 100) HAL_NVIC_EnableIRQ(TIM3_IRQn); HAL_TIM_Base_Start_IT(&tim); US(150)"
    trial = run(stm32(start + write + "US(10) HAL_TIM_Base_Stop_IT(&tim);", top), "EN=PA5")
    assert ("host.register_race" in host_rules(trial)) == races


def test_a_write_of_odr_undoes_the_edge_of_a_handler_within_it(stm32):
    top = "volatile int came; void TIM3_IRQHandler(void) { TIM3->SR = 0; WRITE(1) came = 1; }"
    body = """OUTPUT TIMER(3, 100) HAL_NVIC_EnableIRQ(TIM3_IRQn); HAL_TIM_Base_Start_IT(&tim);
              while (!came) { GPIOA->ODR ^= 1; } HAL_TIM_Base_Stop_IT(&tim);"""
    assert len(edges(run(stm32(body, top), "EN=PA5"))) == 2


def test_a_bus_rate_that_the_build_does_not_give_is_a_doubt(stm32):
    assert host_rules(run(stm32("OUTPUT WRITE(HAL_RCC_GetPCLK1Freq())"), "EN=PA5")) == {"host.clock_rate"}
