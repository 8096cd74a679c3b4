/* The kernel's API for an LED or backlight driver. Drivers count on one kernel header including the next,
 * so each of ours includes all of this. */
#ifndef LEDTWIN_LINUX_H
#define LEDTWIN_LINUX_H

#include <errno.h>
#include <limits.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/types.h>

#include <ledtwin_host.h>
#include <ledtwin_linux/options.h>
#include <linux/errno.h>
#include <linux/limits.h>
#include <linux/types.h>

LEDTWIN_C_BEGIN

/* Each needs those before it. */
#include <ledtwin_linux/base.h>
#include <ledtwin_linux/library.h>
#include <ledtwin_linux/bits.h>
#include <ledtwin_linux/time.h>
#include <ledtwin_linux/locks.h>
#include <ledtwin_linux/deferred.h>
#include <ledtwin_linux/sysfs.h>
#include <ledtwin_linux/device.h>
#include <ledtwin_linux/tree.h>
#include <ledtwin_linux/irq.h>
#include <ledtwin_linux/pins.h>
#include <ledtwin_linux/lights.h>
#include <ledtwin_linux/led_kinds.h>
#include <ledtwin_linux/regulator.h>
#include <ledtwin_linux/neighbours.h>

/* For a program with a `main` of its own. Those that return a number return 0, or the driver's error. */
void ledtwin_linux_property(const char *name, const char *value);
void ledtwin_linux_platform_data(void *data);
int ledtwin_linux_probe(void);
int ledtwin_linux_brightness(unsigned brightness);
int ledtwin_linux_brightness_of(const char *light, unsigned brightness);
int ledtwin_linux_write(const char *file, const char *text);
int ledtwin_linux_blank(bool blank);
int ledtwin_linux_panel(bool on);
int ledtwin_linux_bl_power(int power);
int ledtwin_linux_suspend(bool suspend);
void ledtwin_linux_shutdown(void);
void ledtwin_linux_remove(void);

/* The entry points of `ledtwin test`. An error ends the run. */
void ledtwin_linux_property_word(char *word); /* NAME or NAME=VALUE, which it splits */
void ledtwin_linux_user_probe(void);
void ledtwin_linux_user_brightness(unsigned level);
void ledtwin_linux_user_blank(bool blank);
void ledtwin_linux_user_suspend(bool suspend);

LEDTWIN_C_END
#endif
