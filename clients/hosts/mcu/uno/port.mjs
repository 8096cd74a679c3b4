// avr8js's port, mended where its interrupts differ from the ATmega328P datasheet.
import avr from "../node/library.mjs";

const ANY = 1, FALLING = 2, RISING = 3; // ISCn

export class Port extends avr.AVRIOPort {
  constructor(cpu, config) {
    super(cpu, config);
    this.given = this.givenHigh = 0; // the pins that `--at` lines drive, and those of them that are high
    this.wasHigh = 0; // the outputs that have been high
    // PCICR enables a pin change interrupt, and PCMSK only chooses its pins.
    const { PCMSK, PCICR } = config.pinChange;
    const others = cpu.writeHooks[PCICR];
    cpu.writeHooks[PCMSK] = undefined;
    cpu.writeHooks[PCICR] = (value) => {
      others?.(value);
      cpu.updateInterruptEnable(this.PCINT, value);
    };
  }

  isInterrupting(pin) {
    const { cpu, PCINT } = this, external = this.externalInts[pin];
    const isPending = (interrupt) => !!interrupt && !!cpu.pendingInterrupts[interrupt.address];
    return isPending(external) || (isPending(PCINT) && !!((cpu.data[this.portConfig.pinChange.PCMSK] >> pin) & 1));
  }

  // An edge sets INTFn whether or not its interrupt is enabled.
  toggleInterrupt(pin, rising) {
    super.toggleInterrupt(pin, rising);
    const config = this.portConfig.externalInterrupts[pin];
    if (!config) return;
    const sense = (this.cpu.data[config.EICR] >> config.iscOffset) & 3;
    if (sense === ANY || sense === (rising ? RISING : FALLING)) {
      this.externalInts[pin].constant = false;
      this.cpu.setInterruptFlag(this.externalInts[pin]);
    }
  }
}
