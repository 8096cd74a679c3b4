// Watches the firmware's accesses to registers.
namespace Antmicro.Renode.Peripherals.LedTwin
{
    using System;
    using System.Collections.Generic;
    using System.Linq;
    using Antmicro.Renode.Peripherals.Bus;
    using Antmicro.Renode.Peripherals.Memory;

    // Renode keeps one hook for each peripheral, so this shares it out. Each hook takes a value and an offset.
    public class Hooks
    {
        public Hooks(Run run)
        {
            this.run = run;
            // Otherwise a timer would start when the clock was last synchronised, and not when it was told to.
            foreach(var peripheral in run.Machine.GetPeripheralsOfType<IDoubleWordPeripheral>())
            {
                if(!(peripheral is IMemory) && run.Machine.SystemBus.GetRegistrationPoints(peripheral).Any())
                {
                    Watched[peripheral] = run.Machine.TryGetLocalName(peripheral, out var name) ? name : "";
                    BeforeWrite(peripheral, (value, _) => { run.Sync(); return value; });
                }
            }
        }

        // The peripherals whose accesses can be watched, with their names.
        public Dictionary<IBusPeripheral, string> Watched { get; } = new();

        public void BeforeWrite(IBusPeripheral peripheral, Func<uint, long, uint> hook)
        {
            run.Machine.SystemBus.SetHookBeforePeripheralWrite(peripheral, Join(writes, peripheral, hook));
        }

        public void AfterRead(IBusPeripheral peripheral, Func<uint, long, uint> hook)
        {
            run.Machine.SystemBus.SetHookAfterPeripheralRead(peripheral, Join(reads, peripheral, hook));
        }

        private static Func<uint, long, uint> Join(Dictionary<IBusPeripheral, Func<uint, long, uint>> hooks, IBusPeripheral peripheral, Func<uint, long, uint> hook)
        {
            return hooks[peripheral] = hooks.TryGetValue(peripheral, out var first) ? (value, offset) => hook(first(value, offset), offset) : hook;
        }

        private readonly Run run;
        private readonly Dictionary<IBusPeripheral, Func<uint, long, uint>> writes = new(), reads = new();
    }
}
