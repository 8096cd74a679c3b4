/* What a panel's own driver fills in. */
#ifndef LEDTWIN_ESP_LCD_PANEL_INTERFACE_H
#define LEDTWIN_ESP_LCD_PANEL_INTERFACE_H

#include <esp_lcd_types.h>

typedef struct esp_lcd_panel_t esp_lcd_panel_t;
struct esp_lcd_panel_t {
    esp_err_t (*reset)(esp_lcd_panel_t *), (*init)(esp_lcd_panel_t *), (*del)(esp_lcd_panel_t *);
    esp_err_t (*draw_bitmap)(esp_lcd_panel_t *, int, int, int, int, const void *);
    esp_err_t (*mirror)(esp_lcd_panel_t *, bool, bool), (*swap_xy)(esp_lcd_panel_t *, bool);
    esp_err_t (*set_gap)(esp_lcd_panel_t *, int, int), (*invert_color)(esp_lcd_panel_t *, bool);
    esp_err_t (*disp_on_off)(esp_lcd_panel_t *, bool), (*disp_sleep)(esp_lcd_panel_t *, bool);
    void *user_data;
};
#endif
