// Wrong on purpose: only a slow digitalWrite makes its pulses wide enough.
#include <Arduino.h>

const int EN = 5;

void setStep(int step) {
    noInterrupts();
    for (int pulse = 0; pulse < step; pulse++) {
        digitalWrite(EN, LOW);
        digitalWrite(EN, HIGH);
    }
    interrupts();
    delayMicroseconds(1200);  // the latch time
}

void setup() {
    pinMode(EN, OUTPUT);
    delayMicroseconds(1200);  // the off time, in case the chip was on
    digitalWrite(EN, HIGH);
    delayMicroseconds(1200);  // the access time
    setStep(5);
}

void loop() {}
