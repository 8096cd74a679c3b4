/* RGB panels. It compiles, and is not modelled. */
#ifndef LEDTWIN_ESP_LCD_PANEL_RGB_H
#define LEDTWIN_ESP_LCD_PANEL_RGB_H

#include <esp_lcd_types.h>
#include <ledtwin_esp/absent.h>

typedef struct {
    uint32_t pclk_hz, h_res, v_res;
    uint32_t hsync_pulse_width, hsync_back_porch, hsync_front_porch, vsync_pulse_width, vsync_back_porch, vsync_front_porch;
    struct {
        uint32_t hsync_idle_low : 1, vsync_idle_low : 1, de_idle_high : 1, pclk_active_neg : 1, pclk_idle_high : 1;
    } flags;
} esp_lcd_rgb_timing_t;

typedef struct {
    lcd_clock_source_t clk_src;
    esp_lcd_rgb_timing_t timings;
    size_t data_width, bits_per_pixel, num_fbs, bounce_buffer_size_px, sram_trans_align;
    __extension__ union { size_t psram_trans_align, dma_burst_size; };
    int hsync_gpio_num, vsync_gpio_num, de_gpio_num, pclk_gpio_num, disp_gpio_num, data_gpio_nums[24];
    struct {
        uint32_t disp_active_low : 1, refresh_on_demand : 1, fb_in_psram : 1, double_fb : 1, no_fb : 1,
            bb_invalidate_cache : 1;
    } flags;
} esp_lcd_rgb_panel_config_t;

typedef esp_lcd_panel_io_event_data_t esp_lcd_rgb_panel_event_data_t;
typedef bool (*esp_lcd_rgb_panel_vsync_cb_t)(esp_lcd_panel_handle_t, const esp_lcd_rgb_panel_event_data_t *, void *);
typedef struct {
    esp_lcd_rgb_panel_vsync_cb_t on_color_trans_done, on_vsync;
    bool (*on_bounce_empty)(esp_lcd_panel_handle_t, void *, int, int, void *);
    __extension__ union { esp_lcd_rgb_panel_vsync_cb_t on_bounce_frame_finish, on_frame_buf_complete; };
} esp_lcd_rgb_panel_event_callbacks_t;

LEDTWIN_C_BEGIN
LEDTWIN_ESP_ABSENT(esp_err_t, esp_lcd_new_rgb_panel, (const esp_lcd_rgb_panel_config_t *, esp_lcd_panel_handle_t *))
LEDTWIN_ESP_ABSENT(esp_err_t, esp_lcd_rgb_panel_register_event_callbacks, (esp_lcd_panel_handle_t, const esp_lcd_rgb_panel_event_callbacks_t *, void *))
LEDTWIN_ESP_ABSENT(esp_err_t, esp_lcd_rgb_panel_get_frame_buffer, (esp_lcd_panel_handle_t, uint32_t, void **, ...))
LEDTWIN_ESP_ABSENT(esp_err_t, esp_lcd_rgb_panel_set_pclk, (esp_lcd_panel_handle_t, uint32_t))
LEDTWIN_ESP_ABSENT(esp_err_t, esp_lcd_rgb_panel_restart, (esp_lcd_panel_handle_t))
LEDTWIN_C_END
#endif
