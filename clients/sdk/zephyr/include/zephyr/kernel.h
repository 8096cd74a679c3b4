/* Zephyr's kernel, on the virtual host. */
#ifndef LEDTWIN_ZEPHYR_KERNEL_H
#define LEDTWIN_ZEPHYR_KERNEL_H

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include <ledtwin_host.h>
#include <zephyr/device.h>
#include <zephyr/sys/atomic.h>
#include <zephyr/sys/iterable_sections.h>
#include <zephyr/sys/slist.h>

/* As in Zephyr, an assertion that is off does not evaluate its condition. Here they are on unless the build says not. */
#if defined CONFIG_ASSERT ? CONFIG_ASSERT : !defined LEDTWIN_HAS_CONFIG
#define __ASSERT(condition, ...) ((condition) ? (void)0 : ledtwin_fail("the assertion %s failed", #condition))
#else
#define __ASSERT(condition, ...) ((void)sizeof(condition))
#endif
#define __ASSERT_NO_MSG(condition) __ASSERT(condition, "")
#define CHECKIF(condition) if (condition)
#define k_panic() ledtwin_fail("k_panic was called")
#define k_oops() ledtwin_fail("k_oops was called")
#define k_malloc malloc
#define k_calloc calloc
#define k_free free
#define snprintk snprintf
#define vsnprintk vsnprintf

LEDTWIN_C_BEGIN

int printk(const char *format, ...) __attribute__((format(printf, 1, 2)));

#include <ledtwin_zephyr/time.h>

#include <ledtwin_zephyr/sync.h>
#include <ledtwin_zephyr/threads.h>
#include <ledtwin_zephyr/work.h>

LEDTWIN_C_END
#endif
