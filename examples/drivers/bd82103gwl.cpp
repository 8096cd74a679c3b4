// BD82103GWL on an Arduino. A burst of N pulses, and then a long high, latches step N. Step 1 is the brightest.
#include <Arduino.h>

const int EN = 5;

void setStep(int step) {
    noInterrupts();
    for (int pulse = 0; pulse < step; pulse++) {
        digitalWrite(EN, LOW);
        delayMicroseconds(1);
        digitalWrite(EN, HIGH);
        delayMicroseconds(1);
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
