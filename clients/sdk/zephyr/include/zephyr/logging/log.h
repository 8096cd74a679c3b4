#ifndef LEDTWIN_ZEPHYR_LOG_H
#define LEDTWIN_ZEPHYR_LOG_H

#include <zephyr/kernel.h>

#define LOG_LEVEL_NONE 0
#define LOG_LEVEL_ERR 1
#define LOG_LEVEL_WRN 2
#define LOG_LEVEL_INF 3
#define LOG_LEVEL_DBG 4

LEDTWIN_C_BEGIN
/* The console, or one that takes no time where logging is deferred, as it is by default. */
extern struct ledtwin_uart ledtwin_log_uart;
/* One for the whole program: LOG_LEVEL_INF, or LOG_LEVEL_DBG if any module is registered with that. */
extern int ledtwin_log_level;
LEDTWIN_C_END

/* A level is mostly a Kconfig symbol that nothing defines, so it travels as text. */
#define LOG_MODULE_REGISTER(...)                                                                            \
    __attribute__((constructor(150))) static void LEDTWIN_JOIN(ledtwin_log_, __COUNTER__)(void) {           \
        if (*LEDTWIN_TEXT(LEDTWIN_SECOND(__VA_ARGS__, LOG_LEVEL, ~)) == '4') ledtwin_log_level = LOG_LEVEL_DBG; \
    }                                                                                                       \
    LOG_MODULE_DECLARE(__VA_ARGS__)
#define LOG_MODULE_DECLARE(...) struct ledtwin_line
#define LEDTWIN_LOG(level, ...) ledtwin_uart_log(&ledtwin_log_uart, sizeof "[00:00:00.000,000] ", level, __VA_ARGS__)
#define LOG_ERR(...) LEDTWIN_LOG("<err>", __VA_ARGS__)
#define LOG_WRN(...) LEDTWIN_LOG("<wrn>", __VA_ARGS__)
#define LOG_INF(...) LEDTWIN_LOG("<inf>", __VA_ARGS__)
#define LOG_DBG(...) (ledtwin_log_level == LOG_LEVEL_DBG ? LEDTWIN_LOG("<dbg>", __VA_ARGS__) : (void)0)
#define LOG_HEXDUMP_DBG(data, size, title) ((void)(data), (void)(size), (void)(title))
#define LOG_HEXDUMP_INF(data, size, title) ((void)(data), ledtwin_uart_log(&ledtwin_log_uart, 5 * (size), "<inf>", "%s", title))
#define LOG_PRINTK(...) ledtwin_uart_log(&ledtwin_log_uart, 0, "<inf>", __VA_ARGS__)
#define LOG_PANIC() ((void)0) /* nothing is ever left in a buffer */
#define log_strdup(text) (text)
#define LOG_ERR_DEVICE_NOT_READY(device) LOG_ERR("%s device not ready", (device)->name)
#endif
