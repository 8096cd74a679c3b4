/* SPI. It compiles, and is not modelled. */
#ifndef LEDTWIN_ESP_SPI_MASTER_H
#define LEDTWIN_ESP_SPI_MASTER_H

#include <driver/gpio.h>
#include <freertos/FreeRTOS.h>
#include <ledtwin_esp/absent.h>

typedef enum { SPI1_HOST, SPI2_HOST, SPI3_HOST, SPI_HOST_MAX } spi_host_device_t;
typedef enum { SPI_DMA_DISABLED, SPI_DMA_CH1, SPI_DMA_CH2, SPI_DMA_CH_AUTO } spi_common_dma_t;
typedef struct spi_device_t *spi_device_handle_t;

#define HSPI_HOST SPI2_HOST
#define VSPI_HOST SPI3_HOST
#define SPI_MASTER_FREQ_10M 10000000
#define SPI_MASTER_FREQ_20M 20000000
#define SPI_MASTER_FREQ_26M (80000000 / 3)
#define SPI_MASTER_FREQ_40M 40000000
#define SPI_MASTER_FREQ_80M 80000000
#define SPICOMMON_BUSFLAG_MASTER (1 << 0)
#define SPI_DEVICE_3WIRE (1 << 2)
#define SPI_DEVICE_HALFDUPLEX (1 << 4)
#define SPI_DEVICE_NO_DUMMY (1 << 6)
#define SPI_TRANS_USE_RXDATA (1 << 2)
#define SPI_TRANS_USE_TXDATA (1 << 3)
#define SPI_TRANS_CS_KEEP_ACTIVE (1 << 8)

typedef struct {
    __extension__ union { int mosi_io_num, data0_io_num; };
    __extension__ union { int miso_io_num, data1_io_num; };
    int sclk_io_num;
    __extension__ union { int quadwp_io_num, data2_io_num; };
    __extension__ union { int quadhd_io_num, data3_io_num; };
    int data4_io_num, data5_io_num, data6_io_num, data7_io_num;
    int max_transfer_sz;
    uint32_t flags;
    int isr_cpu_id, intr_flags;
} spi_bus_config_t;

typedef struct spi_transaction_t {
    uint32_t flags;
    uint16_t cmd;
    uint64_t addr;
    size_t length, rxlength;
    void *user;
    __extension__ union { const void *tx_buffer; uint8_t tx_data[4]; };
    __extension__ union { void *rx_buffer; uint8_t rx_data[4]; };
} spi_transaction_t;
typedef void (*transaction_cb_t)(spi_transaction_t *);

typedef struct {
    uint8_t command_bits, address_bits, dummy_bits, mode;
    int clock_source;
    uint16_t duty_cycle_pos, cs_ena_pretrans;
    uint8_t cs_ena_posttrans;
    int clock_speed_hz, input_delay_ns, spics_io_num;
    uint32_t flags;
    int queue_size;
    transaction_cb_t pre_cb, post_cb;
} spi_device_interface_config_t;

LEDTWIN_C_BEGIN
LEDTWIN_ESP_ABSENT(esp_err_t, spi_bus_initialize, (spi_host_device_t, const spi_bus_config_t *, int))
LEDTWIN_ESP_ABSENT(esp_err_t, spi_bus_free, (spi_host_device_t))
LEDTWIN_ESP_ABSENT(esp_err_t, spi_bus_add_device, (spi_host_device_t, const spi_device_interface_config_t *, spi_device_handle_t *))
LEDTWIN_ESP_ABSENT(esp_err_t, spi_bus_remove_device, (spi_device_handle_t))
LEDTWIN_ESP_ABSENT(esp_err_t, spi_device_transmit, (spi_device_handle_t, spi_transaction_t *))
LEDTWIN_ESP_ABSENT(esp_err_t, spi_device_polling_transmit, (spi_device_handle_t, spi_transaction_t *))
LEDTWIN_ESP_ABSENT(esp_err_t, spi_device_queue_trans, (spi_device_handle_t, spi_transaction_t *, TickType_t))
LEDTWIN_ESP_ABSENT(esp_err_t, spi_device_get_trans_result, (spi_device_handle_t, spi_transaction_t **, TickType_t))
LEDTWIN_ESP_ABSENT(esp_err_t, spi_device_acquire_bus, (spi_device_handle_t, TickType_t))
LEDTWIN_ESP_ABSENT(void, spi_device_release_bus, (spi_device_handle_t))
LEDTWIN_C_END
#endif
