#include <Arduino.h>
#ifndef Print_h
#define Print_h

#include <WString.h>

class Print;

class Printable {
  public:
    virtual size_t printTo(Print &out) const = 0;
    virtual ~Printable() {}
};

/* Calls `put` with each byte until it returns 0, and returns how many it took. */
extern "C" size_t ledtwin_text_each(const uint8_t *values, size_t size, size_t (*put)(void *, uint8_t), void *to);

class Print {
  public:
    virtual size_t write(uint8_t value) = 0;
    virtual size_t write(const uint8_t *values, size_t size) { return ledtwin_text_each(values, size, put, this); }
    size_t write(const char *words, size_t size) { return write((const uint8_t *)words, size); }
    size_t write(const char *words) { return words ? write(words, strlen(words)) : 0; }
    virtual int availableForWrite() { return 0; }
    virtual void flush() {}

    size_t print(const char *words) { return write(words); }
    size_t print(const __FlashStringHelper *words) { return write(reinterpret_cast<const char *>(words)); }
    size_t print(const String &words) { return write(words.c_str()); }
    size_t print(const Printable &value) { return value.printTo(*this); }
    size_t print(char letter) { return write((uint8_t)letter); }
    size_t print(unsigned char number, int base = DEC) { return digits(number, base); }
    size_t print(int number, int base = DEC) { return digits(number, base); }
    size_t print(unsigned number, int base = DEC) { return digits(number, base); }
    size_t print(long number, int base = DEC) { return digits(number, base); }
    size_t print(unsigned long number, int base = DEC) { return digits(number, base); }
    size_t print(long long number, int base = DEC) { return digits(number, base); }
    size_t print(unsigned long long number, int base = DEC) { return digits(number, base); }
    size_t print(double number, int places = 2) { return print(String(number, places)); }

    size_t println() { return write("\r\n"); }
    template <class T> size_t println(const T &value) {
        size_t size = print(value);
        return size + println();
    }
    template <class T> size_t println(T value, int format) {
        size_t size = print(value, format);
        return size + println();
    }
    /* The ESP32 core's. */
    size_t printf(const char *format, ...) {
        char words[1024];
        va_list arguments;
        va_start(arguments, format);
        vsnprintf(words, sizeof words, format, arguments);
        va_end(arguments);
        return write(words);
    }

  private:
    static size_t put(void *to, uint8_t value) { return static_cast<Print *>(to)->write(value); }

    template <class T> size_t digits(T number, int base) {
        if (!base) return write((uint8_t)number);
        String words(number, base);
        words.toUpperCase();
        return print(words);
    }
};
#endif
