/* The ADC. It compiles, and is not modelled. */
#ifndef LEDTWIN_ESP_ADC_ONESHOT_H
#define LEDTWIN_ESP_ADC_ONESHOT_H

#include <driver/gpio.h>
#include <ledtwin_esp/absent.h>

typedef enum { ADC_UNIT_1, ADC_UNIT_2 } adc_unit_t;
typedef enum {
    ADC_CHANNEL_0, ADC_CHANNEL_1, ADC_CHANNEL_2, ADC_CHANNEL_3, ADC_CHANNEL_4, ADC_CHANNEL_5, ADC_CHANNEL_6,
    ADC_CHANNEL_7, ADC_CHANNEL_8, ADC_CHANNEL_9
} adc_channel_t;
typedef enum { ADC_ATTEN_DB_0, ADC_ATTEN_DB_2_5, ADC_ATTEN_DB_6, ADC_ATTEN_DB_12, ADC_ATTEN_DB_11 = 3 } adc_atten_t;
typedef enum { ADC_BITWIDTH_DEFAULT, ADC_BITWIDTH_9 = 9, ADC_BITWIDTH_10, ADC_BITWIDTH_11, ADC_BITWIDTH_12 } adc_bitwidth_t;
typedef enum { ADC_ULP_MODE_DISABLE } adc_ulp_mode_t;
typedef struct adc_oneshot_unit_ctx_t *adc_oneshot_unit_handle_t;
typedef struct adc_cali_scheme_t *adc_cali_handle_t;

typedef struct {
    adc_unit_t unit_id;
    int clk_src;
    adc_ulp_mode_t ulp_mode;
} adc_oneshot_unit_init_cfg_t;

typedef struct {
    adc_atten_t atten;
    adc_bitwidth_t bitwidth;
} adc_oneshot_chan_cfg_t;

typedef struct {
    adc_unit_t unit_id;
    adc_channel_t chan;
    adc_atten_t atten;
    adc_bitwidth_t bitwidth;
    uint32_t default_vref;
} adc_cali_curve_fitting_config_t, adc_cali_line_fitting_config_t;

LEDTWIN_C_BEGIN
LEDTWIN_ESP_ABSENT(esp_err_t, adc_cali_create_scheme_curve_fitting, (const adc_cali_curve_fitting_config_t *, adc_cali_handle_t *))
LEDTWIN_ESP_ABSENT(esp_err_t, adc_cali_create_scheme_line_fitting, (const adc_cali_line_fitting_config_t *, adc_cali_handle_t *))
LEDTWIN_ESP_ABSENT(esp_err_t, adc_oneshot_new_unit, (const adc_oneshot_unit_init_cfg_t *, adc_oneshot_unit_handle_t *))
LEDTWIN_ESP_ABSENT(esp_err_t, adc_oneshot_del_unit, (adc_oneshot_unit_handle_t))
LEDTWIN_ESP_ABSENT(esp_err_t, adc_oneshot_config_channel, (adc_oneshot_unit_handle_t, adc_channel_t, const adc_oneshot_chan_cfg_t *))
LEDTWIN_ESP_ABSENT(esp_err_t, adc_oneshot_read, (adc_oneshot_unit_handle_t, adc_channel_t, int *))
LEDTWIN_ESP_ABSENT(esp_err_t, adc_cali_raw_to_voltage, (adc_cali_handle_t, int, int *))
LEDTWIN_C_END
#endif
