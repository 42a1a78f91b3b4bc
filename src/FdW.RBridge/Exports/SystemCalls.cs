using System.Globalization;
using System.Runtime;

namespace FdW.RBridge.Exports;

/// <summary>Facts about the machine.</summary>
internal static class SystemCalls
{
    const double Kibibyte = 1024;

    public static bool HasAddressSpaceLimit => double.IsFinite(AddressSpaceLimit);

    static double AddressSpaceLimit => Field("/proc/self/limits", "Max address space");

    public static void Start()
    {
        ArgumentName.InHost = RNames.Arguments;

        // The thread of background collections would not exist in a forked child.
        GCSettings.LatencyMode = GCLatencyMode.Batch;
    }

    public static void Info(Call call)
    {
        call.Return("simd", Simd.Name);
        call.Return("threads", [call.Execution.Threads]);
        call.Return("runtime", [Environment.Version.Major, Environment.Version.Minor, Environment.Version.Build]);
    }

    /// <summary>
    /// The bytes that this process can still take. On macOS, that is the machine's memory less its own.
    /// </summary>
    public static void FreeMemory(Call call)
    {
        double[] limits =
        [
            MemoryBudget.Total - Environment.WorkingSet,
            OperatingSystem.IsWindows() ? WindowsMemory.Available : double.NaN,
            Kibibyte * (Field("/proc/meminfo", "MemAvailable:") + Field("/proc/meminfo", "SwapFree:")),
            AddressSpaceLimit - Kibibyte * Field("/proc/self/status", "VmSize:"),
            Field("/proc/self/limits", "Max data size") - Kibibyte * Field("/proc/self/status", "VmData:"),
        ];
        call.Return("bytes", Math.Max(0, limits.Where(double.IsFinite).Min()));
    }

    static double Field(string path, string label)
    {
        var line = OperatingSystem.IsLinux() && File.Exists(path)
            ? File.ReadLines(path).FirstOrDefault(text => text.StartsWith(label, StringComparison.Ordinal))
            : null;
        var first = line?[label.Length..].Split([' ', '\t'], StringSplitOptions.RemoveEmptyEntries).FirstOrDefault();
        return double.TryParse(first, CultureInfo.InvariantCulture, out var value) ? value : double.NaN;
    }
}
