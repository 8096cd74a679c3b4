"""The ESP-IDF HAL. A call takes 100 ns, and a tick 10 ms."""

import pytest
from exec.kit import MS, US, build, edges, error, run, widths

pytestmark = pytest.mark.slow

TOP = """
#define WRITE(level) gpio_set_level(GPIO_NUM_5, level);
portMUX_TYPE mux = portMUX_INITIALIZER_UNLOCKED;
void task(void *level) { WRITE(!level) if (!level) vTaskDelete(NULL); }
"""
LEDC = """
    ledc_timer_config_t timer = {.duty_resolution = LEDC_TIMER_10_BIT, .freq_hz = 1000};
    ledc_channel_config_t channel = {.gpio_num = 5, .duty = 256};
    ESP_ERROR_CHECK(ledc_timer_config(&timer)); ESP_ERROR_CHECK(ledc_channel_config(&channel));"""
PWM = {"board": "BD6150MUV", "pins": "PWMDRV=GPIO5"}


def app(body, language="c"):
    start = "gpio_set_direction(GPIO_NUM_5, GPIO_MODE_OUTPUT);"
    return build(f"{TOP}\nvoid app_main(void) {{ {start}\n{body} }}", "esp-idf", language)


@pytest.mark.parametrize("language", ["c", "c++"])
def test_delays(language):
    program = app(
        "WRITE(1) esp_rom_delay_us(3); WRITE(0) usleep(9000); WRITE(1) vTaskDelay(1); WRITE(0)", language
    )
    # A task wakes on a tick, so this one sleeps for under 1 ms.
    assert edges(run(program)) == [200, 3300, 9 * MS + 3400, 10 * MS + 100]


def test_delay_until_keeps_its_rhythm(capfd):
    program = app("""
        TickType_t last = xTaskGetTickCount();
        for (int i = 1; i <= 3; i++) { esp_rom_delay_us(12000); vTaskDelayUntil(&last, 2); WRITE(i & 1) }
        printf("%d", (int)esp_timer_get_time());""")
    assert edges(run(program)) == [n * MS + 100 for n in (20, 40, 60)]
    assert capfd.readouterr().out == "60000"


def test_an_output_reads_0_unless_its_input_is_on(capfd):
    program = app("""
        gpio_config_t both = {.pin_bit_mask = BIT64(5), .mode = GPIO_MODE_INPUT_OUTPUT};
        WRITE(1) printf("%d", gpio_get_level(GPIO_NUM_5));
        gpio_config(&both); printf("%d", gpio_get_level(GPIO_NUM_5));
        gpio_set_direction(GPIO_NUM_5, GPIO_MODE_INPUT_OUTPUT_OD); printf("%d", gpio_get_level(GPIO_NUM_5));""")
    assert run(program).errors == ()
    assert capfd.readouterr().out == "010"


def test_a_duty_waits_for_its_update_and_the_next_period():
    program = app(f"""{LEDC}
        ledc_set_duty(0, LEDC_CHANNEL_0, 512); esp_rom_delay_us(1500);
        WRITE(1) ledc_update_duty(0, LEDC_CHANNEL_0); esp_rom_delay_us(1400); ledc_stop(0, LEDC_CHANNEL_0, 0);""")
    assert widths(run(program, settle=5 * MS, **PWM), "PWMDRV") == [n * US for n in (250, 750, 250, 750, 500)]


def test_critical_sections_nest():
    program = app("""portENTER_CRITICAL(&mux); taskENTER_CRITICAL(&mux); WRITE(1) taskEXIT_CRITICAL(&mux);
                     WRITE(0) portEXIT_CRITICAL(&mux); WRITE(1)""")
    assert run(program).stall_points == 3


def test_a_task_runs_when_app_main_has_returned():
    assert edges(run(app('xTaskCreate(task, "t", 2048, NULL, 5, NULL);'))) == [200]


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("portENTER_CRITICAL(&mux); vTaskDelay(1);", "slept in a critical section"),
        ("ESP_ERROR_CHECK(gpio_set_level(GPIO_NUM_NC, 1));", "ESP_ERR_INVALID_ARG from gpio_set_level"),
        (LEDC.replace("1000", "100000"), "ESP_FAIL from ledc_timer_config"),
        ('xTaskCreate(task, "t", 2048, &mux, 5, NULL);', "must end with vTaskDelete"),
    ],
    ids=["sleep", "pin", "clock", "return"],
)
def test_what_would_abort_ends_the_run(body, cause):
    assert cause in error(run(app(body)))
