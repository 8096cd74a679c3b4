// What is different on an STM32F1 (RM0008, 7.3 and 9). Renode's port drops a level that is written before its pin is
// an output, its AFIO connects no timer until it is written to, and its platform has no RCC for the HAL to start on.
namespace Antmicro.Renode.Peripherals.LedTwin
{
    using System.Collections.Generic;
    using System.Linq;
    using Antmicro.Renode.Core;
    using Antmicro.Renode.Peripherals.Bus;

    // A pin has four bits in CRL or CRH: two of MODE, and above them two of CNF. A function is a timer's number.
    public class Stm32F1Port : Stm32Port
    {
        public Stm32F1Port(IMachine machine, List<List<int>> invertedAFPins = null) : base(machine, invertedAFPins: invertedAFPins)
        {
            atReset[Settings] = atReset[Settings + 1] = 0x44444444;
            Reset();
        }

        public Stm32F1Afio Afio { get; set; }

        public override long InputOffset => 8;

        public override int? FunctionOf(int pin) => ModeOf(pin) != Function ? null : functions[pin].Levels
            .Where(source => Afio?.Routes(source.Key, this, pin) ?? true)
            .OrderBy(source => source.Value == null).Select(source => source.Key).FirstOrDefault();

        protected override Drive? HeldAt(int pin) => Afio?.HeldAt(this, pin);

        protected override int IndexOf(long offset) => offset < 4 * Layout.Length ? Layout[offset / 4] : Unknown;

        protected override int ModeOf(int pin) => Bits(pin) == 0 ? Analog : (Bits(pin) & 3) == 0 ? 0 : Bits(pin) < 8 ? 1 : Function;

        protected override bool IsOpenDrain(int pin) => (Bits(pin) & 4) != 0;

        protected override int PullOf(int pin) => Bits(pin) == 8 ? 2 - Field(Output, pin, 1) : 0;

        private int Bits(int pin) => Field(Settings + pin / 8, pin % 8, 4);

        private static readonly int[] Layout = { Settings, Settings + 1, Input, Output, SetReset, ResetOnly };
    }

    // It chooses each EXTI line's port as an F4's SYSCFG does, and moves timers from pin to pin.
    public class Stm32F1Afio : Stm32Rcc.Syscfg, IKnownSize
    {
        public Stm32F1Afio(Stm32F1Port[] gpioPorts)
        {
            ports = gpioPorts.ToList();
            ports.ForEach(port => port.Afio = this);
        }

        public long Size => 0x400;

        public override void WriteDoubleWord(long offset, uint value)
        {
            base.WriteDoubleWord(offset, value);
            ports.ForEach(port => port.Settle(true));
        }

        // SWJ_CFG frees PB4 with 1, the rest of JTAG with 2, and SWD too with 4. The HAL writes 7, which changes
        // nothing, with each remap, since these bits cannot be read.
        public Drive? HeldAt(Stm32F1Port port, int pin)
        {
            var asked = ReadDoubleWord(4) >> 24 & 7;
            freed = asked is 0 or 1 or 2 or 4 ? asked : freed;
            return (ports.IndexOf(port), pin) switch
            {
                (1, 4) when freed < 1 => Drive.PulledUp,
                (1, 3) when freed < 2 => Drive.Released,
                (0, 15) when freed < 2 => Drive.PulledUp,
                (0, 13) when freed < 4 => Drive.PulledUp,
                (0, 14) when freed < 4 => Drive.PulledDown,
                _ => null
            };
        }

        public bool Routes(int timer, Stm32F1Port port, int pin)
        {
            if(!Remaps.TryGetValue(timer, out var remap))
            {
                return true;
            }
            var choice = (ReadDoubleWord(remap.Offset) >> remap.Bit) % remap.Pins.Length;
            return remap.Pins[choice].Split(' ').Contains($"{(char)('A' + ports.IndexOf(port))}{pin}");
        }

        private uint freed;
        private readonly List<Stm32F1Port> ports;

        private static readonly Dictionary<int, (long Offset, int Bit, string[] Pins)> Remaps = new()
        {
            [1] = (4, 6, new[] { "A8 A9 A10 A11 B13 B14 B15", "A8 A9 A10 A11 A7 B0 B1", "", "E9 E11 E13 E14 E8 E10 E12" }),
            [2] = (4, 8, new[] { "A0 A1 A2 A3", "A15 B3 A2 A3", "A0 A1 B10 B11", "A15 B3 B10 B11" }),
            [3] = (4, 10, new[] { "A6 A7 B0 B1", "", "B4 B5 B0 B1", "C6 C7 C8 C9" }),
            [4] = (4, 12, new[] { "B6 B7 B8 B9", "D12 D13 D14 D15" }),
            [9] = (0x1C, 5, new[] { "A2 A3", "E5 E6" }),
            [10] = (0x1C, 6, new[] { "B8", "F6" }),
            [11] = (0x1C, 7, new[] { "B9", "F7" }),
            [13] = (0x1C, 8, new[] { "A6", "F8" }),
            [14] = (0x1C, 9, new[] { "A7", "F9" })
        };
    }

    // An oscillator is ready as soon as it is on, and a switch of clocks is made at once.
    public class Stm32F1Rcc : PlainRegisters
    {
        public Stm32F1Rcc() => WriteDoubleWord(0, 0x81);

        public override void WriteDoubleWord(long offset, uint value) => base.WriteDoubleWord(offset, offset switch
        {
            0 => value & ~0x2020002u | (value & 0x1010001) << 1,
            4 => value & ~0xCu | (value & 3) << 2,
            0x20 or 0x24 => value & ~2u | (value & 1) << 1,
            _ => value
        });
    }

    [AllowedTranslations(AllowedTranslation.ByteToDoubleWord | AllowedTranslation.WordToDoubleWord)]
    public class PlainRegisters : IDoubleWordPeripheral
    {
        public void Reset() { }

        public uint ReadDoubleWord(long offset) => registers.GetValueOrDefault(offset);

        public virtual void WriteDoubleWord(long offset, uint value) => registers[offset] = value;

        private readonly Dictionary<long, uint> registers = new();
    }
}
