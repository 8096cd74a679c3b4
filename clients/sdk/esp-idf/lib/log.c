/* Errors, and the log with its cost in time. */
#include <stdarg.h>

#include "pads.h"

enum { UART_FIFO = 128, FORMAT_US_A_BYTE = 5 /* a round figure for newlib's formatting and the driver below it */ };

struct ledtwin_uart ledtwin_esp_console;
static esp_log_level_t usual_level;
static struct tag_level {
    char tag[64];
    esp_log_level_t level;
    struct tag_level *next;
} *tag_levels;

void ledtwin_log_reset(void) {
    ledtwin_esp_console = (struct ledtwin_uart){.baud = ledtwin_esp.console_baud, .room = UART_FIFO};
    esp_log_level_set("*", (esp_log_level_t)ledtwin_esp.log_level);
}

static void send_to_console(size_t bytes) {
    ledtwin_delay(bytes * FORMAT_US_A_BYTE * LEDTWIN_US);
    ledtwin_uart_send(&ledtwin_esp_console, bytes);
}

/* stdout has a recursive lock, and newlib's port aborts on one where it cannot block. */
static void lock_stdout(const char *call) {
    if (ledtwin_in_handler() || ledtwin_is_masked())
        ledtwin_fail("%s was called in %s, where ESP-IDF aborts. ESP_DRAM_LOGx may be used there", call,
                     ledtwin_in_handler() ? "an interrupt handler" : "a critical section");
}

/* What is printed before the first use of a pin, such as a test framework's banner, starts no run. */
void ledtwin_esp_printed(size_t bytes) {
    if (!ledtwin_pads.is_used) return;
    lock_stdout("printf");
    send_to_console(bytes);
}

API esp_log_level_t esp_log_level_get(const char *tag) {
    for (struct tag_level *entry = tag_levels; entry && tag; entry = entry->next)
        if (!strcmp(entry->tag, tag)) return entry->level;
    return usual_level;
}

API void esp_log_level_set(const char *tag, esp_log_level_t level) {
    bool is_all = !strcmp(tag, "*"), is_known = is_all;
    if (is_all) usual_level = level;
    for (struct tag_level **link = &tag_levels; *link;) {
        struct tag_level *entry = *link;
        if (is_all) {
            *link = entry->next;
            free(entry);
            continue;
        }
        if (!strcmp(entry->tag, tag)) {
            entry->level = level;
            is_known = true;
        }
        link = &entry->next;
    }
    if (is_known) return;
    struct tag_level *entry = ledtwin_esp_allocate(sizeof *entry);
    snprintf(entry->tag, sizeof entry->tag, "%s", tag);
    entry->level = level;
    entry->next = tag_levels;
    tag_levels = entry;
}

API uint32_t esp_log_timestamp(void) { return (uint32_t)(ledtwin_uptime() / LEDTWIN_MS); }

void ledtwin_esp_log(bool locks, esp_log_level_t level, const char *tag, const char *format, ...) {
    char words[1024];
    va_list arguments;
    if (level > (locks ? esp_log_level_get(tag) : usual_level)) return;
    va_start(arguments, format);
    int size = vsnprintf(words, sizeof words, format, arguments);
    va_end(arguments);
    if (size > 0 && size < (int)sizeof words && words[size - 1] == '\n') words[size - 1] = 0;
    ledtwin_log(tag, "%s", words);
    if (locks) lock_stdout("ESP_LOGx");
    int frame = snprintf(NULL, 0, "I (%" PRIu64 ") %s: \r\n", ledtwin_timestamp() / LEDTWIN_MS, tag ? tag : "");
    send_to_console((size_t)(size + frame));
}

API int esp_rom_printf(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    int size = ledtwin_show_format(format, arguments);
    va_end(arguments);
    if (size > 0) send_to_console((size_t)size);
    return size;
}

API const char *esp_err_to_name(esp_err_t error) {
    static const char *const names[] = {
        "ESP_ERR_NO_MEM",      "ESP_ERR_INVALID_ARG",     "ESP_ERR_INVALID_STATE", "ESP_ERR_INVALID_SIZE",
        "ESP_ERR_NOT_FOUND",   "ESP_ERR_NOT_SUPPORTED",   "ESP_ERR_TIMEOUT",       "ESP_ERR_INVALID_RESPONSE",
        "ESP_ERR_INVALID_CRC", "ESP_ERR_INVALID_VERSION", "ESP_ERR_INVALID_MAC",   "ESP_ERR_NOT_FINISHED",
        "ESP_ERR_NOT_ALLOWED",
    };
    if (error >= ESP_ERR_NO_MEM && error <= ESP_ERR_NOT_ALLOWED) return names[error - ESP_ERR_NO_MEM];
    return error == ESP_OK ? "ESP_OK" : error == ESP_FAIL ? "ESP_FAIL" : "UNKNOWN ERROR";
}

void ledtwin_esp_check(esp_err_t error, const char *call) {
    if (error != ESP_OK) ledtwin_fail("ESP_ERROR_CHECK got %s from %s", esp_err_to_name(error), call);
}

esp_err_t ledtwin_esp_report(esp_err_t error, const char *call) {
    if (error != ESP_OK) ESP_EARLY_LOGE("ESP_ERROR_CHECK_WITHOUT_ABORT", "%s from %s", esp_err_to_name(error), call);
    return error;
}
