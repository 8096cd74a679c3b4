// The time, and the stalls that a sweep puts into it.
namespace Antmicro.Renode.Peripherals.LedTwin
{
    using System;
    using System.Collections.Generic;
    using System.Reflection;
    using Antmicro.Renode.Core;
    using Antmicro.Renode.Peripherals.CPU;
    using Antmicro.Renode.Time;

    // Renode's clock lags behind its CPU until it is told to catch up. Even then it takes only so many instructions as
    // make whole nanoseconds, such as 8 at a time at 64 MHz. This adds the rest.
    public class Clock
    {
        public Clock(IMachine machine, TranslationCPU cpu)
        {
            this.machine = machine;
            this.cpu = cpu;
        }

        // Whether a peripheral is acting, and not the CPU. Time then stands still.
        [field: ThreadStatic]
        public static bool IsHeld { get; private set; }

        public static void Hold(Action action)
        {
            var before = IsHeld;
            IsHeld = true;
            action();
            IsHeld = before;
        }

        public ulong Now => pinned ?? Math.Max(Coarse, synced);

        // A timer that makes edges but no interrupts needs no alarm for each, as long as it makes them all before
        // anything else happens. One at a time may coast so.
        public Stm32Timer Coasting { get; set; }

        public void CatchUp()
        {
            if(pinned == null)
            {
                Coasting?.Coast();
            }
        }

        // For an edge that is made late.
        public void At(ulong time, Action action)
        {
            pinned = time;
            Hold(action);
            pinned = null;
        }

        public void Sync()
        {
            if(!cpu.OnPossessedThread || IsHeld)
            {
                return;
            }
            Hold(cpu.SyncTime);
            var exact = Coarse + (ulong)Rest.GetValue(cpu) * 1000 / cpu.PerformanceInMips;
            while(Alarm.FirstDueBy(exact) is { } alarm)
            {
                synced = Math.Max(synced, alarm.Due);
                alarm.Ring();
            }
            synced = Math.Max(synced, exact);
            CatchUp();
        }

        // How far one of Renode's own counters is behind the CPU.
        public uint Lag(ulong hertz)
        {
            Sync();
            return (uint)((decimal)Now * hertz / 1_000_000_000 - Math.Floor((decimal)Coarse * hertz / 1_000_000_000));
        }

        private ulong Coarse => machine.ClockSource.CurrentValue.Ticks;

        private ulong? pinned;
        private ulong synced;
        private readonly IMachine machine;
        private readonly TranslationCPU cpu;

        private static readonly FieldInfo Rest = typeof(BaseCPU).GetField("executedResiduum", BindingFlags.Instance | BindingFlags.NonPublic);
    }

    // A place for an interrupt: before the instruction at `Address`, on the turn in which it is the CPU's `Count`th.
    public record Point(ulong Count, ulong Address, ulong Time)
    {
        public void Stall(Run run, ulong microseconds)
        {
            var (cpu, done) = (run.Cpu, false);
            cpu.AddHook(Address, (_, __) =>
            {
                if(!done && cpu.ExecutedInstructions + 1 >= Count)
                {
                    done = true;
                    run.Sync();
                    run.ReportPlace(Run.StallSlot);
                    cpu.SkipTime(TimeInterval.FromMicroseconds(microseconds));
                }
            });
        }
    }

    // Calls back on the nanosecond, even in the middle of an instruction.
    public class Alarm
    {
        public Alarm(IMachine machine, Action action)
        {
            this.machine = machine;
            this.action = action;
            machine.ClockSource.AddClockEntry(new ClockEntry(1, TimeInterval.TicksPerSecond, Ring, machine, "ledtwin", false, workMode: WorkMode.OneShot));
        }

        public static void ForgetAll() => armed.Clear();

        public static Alarm FirstDueBy(ulong time)
        {
            Alarm first = null;
            foreach(var alarm in armed)
            {
                first = alarm.Due <= time && (first == null || alarm.Due < first.Due) ? alarm : first;
            }
            return first;
        }

        public ulong Due { get; private set; }

        public void Set(ulong time)
        {
            var now = machine.ClockSource.CurrentValue.Ticks;
            Due = Math.Max(time, now + 1);
            armed.Add(this);
            machine.ClockSource.ExchangeClockEntryWith(Ring, entry => entry.With(period: Due - now, value: 0, enabled: true));
            if(machine.SystemBus.TryGetCurrentCPU(out var cpu))
            {
                ((TranslationCPU)cpu).RequestReturn(); // it had planned to run past this time
            }
        }

        public void Cancel()
        {
            if(armed.Remove(this))
            {
                machine.ClockSource.ExchangeClockEntryWith(Ring, entry => entry.With(enabled: false));
            }
        }

        public void Ring()
        {
            Cancel();
            Run.Current?.Clock.CatchUp();
            Clock.Hold(action);
        }

        private static readonly HashSet<Alarm> armed = new();

        private readonly IMachine machine;
        private readonly Action action;
    }
}
