// An STM32's timer (RM0090, 17 and 18), in the place of Renode's. That one's period is a tick short, and it has
// no preload, polarity or main output enable. Time is counted here in periods of the timer's clock.
namespace Antmicro.Renode.Peripherals.LedTwin
{
    using System;
    using System.Collections.Generic;
    using System.Linq;
    using System.Numerics;
    using Antmicro.Renode.Core;
    using Antmicro.Renode.Logging;
    using Antmicro.Renode.Peripherals.Bus;

    [AllowedTranslations(AllowedTranslation.ByteToDoubleWord)]
    public class Stm32Timer : IDoubleWordPeripheral, IWordPeripheral, IKnownSize, INumberedGPIOOutput, IGPIOReceiver
    {
        // With a frequency of 0 it follows the CPU's clock.
        public Stm32Timer(IMachine machine, ulong frequency, uint initialLimit)
        {
            this.machine = machine;
            fixedHertz = frequency;
            widest = initialLimit > 0xFFFF ? 0xFFFFFFFF : 0xFFFF;
            Connections = Enumerable.Range(0, 4).ToDictionary(channel => channel, _ => (IGPIO)new GPIO());
            alarm = new Alarm(machine, () => { CatchUp(); Plan(); });
            Reset();
        }

        public event Action Written;

        public long Size => 0x400;

        public IReadOnlyDictionary<int, IGPIO> Connections { get; }

        [DefaultInterrupt]
        public GPIO IRQ { get; } = new GPIO();

        public GPIO UpdateInterrupt { get; } = new GPIO();

        public GPIO CaptureCompareInterrupt { get; } = new GPIO();

        public GPIO BreakInterrupt { get; } = new GPIO();

        public GPIO TriggerInterrupt { get; } = new GPIO();

        public GPIO CommutationInterrupt { get; } = new GPIO();

        public void Reset()
        {
            Array.Clear(registers);
            Array.Clear(compares);
            Array.Clear(references);
            registers[Top] = top = widest;
            count = repeats = 0;
            divisor = 1;
            Plan();
        }

        // The platform's one input is the reset from the RCC.
        public void OnGPIO(int number, bool value)
        {
            if(value)
            {
                Reset();
            }
        }

        public ushort ReadWord(long offset) => (ushort)(ReadDoubleWord(offset & ~3) >> (int)(offset % 4 * 8));

        public void WriteWord(long offset, ushort value) => WriteDoubleWord(offset, value);

        public uint ReadDoubleWord(long offset)
        {
            if(!Begin() || offset / 4 >= registers.Length)
            {
                return 0;
            }
            return offset / 4 == Count ? count : registers[offset / 4];
        }

        public void WriteDoubleWord(long offset, uint value)
        {
            var index = (int)(offset / 4);
            if(!Begin())
            {
                return;
            }
            if(Unmodelled(index) is var (bits, name) && (value & bits) != 0)
            {
                this.Log(LogLevel.Warning, "Bits 0x{0:X} at offset 0x{1:X} are not modelled: {2}.", value & bits, offset, name);
            }
            Run.Current?.NoteClockUse();
            if(index != Status && index != Interrupts)
            {
                Written?.Invoke();
            }
            if(index == Status)
            {
                registers[Status] &= value;
            }
            else if(index == Events)
            {
                Generate(value);
            }
            else if(index == Count)
            {
                count = value & widest;
            }
            else if(index < registers.Length)
            {
                var direction = index == Control && IsCentred ? Down : 0; // it is then read-only
                var width = index == Top || index >= Compare && index < Compare + 4 ? widest : index == Prescaler ? 0xFFFF : ~direction;
                registers[index] = value & width | registers[index] & direction;
            }
            if((registers[Gate] & 0xFF) != 0 && (registers[Enables] & registers[Enables] >> 2 & 0x111) != 0)
            {
                this.Log(LogLevel.Warning, "The dead time between an output and its complement is not modelled.");
            }
            LoadShadows(false);
            if(Has(Control, Enable))
            {
                Run.Current?.ReportOnce("rate", machine.GetLocalName(this), hertz);
                Run.Current?.Rcc.CheckRate(this, hertz);
            }
            Plan();
        }

        private (uint Bits, string Name) Unmodelled(int index) => index switch
        {
            1 => (5, "preloaded controls"),
            2 => (0x14007, "a slave mode or an external clock"),
            Interrupts => (0x7F00, "DMA requests"),
            Modes or Modes + 1 => (0x1018383, "input capture, clearing by ETR, or an extended mode"),
            Gate => (0x5C00, "the break input, off states and automatic output"),
            _ => (index < registers.Length ? 0 : 0xFFFFFFFF, "an unknown register")
        };

        private bool Begin()
        {
            Run.Current?.Sync();
            CatchUp();
            var wanted = fixedHertz > 0 ? fixedHertz : Run.Current?.Rcc.TimerHertz(this) ?? 1;
            if(wanted != hertz)
            {
                hertz = wanted;
                mark = Now;
            }
            return Run.Current?.Rcc.IsOn(this) ?? true;
        }

        private void Generate(uint events)
        {
            registers[Status] |= events & 0x1E;
            if((events & 1) == 0)
            {
                return;
            }
            repeats = 0;
            Update(!Has(Control, OnlyOverflows));
            registers[Control] &= IsCentred ? ~Down : ~0u;
            count = Has(Control, Down) ? top : 0;
            mark = Now;
        }

        private bool Update(bool flags)
        {
            if(Has(Control, NoUpdates) || repeats-- > 0)
            {
                return false;
            }
            repeats = HasGate ? registers[Repetitions] : 0;
            LoadShadows(true);
            registers[Status] |= flags ? 1u : 0u;
            return true;
        }

        private void LoadShadows(bool updating)
        {
            divisor = updating ? registers[Prescaler] + 1 : divisor;
            top = updating || !Has(Control, PreloadTop) ? registers[Top] : top;
            for(var channel = 0; channel < 4; channel++)
            {
                compares[channel] = updating || (Setting(channel) & 8) == 0 ? registers[Compare + channel] : compares[channel];
            }
        }

        // A counter that is above its top runs on to its widest value.
        private ulong CountsToTurn => Has(Control, Down) ? count + (IsCentred ? 0UL : 1UL)
            : count > top || IsCentred && count == top ? widest - count + 1UL : top - count + (IsCentred ? 0UL : 1UL);

        private ulong CountsToEvent => compares
            .Select(compare => Has(Control, Down) ? (long)count - compare : (long)compare - count)
            .Where(distance => distance > 0).Aggregate(Math.Max(CountsToTurn, 1), (least, distance) => Math.Min(least, (ulong)distance));

        private void CatchUp()
        {
            var now = Now;
            if(IsCoasting && IsCounting && now - mark > 4 * Cycle)
            {
                CountUpTo(mark + CountsToEvent * divisor);
                Repeat(now);
            }
            CountUpTo(now);
            mark = IsCounting ? mark : now;
        }

        private void CountUpTo(ulong end)
        {
            while(IsCounting && end - mark >= divisor)
            {
                var counts = Math.Min((end - mark) / divisor, CountsToEvent);
                if(IsCoasting)
                {
                    Run.Current.Clock.At(TimeOf(mark + counts * divisor), () => Step(counts));
                }
                else
                {
                    Step(counts);
                }
            }
        }

        // A PWM of 50 kHz has 30,000 edges in a gap of 300 ms. So once a cycle ends as it began, it is only said how
        // often its edges repeat.
        private void Repeat(ulong end)
        {
            string State() => string.Join(" ", count, top, divisor, repeats, string.Join(" ", registers.Concat(compares)), string.Join(" ", references));
            while(IsCounting && (end - mark) / 2 > Cycle)
            {
                var (before, began, cycle) = (State(), mark, Cycle);
                Run.Current.Report("cycle", TimeOf(mark));
                CountUpTo(began + cycle);
                if(mark == began + cycle && State() == before)
                {
                    var times = (end - mark) / cycle;
                    Run.Current.Report("repeat", TimeOf(mark), times);
                    mark += times * cycle;
                }
            }
        }

        // The fewest clocks that are a whole number of nanoseconds, and of pairs of periods, since an output may toggle.
        private ulong Cycle
        {
            get
            {
                var pair = (BigInteger)2 * divisor * (IsCentred ? top : top + 1UL) * (HasGate ? registers[Repetitions] + 1UL : 1);
                return (ulong)BigInteger.Min(pair * hertz / BigInteger.GreatestCommonDivisor(pair * 1_000_000_000, hertz), ulong.MaxValue / 8);
            }
        }

        public void Coast()
        {
            if(Run.Current?.Now >= nextEdge)
            {
                CatchUp();
                Plan();
            }
        }

        private bool IsCoasting => Run.Current?.Clock.Coasting == this;

        private ulong TimeOf(decimal clocks) => (ulong)Math.Ceiling(clocks * 1_000_000_000 / hertz);

        private void Step(ulong counts)
        {
            bool turns = counts >= CountsToTurn, missed = count > top && !Has(Control, Down);
            mark += counts * divisor;
            count = (uint)(Has(Control, Down) ? count - counts : count + counts) & widest;
            if(turns && !missed)
            {
                if(Update(true) && Has(Control, OnePulse))
                {
                    registers[Control] &= ~Enable;
                }
                registers[Control] ^= IsCentred ? Down : 0;
                count = Has(Control, Down) ? top : 0;
            }
            for(var channel = 0; channel < 4; channel++)
            {
                var alignment = registers[Control] >> 5 & 3;
                // A compare above the top never matches, but sets its flag as the counter overflows.
                if(turns && !missed && compares[channel] > top && (!IsCentred || Has(Control, Down)))
                {
                    registers[Status] |= 2u << channel;
                }
                if(count == compares[channel])
                {
                    registers[Status] |= alignment == (Has(Control, Down) ? 2 : 1) ? 0 : 2u << channel;
                    references[channel] = OutputMode(channel) switch { 1 => true, 2 => false, 3 => !references[channel], _ => references[channel] };
                }
            }
            Show();
        }

        public void Show()
        {
            for(var channel = 0; channel < 4; channel++)
            {
                var below = Has(Control, Down) ? count <= compares[channel] : count < compares[channel];
                var active = references[channel] = OutputMode(channel) switch { 4 => false, 5 => true, 6 => below, 7 => !below, _ => references[channel] };
                var bits = registers[Enables] >> 4 * channel;
                var open = (bits & 5) != 0 && (!HasGate || Has(Gate, MainOutput));
                bool? level = open && (bits & 1) != 0 ? active ^ (bits & 2) != 0 : null;
                bool? complement = open && (bits & 4) != 0 ? active ^ level.HasValue ^ (bits & 8) != 0 : null;
                foreach(var end in Connections[channel].Endpoints)
                {
                    if(end.Receiver is Stm32Port.Functions pin)
                    {
                        pin.FromTimer(this, end.Number, level, complement);
                    }
                    else
                    {
                        end.Receiver.OnGPIO(end.Number, level ?? false);
                    }
                }
            }
            var raised = registers[Status] & registers[Interrupts];
            IRQ.Set((raised & 0x1F) != 0);
            UpdateInterrupt.Set((raised & 1) != 0);
            CaptureCompareInterrupt.Set((raised & 0x1E) != 0);
        }

        // With no output and no interrupt, the counter can wait to be read.
        public void Plan()
        {
            Show();
            var run = Run.Current;
            var hasEvents = IsCounting && (registers[Enables] != 0 || registers[Interrupts] != 0);
            var mayCoast = hasEvents && registers[Interrupts] == 0 && run?.Rcc.WatchesPins == false;
            if(run != null && (IsCoasting || run.Clock.Coasting == null))
            {
                run.Clock.Coasting = mayCoast ? this : null;
            }
            nextEdge = hasEvents ? TimeOf(mark + (decimal)CountsToEvent * divisor) : 0;
            if(hasEvents && !IsCoasting)
            {
                alarm.Set(nextEdge);
            }
            else
            {
                alarm.Cancel();
            }
        }

        private bool Has(int register, uint bits) => (registers[register] & bits) != 0;

        private uint Setting(int channel) => registers[Modes + channel / 2] >> channel % 2 * 8;

        private uint OutputMode(int channel) => Setting(channel) >> 4 & 7;

        private bool IsCounting => Has(Control, Enable) && top > 0;

        private bool IsCentred => Has(Control, 0x60);

        private bool HasGate => Run.Current?.Rcc.HasMainOutput(this) ?? false;

        private ulong Now => (ulong)((decimal)(Run.Current?.Now ?? 0) * hertz / 1_000_000_000);

        private ulong nextEdge;
        private uint count, top, divisor, repeats;
        private ulong hertz = 1, mark; // `mark` is when the count last changed
        private readonly uint[] registers = new uint[18], compares = new uint[4];
        private readonly bool[] references = new bool[4];
        private readonly uint widest;
        private readonly ulong fixedHertz;
        private readonly IMachine machine;
        private readonly Alarm alarm;

        private const int Control = 0, Interrupts = 3, Status = 4, Events = 5, Modes = 6, Enables = 8, Count = 9, Prescaler = 10, Top = 11;
        private const int Repetitions = 12, Compare = 13, Gate = 17;
        private const uint Enable = 1, NoUpdates = 2, OnlyOverflows = 4, OnePulse = 8, Down = 0x10, PreloadTop = 0x80, MainOutput = 0x8000;
    }
}
