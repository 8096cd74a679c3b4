/* A board file's description of a backlight on a GPIO. */
#ifndef LEDTWIN_LINUX_GPIO_BACKLIGHT_H
#define LEDTWIN_LINUX_GPIO_BACKLIGHT_H

#include <ledtwin_linux.h>

struct gpio_backlight_platform_data {
    struct device *dev, *fbdev; /* the second is its older name */
};
#endif
