/* Stored settings. It compiles, and is modelled only with -DLEDTWIN_EMPTY_SETTINGS. */
#ifndef EEPROM_h
#define EEPROM_h

#include <Arduino.h>

class EEPROMClass {
  public:
    bool begin(size_t size) LEDTWIN_METHOD(EEPROM_begin);
    bool commit() LEDTWIN_METHOD(EEPROM_commit);
    uint8_t read(int address) LEDTWIN_METHOD(EEPROM_read);
    void write(int address, uint8_t value) LEDTWIN_METHOD(EEPROM_write);
    void update(int address, uint8_t value) { write(address, value); }
    uint16_t length() { return 1024; }
    template <class T> T &get(int address, T &value) {
        for (size_t at = 0; at < sizeof value; at++) ((uint8_t *)&value)[at] = read(address + (int)at);
        return value;
    }
    template <class T> const T &put(int address, const T &value) {
        for (size_t at = 0; at < sizeof value; at++) write(address + (int)at, ((const uint8_t *)&value)[at]);
        return value;
    }
};

static EEPROMClass EEPROM __attribute__((unused));
#endif
