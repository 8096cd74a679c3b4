// What an STM32's RCC and SYSCFG mean for its ports and timers (for the F4: RM0090, 7.3 and 9.2). Renode at best
// stores the first, and lacks the second. A family that is not listed here gets the CPU's clock, always on, and a doubt.
namespace Antmicro.Renode.Peripherals.LedTwin
{
    using System;
    using System.Collections.Generic;
    using System.Linq;
    using Antmicro.Renode.Core;
    using Antmicro.Renode.Peripherals.Bus;
    using Antmicro.Renode.Peripherals.GPIOPort;
    using Antmicro.Renode.Peripherals.IRQControllers;
    using Antmicro.Renode.Peripherals.Miscellaneous;

    public class Stm32Rcc
    {
        // `ledtwin test` has no clock settings to check, since its own start-up stands for them.
        public Stm32Rcc(Run run, bool checksClock)
        {
            this.run = run;
            var machine = run.Machine;
            syscfg = machine.GetPeripheralsOfType<Stm32F1Afio>().FirstOrDefault();
            isF1 = machine.GetPeripheralsOfType<Stm32F1Port>().Any();
            rcc = machine.SystemBus.WhatIsAt(0x40023800)?.Peripheral as STM32F4_RCC;
            if(isF1)
            {
                rcc = Platform.AddIfAbsent(machine, new Stm32F1Rcc(), "rcc", 0x40021000);
                Platform.AddIfAbsent(machine, new PlainRegisters(), "flash_controller", 0x40022000);
                Platform.AddIfAbsent(machine, new BitBanding(machine, 0x40000000), "bitbandPeripherals", 0x42000000, 0x2000000);
                Platform.AddIfAbsent(machine, new BitBanding(machine, 0x20000000), "bitbandSram", 0x22000000, 0x2000000);
            }
            else if(rcc != null)
            {
                syscfg = Platform.AddIfAbsent(machine, new Syscfg(), "syscfg", 0x40013800);
            }
            this.checksClock = checksClock && rcc != null;
            family = isF1 ? F1 : rcc != null ? F4 : SmallFamily();
            addresses = machine.GetPeripheralsOfType<IBusPeripheral>().Where(each => each is Stm32Port or Stm32Timer or Syscfg)
                .ToDictionary(each => each, each => Platform.AddressOf(machine, each));
            if(family == null && addresses.Count > 0)
            {
                run.ReportOnce("doubt", "This family's RCC is not followed: a port or timer worked even if its clock was never enabled, and no bus divided a timer's clock.");
            }
            if(syscfg != null)
            {
                AddSelectors();
            }
            foreach(var exti in run.Hooks.Watched.Where(each => each.Value == "exti"))
            {
                run.Hooks.BeforeWrite(exti.Key, (value, _) =>
                {
                    WatchesPins |= value != 0;
                    run.Clock.Coasting?.Plan();
                    return value;
                });
            }
            if(family != null)
            {
                run.Hooks.BeforeWrite(machine.SystemBus.WhatIsAt(family == F4 ? 0x40023800UL : 0x40021000).Peripheral, ResetTimers);
            }
            foreach(var timer in addresses.Keys.OfType<Stm32Timer>())
            {
                timer.Show(); // a new wire of Renode's is low, where the timer drives nothing
            }
        }

        // Whether an edge on some pin may cause an interrupt.
        public bool WatchesPins { get; private set; }

        // Where several wires meet, Renode puts an OR gate between them and their receiver.
        public static IGPIOReceiver Behind(IGPIOReceiver receiver) => receiver switch
        {
            Selector selector => selector.Exti,
            CombinedInput gate => gate.OutputLine.Endpoints.FirstOrDefault()?.Receiver,
            _ => receiver
        };

        public bool IsOn(IBusPeripheral peripheral)
        {
            if(IsOn(addresses[peripheral]))
            {
                return true;
            }
            run.ReportOnce("unclocked", run.Machine.GetLocalName(peripheral));
            return false;
        }

        public void NoteInterrupt(Pad pad)
        {
            if(syscfg == null && pad is Stm32Pad)
            {
                run.ReportOnce("doubt", $"{pad.Name} caused an interrupt, but on this family an EXTI line hears every port, whichever the firmware chose.");
            }
        }

        // A timer runs at twice the rate of its bus, if that is divided.
        public ulong TimerHertz(Stm32Timer timer)
        {
            var divider = family == null ? 0 : (int)(Read(family.Dividers) >> (addresses[timer] < 0x40010000 ? family.Divider1 : family.Divider2)) & 7;
            return divider < 4 ? run.Hertz : run.Hertz >> divider - 4;
        }

        // A platform of the user's may fix a timer's rate, perhaps only because it is a copy of a stock one.
        public void CheckRate(Stm32Timer timer, ulong hertz)
        {
            if(family != null && hertz != TimerHertz(timer))
            {
                run.ReportOnce("fixed", run.Machine.GetLocalName(timer), hertz, TimerHertz(timer));
            }
        }

        // TIM1 and TIM8, and on other families than the F4, TIM15 to TIM17 and TIM20.
        public bool HasMainOutput(Stm32Timer timer) => (addresses[timer] & 0xFFFFF) switch
        {
            0x10000 or 0x10400 or 0x12C00 or 0x13400 => true,
            0x14000 or 0x14400 or 0x14800 or 0x15000 => rcc == null || isF1,
            _ => false
        };

        // Whether the firmware's own settings can give the clock that it is run at. The crystal's rate is not known.
        public void Check()
        {
            if(!checksClock)
            {
                return;
            }
            uint source = Configuration & 3, halvings = Configuration >> 4 & 15;
            var (gain, fromCrystal) = source == 2 ? Pll() : (1, source == 1);
            gain /= halvings < 8 ? 1 : 1 << (int)(halvings < 12 ? halvings - 7 : halvings - 6);
            var inner = isF1 ? 8e6 : 16e6;
            double least = gain * (fromCrystal ? 1e6 : inner), most = gain * (fromCrystal ? 50e6 : inner);
            if(run.Hertz < least * 0.999 || run.Hertz > most * 1.001)
            {
                run.ReportOnce("clock", (ulong)least, (ulong)most);
            }
        }

        private (double Gain, bool FromCrystal) Pll()
        {
            var bits = isF1 ? Configuration : rcc.ReadDoubleWord(4);
            if(isF1)
            {
                var (fromCrystal, halved) = ((bits & 1 << 16) != 0, (bits >> 16 & 3) != 1);
                return (Math.Min((bits >> 18 & 15) + 2, 16) / (halved ? 2.0 : 1), fromCrystal);
            }
            return ((bits >> 6 & 0x1FF) / (double)(bits & 0x3F) / (2 * (bits >> 16 & 3) + 2), (bits & 1 << 22) != 0);
        }

        // Each bus has an enable register, with a bit for each kilobyte.
        private (long Register, int Bit) EnableOf(ulong address)
        {
            var place = (int)(address % 0x8000 / 0x400);
            return (address >> 16) switch
            {
                0x4000 when family == G0 && address == 0x40002000 => (family.Apb2, 15), // TIM14
                0x4000 => (family.Apb1, place),
                0x4001 => (family.Apb2, place),
                _ => (family.Ports, family.FirstPort + place)
            };
        }

        private bool IsOn(ulong address) => family == null || (Read(EnableOf(address).Register) >> EnableOf(address).Bit & 1) != 0;

        // A timer's bit in a reset register is the same as in the enable register.
        private uint ResetTimers(uint value, long offset)
        {
            foreach(var timer in addresses.Keys.OfType<Stm32Timer>())
            {
                var (register, bit) = EnableOf(addresses[timer]);
                timer.OnGPIO(0, offset == register - family.ResetsBefore && (value >> bit & 1) != 0);
            }
            return value;
        }

        private uint Read(long offset) => rcc?.ReadDoubleWord(offset) ?? kept[offset];

        // An F0, a G0 or an L0. The first two have a script for an RCC, which keeps nothing, so the registers are kept here.
        private Family SmallFamily()
        {
            var bus = run.Machine.SystemBus;
            if(!run.Cpu.Model.StartsWith("cortex-m0") || bus.WhatIsAt(0x40021000)?.Peripheral is not IDoubleWordPeripheral stock)
            {
                return null;
            }
            var found = stock is STM32L0_RCC ? L0 : bus.WhatIsAt(0x48000000)?.Peripheral is Stm32Port ? F0
                : bus.WhatIsAt(0x50000000)?.Peripheral is Stm32Port ? G0 : null;
            if(found == null)
            {
                return null;
            }
            kept = new[] { found.Ports, found.Apb1, found.Apb2, found.Dividers, found.Apb1 - found.ResetsBefore, found.Apb2 - found.ResetsBefore }.ToDictionary(offset => offset, _ => 0u);
            run.Hooks.BeforeWrite(stock, (value, offset) => kept.ContainsKey(offset) ? kept[offset] = value : value);
            // The clock in use, SWS, is at once the one that SW chooses.
            var switchBits = found == G0 ? 3 : 2;
            var choice = (1u << switchBits) - 1;
            run.Hooks.AfterRead(stock, (value, offset) => !kept.TryGetValue(offset, out var own) ? value
                : offset != found.Dividers ? own : own & ~(choice << switchBits) | (own & choice) << switchBits);
            return found;
        }

        // The platform gives EXTI line N the OR of every port's pin N, where SYSCFG chooses one port.
        private void AddSelectors()
        {
            foreach(var port in addresses.Keys.OfType<Stm32Port>())
            {
                foreach(var (pin, wire) in port.Connections)
                {
                    foreach(var end in wire.Endpoints.Where(end => Behind(end.Receiver) is STM32F4_EXTI).ToList())
                    {
                        wire.Disconnect(end);
                        wire.Connect(new Selector { Exti = Behind(end.Receiver), Syscfg = syscfg, Port = addresses[port] % 0x8000 / 0x400 - (isF1 ? 2u : 0u) }, pin);
                    }
                }
            }
        }

        private uint Configuration => rcc.ReadDoubleWord(isF1 ? 4 : 8);

        private readonly Run run;
        private Dictionary<long, uint> kept;
        private readonly bool isF1, checksClock;
        private readonly Family family;
        private readonly Syscfg syscfg;
        private readonly IDoubleWordPeripheral rcc;
        private readonly Dictionary<IBusPeripheral, ulong> addresses;

        // The offsets of the registers that enable the ports and each bus, and of that which divides the buses'
        // clocks; and the bits at which port A and each divider begin. The reset registers lie `ResetsBefore` earlier.
        private record Family(long Ports, long Apb1, long Apb2, long Dividers, int FirstPort, int Divider1, int Divider2, long ResetsBefore);

        private static readonly Family F0 = new(0x14, 0x1C, 0x18, 4, 17, 8, 8, 0xC), F1 = new(0x18, 0x1C, 0x18, 4, 0, 8, 11, 0xC),
            F4 = new(0x30, 0x40, 0x44, 8, 0, 10, 13, 0x20), G0 = new(0x34, 0x3C, 0x40, 8, 0, 12, 12, 0x10), L0 = new(0x2C, 0x38, 0x34, 0xC, 0, 8, 11, 0x10);

        public class Syscfg : PlainRegisters
        {
            public override void WriteDoubleWord(long offset, uint value)
            {
                if(Run.Current?.Rcc.IsOn(this) ?? true)
                {
                    base.WriteDoubleWord(offset, value);
                }
            }
        }

        public class Selector : IGPIOReceiver
        {
            public IGPIOReceiver Exti { get; set; }

            public Syscfg Syscfg { get; set; }

            public ulong Port { get; set; }

            public void Reset() { }

            public bool IsChosen(int line) => (Syscfg.ReadDoubleWord(8 + line / 4 * 4) >> line % 4 * 4 & 15) == Port;

            public void OnGPIO(int line, bool value)
            {
                if(IsChosen(line))
                {
                    Exti.OnGPIO(line, value);
                }
            }
        }
    }
}
