// An STM32's GPIO port (RM0090, 8.4), in the place of Renode's. That one drives a pin in any mode, has no open
// drain, and lets a write to ODR change its inputs.
namespace Antmicro.Renode.Peripherals.LedTwin
{
    using System;
    using System.Collections.Generic;
    using System.Linq;
    using Antmicro.Renode.Core;
    using Antmicro.Renode.Logging;
    using Antmicro.Renode.Peripherals.Bus;
    using Antmicro.Renode.Peripherals.GPIOPort;

    public class Stm32Port : BaseGPIOPort, IDoubleWordPeripheral, IWordPeripheral, IBytePeripheral, ILocalGPIOReceiver
    {
        // A list of `invertedAFPins` is a pin, and the functions that are a timer's complementary output on it.
        public Stm32Port(IMachine machine, uint modeResetValue = 0, uint outputSpeedResetValue = 0, uint pullUpPullDownResetValue = 0,
            uint numberOfAFs = 16, List<List<int>> invertedAFPins = null) : base(machine, 16)
        {
            atReset = new uint[] { modeResetValue, 0, outputSpeedResetValue, pullUpPullDownResetValue, 0, 0, 0, 0, 0, 0, 0, 0, 0 };
            functions = Enumerable.Range(0, 16).Select(pin => new Functions(this,
                (invertedAFPins ?? new()).Where(list => list[0] == pin).SelectMany(list => list.Skip(1)).ToHashSet())).ToArray();
            registers = (uint[])atReset.Clone();
        }

        // It says whether the CPU made the change.
        public event Action<bool> Changed;

        public virtual long InputOffset => 4 * Input;

        public override void Reset()
        {
            base.Reset();
            registers = (uint[])atReset.Clone();
        }

        public IGPIOReceiver GetLocalReceiver(int pin) => functions[pin];

        public override void OnGPIO(int number, bool value)
        {
            outside[number] = value;
            Settle(false);
        }

        public uint ReadDoubleWord(long offset)
        {
            var index = IndexOf(offset);
            if(index == Input && Run.Current?.Clock.Coasting != null)
            {
                Run.Current.Sync();
            }
            if(index == Unknown || !IsClocked)
            {
                return 0;
            }
            return index == Input ? (uint)Enumerable.Range(0, 16).Sum(pin => State[pin] ? 1 << pin : 0) : registers[index];
        }

        public ushort ReadWord(long offset) => (ushort)(ReadDoubleWord(offset & ~3) >> (int)(offset % 4 * 8));

        public byte ReadByte(long offset) => (byte)ReadWord(offset);

        public void WriteDoubleWord(long offset, uint value) => Write(offset, value, 0xFFFFFFFF);

        public void WriteWord(long offset, ushort value) => Write(offset, value, 0xFFFF);

        public void WriteByte(long offset, byte value) => Write(offset, value, 0xFF);

        public virtual int? FunctionOf(int pin) => ModeOf(pin) == Function ? Field(FunctionLow + pin / 8, pin % 8, 4) : null;

        public bool HasSource(int pin, int function) => functions[pin].Levels.ContainsKey(function);

        public Stm32Timer TimerOf(int pin) => FunctionOf(pin) is int function ? functions[pin].Timers.GetValueOrDefault(function) : null;

        public bool IsWantedButHeld(int pin) => HeldAt(pin) != null && ModeOf(pin) is 1 or Function;

        public Drive DriveOf(int pin)
        {
            if(HeldAt(pin) is Drive held)
            {
                return held;
            }
            var mode = ModeOf(pin);
            bool? high = mode == 1 ? Field(Output, pin, 1) == 1 : FunctionOf(pin) is int function ? functions[pin].Levels.GetValueOrDefault(function) : null;
            if(high == false || high == true && !IsOpenDrain(pin))
            {
                return high.Value ? Drive.High : Drive.Low;
            }
            return (mode == Analog ? 0 : PullOf(pin)) switch { 1 => Drive.PulledUp, 2 => Drive.PulledDown, _ => Drive.Released };
        }

        // What the debug port makes of a pin that it keeps from the firmware.
        protected virtual Drive? HeldAt(int pin) => null;

        protected virtual int IndexOf(long offset) => offset / 4 <= ResetOnly && offset / 4 != Lock ? (int)(offset / 4) : Unknown;

        protected virtual int ModeOf(int pin) => Field(Mode, pin, 2);

        protected virtual bool IsOpenDrain(int pin) => Field(OpenDrain, pin, 1) == 1;

        protected virtual int PullOf(int pin) => Field(Pull, pin, 2);

        private void Write(long offset, uint value, uint mask)
        {
            var index = IndexOf(offset);
            Run.Current?.Sync();
            value <<= (int)(offset % 4 * 8);
            mask <<= (int)(offset % 4 * 8);
            if(!IsClocked)
            {
                return;
            }
            if(index == SetReset || index == ResetOnly)
            {
                var both = index == SetReset ? value : value << 16;
                registers[Output] = registers[Output] & ~(both >> 16) | both & 0xFFFF;
            }
            else if(index == Unknown)
            {
                this.Log(LogLevel.Warning, "The register at offset 0x{0:X} is not modelled.", offset);
            }
            else
            {
                registers[index] = registers[index] & ~mask | value;
            }
            Settle(true);
        }

        public void Settle(bool byCpu)
        {
            for(var pin = 0; pin < 16; pin++)
            {
                var drive = DriveOf(pin);
                var high = drive == Drive.High || drive != Drive.Low && (outside[pin] ?? drive == Drive.PulledUp);
                State[pin] = high && ModeOf(pin) != Analog;
                Connections[pin].Set(State[pin]);
            }
            Changed?.Invoke(byCpu);
        }

        protected int Field(int register, int pin, int bits) => (int)(registers[register] >> pin * bits) & (1 << bits) - 1;

        private bool IsClocked => Run.Current?.Rcc.IsOn(this) ?? true;

        private uint[] registers;
        protected readonly uint[] atReset;
        private readonly bool?[] outside = new bool?[16];
        protected readonly Functions[] functions;

        protected const int Mode = 0, OpenDrain = 1, Pull = 3, Input = 4, Output = 5, SetReset = 6, Lock = 7, FunctionLow = 8, ResetOnly = 10;
        protected const int Settings = 11, Unknown = -1; // the first is an F1's CRL, with CRH after it
        protected const int Function = 2, Analog = 3;

        // What each alternate function offers to one pin. Null is no drive.
        public class Functions : IGPIOReceiver
        {
            public Functions(Stm32Port port, HashSet<int> complementary)
            {
                this.port = port;
                this.complementary = complementary;
            }

            public Dictionary<int, bool?> Levels { get; } = new();

            public Dictionary<int, Stm32Timer> Timers { get; } = new();

            public void Reset() { }

            public void OnGPIO(int function, bool value) => Offer(function, value);

            public void FromTimer(Stm32Timer timer, int function, bool? level, bool? complement)
            {
                Timers[function] = timer;
                Offer(function, complementary.Contains(function) ? complement : level);
            }

            private void Offer(int function, bool? level)
            {
                if(!Levels.TryGetValue(function, out var old) || old != level)
                {
                    Levels[function] = level;
                    port.Settle(false);
                }
            }

            private readonly Stm32Port port;
            private readonly HashSet<int> complementary;
        }
    }
}
