// What the firmware has around it besides the mapped pins: its UARTs, its other pins, its buses and DMA.
namespace Antmicro.Renode.Peripherals.LedTwin
{
    using System;
    using System.Collections.Generic;
    using System.Linq;
    using Antmicro.Renode.Core;
    using Antmicro.Renode.Peripherals.Bus;
    using Antmicro.Renode.Peripherals.GPIOPort;
    using Antmicro.Renode.Peripherals.UART;

    public class Surroundings
    {
        public Surroundings(Run run, string chosenUart)
        {
            this.run = run;
            ListenToUarts(chosenUart);
            foreach(var (peripheral, name) in run.Hooks.Watched)
            {
                var kind = peripheral.GetType().Namespace.Split('.').Last();
                if(!(peripheral is BaseGPIOPort or IRQControllers.NVIC) && name != "rcc")
                {
                    run.Hooks.BeforeWrite(peripheral, (value, _) => { run.NoteClockUse(); return value; });
                }
                if(kind is "SPI" or "I2C")
                {
                    run.Hooks.BeforeWrite(peripheral, (value, _) => { run.Report("transfer", name); return value; });
                }
                else if(kind == "DMA")
                {
                    run.Hooks.BeforeWrite(peripheral, NoteDmaTarget);
                }
            }
            alarm = new Alarm(run.Machine, GiveNext);
        }

        // Each is its time, a pin and a level; or its time, nothing, and text for the UART in hexadecimal.
        public void Schedule(IEnumerable<string> stimuli)
        {
            ulong lineIsFree = 0;
            foreach(var fields in stimuli.Select(text => text.Split(',')))
            {
                var time = ulong.Parse(fields[0]);
                if(fields[1] != "")
                {
                    var (port, number) = Pad.Find(run, fields[1]);
                    coming.Add((time, () => port.OnGPIO(number, fields[2] == "1")));
                    continue;
                }
                foreach(var character in Convert.FromHexString(fields[2]))
                {
                    lineIsFree = Math.Max(lineIsFree, time) + CharacterNs;
                    coming.Add((lineIsFree, () => Receive(character)));
                }
            }
            coming = coming.OrderBy(each => each.Time).ToList();
            if(coming.Count > 0)
            {
                alarm.Set(coming[0].Time);
            }
        }

        // Tell of each pin when the firmware first drives it high.
        public void WatchAllPins()
        {
            foreach(var port in run.Machine.GetPeripheralsOfType<BaseGPIOPort>())
            {
                var name = run.Machine.GetLocalName(port);
                foreach(var (number, wire) in port.Connections)
                {
                    wire.Connect(new Watcher(() =>
                    {
                        if(port is not Stm32Port own || own.DriveOf(number) == Drive.High)
                        {
                            run.ReportOnce("moved", $"{name}.{number}");
                        }
                    }), 0);
                }
            }
        }

        private void GiveNext()
        {
            coming[given++].Give();
            if(given < coming.Count)
            {
                alarm.Set(coming[given].Time);
            }
        }

        private void Receive(byte character)
        {
            if(listening.Count == 0)
            {
                run.Report("lost");
            }
            foreach(var uart in listening)
            {
                uart.WriteChar(character);
            }
        }

        // Text goes to the UART that the user chose, or else to each that the firmware has written to.
        private void ListenToUarts(string chosen)
        {
            var uarts = run.Machine.GetPeripheralsOfType<IUART>().ToDictionary(run.Machine.GetLocalName);
            if(chosen != null && !uarts.ContainsKey(chosen))
            {
                throw new ArgumentException($"--uart: the platform has no {chosen}; its UARTs are: {string.Join(", ", uarts.Keys.Order())}");
            }
            foreach(var (name, uart) in uarts)
            {
                uart.CharReceived += character => run.Report("uart", run.Now, character, name);
                if(name == chosen)
                {
                    listening.Add(uart);
                }
                else if(chosen == null && uart is IDoubleWordPeripheral registers && run.Hooks.Watched.ContainsKey(registers))
                {
                    run.Hooks.BeforeWrite(registers, (value, _) => { listening.Add(uart); return value; });
                }
            }
        }

        // It is a doubt if a mapped pin depends on that peripheral.
        private uint NoteDmaTarget(uint value, long offset)
        {
            if(value >> 28 is 4 or 5 && run.Machine.SystemBus.WhatIsAt(value)?.Peripheral is Stm32Port or Stm32Timer)
            {
                var target = run.Machine.GetLocalName(run.Machine.SystemBus.WhatIsAt(value).Peripheral);
                run.ReportOnce("log", target, "A DMA channel is aimed at it, and the times of DMA are not modelled.");
            }
            return value;
        }

        private int given;
        private List<(ulong Time, Action Give)> coming = new();
        private readonly HashSet<IUART> listening = new();
        private readonly Run run;
        private readonly Alarm alarm;

        private const ulong CharacterNs = 86_806; // at 115200 baud

        private class Watcher : IGPIOReceiver
        {
            public Watcher(Action onHigh) => this.onHigh = onHigh;

            public void Reset() { }

            public void OnGPIO(int number, bool value)
            {
                if(value)
                {
                    onHigh();
                }
            }

            private readonly Action onHigh;
        }
    }
}
