/* The ADC's driver up to ESP-IDF 5. It compiles, and is not modelled. */
#ifndef LEDTWIN_ESP_ADC_H
#define LEDTWIN_ESP_ADC_H

#include <esp_adc/adc_oneshot.h>
#include <ledtwin_esp/absent.h>

typedef enum {
    ADC1_CHANNEL_0, ADC1_CHANNEL_1, ADC1_CHANNEL_2, ADC1_CHANNEL_3, ADC1_CHANNEL_4, ADC1_CHANNEL_5, ADC1_CHANNEL_6,
    ADC1_CHANNEL_7, ADC1_CHANNEL_8, ADC1_CHANNEL_9,
    ADC1_GPIO36_CHANNEL = 0, ADC1_GPIO37_CHANNEL, ADC1_GPIO38_CHANNEL, ADC1_GPIO39_CHANNEL, ADC1_GPIO32_CHANNEL,
    ADC1_GPIO33_CHANNEL, ADC1_GPIO34_CHANNEL, ADC1_GPIO35_CHANNEL
} adc1_channel_t;
typedef enum {
    ADC_WIDTH_BIT_9 = 9, ADC_WIDTH_BIT_10, ADC_WIDTH_BIT_11, ADC_WIDTH_BIT_12, ADC_WIDTH_BIT_13, ADC_WIDTH_BIT_DEFAULT = 12
} adc_bits_width_t;
typedef enum { ESP_ADC_CAL_VAL_EFUSE_VREF, ESP_ADC_CAL_VAL_EFUSE_TP, ESP_ADC_CAL_VAL_DEFAULT_VREF } esp_adc_cal_value_t;

typedef struct {
    adc_unit_t adc_num;
    adc_atten_t atten;
    adc_bits_width_t bit_width;
    uint32_t coeff_a, coeff_b, vref;
} esp_adc_cal_characteristics_t;

LEDTWIN_C_BEGIN
LEDTWIN_ESP_ABSENT(esp_err_t, adc1_config_width, (adc_bits_width_t))
LEDTWIN_ESP_ABSENT(esp_err_t, adc1_config_channel_atten, (adc1_channel_t, adc_atten_t))
LEDTWIN_ESP_ABSENT(esp_err_t, adc1_pad_get_io_num, (adc1_channel_t, gpio_num_t *))
LEDTWIN_ESP_ABSENT(int, adc1_get_raw, (adc1_channel_t))
LEDTWIN_ESP_ABSENT(esp_adc_cal_value_t, esp_adc_cal_characterize, (adc_unit_t, adc_atten_t, adc_bits_width_t, uint32_t, esp_adc_cal_characteristics_t *))
LEDTWIN_ESP_ABSENT(uint32_t, esp_adc_cal_raw_to_voltage, (uint32_t, const esp_adc_cal_characteristics_t *))
LEDTWIN_C_END
#endif
