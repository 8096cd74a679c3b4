/* I2C, old and new. It compiles, and is not modelled. */
#ifndef LEDTWIN_ESP_I2C_H
#define LEDTWIN_ESP_I2C_H

#include <driver/gpio.h>
#include <freertos/FreeRTOS.h>
#include <ledtwin_esp/absent.h>

typedef enum { I2C_NUM_0, I2C_NUM_1, I2C_NUM_MAX } i2c_port_t;
typedef int i2c_port_num_t;
typedef enum { I2C_MODE_SLAVE, I2C_MODE_MASTER } i2c_mode_t;
typedef enum { I2C_MASTER_WRITE, I2C_MASTER_READ } i2c_rw_t;
typedef enum { I2C_MASTER_ACK, I2C_MASTER_NACK, I2C_MASTER_LAST_NACK } i2c_ack_type_t;
typedef enum { I2C_CLK_SRC_DEFAULT } i2c_clock_source_t;
typedef enum { I2C_ADDR_BIT_LEN_7, I2C_ADDR_BIT_LEN_10 } i2c_addr_bit_len_t;
typedef void *i2c_cmd_handle_t;
typedef struct i2c_master_bus_t *i2c_master_bus_handle_t;
typedef struct i2c_master_dev_t *i2c_master_dev_handle_t;

typedef struct {
    i2c_mode_t mode;
    int sda_io_num, scl_io_num;
    bool sda_pullup_en, scl_pullup_en;
    struct {
        uint32_t clk_speed;
    } master;
    uint32_t clk_flags;
} i2c_config_t;

typedef struct {
    i2c_port_num_t i2c_port;
    gpio_num_t sda_io_num, scl_io_num;
    i2c_clock_source_t clk_source;
    uint8_t glitch_ignore_cnt;
    int intr_priority;
    size_t trans_queue_depth;
    struct {
        uint32_t enable_internal_pullup : 1, allow_pd : 1;
    } flags;
} i2c_master_bus_config_t;

typedef struct {
    i2c_addr_bit_len_t dev_addr_length;
    uint16_t device_address;
    uint32_t scl_speed_hz, scl_wait_us;
    struct {
        uint32_t disable_ack_check : 1;
    } flags;
} i2c_device_config_t;

LEDTWIN_C_BEGIN
LEDTWIN_ESP_ABSENT(esp_err_t, i2c_param_config, (i2c_port_t, const i2c_config_t *))
LEDTWIN_ESP_ABSENT(esp_err_t, i2c_driver_install, (i2c_port_t, i2c_mode_t, size_t, size_t, int))
LEDTWIN_ESP_ABSENT(esp_err_t, i2c_driver_delete, (i2c_port_t))
LEDTWIN_ESP_ABSENT(esp_err_t, i2c_master_write_to_device, (i2c_port_t, uint8_t, const uint8_t *, size_t, TickType_t))
LEDTWIN_ESP_ABSENT(esp_err_t, i2c_master_read_from_device, (i2c_port_t, uint8_t, uint8_t *, size_t, TickType_t))
LEDTWIN_ESP_ABSENT(esp_err_t, i2c_master_write_read_device, (i2c_port_t, uint8_t, const uint8_t *, size_t, uint8_t *, size_t, TickType_t))
LEDTWIN_ESP_ABSENT(i2c_cmd_handle_t, i2c_cmd_link_create, (void))
LEDTWIN_ESP_ABSENT(void, i2c_cmd_link_delete, (i2c_cmd_handle_t))
LEDTWIN_ESP_ABSENT(esp_err_t, i2c_master_start, (i2c_cmd_handle_t))
LEDTWIN_ESP_ABSENT(esp_err_t, i2c_master_stop, (i2c_cmd_handle_t))
LEDTWIN_ESP_ABSENT(esp_err_t, i2c_master_write_byte, (i2c_cmd_handle_t, uint8_t, bool))
LEDTWIN_ESP_ABSENT(esp_err_t, i2c_master_write, (i2c_cmd_handle_t, const uint8_t *, size_t, bool))
LEDTWIN_ESP_ABSENT(esp_err_t, i2c_master_read_byte, (i2c_cmd_handle_t, uint8_t *, i2c_ack_type_t))
LEDTWIN_ESP_ABSENT(esp_err_t, i2c_master_read, (i2c_cmd_handle_t, uint8_t *, size_t, i2c_ack_type_t))
LEDTWIN_ESP_ABSENT(esp_err_t, i2c_master_cmd_begin, (i2c_port_t, i2c_cmd_handle_t, TickType_t))
LEDTWIN_ESP_ABSENT(esp_err_t, i2c_new_master_bus, (const i2c_master_bus_config_t *, i2c_master_bus_handle_t *))
LEDTWIN_ESP_ABSENT(esp_err_t, i2c_del_master_bus, (i2c_master_bus_handle_t))
LEDTWIN_ESP_ABSENT(esp_err_t, i2c_master_get_bus_handle, (i2c_port_num_t, i2c_master_bus_handle_t *))
LEDTWIN_ESP_ABSENT(esp_err_t, i2c_master_bus_add_device, (i2c_master_bus_handle_t, const i2c_device_config_t *, i2c_master_dev_handle_t *))
LEDTWIN_ESP_ABSENT(esp_err_t, i2c_master_bus_rm_device, (i2c_master_dev_handle_t))
LEDTWIN_ESP_ABSENT(esp_err_t, i2c_master_probe, (i2c_master_bus_handle_t, uint16_t, int))
LEDTWIN_ESP_ABSENT(esp_err_t, i2c_master_transmit, (i2c_master_dev_handle_t, const uint8_t *, size_t, int))
LEDTWIN_ESP_ABSENT(esp_err_t, i2c_master_receive, (i2c_master_dev_handle_t, uint8_t *, size_t, int))
LEDTWIN_ESP_ABSENT(esp_err_t, i2c_master_transmit_receive, (i2c_master_dev_handle_t, const uint8_t *, size_t, uint8_t *, size_t, int))
LEDTWIN_C_END
#endif
