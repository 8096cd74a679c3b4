// rp2040js's RP2040, with our parts in place of its own, and no silence about what it does not model.
import rp from "../node/library.mjs";
import { Clock } from "./clock.mjs";
import { Core, FLASH, FLASH_END, hex, ROM_END } from "./core.mjs";
import { Dma } from "./dma.mjs";
import { Nvic } from "./nvic.mjs";
import { Bank, Pins } from "./pins.mjs";
import { Pio } from "./pio.mjs";
import { Pwm } from "./pwm.mjs";
import { Resets } from "./resets.mjs";
import { Crystal, Pll, PowerOn, RingOscillator, Sio, Storage, Watchdog } from "./system.mjs";
import { Tick, Timer } from "./timers.mjs";
import { Uart } from "./uart.mjs";
import { Widths } from "./widths.mjs";

const RING_HZ = 6.5e6; // the datasheet's typical figure; it guarantees 1.8 to 12 MHz
const XIP_STAT = 8, XIP_IDLE = 3, VREG = 0, VREG_GOOD = 0x10b1, CHIP_RESET = 8, HAD_POWER_ON = 0x100;
const NO_USB = "No computer is on the USB port, so its interrupts never come, and text sent there is not shown.";
// Where a real chip would answer.
const ELSEWHERE = [
  [0x15000000, 0x15003fff, "the flash's cache as RAM"],
  [0x21000000, 0x2103ffff, "the non-striped addresses of RAM"],
  [0x50400000, 0x50400003, "the flash's streaming FIFO"],
];

export class Chip extends rp.RP2040 {
  constructor(out, wires) {
    super(new Clock(RING_HZ));
    this.out = out;
    this.fault = null;
    this.limit = 0; // the core runs until this cycle
    this.said = {};
    this.saidHz = 0;
    this.written = 0; // the slots that the core's latest write changed, and those that it could change later
    this.steers = 0;
    this.onWrite = null;
    this.widths = new Widths(this, wires.outputs.length);
    this.xoscFreq = 0;
    this.roscFreq = RING_HZ;
    this.core = new Core(this);
    this.tick = new Tick(this);
    this.ppb = new Nvic(this);
    this.sio = new Sio(this);
    this.dma = new Dma(this);
    this.pwm = new Pwm(this);
    this.pio = [new Pio(this, 0), new Pio(this, 1)];
    this.uart = [new Uart(this, 0), new Uart(this, 1)];
    this.timer = new Timer(this);
    this.watchdog = new Watchdog(this);
    this.pllSys = new Pll(this, "PLL_SYS");
    this.pllUsb = new Pll(this, "PLL_USB");
    this.pins = new Pins(this, wires);
    Object.assign(this.peripherals, {
      0x14000: new Storage(this, "XIP_CTRL", { [XIP_STAT]: XIP_IDLE }),
      0x40010: new PowerOn(this, "PSM"),
      0x40014: new Bank(this, "IO_BANK0"),
      0x40018: new Storage(this, "IO_QSPI"),
      0x40024: new Crystal(this, "XOSC"),
      0x40028: this.pllSys,
      0x4002c: this.pllUsb,
      0x40034: this.uart[0],
      0x40038: this.uart[1],
      0x40050: this.pwm,
      0x40054: this.timer,
      0x40058: this.watchdog,
      0x40060: new RingOscillator(this),
      0x40064: new Storage(this, "VREG", { [VREG]: VREG_GOOD, [CHIP_RESET]: HAD_POWER_ON }),
      0x50000: this.dma,
      0x50200: this.pio[0],
      0x50300: this.pio[1],
    });
    for (const bus of this.spi) this.untimed(bus, "onTransmit");
    for (const bus of this.i2c) this.untimed(bus, "onStart");
    this.usbCtrl.onUSBEnabled = () => this.say("note", NO_USB);
    const { onADCRead } = this.adc;
    this.adc.onADCRead = (channel) => {
      this.say("note", "The firmware used the ADC, which reads 0 V here on every channel.");
      onADCRead(channel);
    };
    this.resets = this.peripherals[0x4000c] = new Resets(this);
    const warn = (name, message) => this.warned(name, message);
    this.logger = { debug() {}, info() {}, warn, error: warn };
    console.warn = (message) => warn("SIO", message);
  }

  untimed(bus, hook) {
    const own = bus[hook];
    bus[hook] = (...values) => {
      this.say("note", `The firmware used ${bus.name}, which has no device on it here.`);
      this.widths.noteUntimed(`used ${bus.name}, whose transfers take no time here`);
      own(...values);
    };
  }

  fail(cause) {
    this.fault ??= cause;
    this.limit = 0;
  }

  unmodelled(what) {
    this.fail(`the firmware used ${what}, which is not emulated`);
  }

  // Tell emulator.py something, once.
  say(...remark) {
    const key = remark.join(" ");
    if (!this.said[key]) this.out.remarks.push(remark);
    this.said[key] = true;
  }

  doubt(message) {
    if (!this.said[`doubt ${message}`]) this.say("doubt", message);
  }

  // A pin has been driven.
  sayClock() {
    if (this.saidHz === this.clock.hz) return;
    this.say("clock", (this.saidHz = this.clock.hz));
    if (this.onRing) this.out.remarks.push(["ring", this.clock.nanos]);
  }

  get onRing() {
    const { sysCtrl, sysSourceFreq, refSourceFreq } = this.clocks;
    return (sysCtrl & 1 ? sysSourceFreq : refSourceFreq) === RING_HZ;
  }

  unanswered(address) {
    const known = ELSEWHERE.find(([first, last]) => address >= first && address <= last);
    if (known) this.unmodelled(known[2]);
    else this.core.crash(`nothing answers at ${hex(address)}`);
  }

  // What rp2040js would only log.
  warned(name, message) {
    const number = /(?:0x|address: )([0-9a-f]+)/.exec(message)?.[1];
    if (name === "USB") this.say("note", NO_USB);
    else if (name === "RP2040") this.unanswered(parseInt(number, 16));
    else if (name === "CortexM0Core") this.core.crash("that is no Cortex-M0+ instruction");
    else if (/^PADS/.test(name)) this.say("note", "The pads of the debug port are not emulated.");
    else this.unmodelled(`${number ? `register 0x${number}` : "a part"} of ${name.replace("_BASE", "")}`);
  }

  findPeripheral(address) {
    const key = (address >>> 14) << 2;
    return this.resets?.standIn(key) ?? this.peripherals[key];
  }

  writeUint32(address, value) {
    if (address >= FLASH && address < FLASH_END) this.unmodelled("a store to the flash's addresses");
    else if (address >>> 0 >= ROM_END) super.writeUint32(address, value);
  }

  get gpioValues() {
    return this.pins.read(-1);
  }

  setInterrupt(irq, level) {
    this.ppb.setLine?.(irq, !!level);
  }

  updateClocks() {
    const { clocks, clock, tick, watchdog } = this, hz = clocks.sysFreq;
    if (!hz) this.fail("the firmware stopped its own clock: clk_sys has no running source that is emulated");
    else if (hz !== clock.hz) {
      if (this.saidHz) this.out.remarks.push(["new clock", clock.nanos]);
      clock.setRate((this.clkSys = hz));
      this.limit = 0;
    }
    this.updateClkPeri();
    if (!tick.started) return;
    this.ppb.sysTick.catchUp();
    tick.setPeriod(watchdog.tickEnable ? (1e9 * watchdog.cycles) / clocks.refFreq : Infinity);
    this.ppb.sysTick.changed();
    this.timer.changed();
  }

  tidy() {
    const { core, clock, sio } = this;
    core.cycles = core.polledAt = core.began = core.address = this.limit = this.written = this.steers = 0;
    if (sio.dividedAt < clock.cycles) sio.dividedAt = 0;
    for (const pio of this.pio) pio.tidy();
    this.widths.tidy(clock.nanos);
    clock.tidy();
  }
}
