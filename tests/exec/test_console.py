"""What a program prints takes a UART's time, whichever call of the C library it uses."""

import pytest
from exec.kit import build, main, reasons, run

pytestmark = pytest.mark.slow

LINE = r'"the light is half way there\n"'  # 28 bytes, or 2.4 ms at 115200 baud
CALLS = [
    f"printf({LINE})",
    f'printf("%d " {LINE}, 1)',
    f'fprintf(stderr, "%d " {LINE}, 1)',
    f"fputs({LINE}, stdout)",
    f"std::cout << {LINE}",
    f"for (const char *at = {LINE}; *at; at++) std::cout.put(*at)",
]


@pytest.mark.parametrize("flags", [(), ("-O2", "-D_FORTIFY_SOURCE=2")])
def test_every_way_to_print_stretches_an_esp32s_low(flags, capfd):
    cases = "".join(f"if (way == {number}) {call};\n" for number, call in enumerate(CALLS))
    source = f"""#include <iostream>
        #include <driver/gpio.h>
        int main(int, char **words) {{
            int way = atoi(words[1]);
            gpio_set_direction(GPIO_NUM_5, GPIO_MODE_OUTPUT); gpio_set_level(GPIO_NUM_5, 1); esp_rom_delay_us(2);
            gpio_set_level(GPIO_NUM_5, 0); esp_rom_delay_us(2);
            {cases}
            gpio_set_level(GPIO_NUM_5, 1);
        }}"""
    program = build(source, "esp-idf", "c++", flags=flags)
    for way in range(len(CALLS)):
        assert "t_lo.max" in " ".join(reasons(run(program, words=(str(way),))))
        assert "".join(capfd.readouterr()).count("half way") == 1
    assert reasons(run(program, words=("-1",))) == []


PULSES = {
    "zephyr": (
        "EN=enable",
        """static const struct gpio_dt_spec en = GPIO_DT_SPEC_GET(light, enable_gpios);
        %s; gpio_pin_configure_dt(&en, GPIO_OUTPUT_ACTIVE); k_busy_wait(5);
        gpio_pin_set_dt(&en, 0); k_busy_wait(5); %s; gpio_pin_set_dt(&en, 1);""",
    ),
    "stm32": (
        "EN=PA5",
        """%s; __HAL_RCC_GPIOA_CLK_ENABLE(); GPIOA->MODER |= 1 << 10; GPIOA->BSRR = 1 << 5; PAUSE;
        GPIOA->BSRR = 1 << 21; PAUSE; %s; GPIOA->BSRR = 1 << 5;""".replace("PAUSE", "HAL_GetTick();" * 10),
    ),
}


@pytest.mark.parametrize("hal", PULSES)
def test_printf_may_take_its_time_once_a_pin_is_driven(hal):
    pins, pulse = PULSES[hal]
    short = 'printf("low")'  # 260 µs, and the chip allows 100
    assert reasons(run(main(pulse % (short, ""), hal), pins)) == []
    assert "printf" in reasons(run(main(pulse % ("", short), hal), pins))[0]


def test_a_file_gets_all_of_a_long_line_and_counts_as_own_code():
    pins, pulse = PULSES["zephyr"]
    code = 'FILE *file = tmpfile(); if (fprintf(file, "%900d", 1) != 900 || ftell(file) != 900) abort()'
    (reason,) = reasons(run(main(pulse % ("", code), "zephyr"), pins))
    assert reason.startswith("doubt host.delay_loop")
