/* A board file's description of a backlight on a PWM. */
#ifndef LEDTWIN_LINUX_PWM_BACKLIGHT_H
#define LEDTWIN_LINUX_PWM_BACKLIGHT_H

#include <ledtwin_linux.h>

struct platform_pwm_backlight_data {
    unsigned max_brightness, dft_brightness, lth_brightness, pwm_period_ns, *levels, post_pwm_on_delay, pwm_off_delay;
    int (*init)(struct device *);
    int (*notify)(struct device *, int brightness);
    void (*notify_after)(struct device *, int brightness);
    void (*exit)(struct device *);
    int (*check_fb)(struct device *, struct fb_info *);
};
#endif
