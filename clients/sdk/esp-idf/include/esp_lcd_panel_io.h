/* A panel's parallel and I2C buses. It compiles, and is not modelled. */
#ifndef LEDTWIN_ESP_LCD_PANEL_IO_H
#define LEDTWIN_ESP_LCD_PANEL_IO_H

#include <driver/i2c.h>
#include <esp_lcd_types.h>
#include <ledtwin_esp/absent.h>

typedef struct esp_lcd_i80_bus_t *esp_lcd_i80_bus_handle_t;
typedef i2c_master_bus_handle_t esp_lcd_i2c_bus_handle_t;

typedef struct {
    int dc_gpio_num, wr_gpio_num;
    lcd_clock_source_t clk_src;
    int data_gpio_nums[16];
    size_t bus_width, max_transfer_bytes;
    __extension__ union { size_t psram_trans_align, dma_burst_size; };
    size_t sram_trans_align;
} esp_lcd_i80_bus_config_t;

typedef struct {
    int cs_gpio_num;
    uint32_t pclk_hz;
    size_t trans_queue_depth;
    esp_lcd_panel_io_color_trans_done_cb_t on_color_trans_done;
    void *user_ctx;
    int lcd_cmd_bits, lcd_param_bits;
    struct {
        unsigned dc_idle_level : 1, dc_cmd_level : 1, dc_dummy_level : 1, dc_data_level : 1;
    } dc_levels;
    struct {
        unsigned cs_active_high : 1, reverse_color_bits : 1, swap_color_bytes : 1, pclk_active_neg : 1, pclk_idle_low : 1;
    } flags;
} esp_lcd_panel_io_i80_config_t;

typedef struct {
    uint32_t dev_addr;
    esp_lcd_panel_io_color_trans_done_cb_t on_color_trans_done;
    void *user_ctx;
    size_t control_phase_bytes;
    unsigned dc_bit_offset;
    int lcd_cmd_bits, lcd_param_bits;
    struct {
        unsigned dc_low_on_data : 1, disable_control_phase : 1;
    } flags;
    uint32_t scl_speed_hz;
} esp_lcd_panel_io_i2c_config_t;

LEDTWIN_C_BEGIN
LEDTWIN_ESP_ABSENT(esp_err_t, esp_lcd_new_i80_bus, (const esp_lcd_i80_bus_config_t *, esp_lcd_i80_bus_handle_t *))
LEDTWIN_ESP_ABSENT(esp_err_t, esp_lcd_del_i80_bus, (esp_lcd_i80_bus_handle_t))
LEDTWIN_ESP_ABSENT(esp_err_t, esp_lcd_new_panel_io_i80, (esp_lcd_i80_bus_handle_t, const esp_lcd_panel_io_i80_config_t *, esp_lcd_panel_io_handle_t *))
LEDTWIN_ESP_ABSENT(esp_err_t, esp_lcd_new_panel_io_i2c, (esp_lcd_i2c_bus_handle_t, const esp_lcd_panel_io_i2c_config_t *, esp_lcd_panel_io_handle_t *))
LEDTWIN_C_END
#endif
