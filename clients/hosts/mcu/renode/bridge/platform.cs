// Builds the machine, and puts the firmware into it.
namespace Antmicro.Renode.Peripherals.LedTwin
{
    using System;
    using System.Collections.Generic;
    using System.Linq;
    using Antmicro.Renode.Core;
    using Antmicro.Renode.Core.Extensions;
    using Antmicro.Renode.Peripherals.CPU;
    using Antmicro.Renode.Peripherals.Memory;
    using Antmicro.Renode.UserInterface;
    using Antmicro.Renode.Utilities;

    public static class Platform
    {
        public static IMachine Load(string script)
        {
            var monitor = (Monitor)ObjectCreator.Instance.GetSurrogate(typeof(Monitor));
            var transcript = new CommandInteractionEater();
            monitor.Interaction = transcript;
            if(!monitor.TryExecuteScript(script) || transcript.HasError)
            {
                throw new ArgumentException($"Renode cannot load the platform: {transcript.GetError()}");
            }
            var emulation = EmulationManager.Instance.CurrentEmulation;
            var machines = emulation.Machines.ToList();
            if(machines.Count != 1)
            {
                throw new ArgumentException($"the platform makes {machines.Count} machines, and must make one");
            }
            if(emulation.IsStarted || !machines[0].IsPaused || machines[0].ClockSource.CurrentValue.Ticks > 0)
            {
                throw new ArgumentException("the platform's script runs the machine, which it must leave to ledtwin");
            }
            return machines[0];
        }

        public static TranslationCPU Program(IMachine machine, ILookup<string, string> setup)
        {
            var architectures = setup["architecture"];
            var cpus = machine.SystemBus.GetCPUs().ToList();
            if(cpus.Count != 1 || !(cpus[0] is TranslationCPU cpu))
            {
                throw new ArgumentException($"the platform has {cpus.Count} CPUs, and must have one that Renode translates for");
            }
            if(!architectures.Contains(cpu.Architecture))
            {
                throw new ArgumentException($"the firmware is for another CPU, {architectures.First()}, than the platform's {cpu.Model}");
            }
            // Renode would drop these bytes, and then read them as zeros.
            foreach(var address in setup["segment"].Select(ulong.Parse))
            {
                if(!(machine.SystemBus.WhatIsAt(address, cpu)?.Peripheral is IMemory))
                {
                    throw new ArgumentException($"the firmware uses memory at 0x{address:X8}, where the platform has none; is it for another MCU?");
                }
            }
            foreach(var elf in setup["elf"])
            {
                machine.SystemBus.LoadELF(elf);
            }
            // A HEX or BIN file comes in pieces, each an address and a file. The first starts with the vectors.
            var pieces = setup["piece"].Select(text => text.Split(',', 2)).ToList();
            pieces.ForEach(piece => machine.SystemBus.WriteBytes(System.IO.File.ReadAllBytes(piece[1]), ulong.Parse(piece[0])));
            if(pieces.Count > 0)
            {
                ((CortexM)cpu).VectorTableOffset = uint.Parse(pieces[0][0]);
            }
            return cpu;
        }

        public static ulong AddressOf(IMachine machine, Bus.IBusPeripheral peripheral)
        {
            return machine.SystemBus.GetRegistrationPoints(peripheral).First().Range.StartAddress;
        }

        // Null if the platform has something there already.
        public static T AddIfAbsent<T>(IMachine machine, T peripheral, string name, ulong address, ulong size = 0x400) where T : class, Bus.IBusPeripheral
        {
            if(machine.SystemBus.WhatIsAt(address) != null)
            {
                return null;
            }
            Add(machine, peripheral, name, address, size);
            return peripheral;
        }

        public static void Add(IMachine machine, Bus.IBusPeripheral peripheral, string name, ulong address, ulong size)
        {
            machine.SystemBus.Register(peripheral, new Bus.BusRangeRegistration(address, size));
            machine.SetLocalName(peripheral, name);
        }
    }
}
