// The receiving half of the USART. avr8js's has no buffer, and loses a character at each write to UCSRB.
import avr from "../node/library.mjs";

const { UCSRA, UCSRB, UDR } = avr.usart0Config;
const DEPTH = 3; // two in the buffer, and one in the shift register

export class Receiver {
  // `watch` calls back after each write to a register.
  constructor(cpu, usart, out, watch) {
    this.cpu = cpu;
    this.usart = usart;
    this.out = out;
    this.coming = [];
    this.unread = [];
    this.onArrival = () => this.arrive();
    cpu.readHooks[UDR] = () => {
      const byte = this.unread.shift() ?? 0;
      this.show();
      return byte;
    };
    for (const register of [UCSRA, UCSRB]) watch(register, () => this.show());
  }

  // They come one after the other, at the rate that the firmware has set.
  receive(bytes) {
    if (!this.coming.length) this.cpu.addClockEvent(this.onArrival, this.usart.cyclesPerChar);
    this.coming.push(...bytes);
  }

  arrive() {
    const byte = this.coming.shift();
    if (this.usart.rxEnable && this.unread.length < DEPTH) this.unread.push(byte);
    else this.out.lost++;
    if (this.coming.length) this.cpu.addClockEvent(this.onArrival, this.usart.cyclesPerChar);
    this.show();
  }

  show() {
    if (!this.usart.rxEnable) this.unread.length = 0;
    if (this.unread.length) this.cpu.setInterruptFlag(this.usart.RXC);
    else this.cpu.clearInterrupt(this.usart.RXC);
  }
}
