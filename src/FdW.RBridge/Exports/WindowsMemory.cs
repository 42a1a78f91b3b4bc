using System.Runtime.InteropServices;

namespace FdW.RBridge.Exports;

/// <summary>What Windows has in place of /proc/meminfo.</summary>
internal static partial class WindowsMemory
{
    /// <summary>The bytes that other programs have left, or NaN if Windows does not tell.</summary>
    /// <remarks>The room to commit can be less than the free memory, but Windows then enlarges its page file.</remarks>
    public static double Available
    {
        get
        {
            var status = new Status { Length = (uint)Marshal.SizeOf<Status>() };
            return Query(ref status) == 0 ? double.NaN : Math.Max(status.FreePhysical, status.FreeToCommit);
        }
    }

    [LibraryImport("kernel32", EntryPoint = "GlobalMemoryStatusEx")]
    private static partial int Query(ref Status status);

    // MEMORYSTATUSEX in <sysinfoapi.h>.
    [StructLayout(LayoutKind.Sequential)]
    struct Status
    {
        public uint Length, Load;
        public ulong Physical, FreePhysical, CommitLimit, FreeToCommit, Virtual, FreeVirtual, FreeExtended;
    }
}
