/* The ESP32 core's stored settings. It compiles, and is modelled only with -DLEDTWIN_EMPTY_SETTINGS. */
#ifndef _PREFERENCES_H_
#define _PREFERENCES_H_

#include <Arduino.h>

#define LEDTWIN_PREFERENCE(Name, Type)                                                                   \
    size_t put##Name(const char *key, Type value) { return putBytes(key, &value, sizeof value); }        \
    Type get##Name(const char *key, Type value = 0) { return getBytes(key, &value, sizeof value), value; }

class Preferences {
  public:
    bool begin(const char *name, bool only_reads = false, const char *partition = NULL) LEDTWIN_METHOD(Preferences_begin);
    void end() LEDTWIN_METHOD(Preferences_end);
    bool clear() LEDTWIN_METHOD(Preferences_clear);
    bool remove(const char *key) LEDTWIN_METHOD(Preferences_remove);
    bool isKey(const char *key) LEDTWIN_METHOD(Preferences_isKey);
    size_t putBytes(const char *key, const void *value, size_t size) LEDTWIN_METHOD(Preferences_put);
    size_t getBytes(const char *key, void *value, size_t size) LEDTWIN_METHOD(Preferences_get);
    size_t putString(const char *key, String value) { return putBytes(key, value.c_str(), value.length() + 1); }
    String getString(const char *key, String value = String()) {
        char words[4001] = "";
        return getBytes(key, words, sizeof words - 1) ? String(words) : value;
    }
    LEDTWIN_PREFERENCE(Bool, bool)
    LEDTWIN_PREFERENCE(Char, int8_t)
    LEDTWIN_PREFERENCE(UChar, uint8_t)
    LEDTWIN_PREFERENCE(Short, int16_t)
    LEDTWIN_PREFERENCE(UShort, uint16_t)
    LEDTWIN_PREFERENCE(Int, int32_t)
    LEDTWIN_PREFERENCE(UInt, uint32_t)
    LEDTWIN_PREFERENCE(Long, int32_t)
    LEDTWIN_PREFERENCE(ULong, uint32_t)
    LEDTWIN_PREFERENCE(Long64, int64_t)
    LEDTWIN_PREFERENCE(ULong64, uint64_t)
    LEDTWIN_PREFERENCE(Float, float)
    LEDTWIN_PREFERENCE(Double, double)

  protected:
    uint32_t _handle = 0;
};
#endif
