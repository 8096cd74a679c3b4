// Arduino, BD6150MUV: a triangle of hardware PWM, with a new duty every 5 ms.
void setup() {
    pinMode(8, OUTPUT);
    pinMode(10, OUTPUT);
    digitalWrite(8, HIGH);
    delay(4);
}

void loop() {
    static int turn;
    analogWrite(10, 20 + abs(turn++ % 400 - 200));
    delay(5);
}
