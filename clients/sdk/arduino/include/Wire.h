/* I2C. It compiles, and is not modelled. */
#ifndef TwoWire_h
#define TwoWire_h

#include <ledtwin_arduino/absent.h>

#define BUFFER_LENGTH 32
#define I2C_BUFFER_LENGTH 128

class TwoWire {
  public:
    void begin() LEDTWIN_METHOD(Wire_begin);
    bool begin(int, int = -1, uint32_t = 0) { return begin(), true; }
    bool setPins(int sda, int scl) LEDTWIN_METHOD(Wire_setPins);
    void end() LEDTWIN_METHOD(Wire_end);
    void setClock(uint32_t hertz) LEDTWIN_METHOD(Wire_setClock);
    uint32_t getClock() LEDTWIN_METHOD(Wire_getClock);
    void beginTransmission(uint8_t address) LEDTWIN_METHOD(Wire_beginTransmission);
    uint8_t endTransmission(uint8_t stops) LEDTWIN_METHOD(Wire_endTransmission);
    uint8_t endTransmission() { return endTransmission(true); }
    uint8_t requestFrom(uint8_t address, uint8_t count) LEDTWIN_METHOD(Wire_requestFrom);
    uint8_t requestFrom(uint8_t address, uint8_t count, bool) { return requestFrom(address, count); }
    size_t write(uint8_t value) LEDTWIN_METHOD(Wire_write);
    size_t write(const uint8_t *values, size_t size) LEDTWIN_METHOD(Wire_write_bytes);
    int available() LEDTWIN_METHOD(Wire_available);
    int read() LEDTWIN_METHOD(Wire_read);
    size_t readBytes(uint8_t *values, size_t size) LEDTWIN_METHOD(Wire_readBytes);
};

static TwoWire Wire __attribute__((unused)), Wire1 __attribute__((unused));
static const uint8_t SDA = 18, SCL = 19;
#endif
