// rp2040js's UART, whose characters take their time: `printf` waits once the FIFO is full.
import { load } from "../node/library.mjs";

const { RPUART } = load("peripherals/uart.js");
const DR = 0, RSR = 4, CR = 0x30, IFLS = 0x34, DMACR = 0x48;
const BUSY = 8, RXFE = 0x10, TXFF = 0x20, TXFE = 0x80, TX_INTERRUPT = 0x20, PARITY = 2, TWO_STOPS = 8;
const RXFF = 0x40, RX_INTERRUPT = 0x10, RX_TIMEOUT = 0x40, UART_FUNCTION = 2;
const FIFO_LEVELS = [4, 8, 16, 24];

export class Uart extends RPUART {
  constructor(chip, index) {
    super(chip, `UART${index}`, 20 + index, { tx: 20 + 2 * index, rx: 21 + 2 * index });
    this.unsent = 0; // in the FIFO and the shift register
    this.levels = 0x12;
    this.dmaControl = 0;
    this.alarm = chip.clock.createAlarm(() => this.sent());
    this.index = index;
    this.coming = [];
    this.unread = [];
    this.arrival = chip.clock.createAlarm(() => this.arrive());
    this.silence = chip.clock.createAlarm(() => {
      if (this.unread.length) this.interruptStatus |= RX_TIMEOUT;
      this.checkInterrupts();
    });
  }

  get bitNs() {
    return (16e9 * this.baudDivider) / this.rp2040.clkPeri;
  }

  get characterNs() {
    const line = this.lineCtrlRegister;
    return (2 + this.wordLength + (line & PARITY ? 1 : 0) + (line & TWO_STOPS ? 1 : 0)) * this.bitNs;
  }

  // UART0 can listen on GP1, GP13, GP17 and GP29, and UART1 on the other pins that are 1 past a multiple of 4.
  get hasReceivePin() {
    const listens = (pin) => pin.index % 4 === 1 && (((pin.index + 4) >> 3) & 1) === this.index;
    return this.enabled && this.rxEnabled && this.rp2040.gpio.some((pin) => listens(pin) && pin.functionSelect === UART_FUNCTION);
  }

  get depth() {
    return this.fifosEnabled ? 32 : 1;
  }

  receive(bytes) {
    if (!this.coming.length) this.arrival.schedule(this.characterNs);
    this.coming.push(...bytes);
  }

  // The interrupt comes as the FIFO fills to this many.
  get receiveThreshold() {
    return this.fifosEnabled ? (FIFO_LEVELS[this.levels >> 3] ?? 28) : 1;
  }

  arrive() {
    const byte = this.coming.shift();
    if (this.unread.length < this.depth) this.unread.push(byte);
    else this.rp2040.out.lost++;
    if (this.unread.length >= this.receiveThreshold) this.interruptStatus |= RX_INTERRUPT;
    if (this.coming.length) this.arrival.schedule(this.characterNs);
    this.silence.schedule(32 * this.bitNs);
    this.changed();
  }

  take() {
    const byte = this.unread.shift() ?? 0;
    if (this.unread.length < this.receiveThreshold) this.interruptStatus &= ~RX_INTERRUPT;
    if (!this.unread.length) this.interruptStatus &= ~RX_TIMEOUT;
    this.changed();
    return byte;
  }

  get full() {
    return this.unsent > this.depth;
  }

  // The interrupt comes as the FIFO drains to this many.
  get threshold() {
    return this.fifosEnabled ? (FIFO_LEVELS[this.levels & 7] ?? 28) : 0;
  }

  get flags() {
    const received = !this.unread.length ? RXFE : this.unread.length === this.depth ? RXFF : 0;
    return received | (this.unsent ? BUSY : 0) | (this.full ? TXFF : 0) | (this.unsent <= 1 ? TXFE : 0);
  }

  sent() {
    if (--this.unsent === this.threshold + 1) this.interruptStatus |= TX_INTERRUPT;
    this.changed();
  }

  send(byte) {
    if (this.full || !this.enabled || !this.txEnabled) return;
    this.rp2040.out.uart.push(this.rp2040.clock.nanos, byte);
    if (++this.unsent > this.threshold + 1) this.interruptStatus &= ~TX_INTERRUPT;
    else if (!this.fifosEnabled) this.interruptStatus |= TX_INTERRUPT;
  }

  checkInterrupts() {
    this.rp2040.setInterrupt(this.irq, !!(this.interruptStatus & this.interruptMask));
  }

  changed() {
    if (this.unsent && !this.alarm.scheduled) this.alarm.schedule(this.characterNs);
    this.rp2040.dma.request(this.dreq.tx, this.enabled && !this.full);
    this.rp2040.dma.request(this.dreq.rx, this.unread.length > 0);
    this.checkInterrupts();
  }

  readUint32(offset) {
    if (offset === DR) return this.take();
    return offset === RSR ? 0 : offset === IFLS ? this.levels : offset === DMACR ? this.dmaControl : super.readUint32(offset);
  }

  writeUint32(offset, value) {
    if (offset === DR) this.send(value & 0xff);
    else if (offset === IFLS) this.levels = value & 0x3f;
    else if (offset === DMACR) this.dmaControl = value & 7;
    else if (offset === CR) this.ctrlRegister = value;
    else if (offset !== RSR) super.writeUint32(offset, value);
    this.changed();
  }
}
