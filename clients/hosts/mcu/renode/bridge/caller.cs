// For `ledtwin test`: tells the firmware which of the driver's entry points to call, and when.
// project/targets/runtime/calls.h is the other side, and node/caller.mjs does the same in Node.js.
namespace Antmicro.Renode.Peripherals.LedTwin
{
    using System;
    using System.Collections.Generic;
    using System.Linq;
    using Antmicro.Renode.Core;
    using Antmicro.Renode.Peripherals.Bus;
    using Antmicro.Renode.Peripherals.CPU;
    using Antmicro.Renode.Time;

    public class Caller : IDoubleWordPeripheral
    {
        // Each call is its entry, its level and the gap after it, between commas. Times are in ns.
        public Caller(Run run, IEnumerable<string> calls, ulong pollEvery)
        {
            this.run = run;
            this.pollEvery = pollEvery;
            this.calls = calls.Select(call => call.Split(',').Select(long.Parse).ToArray()).ToList();
            gapEnd = new Alarm(run.Machine, () => ((Arm)run.Cpu).SetEventFlag(true));
            // A gap costs real time for each quantum in it. Only a reset waits for a quantum's end, and it ends the run.
            EmulationManager.Instance.CurrentEmulation.MasterTimeSource.Quantum = TimeInterval.FromMilliseconds(10);
            Platform.Add(run.Machine, this, "ledtwinCaller", Address, 8);
        }

        public void Reset() { }

        public uint ReadDoubleWord(long offset) => offset == 0 ? Ask() : (uint)calls[begun - 1][1];

        public void WriteDoubleWord(long offset, uint value) { }

        private uint Ask()
        {
            run.Sync();
            var now = run.Now;
            if(isInCall)
            {
                isInCall = false;
                run.Report("call", now);
                nextCall = now + (ulong)calls[begun - 1][2];
                nextPoll = begun == 1 && pollEvery > 0 ? now + pollEvery : nextPoll;
            }
            if(now >= nextCall && begun == calls.Count)
            {
                run.Finish();
                return Idle;
            }
            if(now >= nextCall)
            {
                isInCall = true;
                run.Report("call", now);
                return (uint)calls[begun++][0];
            }
            if(now >= nextPoll)
            {
                nextPoll += pollEvery * (1 + (now - nextPoll) / pollEvery);
                return Poll;
            }
            gapEnd.Set(Math.Min(nextCall, nextPoll));
            return Idle;
        }

        private bool isInCall;
        private int begun;
        private ulong nextCall, nextPoll = ulong.MaxValue;
        private readonly Run run;
        private readonly ulong pollEvery;
        private readonly List<long[]> calls;
        private readonly Alarm gapEnd;

        private const uint Poll = 6, Idle = 255;
        private const ulong Address = 0xEFFF0000; // a real chip has nothing there
    }
}
