// A pin of an nRF52 (nRF52840 Product Specification, 6.9 and 6.10), worked out from the writes to its port and to the
// GPIOTE. Renode's own loses OUT when the direction changes, reads a pin whose input buffer is off, ignores OUTINIT,
// and has no LATCH.
namespace Antmicro.Renode.Peripherals.LedTwin
{
    using System.Collections.Generic;
    using System.Linq;
    using Antmicro.Renode.Core;
    using Antmicro.Renode.Peripherals.Bus;
    using Antmicro.Renode.Peripherals.GPIOPort;

    public class NrfPad : Pad
    {
        // As a PSEL register names the pin.
        public uint Selector => (uint)Number + (Platform.AddressOf(run.Machine, (IBusPeripheral)Port) == 0x50000800 ? 32u : 0u);

        // With null, the PWM gives the pin back to the port.
        public void Override(NrfPwm pwm, bool? high)
        {
            overrides[pwm] = high;
            Update(false);
        }

        public override void Feed(bool high)
        {
            base.Feed(high);
            hasSensed |= IsSensing;
        }

        protected override Drive Read()
        {
            var isEvent = (channelSettings & 3) == EventMode;
            var high = overrides.Values.FirstOrDefault(level => level.HasValue)
                ?? ((channelSettings & 3) == TaskMode ? taskLevel : (settings & IsOutput) != 0 && !isEvent ? latch : (bool?)null);
            bool? leftOpen = (settings >> 8 & 7) switch { 4 or 5 => false, 6 or 7 => true, _ => null };
            if(high.HasValue && high != leftOpen)
            {
                return high.Value ? Drive.High : Drive.Low;
            }
            return (settings >> 2 & 3) switch { 1 => Drive.PulledDown, 3 => Drive.PulledUp, _ => Drive.Released };
        }

        protected override void Attach()
        {
            base.Attach();
            run.Hooks.BeforeWrite((IBusPeripheral)Port, WritePort);
            run.Hooks.AfterRead((IBusPeripheral)Port, ReadPort);
            foreach(var gpiote in Detectors.Cast<IBusPeripheral>())
            {
                run.Hooks.BeforeWrite(gpiote, WriteGpiote);
            }
        }

        // The GPIOTE has an interrupt for each channel's event, and in bit 31 one for every pin that senses.
        protected override bool CanInterrupt => Detectors.Cast<NRF52840_GPIOTasksEvents>().Any(gpiote => run.Core.IsEnabled(gpiote.IRQ)
            && (gpiote.ReadDoubleWord(0x304) & (((channelSettings & 3) == EventMode ? 1u << (int)channel : 0) | (settings & 1 << 17) << 14)) != 0);

        protected override long InputRegister => In;

        protected override IEnumerable<IPeripheral> Detectors => run.Machine.GetPeripheralsOfType<NRF52840_GPIOTasksEvents>();

        private uint WritePort(uint value, long offset)
        {
            var bit = (value >> Number & 1) != 0;
            latch = offset switch { Out => bit, OutSet => latch || bit, OutClear => latch && !bit, _ => latch };
            if(offset == Dir || bit && (offset == DirSet || offset == DirClear))
            {
                settings = bit && offset != DirClear ? settings | IsOutput : settings & ~IsOutput;
            }
            settings = offset == PinSettings + 4 * Number ? value : settings;
            hasSensed = hasSensed && !(offset == Sensed && bit) || IsSensing;
            Update(true);
            return offset == Sensed ? 0 : value;
        }

        private uint ReadPort(uint value, long offset)
        {
            if((offset < Out || offset > In) && offset != Sensed)
            {
                return value;
            }
            var bit = offset switch { In => Input, Sensed => hasSensed, _ => latch };
            return value & ~(1u << Number) | (bit ? 1u << Number : 0);
        }

        private uint WriteGpiote(uint value, long offset)
        {
            if(offset >= ChannelSettings && offset < ChannelSettings + 0x20)
            {
                return ConfigureChannel((offset - ChannelSettings) / 4, value);
            }
            if((channelSettings & 3) == TaskMode && (value & 1) != 0 && offset < 0x90 && offset % 0x30 == 4 * channel)
            {
                // The tasks are OUT, whose action is a setting, then SET and CLR.
                var action = offset < 0x30 ? channelSettings >> 16 & 3 : offset / 0x30;
                taskLevel = action switch { 1 => true, 2 => false, 3 => !taskLevel, _ => taskLevel };
                Update(!Clock.IsHeld);
            }
            return value;
        }

        private uint ConfigureChannel(long number, uint value)
        {
            var isOurs = (value >> 8 & 0x3F) == Selector && (value & 1) != 0;
            if(isOurs || number == channel)
            {
                (channel, channelSettings, taskLevel) = (number, isOurs ? value : 0, (value & OutInit) != 0);
                Update(true);
            }
            if(isOurs && (value & 3) == TaskMode)
            {
                run.Machine.GetPeripheralsOfType<IPeripheral>()
                    .Where(each => each is NRF52840_GPIOTasksEvents or NrfPpi or NrfTimer or NrfRtc).ToList().ForEach(Map);
            }
            // For an event, Renode takes OUTINIT for the pin's level.
            return !isOurs || (value & 3) == TaskMode ? value : IsHigh ? value | OutInit : value & ~OutInit;
        }

        private bool Input => IsHigh && ((settings & BufferOff) == 0 || (channelSettings & 3) == EventMode);

        private bool IsSensing => (settings >> 16 & 3) == (Input ? 2 : 3);

        private bool latch, taskLevel, hasSensed;
        private uint settings = BufferOff, channelSettings;
        private long channel = -1;
        private readonly Dictionary<NrfPwm, bool?> overrides = new();

        private const long Out = 4, OutSet = 8, OutClear = 0xC, In = 0x10, Dir = 0x14, DirSet = 0x18, DirClear = 0x1C;
        private const long Sensed = 0x20, PinSettings = 0x200, ChannelSettings = 0x510;
        private const uint IsOutput = 1, BufferOff = 2, EventMode = 1, TaskMode = 3, OutInit = 1 << 20;
    }
}
