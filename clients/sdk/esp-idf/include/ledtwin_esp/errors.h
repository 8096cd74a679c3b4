/* Error codes, the log, and the macros that check a call. */
#ifndef LEDTWIN_ESP_ERRORS_H
#define LEDTWIN_ESP_ERRORS_H

typedef int esp_err_t;
#define ESP_OK 0
#define ESP_FAIL (-1)
#define ESP_ERR_NO_MEM 0x101
#define ESP_ERR_INVALID_ARG 0x102
#define ESP_ERR_INVALID_STATE 0x103
#define ESP_ERR_INVALID_SIZE 0x104
#define ESP_ERR_NOT_FOUND 0x105
#define ESP_ERR_NOT_SUPPORTED 0x106
#define ESP_ERR_TIMEOUT 0x107
#define ESP_ERR_INVALID_RESPONSE 0x108
#define ESP_ERR_INVALID_CRC 0x109
#define ESP_ERR_INVALID_VERSION 0x10A
#define ESP_ERR_INVALID_MAC 0x10B
#define ESP_ERR_NOT_FINISHED 0x10C
#define ESP_ERR_NOT_ALLOWED 0x10D

typedef enum { ESP_LOG_NONE, ESP_LOG_ERROR, ESP_LOG_WARN, ESP_LOG_INFO, ESP_LOG_DEBUG, ESP_LOG_VERBOSE } esp_log_level_t;

#ifndef LOG_LOCAL_LEVEL
#define LOG_LOCAL_LEVEL CONFIG_LOG_MAXIMUM_LEVEL
#endif
/* The early and DRAM forms print through the ROM, which takes no lock, so a handler may use them. */
#define LEDTWIN_ESP_LOG(locks, level, ...) \
    ((int)(LOG_LOCAL_LEVEL) >= (int)(level) ? ledtwin_esp_log(locks, level, __VA_ARGS__) : (void)0)
#define ESP_LOG_LEVEL(level, ...) ledtwin_esp_log(true, level, __VA_ARGS__)
#define ESP_LOG_LEVEL_LOCAL(level, ...) LEDTWIN_ESP_LOG(true, level, __VA_ARGS__)
#define ESP_LOGE(...) LEDTWIN_ESP_LOG(true, ESP_LOG_ERROR, __VA_ARGS__)
#define ESP_LOGW(...) LEDTWIN_ESP_LOG(true, ESP_LOG_WARN, __VA_ARGS__)
#define ESP_LOGI(...) LEDTWIN_ESP_LOG(true, ESP_LOG_INFO, __VA_ARGS__)
#define ESP_LOGD(...) LEDTWIN_ESP_LOG(true, ESP_LOG_DEBUG, __VA_ARGS__)
#define ESP_LOGV(...) LEDTWIN_ESP_LOG(true, ESP_LOG_VERBOSE, __VA_ARGS__)
#define ESP_EARLY_LOGE(...) LEDTWIN_ESP_LOG(false, ESP_LOG_ERROR, __VA_ARGS__)
#define ESP_EARLY_LOGW(...) LEDTWIN_ESP_LOG(false, ESP_LOG_WARN, __VA_ARGS__)
#define ESP_EARLY_LOGI(...) LEDTWIN_ESP_LOG(false, ESP_LOG_INFO, __VA_ARGS__)
#define ESP_EARLY_LOGD(...) LEDTWIN_ESP_LOG(false, ESP_LOG_DEBUG, __VA_ARGS__)
#define ESP_EARLY_LOGV(...) LEDTWIN_ESP_LOG(false, ESP_LOG_VERBOSE, __VA_ARGS__)
#define ESP_DRAM_LOGE ESP_EARLY_LOGE
#define ESP_DRAM_LOGW ESP_EARLY_LOGW
#define ESP_DRAM_LOGI ESP_EARLY_LOGI
#define ESP_DRAM_LOGD ESP_EARLY_LOGD
#define ESP_DRAM_LOGV ESP_EARLY_LOGV

#define LEDTWIN_ESP_UNLESS(log, good, action, ...) \
    do {                                           \
        if (!(good)) {                             \
            log(__VA_ARGS__);                      \
            action;                                \
        }                                          \
    } while (0)
#define LEDTWIN_ESP_ON_ERROR(log, call, action, ...)                           \
    do {                                                                       \
        esp_err_t ledtwin_error = (call);                                      \
        LEDTWIN_ESP_UNLESS(log, ledtwin_error == ESP_OK, action, __VA_ARGS__); \
    } while (0)
#define ESP_RETURN_ON_ERROR(call, ...) LEDTWIN_ESP_ON_ERROR(ESP_LOGE, call, return ledtwin_error, __VA_ARGS__)
#define ESP_RETURN_ON_ERROR_ISR(call, ...) LEDTWIN_ESP_ON_ERROR(ESP_EARLY_LOGE, call, return ledtwin_error, __VA_ARGS__)
#define ESP_RETURN_VOID_ON_ERROR(call, ...) LEDTWIN_ESP_ON_ERROR(ESP_LOGE, call, return, __VA_ARGS__)
#define ESP_GOTO_ON_ERROR(call, label, ...) \
    LEDTWIN_ESP_ON_ERROR(ESP_LOGE, call, ret = ledtwin_error; goto label, __VA_ARGS__)
#define ESP_RETURN_ON_FALSE(good, error, ...) LEDTWIN_ESP_UNLESS(ESP_LOGE, good, return error, __VA_ARGS__)
#define ESP_RETURN_ON_FALSE_ISR(good, error, ...) LEDTWIN_ESP_UNLESS(ESP_EARLY_LOGE, good, return error, __VA_ARGS__)
#define ESP_RETURN_VOID_ON_FALSE(good, ...) LEDTWIN_ESP_UNLESS(ESP_LOGE, good, return, __VA_ARGS__)
#define ESP_GOTO_ON_FALSE(good, error, label, ...) \
    LEDTWIN_ESP_UNLESS(ESP_LOGE, good, ret = error; goto label, __VA_ARGS__)
#define ESP_ERROR_CHECK(call) ledtwin_esp_check(call, #call)
#define ESP_ERROR_CHECK_WITHOUT_ABORT(call) ledtwin_esp_report(call, #call)

#define ets_printf esp_rom_printf

LEDTWIN_C_BEGIN

const char *esp_err_to_name(esp_err_t error);
void esp_log_level_set(const char *tag, esp_log_level_t level);
esp_log_level_t esp_log_level_get(const char *tag);
uint32_t esp_log_timestamp(void);
int esp_rom_printf(const char *format, ...);

void ledtwin_esp_log(bool locks, esp_log_level_t level, const char *tag, const char *format, ...);
void ledtwin_esp_check(esp_err_t error, const char *call);
esp_err_t ledtwin_esp_report(esp_err_t error, const char *call);

LEDTWIN_C_END
#endif
