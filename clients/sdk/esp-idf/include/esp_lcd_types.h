/* Display panels. It compiles, and is not modelled. */
#ifndef LEDTWIN_ESP_ESP_LCD_TYPES_H
#define LEDTWIN_ESP_ESP_LCD_TYPES_H

#include <driver/gpio.h>
#include <ledtwin_esp/absent.h>

typedef struct esp_lcd_panel_t *esp_lcd_panel_handle_t;
typedef struct esp_lcd_panel_io_t *esp_lcd_panel_io_handle_t;
typedef intptr_t esp_lcd_spi_bus_handle_t;
typedef enum { LCD_RGB_ELEMENT_ORDER_RGB, LCD_RGB_ELEMENT_ORDER_BGR } lcd_rgb_element_order_t;
typedef lcd_rgb_element_order_t lcd_color_rgb_endian_t, esp_lcd_color_space_t;
typedef enum { LCD_CLK_SRC_DEFAULT, LCD_CLK_SRC_PLL160M, LCD_CLK_SRC_PLL240M, LCD_CLK_SRC_XTAL } lcd_clock_source_t;
typedef enum { LCD_RGB_DATA_ENDIAN_BIG, LCD_RGB_DATA_ENDIAN_LITTLE } lcd_rgb_data_endian_t;

#define LCD_RGB_ENDIAN_RGB LCD_RGB_ELEMENT_ORDER_RGB
#define LCD_RGB_ENDIAN_BGR LCD_RGB_ELEMENT_ORDER_BGR
#define ESP_LCD_COLOR_SPACE_RGB LCD_RGB_ELEMENT_ORDER_RGB
#define ESP_LCD_COLOR_SPACE_BGR LCD_RGB_ELEMENT_ORDER_BGR

__extension__ typedef struct {
} esp_lcd_panel_io_event_data_t;
typedef bool (*esp_lcd_panel_io_color_trans_done_cb_t)(esp_lcd_panel_io_handle_t, esp_lcd_panel_io_event_data_t *, void *);
typedef struct {
    esp_lcd_panel_io_color_trans_done_cb_t on_color_trans_done;
} esp_lcd_panel_io_callbacks_t;

typedef struct {
    int cs_gpio_num, dc_gpio_num, spi_mode;
    unsigned pclk_hz;
    size_t trans_queue_depth;
    esp_lcd_panel_io_color_trans_done_cb_t on_color_trans_done;
    void *user_ctx;
    int lcd_cmd_bits, lcd_param_bits;
    struct {
        unsigned dc_high_on_cmd : 1, dc_low_on_data : 1, dc_low_on_param : 1, octal_mode : 1, quad_mode : 1,
            sio_mode : 1, lsb_first : 1, cs_high_active : 1;
    } flags;
} esp_lcd_panel_io_spi_config_t;

typedef struct {
    int reset_gpio_num;
    __extension__ union { lcd_rgb_element_order_t color_space, rgb_endian, rgb_ele_order; };
    lcd_rgb_data_endian_t data_endian;
    uint32_t bits_per_pixel;
    struct {
        uint32_t reset_active_high : 1;
    } flags;
    void *vendor_config;
} esp_lcd_panel_dev_config_t;

LEDTWIN_C_BEGIN
LEDTWIN_ESP_ABSENT(esp_err_t, esp_lcd_new_panel_io_spi, (esp_lcd_spi_bus_handle_t, const esp_lcd_panel_io_spi_config_t *, esp_lcd_panel_io_handle_t *))
LEDTWIN_ESP_ABSENT(esp_err_t, esp_lcd_new_panel_st7789, (esp_lcd_panel_io_handle_t, const esp_lcd_panel_dev_config_t *, esp_lcd_panel_handle_t *))
LEDTWIN_ESP_ABSENT(esp_err_t, esp_lcd_panel_io_register_event_callbacks, (esp_lcd_panel_io_handle_t, const esp_lcd_panel_io_callbacks_t *, void *))
LEDTWIN_ESP_ABSENT(esp_err_t, esp_lcd_panel_io_tx_param, (esp_lcd_panel_io_handle_t, int, const void *, size_t))
LEDTWIN_ESP_ABSENT(esp_err_t, esp_lcd_panel_io_tx_color, (esp_lcd_panel_io_handle_t, int, const void *, size_t))
LEDTWIN_ESP_ABSENT(esp_err_t, esp_lcd_panel_io_rx_param, (esp_lcd_panel_io_handle_t, int, void *, size_t))
LEDTWIN_ESP_ABSENT(esp_err_t, esp_lcd_panel_io_del, (esp_lcd_panel_io_handle_t))
LEDTWIN_ESP_ABSENT(esp_err_t, esp_lcd_panel_reset, (esp_lcd_panel_handle_t))
LEDTWIN_ESP_ABSENT(esp_err_t, esp_lcd_panel_init, (esp_lcd_panel_handle_t))
LEDTWIN_ESP_ABSENT(esp_err_t, esp_lcd_panel_del, (esp_lcd_panel_handle_t))
LEDTWIN_ESP_ABSENT(esp_err_t, esp_lcd_panel_draw_bitmap, (esp_lcd_panel_handle_t, int, int, int, int, const void *))
LEDTWIN_ESP_ABSENT(esp_err_t, esp_lcd_panel_mirror, (esp_lcd_panel_handle_t, bool, bool))
LEDTWIN_ESP_ABSENT(esp_err_t, esp_lcd_panel_swap_xy, (esp_lcd_panel_handle_t, bool))
LEDTWIN_ESP_ABSENT(esp_err_t, esp_lcd_panel_set_gap, (esp_lcd_panel_handle_t, int, int))
LEDTWIN_ESP_ABSENT(esp_err_t, esp_lcd_panel_invert_color, (esp_lcd_panel_handle_t, bool))
LEDTWIN_ESP_ABSENT(esp_err_t, esp_lcd_panel_disp_on_off, (esp_lcd_panel_handle_t, bool))
LEDTWIN_ESP_ABSENT(esp_err_t, esp_lcd_panel_disp_sleep, (esp_lcd_panel_handle_t, bool))
LEDTWIN_ESP_ABSENT(esp_err_t, esp_lcd_panel_disp_off, (esp_lcd_panel_handle_t, bool))
LEDTWIN_C_END
#endif
