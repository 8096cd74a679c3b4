/* The network's classes, as far as a header that mentions them needs. None is modelled. */
#ifndef WiFi_h
#define WiFi_h

#include <ledtwin_arduino/absent.h>

enum wl_status_t { WL_IDLE_STATUS, WL_NO_SSID_AVAIL, WL_CONNECTED = 3, WL_CONNECT_FAILED, WL_DISCONNECTED = 6 };
enum wifi_mode_t { WIFI_OFF, WIFI_STA, WIFI_AP, WIFI_AP_STA };

class IPAddress {
  public:
    IPAddress(uint8_t a = 0, uint8_t b = 0, uint8_t c = 0, uint8_t d = 0) : bytes{a, b, c, d} {}
    uint8_t operator[](int at) const { return bytes[at]; }

  private:
    uint8_t bytes[4];
};

class Client {};
class UDP {};
class WiFiClient : public Client {};
class WiFiUDP : public UDP {};
class HTTPClient {};
class WebServer {
  public:
    WebServer(int = 80) {}
};

class WiFiClass {
  public:
    wl_status_t begin(const char *name = NULL, const char *password = NULL) LEDTWIN_METHOD(WiFi_begin);
    bool disconnect(bool switches_off = false) LEDTWIN_METHOD(WiFi_disconnect);
    bool mode(wifi_mode_t mode) LEDTWIN_METHOD(WiFi_mode);
    wl_status_t status() LEDTWIN_METHOD(WiFi_status);
};

static WiFiClass WiFi __attribute__((unused));
#endif
