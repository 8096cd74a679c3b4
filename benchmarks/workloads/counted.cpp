// Arduino, BD1601MUV: goes up and down through TURNS levels, each counted from off. GUARDED masks the count.
void show(int step) {
    digitalWrite(4, LOW);
    delay(1);
    if (GUARDED) noInterrupts();
    for (int pulse = 0; pulse < step; pulse++) {
        digitalWrite(4, LOW);
        digitalWrite(4, HIGH);
    }
    interrupts();
}

void setup() {
    pinMode(4, OUTPUT);
    for (int turn = 0; turn < 50 * SCALE; turn++) {
        show(1 + abs(turn % 100 - 50));
        delay(19);
    }
}

void loop() {}
