// A mapped pin. Renode's wires are only high or low, whatever a pin's mode, so each kind of port has a class
// here that says what the pin really does.
namespace Antmicro.Renode.Peripherals.LedTwin
{
    using System;
    using System.Collections.Generic;
    using System.Linq;
    using Antmicro.Renode.Core;
    using Antmicro.Renode.Peripherals.Bus;
    using Antmicro.Renode.Peripherals.GPIOPort;

    public enum Drive { Low, High, Released, PulledDown, PulledUp }

    public class Pad : IGPIOReceiver
    {
        public static (BaseGPIOPort, int) Find(Run run, string name)
        {
            var ports = run.Machine.GetPeripheralsOfType<BaseGPIOPort>().ToDictionary(run.Machine.GetLocalName);
            var dot = name.LastIndexOf('.');
            if(!ports.TryGetValue(name[..dot], out var port))
            {
                throw new ArgumentException($"the platform has no pin {name}; its ports are: {string.Join(", ", ports.Keys.Order())}");
            }
            var number = int.Parse(name[(dot + 1)..]);
            if(!port.Connections.ContainsKey(number))
            {
                throw new ArgumentException($"the platform has no pin {name}; that port's go from 0 to {port.Connections.Keys.Max()}");
            }
            return (port, number);
        }

        public static Pad Named(Run run, string name, int slot, bool isOutput)
        {
            var (port, number) = Find(run, name);
            var pad = port switch
            {
                Stm32Port => new Stm32Pad(),
                NRF52840_GPIO => new NrfPad(),
                _ => new Pad()
            };
            (pad.run, pad.Port, pad.Number, pad.Name, pad.Slot, pad.isOutput) = (run, port, number, name, slot, isOutput);
            pad.Map(port);
            pad.Attach();
            return pad;
        }

        public BaseGPIOPort Port { get; private set; }

        public string Name { get; private set; }

        public int Number { get; private set; }

        public int Slot { get; private set; }

        // The board has no resistor on its net, which would otherwise outweigh the pin's own pull-down.
        public bool IsUnpulled { get; set; }

        public bool WasDriven { get; private set; }

        public bool WasHeard { get; private set; }

        // An input's level while no chip signals, and whether the firmware has seen the other.
        public bool RestsHigh { get; set; }

        public bool WasAlerted { get; private set; }

        public void Reset() { }

        public void OnGPIO(int number, bool value)
        {
            hasMoved |= value;
            run.Clock.CatchUp();
            if(!(Port is IDoubleWordPeripheral))
            {
                run.Sync(); // no hook has
            }
            Update(true);
        }

        public void Update(bool byCpu)
        {
            var drive = Read();
            var driven = drive == Drive.Low || drive == Drive.High;
            if(!isOutput)
            {
                if(driven && KnowsDirection)
                {
                    run.Fail($"two drivers on one net: the firmware drives {Name}, which a chip's output is on");
                }
                return;
            }
            WasDriven |= driven;
            var next = drive switch { Drive.Low => 0, Drive.PulledDown when IsUnpulled => 0, Drive.High or Drive.PulledUp => 1, _ => 2 };
            if(next == level)
            {
                return;
            }
            if(byCpu)
            {
                NoteWrite();
            }
            if(drive == Drive.High)
            {
                run.Rcc.Check();
            }
            run.Report("edge", run.Now, Slot, level = next, byCpu ? 1 : 0);
        }

        // The CPU is changing the pin, or the timer that drives it.
        public void NoteWrite()
        {
            if(isOutput)
            {
                run.OfferStall();
                run.ReportPlace(Slot);
            }
        }

        public virtual void Feed(bool high)
        {
            if(fed == high)
            {
                return;
            }
            hasChanged = fed.HasValue;
            fed = high;
            var pending = run.Core?.PendingInterrupts;
            Port.OnGPIO(Number, high);
            if(run.Core?.PendingInterrupts > pending)
            {
                Hear(true);
                run.Rcc.NoteInterrupt(this);
            }
        }

        // At the end of each slice.
        public virtual void Review() => WasHeard = WasHeard || !isOutput && CanInterrupt;

        // Whether a change of the pin would reach a handler now.
        protected virtual bool CanInterrupt => false;

        protected virtual Drive Read() => !hasMoved ? Drive.Released : Port.Connections[Number].IsSet ? Drive.High : Drive.Low;

        protected virtual void Attach()
        {
            if(isOutput && !KnowsDirection)
            {
                run.ReportOnce("doubt", $"Renode does not show the direction or the pulls of {Name}, so it was taken to drive whatever is written to it.");
                Port.Connections[Number].Connect(this, 0);
            }
            if(!(Port is IDoubleWordPeripheral registers))
            {
                WasHeard = WasAlerted = true; // its accesses cannot be watched
                return;
            }
            if(!isOutput)
            {
                run.Hooks.AfterRead(registers, (value, offset) => { Hear(InputRegister < 0 || offset == InputRegister); return value; });
                foreach(var detector in Detectors.OfType<IDoubleWordPeripheral>().ToList())
                {
                    Map(detector);
                    run.Hooks.AfterRead(detector, (value, _) => { Hear(hasChanged); return value; });
                }
            }
        }

        protected void Map(IPeripheral peripheral)
        {
            if(run.Machine.TryGetLocalName(peripheral, out var name))
            {
                run.ReportOnce("mapped", name);
            }
        }

        // The level on the pin, as far as the MCU's own side can tell.
        protected bool IsHigh => fed ?? level == 1;

        protected virtual long InputRegister => -1;

        // The peripherals that turn the pin's edges into events.
        protected virtual IEnumerable<IPeripheral> Detectors => Port.Connections[Number].Endpoints.Select(end => Stm32Rcc.Behind(end.Receiver));

        protected Run run;
        protected bool isOutput;

        private void Hear(bool isLooking)
        {
            WasHeard |= isLooking;
            WasAlerted |= isLooking && fed != RestsHigh;
        }

        private bool KnowsDirection => InputRegister >= 0;

        private bool hasMoved, hasChanged;
        private bool? fed;
        private int level = 2;
    }

    public class Stm32Pad : Pad
    {
        public override void Review()
        {
            base.Review();
            var port = (Stm32Port)Port;
            // The firmware may set a pin up first and free it just after, so only the latest word counts.
            if(isOutput && port.IsWantedButHeld(Number) != wasHeld)
            {
                run.Report("held", Slot, (wasHeld = !wasHeld) ? 1 : 0);
            }
            if(port.FunctionOf(Number) is int function && !port.HasSource(Number, function))
            {
                run.ReportOnce("log", run.Machine.GetLocalName(Port), $"Pin {Number} has alternate function {function}, to which the platform connects nothing.");
            }
        }

        protected override Drive Read()
        {
            var port = (Stm32Port)Port;
            if(port.TimerOf(Number) is { } timer && timer != mapped)
            {
                Map(mapped = timer);
                timer.Written += NoteWrite;
            }
            return port.DriveOf(Number);
        }

        protected override void Attach()
        {
            ((Stm32Port)Port).Changed += Update;
            base.Attach();
        }

        // The offsets are those of IMR, RTSR and FTSR. Another kind of EXTI is heard from once it interrupts.
        protected override bool CanInterrupt => Port.Connections[Number].Endpoints.Any(end =>
            (end.Receiver is not Stm32Rcc.Selector selector || selector.IsChosen(Number))
            && Stm32Rcc.Behind(end.Receiver) is IRQControllers.STM32F4_EXTI exti
            && ((exti.ReadDoubleWord(0) & (exti.ReadDoubleWord(8) | exti.ReadDoubleWord(0xC))) >> Number & 1) != 0
            && run.Core.IsEnabled(exti.Connections[Number]));

        protected override long InputRegister => ((Stm32Port)Port).InputOffset;

        private bool wasHeld;
        private Stm32Timer mapped;
    }
}
