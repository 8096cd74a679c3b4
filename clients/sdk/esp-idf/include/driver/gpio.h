#ifndef LEDTWIN_ESP_GPIO_H
#define LEDTWIN_ESP_GPIO_H

#include <esp_system.h>

typedef enum {
    GPIO_NUM_NC = -1,
    GPIO_NUM_0, GPIO_NUM_1, GPIO_NUM_2, GPIO_NUM_3, GPIO_NUM_4, GPIO_NUM_5, GPIO_NUM_6, GPIO_NUM_7, GPIO_NUM_8,
    GPIO_NUM_9, GPIO_NUM_10, GPIO_NUM_11, GPIO_NUM_12, GPIO_NUM_13, GPIO_NUM_14, GPIO_NUM_15, GPIO_NUM_16,
    GPIO_NUM_17, GPIO_NUM_18, GPIO_NUM_19, GPIO_NUM_20, GPIO_NUM_21, GPIO_NUM_22, GPIO_NUM_23, GPIO_NUM_24,
    GPIO_NUM_25, GPIO_NUM_26, GPIO_NUM_27, GPIO_NUM_28, GPIO_NUM_29, GPIO_NUM_30, GPIO_NUM_31, GPIO_NUM_32,
    GPIO_NUM_33, GPIO_NUM_34, GPIO_NUM_35, GPIO_NUM_36, GPIO_NUM_37, GPIO_NUM_38, GPIO_NUM_39, GPIO_NUM_40,
    GPIO_NUM_41, GPIO_NUM_42, GPIO_NUM_43, GPIO_NUM_44, GPIO_NUM_45, GPIO_NUM_46, GPIO_NUM_47, GPIO_NUM_48,
    GPIO_NUM_49, GPIO_NUM_50, GPIO_NUM_51, GPIO_NUM_52, GPIO_NUM_53, GPIO_NUM_54,
    GPIO_NUM_MAX = SOC_GPIO_PIN_COUNT
} gpio_num_t;

enum { GPIO_MODE_DEF_DISABLE = 0, GPIO_MODE_DEF_INPUT = 1, GPIO_MODE_DEF_OUTPUT = 2, GPIO_MODE_DEF_OD = 4 };
typedef enum {
    GPIO_MODE_DISABLE = 0, GPIO_MODE_INPUT = 1, GPIO_MODE_OUTPUT = 2, GPIO_MODE_INPUT_OUTPUT = 3,
    GPIO_MODE_OUTPUT_OD = 6, GPIO_MODE_INPUT_OUTPUT_OD = 7
} gpio_mode_t;
typedef enum { GPIO_PULLUP_DISABLE, GPIO_PULLUP_ENABLE } gpio_pullup_t;
typedef enum { GPIO_PULLDOWN_DISABLE, GPIO_PULLDOWN_ENABLE } gpio_pulldown_t;
typedef enum { GPIO_PULLUP_ONLY, GPIO_PULLDOWN_ONLY, GPIO_PULLUP_PULLDOWN, GPIO_FLOATING } gpio_pull_mode_t;
typedef enum {
    GPIO_INTR_DISABLE, GPIO_INTR_POSEDGE, GPIO_INTR_NEGEDGE, GPIO_INTR_ANYEDGE, GPIO_INTR_LOW_LEVEL,
    GPIO_INTR_HIGH_LEVEL, GPIO_INTR_MAX
} gpio_int_type_t;
typedef enum {
    GPIO_DRIVE_CAP_0, GPIO_DRIVE_CAP_1, GPIO_DRIVE_CAP_2, GPIO_DRIVE_CAP_3, GPIO_DRIVE_CAP_MAX,
    GPIO_DRIVE_CAP_DEFAULT = GPIO_DRIVE_CAP_2
} gpio_drive_cap_t;
typedef void (*gpio_isr_t)(void *arg);

typedef struct {
    uint64_t pin_bit_mask;
    gpio_mode_t mode;
    gpio_pullup_t pull_up_en;
    gpio_pulldown_t pull_down_en;
    gpio_int_type_t intr_type;
} gpio_config_t;

#define LEDTWIN_ESP_HAS_PIN(mask, pin) ((unsigned)(pin) < 64 && ((mask) >> ((unsigned)(pin) & 63) & 1))
#define GPIO_IS_VALID_GPIO(pin) LEDTWIN_ESP_HAS_PIN(SOC_GPIO_VALID_GPIO_MASK, pin)
#define GPIO_IS_VALID_OUTPUT_GPIO(pin) LEDTWIN_ESP_HAS_PIN(SOC_GPIO_VALID_OUTPUT_GPIO_MASK, pin)
#define GPIO_PIN_COUNT SOC_GPIO_PIN_COUNT

/* The signals that the GPIO matrix can give a pin. Their numbers differ from chip to chip. */
enum { LEDC_HS_SIG_OUT0_IDX = 71, LEDC_LS_SIG_OUT0_IDX = 79, RMT_SIG_OUT0_IDX = 87, SIG_GPIO_OUT_IDX = 256 };

/* It skips the checks of gpio_set_level, and costs as much here. No register is declared, so its use fails to build. */
#define gpio_ll_set_level(registers, pin, level) ((void)gpio_set_level((gpio_num_t)(pin), level))

/* ESP-IDF 4's names. */
#define gpio_pad_select_gpio esp_rom_gpio_pad_select_gpio
#define gpio_matrix_out esp_rom_gpio_connect_out_signal
#define GPIO_PIN_INTR_DISABLE GPIO_INTR_DISABLE
#define GPIO_PIN_INTR_POSEDGE GPIO_INTR_POSEDGE
#define GPIO_PIN_INTR_NEGEDGE GPIO_INTR_NEGEDGE

LEDTWIN_C_BEGIN

esp_err_t gpio_config(const gpio_config_t *config);
esp_err_t gpio_reset_pin(gpio_num_t pin);
esp_err_t gpio_set_direction(gpio_num_t pin, gpio_mode_t mode);
esp_err_t gpio_set_level(gpio_num_t pin, uint32_t level);
int gpio_get_level(gpio_num_t pin);
esp_err_t gpio_set_pull_mode(gpio_num_t pin, gpio_pull_mode_t pull);
esp_err_t gpio_pullup_en(gpio_num_t pin);
esp_err_t gpio_pullup_dis(gpio_num_t pin);
esp_err_t gpio_pulldown_en(gpio_num_t pin);
esp_err_t gpio_pulldown_dis(gpio_num_t pin);
esp_err_t gpio_set_drive_capability(gpio_num_t pin, gpio_drive_cap_t strength);
void esp_rom_gpio_pad_select_gpio(uint32_t pin);
void esp_rom_gpio_connect_out_signal(uint32_t pin, uint32_t signal, bool inverted, bool enable_inverted);

esp_err_t gpio_install_isr_service(int flags);
void gpio_uninstall_isr_service(void);
esp_err_t gpio_isr_handler_add(gpio_num_t pin, gpio_isr_t handler, void *argument);
esp_err_t gpio_isr_handler_remove(gpio_num_t pin);
esp_err_t gpio_set_intr_type(gpio_num_t pin, gpio_int_type_t type);
esp_err_t gpio_intr_enable(gpio_num_t pin);
esp_err_t gpio_intr_disable(gpio_num_t pin);

esp_err_t gpio_hold_en(gpio_num_t pin);
esp_err_t gpio_hold_dis(gpio_num_t pin);
void gpio_deep_sleep_hold_en(void);
void gpio_deep_sleep_hold_dis(void);
esp_err_t gpio_sleep_sel_en(gpio_num_t pin);
esp_err_t gpio_sleep_sel_dis(gpio_num_t pin);
esp_err_t gpio_sleep_set_direction(gpio_num_t pin, gpio_mode_t mode);
esp_err_t gpio_sleep_set_pull_mode(gpio_num_t pin, gpio_pull_mode_t pull);
esp_err_t gpio_wakeup_enable(gpio_num_t pin, gpio_int_type_t level);
esp_err_t gpio_wakeup_disable(gpio_num_t pin);

/* Not modelled. */
void gpio_iomux_out(uint8_t pin, int function, bool enable_inverted);
esp_err_t gpio_isr_register(gpio_isr_t handler, void *argument, int flags, intr_handle_t *handle);

LEDTWIN_C_END
#endif
