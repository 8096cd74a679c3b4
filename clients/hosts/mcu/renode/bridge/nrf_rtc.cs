// An nRF52's RTC (nRF52840 Product Specification, 6.22), in the place of Renode's. That one has a counter for each
// compare register, and they drift apart once it has been stopped.
namespace Antmicro.Renode.Peripherals.LedTwin
{
    using System;
    using System.Collections.Generic;
    using System.Linq;
    using Antmicro.Renode.Core;
    using Antmicro.Renode.Peripherals.Bus;
    using Antmicro.Renode.Peripherals.Miscellaneous;

    // Time is counted here in periods of its 32768 Hz. An event's bit in INTEN and EVTEN is its place among the events.
    public class NrfRtc : IDoubleWordPeripheral, IKnownSize, INRFEventProvider
    {
        public NrfRtc(IMachine machine, int numberOfEvents)
        {
            this.machine = machine;
            channels = Enumerable.Range(0, numberOfEvents).ToArray();
            alarm = new Alarm(machine, () => { CatchUp(); Plan(); });
        }

        public event Action<uint> EventTriggered;

        public long Size => 0x1000;

        public GPIO IRQ { get; } = new GPIO();

        public void Reset() { }

        public uint ReadDoubleWord(long offset)
        {
            Run.Current?.Sync();
            CatchUp();
            return offset switch { Counter => count, InterruptClear => this[Interrupts], RouteSet or RouteClear => this[Routes], _ => this[offset] };
        }

        public void WriteDoubleWord(long offset, uint value)
        {
            CatchUp();
            switch(offset)
            {
                case Start or Stop when (value & 1) != 0:
                    isStarted = offset == Start;
                    Run.Current?.ReportOnce("rate", machine.GetLocalName(this), Hertz);
                    break;
                case Clear or TriggerOverflow when (value & 1) != 0:
                    nextCount = offset == Clear ? 0 : Widest - 15;
                    break;
                case Interrupts or RouteSet:
                    this[offset == RouteSet ? Routes : offset] |= value;
                    break;
                case InterruptClear or RouteClear:
                    this[offset == RouteClear ? Routes : Interrupts] &= ~value;
                    break;
                case >= Events when offset != Prescaler || !isStarted:
                    this[offset] = value;
                    break;
            }
            Plan();
        }

        // A task that sets the counter takes effect at the next clock, in the place of a count.
        private ulong ClocksToEvent => nextCount != null ? 1 : CountsToEvent * Divisor;

        private ulong CountsToEvent => ((this[Interrupts] | this[Routes]) & 1) != 0 ? 1
            : channels.Select(channel => this[Compare + 4 * channel]).Append(0u).Min(value => (value - count - 1 & Widest) + 1UL);

        private void CatchUp()
        {
            var now = (ulong)((decimal)(Run.Current?.Now ?? 0) * Hertz / 1_000_000_000);
            while(now > mark && (nextCount != null || isStarted && now - mark >= Divisor))
            {
                if(nextCount is uint value)
                {
                    (count, nextCount, mark) = (value, null, mark + 1);
                    continue;
                }
                var counts = Math.Min((now - mark) / Divisor, CountsToEvent);
                mark += counts * Divisor;
                count = (uint)(count + counts) & Widest;
                var matched = channels.Where(channel => (this[Compare + 4 * channel] & Widest) == count).Select(channel => 16 + channel);
                matched.Concat(count == 0 ? new[] { 0, 1 } : new[] { 0 }).ToList().ForEach(Raise);
            }
            mark = isStarted ? mark : now;
        }

        // An RTC makes only the events that are enabled.
        private void Raise(int bit)
        {
            this[Events + 4 * bit] |= (this[Interrupts] | this[Routes]) >> bit & 1;
            if((this[Routes] >> bit & 1) != 0)
            {
                EventTriggered?.Invoke((uint)(Events + 4 * bit));
            }
        }

        private void Plan()
        {
            IRQ.Set(channels.Select(channel => 16 + channel).Append(0).Append(1).Any(bit => (this[Interrupts] >> bit & this[Events + 4 * bit] & 1) != 0));
            if(isStarted)
            {
                alarm.Set((ulong)Math.Ceiling((decimal)(mark + ClocksToEvent) * 1_000_000_000 / Hertz));
            }
            else
            {
                alarm.Cancel();
            }
        }

        private ulong Divisor => (this[Prescaler] & 0xFFF) + 1;

        private uint this[long offset]
        {
            get => registers.GetValueOrDefault(offset);
            set => registers[offset] = value;
        }

        private bool isStarted;
        private uint count;
        private uint? nextCount;
        private ulong mark; // when the count last changed
        private readonly int[] channels;
        private readonly Dictionary<long, uint> registers = new();
        private readonly IMachine machine;
        private readonly Alarm alarm;

        private const uint Hertz = 32768, Widest = 0xFFFFFF;
        private const long Start = 0, Stop = 4, Clear = 8, TriggerOverflow = 0xC, Events = 0x100, Interrupts = 0x304, InterruptClear = 0x308;
        private const long Routes = 0x340, RouteSet = 0x344, RouteClear = 0x348, Counter = 0x504, Prescaler = 0x508, Compare = 0x540;
    }
}
