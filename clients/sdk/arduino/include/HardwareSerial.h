/* Serial writes to stdout, and receives what `--at … uart` lines send. */
#include <Arduino.h>
#ifndef HardwareSerial_h
#define HardwareSerial_h

#include <Stream.h>

#define SERIAL_8N1 0x06

class HardwareSerial : public Stream {
  public:
    void begin(unsigned long baud, int = SERIAL_8N1, int = -1, int = -1) { ledtwin_serial_begin(baud); }
    void end() { flush(); }
    void setDebugOutput(bool) {}
    explicit operator bool() const { return true; }

    int available() override { return ledtwin_serial_available(); }
    int peek() override { return ledtwin_serial_read(1); }
    int read() override { return ledtwin_serial_read(0); }

    using Print::write;
    size_t write(uint8_t value) override { return ledtwin_serial_write(value), 1; }
    size_t write(int value) { return write((uint8_t)value); }
    size_t write(unsigned value) { return write((uint8_t)value); }
    size_t write(long value) { return write((uint8_t)value); }
    size_t write(unsigned long value) { return write((uint8_t)value); }
    int availableForWrite() override { return ledtwin_serial_room(); }
    void flush() override { ledtwin_serial_flush(); }
};

static HardwareSerial Serial __attribute__((unused));
#ifdef ESP32
/* The chip's other ways to a console are this same one here. */
static HardwareSerial &Serial0 __attribute__((unused)) = Serial, &USBSerial __attribute__((unused)) = Serial;
#endif
#endif
