/* The UART driver. It compiles, and is not modelled. */
#ifndef LEDTWIN_ESP_UART_H
#define LEDTWIN_ESP_UART_H

#include <driver/gpio.h>
#include <freertos/FreeRTOS.h>
#include <ledtwin_esp/absent.h>

typedef enum { UART_NUM_0, UART_NUM_1, UART_NUM_2, UART_NUM_MAX } uart_port_t;
enum { UART_DATA_8_BITS = 3, UART_PARITY_DISABLE = 0, UART_STOP_BITS_1 = 1, UART_HW_FLOWCTRL_DISABLE = 0 };
enum { UART_SCLK_DEFAULT, UART_PIN_NO_CHANGE = -1 };

typedef struct {
    int baud_rate, data_bits, parity, stop_bits, flow_ctrl;
    uint8_t rx_flow_ctrl_thresh;
    int source_clk;
} uart_config_t;

LEDTWIN_C_BEGIN
LEDTWIN_ESP_ABSENT(esp_err_t, uart_driver_install, (uart_port_t, int, int, int, QueueHandle_t *, int))
LEDTWIN_ESP_ABSENT(esp_err_t, uart_param_config, (uart_port_t, const uart_config_t *))
LEDTWIN_ESP_ABSENT(esp_err_t, uart_set_pin, (uart_port_t, int, int, int, int))
LEDTWIN_ESP_ABSENT(int, uart_write_bytes, (uart_port_t, const void *, size_t))
LEDTWIN_ESP_ABSENT(int, uart_read_bytes, (uart_port_t, void *, uint32_t, TickType_t))
LEDTWIN_C_END
#endif
