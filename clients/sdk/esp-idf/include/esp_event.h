/* The event loop. It compiles, and is not modelled. */
#ifndef LEDTWIN_ESP_ESP_EVENT_H
#define LEDTWIN_ESP_ESP_EVENT_H

#include <freertos/FreeRTOS.h>
#include <ledtwin_esp/absent.h>

typedef const char *esp_event_base_t;
typedef void *esp_event_loop_handle_t, *esp_event_handler_instance_t;
typedef void (*esp_event_handler_t)(void *, esp_event_base_t, int32_t, void *);

#define ESP_EVENT_ANY_ID (-1)
#define ESP_EVENT_DECLARE_BASE(name) extern esp_event_base_t const name
#define ESP_EVENT_DEFINE_BASE(name) esp_event_base_t const name = #name

LEDTWIN_C_BEGIN
LEDTWIN_ESP_ABSENT(esp_err_t, esp_event_loop_create_default, (void))
LEDTWIN_ESP_ABSENT(esp_err_t, esp_event_handler_register, (esp_event_base_t, int32_t, esp_event_handler_t, void *))
LEDTWIN_ESP_ABSENT(esp_err_t, esp_event_handler_unregister, (esp_event_base_t, int32_t, esp_event_handler_t))
LEDTWIN_ESP_ABSENT(esp_err_t, esp_event_post, (esp_event_base_t, int32_t, const void *, size_t, TickType_t))
LEDTWIN_C_END
#endif
