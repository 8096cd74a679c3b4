/* SPI. It compiles, and is not modelled. */
#ifndef _SPI_H_INCLUDED
#define _SPI_H_INCLUDED

#include <ledtwin_arduino/absent.h>

#define SPI_HAS_TRANSACTION 1
#define SPI_MODE0 0
#define SPI_MODE1 1
#define SPI_MODE2 2
#define SPI_MODE3 3
#define SPI_MSBFIRST MSBFIRST
#define FSPI 1
#define HSPI 2
#define VSPI 3

class SPISettings {
  public:
    SPISettings(uint32_t = 4000000, uint8_t = MSBFIRST, uint8_t = SPI_MODE0) {}
};

class SPIClass {
  public:
    SPIClass(uint8_t = 0) {}
    void begin() LEDTWIN_METHOD(SPI_begin);
    void begin(int, int = -1, int = -1, int = -1) { begin(); }
    void end() LEDTWIN_METHOD(SPI_end);
    void beginTransaction(SPISettings settings) LEDTWIN_METHOD(SPI_beginTransaction);
    void endTransaction() LEDTWIN_METHOD(SPI_endTransaction);
    void setBitOrder(uint8_t order) LEDTWIN_METHOD(SPI_setBitOrder);
    void setDataMode(uint8_t mode) LEDTWIN_METHOD(SPI_setDataMode);
    void setFrequency(uint32_t hertz) LEDTWIN_METHOD(SPI_setFrequency);
    uint8_t transfer(uint8_t value) LEDTWIN_METHOD(SPI_transfer);
    uint16_t transfer16(uint16_t value) LEDTWIN_METHOD(SPI_transfer16);
    void transfer(void *values, size_t size) LEDTWIN_METHOD(SPI_transfer_bytes);
    void transferBytes(const uint8_t *out, uint8_t *in, uint32_t size) LEDTWIN_METHOD(SPI_transferBytes);
    void write(uint8_t value) { transfer(value); }
    void write16(uint16_t value) { transfer16(value); }
    void writeBytes(const uint8_t *values, uint32_t size) { transferBytes(values, NULL, size); }
};

static SPIClass SPI __attribute__((unused));
static const uint8_t SS = 10, MOSI = 11, MISO = 12, SCK = 13;
#endif
