#include <Arduino.h>
#ifndef Stream_h
#define Stream_h

#include <Print.h>

/* Each of its loops waits for a byte, which takes time, so none is a delay loop. */
class Stream : public Print {
  public:
    virtual int available() = 0;
    virtual int read() = 0;
    virtual int peek() = 0;

    void setTimeout(unsigned long ms) { _timeout = ms; }
    unsigned long getTimeout() { return _timeout; }

    size_t readBytes(char *bytes, size_t size) { return readUntil(NO_END, bytes, size); }
    size_t readBytes(uint8_t *bytes, size_t size) { return readBytes((char *)bytes, size); }
    size_t readBytesUntil(char end, char *bytes, size_t size) { return readUntil((uint8_t)end, bytes, size); }
    size_t readBytesUntil(char end, uint8_t *bytes, size_t size) { return readBytesUntil(end, (char *)bytes, size); }
    String readString() { return stringUntil(NO_END); }
    String readStringUntil(char end) { return stringUntil((uint8_t)end); }
    long parseInt() { return number("-0123456789").toInt(); }
    float parseFloat() { return number("-.0123456789").toFloat(); }
    bool find(const char *words) {
        String seen;
        while (!seen.endsWith(words)) {
            int letter = timedRead();
            if (letter < 0) return false;
            seen += (char)letter;
        }
        return true;
    }

  protected:
    unsigned long _timeout = 1000;

    int timedRead() { return timed(&Stream::read); }
    int timedPeek() { return timed(&Stream::peek); }

  private:
    enum { NO_END = -1 };

    int timed(int (Stream::*look)()) {
        unsigned long began = millis();
        int letter;
        while ((letter = (this->*look)()) < 0 && millis() - began < _timeout) continue;
        return letter;
    }
    size_t readUntil(int end, char *bytes, size_t size) {
        size_t count = 0;
        for (int letter; count < size && (letter = timedRead()) >= 0 && letter != end;) bytes[count++] = (char)letter;
        return count;
    }
    String stringUntil(int end) {
        String words;
        for (int letter; (letter = timedRead()) >= 0 && letter != end;) words += (char)letter;
        return words;
    }
    /* What comes before it is skipped. Only its first letter may be the sign, which `letters` begins with. */
    String number(const char *letters) {
        String words;
        for (int letter; (letter = timedPeek()) >= 0; read()) {
            if (letter && strchr(words.length() ? letters + 1 : letters, letter))
                words += (char)letter;
            else if (words.length())
                break;
        }
        return words;
    }
};
#endif
