// What a Cortex-M adds: its two timers on the given clock, its faults, and its interrupt masks.
namespace Antmicro.Renode.Peripherals.LedTwin
{
    using System;
    using System.Collections.Generic;
    using System.Linq;
    using Antmicro.Renode.Core;
    using Antmicro.Renode.Peripherals.CPU;
    using Antmicro.Renode.Peripherals.IRQControllers;
    using Antmicro.Renode.Peripherals.Miscellaneous;

    public class Cortex
    {
        // `masking` has the addresses of the instructions that may mask interrupts.
        public Cortex(Run run, CortexM cpu, IEnumerable<ulong> masking)
        {
            this.run = run;
            this.cpu = cpu;
            nvic = run.Machine.GetPeripheralsOfType<NVIC>().First();
            CorrectSysTick();
            if(!cpu.Model.StartsWith("cortex-m0") && cpu.Model != "cortex-m23")
            {
                AddCycleCounter();
            }
            foreach(var address in masking)
            {
                cpu.AddHook(address, (_, __) => NoteMasking(address));
            }
            cpu.AddHookAtInterruptBegin(CheckForFault);
        }

        // Null if an interrupt could come now.
        public Point MaskedSince => IsMasked ? maskedAt : null;

        public int PendingInterrupts => Enumerable.Range(0, 8).Sum(word => System.Numerics.BitOperations.PopCount(
            nvic.ReadDoubleWord(SetEnable + 4 * word) & nvic.ReadDoubleWord(SetPending + 4 * word)));

        public ulong Caller => cpu.LR.RawValue;

        // Whether this wire leads to an interrupt that the NVIC has enabled.
        public bool IsEnabled(IGPIO wire) => wire.Endpoints.Any(end => end.Receiver is CombinedInput gate ? IsEnabled(gate.OutputLine)
            : end.Receiver == nvic && (nvic.ReadDoubleWord(SetEnable + end.Number / 32 * 4) >> end.Number % 32 & 1) != 0);

        private bool IsMasked => cpu.GetPrimask(false) != 0 || cpu.GetFaultmask(false) != 0 || nvic.BASEPRI_NS != 0;

        private void NoteMasking(ulong address)
        {
            if(!IsMasked)
            {
                run.Sync();
                maskedAt = new Point(cpu.ExecutedInstructions + 1, address, run.Now);
            }
        }

        // Renode's SysTick takes RELOAD ticks where ARM's takes one more, and ignores CLKSOURCE, which is 1/8 on an STM32.
        private void CorrectSysTick()
        {
            var hasEighth = run.Machine.GetPeripheralsOfType<Stm32Port>().Any();
            uint source = hasEighth ? 0 : ClockSource, added = 0;
            nvic.Frequency = run.Hertz;
            run.ReportOnce("rate", "SysTick", run.Hertz);
            run.Hooks.BeforeWrite(nvic, (value, offset) =>
            {
                if(offset is Control or Demcr)
                {
                    run.NoteClockUse();
                }
                if(offset == Control && hasEighth)
                {
                    source = value & ClockSource;
                    nvic.Divider = source != 0 ? 1u : 8u;
                }
                if(offset == Reload)
                {
                    value &= 0xFFFFFF;
                    added = value > 0 && value < 0xFFFFFF ? 1u : 0u;
                    return value + added;
                }
                return value;
            });
            run.Hooks.AfterRead(nvic, (value, offset) => offset switch
            {
                Control => value & ~ClockSource | source,
                Reload => value - added,
                Value => value - Math.Min(value, added + run.Clock.Lag(run.Hertz / nvic.Divider)),
                _ => value
            });
        }

        // It stands still until DEMCR enables tracing, which only a debugger does for the firmware.
        private void AddCycleCounter()
        {
            var bus = run.Machine.SystemBus;
            if(bus.WhatIsAt(DwtAddress, cpu)?.Peripheral is { } stock)
            {
                run.Machine.UnregisterFromParent(stock);
            }
            var dwt = new DWT(run.Machine, (uint)run.Hertz);
            uint tracing = 0;
            uint Lag() => (dwt.ReadDoubleWord(0) & 1) != 0 ? run.Clock.Lag(run.Hertz) : 0;
            Platform.Add(run.Machine, dwt, "dwt", DwtAddress, 0x1000);
            run.ReportOnce("rate", "DWT", run.Hertz);
            run.Hooks.BeforeWrite(dwt, (value, offset) => { run.Sync(); return offset == CycleCount ? value - Lag() : value; });
            run.Hooks.AfterRead(dwt, (value, offset) => offset != CycleCount ? value : tracing == 0 ? 0 : value + Lag());
            run.Hooks.BeforeWrite(nvic, (value, offset) => { tracing = offset == Demcr ? value & TraceEnable : tracing; return value; });
            run.Hooks.AfterRead(nvic, (value, offset) => offset == Demcr ? value | tracing : value);
        }

        // The causes are tlib's. Renode does not escalate a fault that is masked, so no handler can be waited for.
        private void CheckForFault(ulong cause)
        {
            var what = cause switch
            {
                1 => "an undefined instruction",
                3 or 4 => "an access that the MPU forbids",
                7 when (cpu.XProgramStatusRegister & 0x1FF) is var exception and >= 16 => $"interrupt {exception - 16} has no handler, or its handler stopped at a breakpoint",
                7 => "a breakpoint, as after a failed assertion",
                17 => "a floating-point instruction, with the FPU off",
                18 => "a jump to an even address",
                19 => "a security violation",
                _ => null
            };
            if(what != null)
            {
                run.Sync();
                run.Fail($"the CPU took a hard fault at 0x{cpu.PC.RawValue:X8}: {what}");
            }
        }

        // Renode goes on after an access to nothing. That is harmless only where ARM's memory map has peripherals,
        // and for a read of the code region, which has the maker's calibration data.
        public void CheckAbsent(ulong address, bool isWrite)
        {
            var isPeripheral = address >> 29 == 2 || address >> 16 == 0xA000 || address >> 20 == 0xE00 || address >> 12 == 0xF0000;
            if(!isPeripheral && (isWrite || address >= 0x20000000))
            {
                run.Sync();
                run.Fail($"the CPU took a hard fault at 0x{cpu.PC.RawValue:X8}: it {(isWrite ? "wrote" : "read")} 0x{address:X8}, where the platform has nothing. If your MCU has memory there, add it to the platform");
            }
        }

        private Point maskedAt;
        private readonly Run run;
        private readonly CortexM cpu;
        private readonly NVIC nvic;

        private const long Control = 0x10, Reload = 0x14, Value = 0x18, SetEnable = 0x100, SetPending = 0x200, Demcr = 0xDFC, CycleCount = 4;
        private const uint ClockSource = 4, TraceEnable = 1 << 24;
        private const ulong DwtAddress = 0xE0001000;
    }
}
