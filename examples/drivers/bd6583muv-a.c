/* BD6583MUV-A on Zephyr, dimmed by a PWM on PWMDRV. FAILSEL is left low. */
#include <zephyr/drivers/gpio.h>
#include <zephyr/drivers/pwm.h>
#include <zephyr/kernel.h>

#define BACKLIGHT DT_NODELABEL(backlight)
#define PERIOD PWM_HZ(400) /* 1 % of it is 25 us, and the chip needs 20 */

static const struct gpio_dt_spec rstb = GPIO_DT_SPEC_GET(BACKLIGHT, rstb_gpios);
static const struct gpio_dt_spec power = GPIO_DT_SPEC_GET(BACKLIGHT, power_gpios);
static const struct pwm_dt_spec dimmer = PWM_DT_SPEC_GET(BACKLIGHT);

static int backlight_init(void)
{
	return gpio_pin_configure_dt(&rstb, GPIO_OUTPUT_INACTIVE) || gpio_pin_configure_dt(&power, GPIO_OUTPUT_ACTIVE);
}

/* Only a low RSTB is dark for sure, and gives the next light a soft start. */
static int backlight_set(unsigned percent)
{
	return gpio_pin_set_dt(&rstb, percent > 0) || pwm_set_dt(&dimmer, PERIOD, PERIOD / 100 * percent);
}

int main(void)
{
	if (backlight_init()) {
		return 1;
	}
	for (unsigned percent = 1; percent <= 50; percent += 7) {
		if (backlight_set(percent)) {
			return 1;
		}
		k_msleep(10);
	}
	return 0;
}
