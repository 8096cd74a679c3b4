// Arduino, BD6150MUV: loop() polls millis() for the next duty, and FAILFLAG for a reason to switch off.
unsigned long due;
int duty = 30;

void setup() {
    pinMode(3, INPUT_PULLUP);
    pinMode(8, OUTPUT);
    pinMode(10, OUTPUT);
    digitalWrite(8, HIGH);
    delay(4);
}

void loop() {
    if (!digitalRead(3)) {
        digitalWrite(8, LOW);
    } else if (millis() >= due) {
        due += 125;
        duty = 30 + (duty + 17) % 190;
        analogWrite(10, duty);
    }
}
