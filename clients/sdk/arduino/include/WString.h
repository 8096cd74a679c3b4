/* Arduino's String. */
#ifndef String_class_h
#define String_class_h

#include <Arduino.h>

#define BIN 2
#define OCT 8
#define DEC 10
#define HEX 16

class __FlashStringHelper;
#define FPSTR(text) (reinterpret_cast<const __FlashStringHelper *>(text))
#define F(text) FPSTR(text)

/* Loops live in the HAL's source, where they are not taken for the sketch's delay loops. */
extern "C" {
void ledtwin_text_digits(char digits[65], unsigned long long number, int base);
void ledtwin_text_case(char *text, int upper);
void ledtwin_text_trim(char *text);
}

class String {
  public:
    String(const char *words = "") { concat(words); }
    String(const char *words, unsigned size) { concat(words, size); }
    String(const __FlashStringHelper *words) { concat(reinterpret_cast<const char *>(words)); }
    String(const String &other) { concat(other.c_str()); }
    explicit String(char letter) { concat(&letter, 1); }
    explicit String(unsigned char number, int base = DEC) { digits(number, base); }
    explicit String(unsigned number, int base = DEC) { digits(number, base); }
    explicit String(unsigned long number, int base = DEC) { digits(number, base); }
    explicit String(unsigned long long number, int base = DEC) { digits(number, base); }
    explicit String(int number, int base = DEC) : String((long long)number, base) {}
    explicit String(long number, int base = DEC) : String((long long)number, base) {}
    explicit String(long long number, int base = DEC) {
        if (number < 0 && base == DEC) concat("-");
        digits(number >= 0 ? number : base == DEC ? -(unsigned long long)number : number & 0xFFFFFFFF, base);
    }
    explicit String(double number, int places = 2) {
        char words[400];
        ledtwin_arduino_compute(60 * (unsigned)snprintf(words, sizeof words, "%.*f", places, number));
        concat(words);
    }
    ~String() { free(text); }

    String &operator=(const String &other) {
        String copy(other);
        char *own = text;
        text = copy.text;
        copy.text = own;
        return *this;
    }
    bool concat(const char *words, unsigned size) {
        unsigned had = length();
        char *longer = (char *)calloc(had + size + 1, 1); /* not realloc: `words` may lie in `text` */
        if (!longer) return false;
        memcpy(longer, c_str(), had);
        memcpy(longer + had, words, size);
        free(text);
        text = longer;
        return true;
    }
    bool concat(const char *words) { return words && concat(words, (unsigned)strlen(words)); }
    template <class T> bool concat(const T &more) { return concat(String(more).c_str()); }
    template <class T> String &operator+=(const T &more) { return concat(String(more).c_str()), *this; }
    template <class T> String operator+(const T &more) const { return String(*this) += more; }
    friend String operator+(const char *words, const String &more) { return String(words) += more; }
    bool reserve(unsigned) { return true; }

    const char *c_str() const { return text ? text : ""; }
    unsigned length() const { return (unsigned)strlen(c_str()); }
    bool isEmpty() const { return !length(); }
    char charAt(unsigned at) const { return at < length() ? text[at] : 0; }
    char operator[](unsigned at) const { return charAt(at); }
    void toCharArray(char *copy, unsigned size) const { snprintf(copy, size, "%s", c_str()); }
    long toInt() const { return atol(c_str()); }
    float toFloat() const { return (float)toDouble(); }
    double toDouble() const { return atof(c_str()); }

    int compareTo(const String &other) const { return strcmp(c_str(), other.c_str()); }
    bool equals(const String &other) const { return !compareTo(other); }
    bool equalsIgnoreCase(const String &other) const { return !strcasecmp(c_str(), other.c_str()); }
    bool operator==(const String &other) const { return equals(other); }
    bool operator!=(const String &other) const { return !equals(other); }
    bool operator<(const String &other) const { return compareTo(other) < 0; }
    bool startsWith(const String &part) const { return indexOf(part) == 0; }
    bool endsWith(const String &part) const {
        return part.length() <= length() && substring(length() - part.length()) == part;
    }
    int indexOf(char letter, unsigned from = 0) const { return indexOf(String(letter), from); }
    int indexOf(const String &part, unsigned from = 0) const {
        const char *found = from <= length() ? strstr(c_str() + from, part.c_str()) : NULL;
        return found ? (int)(found - c_str()) : -1;
    }
    int lastIndexOf(char letter) const {
        const char *found = strrchr(c_str(), letter);
        return found ? (int)(found - c_str()) : -1;
    }
    String substring(unsigned from, unsigned to = ~0u) const {
        if (to < from) return substring(to, from);
        return from < length() ? String(text + from, (to < length() ? to : length()) - from) : String();
    }

    void remove(unsigned from) { *this = substring(0, from); }
    void remove(unsigned from, unsigned count) { *this = substring(0, from) + substring(from).substring(count); }
    void toLowerCase() { ledtwin_text_case(text, 0); }
    void toUpperCase() { ledtwin_text_case(text, 1); }
    void trim() { ledtwin_text_trim(text); }

  private:
    char *text = NULL;

    void digits(unsigned long long number, int base) {
        char words[65];
        ledtwin_text_digits(words, number, base);
        ledtwin_arduino_compute(10 + 39 * (unsigned)strlen(words)); /* a division for each */
        concat(words, (unsigned)strlen(words));
    }
};

/* Libraries name it. In the real core it is the type of a sum. */
class StringSumHelper : public String {
  public:
    using String::String;
};
#endif
