/* The peripherals' clocks. Each driver turns its own on, so to do that by hand changes nothing. */
#ifndef LEDTWIN_ESP_PERIPH_CTRL_H
#define LEDTWIN_ESP_PERIPH_CTRL_H

#include <esp_system.h>
#include <ledtwin_esp/absent.h>

typedef enum { PERIPH_LEDC_MODULE, PERIPH_RMT_MODULE, PERIPH_TIMG0_MODULE, PERIPH_TIMG1_MODULE } periph_module_t;

static inline void periph_module_enable(periph_module_t module) { (void)module; }

LEDTWIN_C_BEGIN
LEDTWIN_ESP_ABSENT(void, periph_module_disable, (periph_module_t))
LEDTWIN_ESP_ABSENT(void, periph_module_reset, (periph_module_t))
LEDTWIN_C_END
#endif
