/* What the headers of unrelated drivers bring with them, which a driver may rely on. */
#include <time.h>

#include <driver/gpio.h>
#include <freertos/FreeRTOS.h>
