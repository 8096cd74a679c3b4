// One run from reset. Time stands still at the end of each slice, until the next is asked for.
namespace Antmicro.Renode.Peripherals.LedTwin
{
    using System;
    using System.Collections.Generic;
    using System.Linq;
    using System.Text.RegularExpressions;
    using System.Threading;
    using Antmicro.Renode.Core;
    using Antmicro.Renode.Logging;
    using Antmicro.Renode.Peripherals.CPU;
    using Antmicro.Renode.Utilities;

    public class Run
    {
        public Run(string[] request)
        {
            var setup = request.Skip(1).Select(field => field.Split('=', 2)).ToLookup(pair => pair[0], pair => pair[1]);
            Hertz = ulong.Parse(setup["hertz"].Single());
            listsPlaces = setup["places"].Any();
            Machine = Platform.Load(setup["script"].Single());
            Cpu = Platform.Program(Machine, setup);
            Cpu.PerformanceInMips = uint.Parse(setup["mips"].Single());
            Cpu.MaximumBlockSize = 1; // or an edge could be some instructions off
            Clock = new Clock(Machine, Cpu);
            Hooks = new Hooks(this);
            if(Cpu is CortexM cortex)
            {
                Core = new Cortex(this, cortex, setup["masking"].Select(ulong.Parse));
            }
            else
            {
                NoteClockUse(); // other CPUs have counters that run from reset
            }
            Rcc = new Stm32Rcc(this, checksClock: !setup["call"].Any());
            outputs = setup["output"].Select((name, slot) => Pad.Named(this, name, slot, true)).ToList();
            foreach(var slot in setup["unpulled"].Select(int.Parse))
            {
                outputs[slot].IsUnpulled = true;
            }
            inputs = setup["input"].Select((name, slot) => Pad.Named(this, name, slot, false)).ToList();
            inputs.ForEach(pad => pad.RestsHigh = setup["resting"].ElementAt(pad.Slot) == "1");
            NrfPwm.AddAll(this, outputs.OfType<NrfPad>().ToList());
            var surroundings = new Surroundings(this, setup["uart"].SingleOrDefault());
            surroundings.Schedule(setup["stimulus"]);
            if(listsPlaces)
            {
                surroundings.WatchAllPins();
            }
            if(setup["call"].Any())
            {
                new Caller(this, setup["call"], ulong.Parse(setup["poll"].Single()));
            }
            sliceEnd = new Alarm(Machine, EndSlice);
            foreach(var stall in setup["stall"].Select(text => text.Split(',').Select(ulong.Parse).ToArray()))
            {
                new Point(stall[0], stall[1], 0).Stall(this, stall[2]);
            }
            Machine.MachineReset += _ => Fail("the MCU was reset, by its watchdog or at its own request, which is not modelled");
        }

        public const int StallSlot = -1, SliceEndSlot = -2;

        public static Run Current { get; set; }

        public IMachine Machine { get; }

        public TranslationCPU Cpu { get; }

        public Cortex Core { get; }

        public Stm32Rcc Rcc { get; }

        public Clock Clock { get; }

        public Hooks Hooks { get; }

        public ulong Hertz { get; }

        public ulong Now => Clock.Now;

        public string[] UntilNextLoad()
        {
            var emulation = EmulationManager.Instance.CurrentEmulation;
            Current = this;
            outputs.ForEach(pad => pad.Update(false));
            inputs.ForEach(pad => pad.Feed(pad.RestsHigh));
            Bridge.Send("loaded");
            if(Obey(Bridge.Receive()))
            {
                emulation.MasterTimeSource.AdvanceImmediately = true;
                // StartAll does the same, and then sleeps for 100 ms.
                Machine.Start();
                emulation.MasterTimeSource.Start();
                over.Wait();
                emulation.PauseAll();
            }
            Current = null;
            if(ending != null)
            {
                Bridge.Send(ending);
            }
            return nextLoad ?? Bridge.Receive();
        }

        public void Sync() => Clock.Sync();

        public void Report(params object[] fields)
        {
            if(!over.IsSet)
            {
                Bridge.Send(fields);
            }
        }

        public void ReportOnce(params object[] fields)
        {
            lock(said)
            {
                if(said.Count < MostRemarks && said.Add(string.Join(" ", fields)))
                {
                    Report(fields);
                }
            }
        }

        // The firmware has used something that keeps time, so a stall may do more than delay it.
        public void NoteClockUse()
        {
            if(!usesClocks)
            {
                usesClocks = true;
                Report("timed");
            }
        }

        // The CPU is changing a mapped pin, so an interrupt could have come just before.
        public void OfferStall()
        {
            var point = Core?.MaskedSince ?? new Point(Cpu.ExecutedInstructions, Cpu.PC.RawValue, Math.Max(Now, 1) - 1);
            if(point.Count != lastPoint?.Count)
            {
                lastPoint = point;
                Report("point", point.Count, point.Address, point.Time, Core?.Caller ?? 0);
            }
        }

        // The instruction that is running, and the return address, which names its caller if it is in a leaf function.
        public void ReportPlace(int slot)
        {
            if(listsPlaces)
            {
                Report("place", Now, slot, Cpu.PC.RawValue, Core?.Caller ?? 0);
            }
        }

        public void Fail(string cause)
        {
            Clock.CatchUp();
            ReportPlace(SliceEndSlot);
            End("fault", Now, cause);
        }

        // The last call of a sequence has had its gap.
        public void Finish() => End(Summary("finished"));

        public void Hear(LogEntry entry)
        {
            var source = (entry.ObjectName ?? "").Split('.').Last();
            if(entry.Message.Contains("CPU abort"))
            {
                Fail($"the CPU stopped: {entry.Message}");
            }
            else if(source == "sysbus")
            {
                var address = Regex.Match(entry.Message, @"non existing peripheral at (0x\w+)");
                if(address.Success && !entry.Message.Contains("(tag: "))
                {
                    Core?.CheckAbsent(Convert.ToUInt64(address.Groups[1].Value, 16), entry.Message.Contains("Write"));
                }
                if(address.Success && absent.Count < MostAddresses && absent.Add(address.Groups[1].Value))
                {
                    Report("absent", address.Groups[1].Value);
                }
            }
            else if(source != "")
            {
                // The value differs from one write to the next, and the complaint does not.
                var message = Regex.Replace(entry.Message, @"(,| when writing) value 0x\w+", "");
                ReportOnce("log", source, message);
            }
        }

        private void End(params object[] fields)
        {
            if(!over.IsSet)
            {
                ending = fields;
                over.Set();
            }
        }

        private object[] Summary(string word)
        {
            outputs.ForEach(pad => pad.Review());
            inputs.ForEach(pad => pad.Review());
            return new object[] { word, Now, Bits(outputs, pad => pad.WasDriven), Bits(inputs, pad => pad.WasHeard), Bits(inputs, pad => pad.WasAlerted) };
        }

        private bool Obey(string[] request)
        {
            if(request[0] != "run")
            {
                nextLoad = request;
                return false;
            }
            for(var slot = 0; slot < inputs.Count; slot++)
            {
                inputs[slot].Feed(request[2][slot] == '1');
            }
            sliceEnd.Set(ulong.Parse(request[1]));
            return true;
        }

        private void EndSlice()
        {
            if(over.IsSet)
            {
                return;
            }
            ReportPlace(SliceEndSlot);
            Bridge.Send(Summary("end"));
            if(!Obey(Bridge.Receive()))
            {
                over.Set();
            }
        }

        private static ulong Bits(List<Pad> pads, Func<Pad, bool> test)
        {
            return pads.Where(test).Aggregate(0UL, (bits, pad) => bits | 1UL << pad.Slot);
        }

        private bool usesClocks;
        private object[] ending;
        private string[] nextLoad;
        private Point lastPoint;
        private readonly bool listsPlaces;
        private readonly List<Pad> outputs, inputs;
        private readonly Alarm sliceEnd;
        private readonly HashSet<string> said = new HashSet<string>(), absent = new HashSet<string>();
        private readonly ManualResetEventSlim over = new ManualResetEventSlim();

        private const int MostRemarks = 1000, MostAddresses = 1000;
    }
}
