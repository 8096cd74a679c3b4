/* Wrong on purpose: at ESP-IDF's default of 100 ticks a second, its wait of 2 ms rounds down to none. */
#include "driver/gpio.h"
#include "driver/ledc.h"
#include "esp_log.h"
#include "esp_rom_sys.h"
#include "freertos/FreeRTOS.h"
#include "freertos/task.h"

#define PWMPOW GPIO_NUM_4
#define PWMDRV GPIO_NUM_5
#define FAILFLAG GPIO_NUM_18

static void backlight_init(void) {
    ledc_timer_config_t timer = {
        .speed_mode = LEDC_LOW_SPEED_MODE, .duty_resolution = LEDC_TIMER_10_BIT, .freq_hz = 200};
    ledc_channel_config_t channel = {.gpio_num = PWMDRV, .speed_mode = LEDC_LOW_SPEED_MODE, .duty = 512};

    ESP_ERROR_CHECK(gpio_set_direction(FAILFLAG, GPIO_MODE_INPUT));
    /* The level comes before the direction, so that a chip which is on already gets no short low. */
    ESP_ERROR_CHECK(gpio_set_level(PWMPOW, 1));
    ESP_ERROR_CHECK(gpio_set_direction(PWMPOW, GPIO_MODE_OUTPUT));
    ESP_ERROR_CHECK(ledc_timer_config(&timer));
    vTaskDelay(pdMS_TO_TICKS(2)); /* VREG must come up before PWMDRV does */
    ESP_ERROR_CHECK(ledc_channel_config(&channel));
}

static void backlight_set(int percent) {
    ESP_ERROR_CHECK(ledc_set_duty(LEDC_LOW_SPEED_MODE, LEDC_CHANNEL_0, 1024 * percent / 101));
    ESP_ERROR_CHECK(ledc_update_duty(LEDC_LOW_SPEED_MODE, LEDC_CHANNEL_0));
}

/* Returns whether it has switched the light off. */
static bool backlight_check(void) {
    if (gpio_get_level(FAILFLAG)) return false;
    ESP_LOGE("backlight", "FAILFLAG fell; switching off");
    backlight_set(0);
    esp_rom_delay_us(5000); /* PWMDRV stops at the end of its period, so that its last pulse is whole */
    ESP_ERROR_CHECK(gpio_set_level(PWMPOW, 0));
    return true;
}

void app_main(void) {
    backlight_init();
    backlight_set(50);
    do {
        vTaskDelay(pdMS_TO_TICKS(20));
    } while (!backlight_check());
}
