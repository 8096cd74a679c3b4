/* I²C, SPI, the UART and the ADC. They are declared so that a file builds: see absent.c. */
#ifndef LEDTWIN_ZEPHYR_BUSES_H
#define LEDTWIN_ZEPHYR_BUSES_H

#include <zephyr/drivers/gpio.h>

LEDTWIN_C_BEGIN

struct i2c_dt_spec {
    const struct device *bus;
    uint16_t addr;
};
struct i2c_msg {
    uint8_t *buf;
    uint32_t len;
    uint8_t flags;
};
enum { I2C_MSG_WRITE, I2C_MSG_READ, I2C_MSG_STOP, I2C_MSG_RESTART = 4 };
#define I2C_DT_SPEC_GET(node) {LEDTWIN_HANDLE(i2c), 0}
#define I2C_DT_SPEC_INST_GET I2C_DT_SPEC_GET
#define i2c_is_ready_dt(spec) device_is_ready((spec)->bus)
int i2c_write(const struct device *, const uint8_t *, uint32_t, uint16_t);
int i2c_read(const struct device *, uint8_t *, uint32_t, uint16_t);
int i2c_write_read(const struct device *, uint16_t, const void *, size_t, void *, size_t);
int i2c_transfer(const struct device *, struct i2c_msg *, uint8_t, uint16_t);
int i2c_reg_write_byte(const struct device *, uint16_t, uint8_t, uint8_t);
int i2c_reg_read_byte(const struct device *, uint16_t, uint8_t, uint8_t *);
int i2c_write_dt(const struct i2c_dt_spec *, const uint8_t *, uint32_t);
int i2c_read_dt(const struct i2c_dt_spec *, uint8_t *, uint32_t);
int i2c_write_read_dt(const struct i2c_dt_spec *, const void *, size_t, void *, size_t);
int i2c_transfer_dt(const struct i2c_dt_spec *, struct i2c_msg *, uint8_t);
int i2c_reg_write_byte_dt(const struct i2c_dt_spec *, uint8_t, uint8_t);
int i2c_reg_read_byte_dt(const struct i2c_dt_spec *, uint8_t, uint8_t *);
int i2c_reg_update_byte_dt(const struct i2c_dt_spec *, uint8_t, uint8_t, uint8_t);
int i2c_burst_write_dt(const struct i2c_dt_spec *, uint8_t, const uint8_t *, uint32_t);
int i2c_burst_read_dt(const struct i2c_dt_spec *, uint8_t, uint8_t *, uint32_t);

struct spi_config {
    uint32_t frequency;
    uint16_t operation, slave;
    struct spi_cs_control {
        struct gpio_dt_spec gpio;
        uint32_t delay;
    } cs;
};
struct spi_dt_spec {
    const struct device *bus;
    struct spi_config config;
};
struct spi_buf {
    void *buf;
    size_t len;
};
struct spi_buf_set {
    const struct spi_buf *buffers;
    size_t count;
};
enum { SPI_OP_MODE_MASTER, SPI_TRANSFER_MSB = 0, SPI_MODE_CPOL = 2, SPI_MODE_CPHA = 4, SPI_TRANSFER_LSB = 16 };
#define SPI_WORD_SET(bits) ((bits) << 5)
#define SPI_DT_SPEC_GET(node, ...) {LEDTWIN_HANDLE(spi), {}}
#define SPI_DT_SPEC_INST_GET SPI_DT_SPEC_GET
#define spi_is_ready_dt(spec) device_is_ready((spec)->bus)
int spi_write(const struct device *, const struct spi_config *, const struct spi_buf_set *);
int spi_transceive(const struct device *, const struct spi_config *, const struct spi_buf_set *,
                   const struct spi_buf_set *);
int spi_write_dt(const struct spi_dt_spec *, const struct spi_buf_set *);
int spi_read_dt(const struct spi_dt_spec *, const struct spi_buf_set *);
int spi_transceive_dt(const struct spi_dt_spec *, const struct spi_buf_set *, const struct spi_buf_set *);

int uart_poll_in(const struct device *, unsigned char *);
void uart_poll_out(const struct device *, unsigned char);

struct adc_dt_spec {
    const struct device *dev;
    uint8_t channel_id, resolution;
};
struct adc_sequence {
    uint32_t channels;
    void *buffer;
    size_t buffer_size;
    uint8_t resolution, oversampling;
    bool calibrate;
};
#define ADC_DT_SPEC_GET(...) {LEDTWIN_HANDLE(adc), 0, 0}
#define ADC_DT_SPEC_GET_BY_IDX ADC_DT_SPEC_GET
#define ADC_DT_SPEC_INST_GET ADC_DT_SPEC_GET
#define adc_is_ready_dt(spec) device_is_ready((spec)->dev)
int adc_channel_setup_dt(const struct adc_dt_spec *);
int adc_sequence_init_dt(const struct adc_dt_spec *, struct adc_sequence *);
int adc_read(const struct device *, const struct adc_sequence *);
int adc_read_dt(const struct adc_dt_spec *, const struct adc_sequence *);
int adc_raw_to_millivolts_dt(const struct adc_dt_spec *, int32_t *);

LEDTWIN_C_END
#endif
