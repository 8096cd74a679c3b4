/* What the headers declare and nothing models. A call of one ends the run, unless the program defines it. */
#include <zephyr/device.h>

#include <ledtwin_host.h>

extern const struct device ledtwin_driver_device __attribute__((weak));
const struct device ledtwin_driver_device = {};

LEDTWIN_ABSENT(pm_device_runtime_put_async)
/* buses.h */
LEDTWIN_ABSENT(i2c_write) LEDTWIN_ABSENT(i2c_read) LEDTWIN_ABSENT(i2c_write_read) LEDTWIN_ABSENT(i2c_transfer)
LEDTWIN_ABSENT(i2c_reg_write_byte) LEDTWIN_ABSENT(i2c_reg_read_byte) LEDTWIN_ABSENT(i2c_write_dt)
LEDTWIN_ABSENT(i2c_read_dt) LEDTWIN_ABSENT(i2c_write_read_dt) LEDTWIN_ABSENT(i2c_transfer_dt)
LEDTWIN_ABSENT(i2c_reg_write_byte_dt) LEDTWIN_ABSENT(i2c_reg_read_byte_dt) LEDTWIN_ABSENT(i2c_reg_update_byte_dt)
LEDTWIN_ABSENT(i2c_burst_write_dt) LEDTWIN_ABSENT(i2c_burst_read_dt) LEDTWIN_ABSENT(spi_write)
LEDTWIN_ABSENT(spi_transceive) LEDTWIN_ABSENT(spi_write_dt) LEDTWIN_ABSENT(spi_read_dt)
LEDTWIN_ABSENT(spi_transceive_dt) LEDTWIN_ABSENT(uart_poll_in) LEDTWIN_ABSENT(uart_poll_out)
LEDTWIN_ABSENT(adc_channel_setup_dt) LEDTWIN_ABSENT(adc_sequence_init_dt) LEDTWIN_ABSENT(adc_read)
LEDTWIN_ABSENT(adc_read_dt) LEDTWIN_ABSENT(adc_raw_to_millivolts_dt)
/* neighbours.h */
LEDTWIN_ABSENT(regulator_set_voltage) LEDTWIN_ABSENT(regulator_set_current_limit) LEDTWIN_ABSENT(display_blanking_on)
LEDTWIN_ABSENT(display_blanking_off) LEDTWIN_ABSENT(display_write) LEDTWIN_ABSENT(display_set_brightness)
LEDTWIN_ABSENT(display_set_contrast) LEDTWIN_ABSENT(display_set_orientation) LEDTWIN_ABSENT(display_set_pixel_format)
LEDTWIN_ABSENT(display_get_capabilities) LEDTWIN_ABSENT(sensor_sample_fetch) LEDTWIN_ABSENT(sensor_sample_fetch_chan)
LEDTWIN_ABSENT(sensor_channel_get) LEDTWIN_ABSENT(led_strip_update_rgb) LEDTWIN_ABSENT(pinctrl_apply_state)
/* services.h */
LEDTWIN_ABSENT(nvs_mount) LEDTWIN_ABSENT(nvs_read) LEDTWIN_ABSENT(nvs_write) LEDTWIN_ABSENT(flash_read)
LEDTWIN_ABSENT(flash_write) LEDTWIN_ABSENT(flash_erase) LEDTWIN_ABSENT(bt_enable) LEDTWIN_ABSENT(usb_enable)
LEDTWIN_ABSENT(wdt_feed) LEDTWIN_ABSENT(bt_conn_cb_register)
LEDTWIN_ABSENT(settings_subsys_init) LEDTWIN_ABSENT(settings_register) LEDTWIN_ABSENT(settings_load)
LEDTWIN_ABSENT(settings_load_subtree) LEDTWIN_ABSENT(settings_load_subtree_direct) LEDTWIN_ABSENT(settings_save)
LEDTWIN_ABSENT(settings_save_one) LEDTWIN_ABSENT(settings_delete) LEDTWIN_ABSENT(settings_name_steq)
LEDTWIN_ABSENT(settings_name_next) LEDTWIN_ABSENT(shell_print) LEDTWIN_ABSENT(sys_reboot) LEDTWIN_ABSENT(sys_poweroff)
LEDTWIN_ABSENT(sys_rand32_get)
/* zbus.h */
LEDTWIN_ABSENT(zbus_chan_add_obs) LEDTWIN_ABSENT(zbus_chan_rm_obs)
