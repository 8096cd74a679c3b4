/* The ESP32 core's Ticker, over esp_timer. */
#ifndef TICKER_H
#define TICKER_H

#include <Arduino.h>
#include <esp_timer.h>

#include <functional>

#define LEDTWIN_TICKER(name, Time, us, repeats)                                           \
    void name(Time span, callback_function_t call) { start(span * us, repeats, call); }  \
    template <class T> void name(Time span, void (*call)(T), T argument) { name(span, std::bind(call, argument)); }

class Ticker {
  public:
    typedef std::function<void()> callback_function_t;

    ~Ticker() { detach(); }

    LEDTWIN_TICKER(attach, float, 1e6, true)
    LEDTWIN_TICKER(attach_ms, uint64_t, 1000, true)
    LEDTWIN_TICKER(attach_us, uint64_t, 1, true)
    LEDTWIN_TICKER(once, float, 1e6, false)
    LEDTWIN_TICKER(once_ms, uint64_t, 1000, false)
    LEDTWIN_TICKER(once_us, uint64_t, 1, false)
    bool active() const { return esp_timer_is_active(timer); }
    void detach() {
        esp_timer_stop(timer);
        esp_timer_delete(timer);
        timer = NULL;
    }

  private:
    esp_timer_handle_t timer = NULL;
    callback_function_t callback;

    static void run(void *ticker) {
        callback_function_t copy = static_cast<Ticker *>(ticker)->callback; /* it may attach another */
        copy();
    }
    void start(uint64_t us, bool repeats, callback_function_t call) {
        const esp_timer_create_args_t arguments = {run, this, ESP_TIMER_TASK, "Ticker", false};
        detach();
        callback = call;
        esp_timer_create(&arguments, &timer);
        (repeats ? esp_timer_start_periodic : esp_timer_start_once)(timer, us);
    }
};
#endif
