// The way in. Renode compiles this folder as one file when it starts, and then calls Serve.
// process.py describes the lines that the two sides exchange.
namespace Antmicro.Renode.Peripherals.LedTwin
{
    using System;
    using System.IO;
    using System.Linq;
    using System.Net;
    using Antmicro.Renode.Core;
    using Antmicro.Renode.Logging;
    using Microsoft.Win32.SafeHandles;

    public static class Bridge
    {
        public static void ServeLedTwin(this Emulation emulation, int input, int output)
        {
            requests = new StreamReader(Open(input, FileAccess.Read));
            replies = new StreamWriter(Open(output, FileAccess.Write));
            WebRequest.DefaultWebProxy = new Offline();
            Logger.AddBackend(new Listener(), "ledtwin");
            Send("ready", typeof(Bridge).Assembly.Location);
            for(var request = Receive(); ; )
            {
                try
                {
                    EmulationManager.Instance.Clear();
                    Alarm.ForgetAll();
                    request = new Run(request).UntilNextLoad();
                }
                catch(Exception error)
                {
                    Run.Current = null;
                    Send("refused", error.GetBaseException().Message);
                    request = Receive();
                }
            }
        }

        public static void Send(params object[] fields)
        {
            lock(replies)
            {
                replies.WriteLine(string.Join("\t", fields.Select(field => field.ToString().Replace('\n', ' ').Replace('\t', ' '))));
            }
        }

        public static string[] Receive()
        {
            lock(replies)
            {
                replies.Flush();
            }
            var line = requests.ReadLine();
            if(line == null)
            {
                System.Diagnostics.Process.GetCurrentProcess().Kill();
            }
            return line.Split('\t');
        }

        private static Stream Open(int descriptor, FileAccess access)
        {
            return new FileStream(new SafeFileHandle((IntPtr)descriptor, false), access, 1);
        }

        private static StreamReader requests;
        private static StreamWriter replies;

        // Every download asks for a proxy before it connects.
        private class Offline : IWebProxy
        {
            public ICredentials Credentials { get; set; }

            public bool IsBypassed(Uri host) => false;

            public Uri GetProxy(Uri destination) => throw new WebException($"ledtwin downloads nothing, and so not {destination}");
        }

        private class Listener : LoggerBackend
        {
            public override void Log(LogEntry entry)
            {
                if(entry.Type.NumericLevel >= LogLevel.Warning.NumericLevel)
                {
                    Run.Current?.Hear(entry);
                }
            }
        }
    }
}
